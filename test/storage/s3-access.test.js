import t from '../support/tap.js';
import { collect, readLines } from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { pageRecords } from '../support/crawls.js';
import { listen, retryQuickly } from '../support/http-server.js';
import { startMemoryS3 } from '../support/memory-s3.js';

retryQuickly();

/** A bucket behind `refusalOf(request, response)`, which may give a status and a code. */
async function guardedBucket(t, refusalOf, options) {
  const s3 = await startMemoryS3(t, options);
  for (const name of 'abcde') s3.objects.set(`in/${name}`, { bytes: Buffer.from(name) });
  s3.objects.set('a.warc', { bytes: pageRecords(1)[0] });
  const [inner, refused] = [process.env.AWS_ENDPOINT_URL, []];
  process.env.AWS_ENDPOINT_URL = await listen(t, async (request, response) => {
    const { method, url, headers } = request;
    const [status, code] = refusalOf(request, response) || [];
    if (status) return refused.push(url) && response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
    const answer = await fetch(inner + url, { method, headers: headers.range ? { range: headers.range } : {} });
    for (const [name, value] of answer.headers) if (/^content-/.test(name)) response.setHeader(name, value);
    response.writeHead(answer.status).end(Buffer.from(await answer.arrayBuffer()));
  });
  return refused;
}

const read = (input) => readLines(input).pipe(collect()).run();
const check = (...flags) => warcflow(['check', 's3://bucket/a.warc', ...flags]);

for (const [input, wanted] of [
  ['s3://bucket/in/', [...'abcde']],
  ['s3://bucket/in/a', ['a']],
]) {
  t.test(`a clock that is 20 minutes off is set by the server: ${input}`, async (t) => {
    const refused = await guardedBucket(t, ({ headers }, response) => {
      const now = Date.now() + 20 * 60_000;
      const sent = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
      response.setHeader('date', new Date(now).toUTCString());
      return Math.abs(now - sent) > 15 * 60_000 && [403, 'RequestTimeTooSkewed'];
    });
    t.same([await read(input), refused.length], [wanted, 1]);
  });

  for (const refusal of [
    [301, 'PermanentRedirect'],
    [400, 'AuthorizationHeaderMalformed'],
  ]) {
    t.test(`a bucket's region is learnt once from a ${refusal[0]}: ${input}`, async (t) => {
      const refused = await guardedBucket(t, ({ headers }, response) => {
        response.setHeader('x-amz-bucket-region', 'eu-west-1');
        return !headers.authorization.includes('/eu-west-1/') && refusal;
      });
      t.same([await read(input), refused.length], [wanted, 1]);
    });
  }
}

t.test('a listing in another order gives the same result', async (t) => {
  await guardedBucket(t, () => {}, { isDirectoryBucket: true });
  t.same([await read('s3://bucket/in/'), await read('s3://bucket/in/[b-d]')], [[...'abcde'], [...'bcd']]);
});

t.test('a Requester Pays bucket is read only on request', async (t) => {
  await guardedBucket(t, ({ headers }) => {
    const pays =
      headers['x-amz-request-payer'] === 'requester' && headers.authorization.includes('x-amz-request-payer');
    return !pays && [403, 'AccessDenied'];
  });
  await t.rejects(read('s3://bucket/in/'), /403 AccessDenied.*--requester-pays/);
  t.match(await check('--requester-pays'), { code: 0, stdout: '"records":1' });
  process.env.AWS_REQUEST_PAYER = 'requester';
  t.same(await read('s3://bucket/in/'), [...'abcde']);
  process.env.AWS_REQUEST_PAYER = 'owner';
  await t.rejects(read('s3://bucket/in/'), { code: 'USAGE' });
});

t.test('a public bucket is read without credentials on request', async (t) => {
  await guardedBucket(t, ({ headers }) => headers.authorization && [403, 'InvalidAccessKeyId']);
  await t.rejects(read('s3://bucket/in/'), /403/);
  t.match(await check('--no-sign-request'), { code: 0, stdout: '"records":1' });
  process.env.AWS_NO_SIGN_REQUEST = 'YES';
  for (const name of ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY']) delete process.env[name];
  t.same(await read('s3://bucket/in/'), [...'abcde']);
});
