import { once } from 'node:events';
import { request } from 'node:http';
import t from '../support/tap.js';
import { count, map, readWarc, take } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { listen } from '../support/http-server.js';

const RECORD = responseRecord('http://example.com/', 'x'.repeat(100_000));
/** More than the sockets' buffers hold. */
const BODY = Buffer.concat(Array(200).fill(RECORD));

/** Starts an upload to a handler that answers with what `read` gives or throws. */
async function upload(t, read) {
  let settle;
  const outcome = new Promise((resolve) => (settle = resolve));
  const url = await listen(t, async (incoming, response) => {
    settle(read(readWarc(incoming)).catch(({ message }) => message));
    response.end(String(await outcome));
  });
  return { sending: request(url, { method: 'POST' }), outcome };
}

const fail = () => {
  throw new Error('no good');
};

for (const [name, read, wanted] of [
  ['reads it all', (records) => records.pipe(count()).run(), /^200$/],
  [
    'stops early',
    (records) =>
      records
        .pipe(
          map(({ host }) => host),
          take(1),
        )
        .run(),
    /^example.com$/,
  ],
  ['fails', (records) => records.pipe(map(fail), count()).run(), /no good/],
]) {
  t.test(`a handler can answer, and the upload ends, after a run that ${name}`, async (t) => {
    const { sending } = await upload(t, read);
    const [[response]] = await Promise.all([once(sending, 'response'), once(sending.end(BODY), 'finish')]);
    t.match((await response.toArray()).join(''), wanted);
  });
}

t.test('an upload that breaks off between records fails the run', async (t) => {
  const breakOff = () => sending.destroy();
  const { sending, outcome } = await upload(t, (records) => records.pipe(map(breakOff), count()).run());
  sending.on('error', () => {}).write(Buffer.concat([RECORD, RECORD]));
  t.match(await outcome, /aborted/);
});

t.test('a run can be called off while the upload is stalled', async (t) => {
  const { sending } = await upload(t, (records) => records.pipe(count()).run({ signal: AbortSignal.timeout(200) }));
  sending.write(RECORD);
  const [response] = await once(sending, 'response');
  t.match((await response.toArray()).join(''), /timeout/);
  sending.end();
});
