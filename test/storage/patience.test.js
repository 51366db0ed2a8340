import t from '../support/tap.js';
import { uploadFile } from '../../build/lib/storage/objects.js';
import { noteAnswer, watchServers } from '../../build/lib/storage/patience.js';
import { Backoff, PassingFailure, retrySettings } from '../../build/lib/storage/retry.js';
import { count, readWarc } from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { pageRecords } from '../support/crawls.js';
import { fullOnly } from '../support/effort.js';
import { listen, startHttpServer } from '../support/http-server.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { scratch, until } from '../support/scratch.js';

const files = Object.fromEntries(pageRecords(260).map((record, index) => [`${index}.warc`, record]));
const QUICK = { WARCFLOW_RETRIES: '2', WARCFLOW_RETRY_DELAY_MS: '0' };
const PATIENT = { ...QUICK, WARCFLOW_PATIENCE_MS: '600000' };

function setVariables(variables) {
  for (const name of Object.keys(PATIENT)) delete process.env[name];
  Object.assign(process.env, variables);
}

/** Answers 503 to so many requests for one file, after `begun` good answers to it that break off. */
function spell(name, length, begun = 0) {
  return ({ url }) => url === `/${name}` && (begun-- > 0 ? { dropAfter: 9 } : length-- > 0 && { status: 503 });
}

t.test('patience is ten minutes, unless the user has set the retries', async (t) => {
  const cases = [{}, { WARCFLOW_RETRIES: '6' }, { WARCFLOW_RETRY_DELAY_MS: '5' }, PATIENT];
  t.same(
    cases.map((variables) => (setVariables(variables), retrySettings().patienceMs)),
    [600_000, 0, 0, 600_000],
  );
});

t.test('a server that has answered is waited for, with one line', async (t) => {
  setVariables(PATIENT);
  const { url } = await startHttpServer(t, files, spell('1.warc', 30, 1));
  const warnings = [];
  const counting = readWarc(`${url}/1.warc`).pipe(count());
  t.equal(await counting.run({ onWarning: (line) => warnings.push(line) }), 1);
  t.match(warnings, [new RegExp(`^waiting for ${url}, to read ${url}/1.warc: .*503.* up to 10 minutes`)]);
  t.equal(warnings.length, 1);
});

t.test('one that has not answered in this run is not', async (t) => {
  setVariables(PATIENT);
  const { url } = await startHttpServer(t, files, spell('1.warc', 30));
  t.equal(await readWarc(`${url}/0.warc`).pipe(count()), 1);
  await t.rejects(readWarc(`${url}/1.warc`).pipe(count()).run(), /503.*gave up after 3 tries/);
});

t.test('one that asks for a slower pace is, from its first word', async (t) => {
  setVariables(PATIENT);
  const { url } = await startHttpServer(t, files, (_, index) => index < 9 && { status: index ? 503 : 429 });
  t.equal(
    await readWarc(`${url}/0.warc`)
      .pipe(count())
      .run({ onWarning() {} }),
    1,
  );
});

t.test("a child process that has had no answer goes by another's", fullOnly(), async (t) => {
  // The first refusal comes before any answer, and the second after the other child has had some.
  const held = [];
  let refusals = 0;
  const url = await listen(t, async (request, response) => {
    if (request.url !== '/0.warc') {
      held.push(request.url);
      await until(() => refusals > 0);
      return response.end(files[request.url.slice(1)]);
    }
    if (refusals > 0) await until(() => held.length > 2);
    return refusals++ < 30 ? response.writeHead(503).end() : response.end(files['0.warc']);
  });
  const inputs = Object.keys(files).map((name) => `${url}/${name}`);
  const { code, stderr } = await warcflow(['check', ...inputs, '--workers', '2'], {
    env: { ...process.env, ...PATIENT },
  });
  t.equal(code, 0, stderr);
});

t.test('patience ends, and a short limit holds', async (t) => {
  const cases = [
    [QUICK, /gave up after 3 tries \(WARCFLOW_RETRIES/],
    [{ ...PATIENT, WARCFLOW_PATIENCE_MS: '1' }, /gave up after .*WARCFLOW_PATIENCE_MS/],
  ];
  for (const [variables, message] of cases) {
    setVariables(variables);
    const { url } = await startHttpServer(t, files, spell('1.warc', Infinity, 1));
    const counting = readWarc(`${url}/1.warc`).pipe(count());
    await t.rejects(counting.run({ onWarning() {} }), { code: 'REMOTE', message });
  }
});

t.test('a child process waits too, and the command says so', async (t) => {
  const { url } = await startHttpServer(t, files, spell('259.warc', 30));
  const inputs = Object.keys(files).map((name) => `${url}/${name}`);
  const { code, stdout, stderr } = await warcflow(['check', ...inputs, '--workers', '2'], {
    env: { ...process.env, ...PATIENT },
  });
  t.same([code, JSON.parse(stdout).records], [0, 260]);
  t.match(stderr, /warning: waiting for .*259\.warc: the server answered 503/);
});

t.test('a write is not patient', async (t) => {
  setVariables(PATIENT);
  const s3 = await startMemoryS3(t);
  t.teardown(watchServers({ onWait: t.fail }));
  noteAnswer('s3://bucket');
  s3.faultOf = ({ method }) => method === 'PUT' && { status: 503, code: 'SlowDown' };
  await t.rejects(uploadFile(scratch(t, { a: 'a' })('a'), 's3://bucket/a'), /gave up after 3 tries/);
});

t.test('by default, a busy server is asked again no more than once a second', async (t) => {
  setVariables({});
  t.teardown(watchServers({ onWait() {} }));
  noteAnswer('busy');
  const signal = AbortSignal.timeout(1900);
  const retry = () => new Backoff('read', signal, { server: 'busy' }).after(new PassingFailure('503', { status: 503 }));
  const outcomes = await Promise.allSettled([retry(), retry(), retry()]);
  t.ok(outcomes.filter(({ status }) => status === 'rejected').length >= 2);
});
