// Outages with plain errors that some records get through, since the job's function passes them over.
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines } from '../support/cli.js';
import { archive, namesOf, numbered, rowsIn, setAsideIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { jobSource, until } from '../support/scratch.js';

const JOB = ['--job', 'job.mjs'];
const LIVE = [...JOB, '--watch', 'in', '--metrics', '0'];
const WAIT = 'await new Promise((resolve) => setTimeout(resolve, 1));';

/** A job whose database is the file `db`, and is down while the file `down` is there. */
function database(t, names, { wait = '', badError = 'HTTP 400' } = {}) {
  const job = jobSource(`return wf.readWarc(args.input).pipe(wf.forEach(async ({ url }) => {
    if (url.includes('skip')) return;
    fs.appendFileSync('calls', url.slice(20) + '\\n');
    ${wait}
    if (fs.existsSync('down')) throw Object.assign(new Error('HTTP 503'), { retryable: fs.existsSync('passing') });
    if (url.includes('bad')) throw new Error('${badError}');
    fs.appendFileSync('db', url.slice(20) + '\\n');
  }));`);
  const at = site(t, { 'job.mjs': job, down: '', db: '', 'in/a.warc': archive(names) });
  const lines = (name) => readFileSync(at.path(name), 'utf8').split('\n').filter(Boolean).sort();
  return { ...at, stored: () => lines('db'), calls: () => lines('calls') };
}

const inTurn = (stems, count, from = 0) =>
  Array.from({ length: count }, (_, n) => stems[n % stems.length] + (from + n));
const only = (stem, names) => names.filter((name) => name.startsWith(stem)).sort();
const healthOf = async ({ metricsUrl }) => {
  const response = await fetch(`${metricsUrl}/healthz`);
  return { code: response.status, ...(await response.json()) };
};

t.jobs = 2;

for (const [share, stems, wait] of sample(
  [
    ['a third', ['skip', 'a', 'a'], ''],
    ['four fifths', ['a', 'skip', 'skip', 'skip', 'skip'], WAIT],
  ],
  1,
)) {
  t.test(`with ${share} passed over, the outage shows, and all arrive without further input`, async (t) => {
    const names = inTurn(stems, 90);
    const { path, start, stored } = database(t, names.slice(0, 60), { wait });
    const daemon = start(LIVE);
    const started = await daemon.logged('started');
    await daemon.logged('failing');
    for (const from of [60, 70, 80]) {
      appendFileSync(path('in/a.warc'), archive(names.slice(from, from + 10)));
      const last = names.slice(0, from + 10).findLast((name) => name.startsWith('a'));
      await until(() => daemon.log().some(({ place }) => place?.includes(`/${last})`)));
      t.match(await healthOf(started), { code: 503, status: 'failing', reason: /looks like an outage.*HTTP 503/ });
    }
    rmSync(path('down'));
    await until(() => stored().length >= only('a', names).length && setAsideIn(path).length === 0);
    t.equal((await healthOf(started)).code, 200);
    t.equal((await daemon.stop()).code, 0);
    t.same(stored(), only('a', names));
  });
}

t.test(
  'the next --once delivers them, though bad records among them fail with the same error',
  fullOnly(),
  async (t) => {
    const names = inTurn(['bad', 'a', 'skip', 'a'], 44);
    const { path, once, stored } = database(t, [...names, 'bad44', 'skip45'], { badError: 'HTTP 503' });
    t.equal((await once(...JOB)).code, 3);
    writeFileSync(path('in/b.warc'), archive(['skip46']));
    await once(...JOB);
    rmSync(path('down'));
    t.equal((await once(...JOB)).code, 0);
    t.same([stored(), namesOf(setAsideIn(path))], [only('a', names), only('bad', [...names, 'bad44'])]);
  },
);

t.test('a job with 30% bad records is healthy, goes on, and tries few of them again', fullOnly(), async (t) => {
  const names = inTurn(['bad', 'a', 'a', 'bad', 'a', 'a', 'bad', 'a', 'a', 'a'], 300);
  const { path, start, stored, calls } = database(t, names, { wait: WAIT });
  rmSync(path('down'));
  const daemon = start(LIVE);
  const started = await daemon.logged('started');
  await daemon.logged('set-aside', 90);
  const before = calls().length;
  await until(() => calls().length > before);
  t.equal((await healthOf(started)).code, 200);
  await daemon.stop();
  t.same([stored(), namesOf(setAsideIn(path))], [only('a', names), only('bad', names)]);
  t.ok(calls().length - before < 20, `${calls().length - before} further tries`);
  t.notOk(daemon.log().some(({ event }) => event === 'paused' || event === 'failing'));
});

t.test('a new pipeline leaves what is set aside to --replay', async (t) => {
  const { path, once, stored } = database(t, ['a', 'skip']);
  await once(...JOB);
  rmSync(path('down'));
  await once(...JOB, '--arg', 'new=1', '--accept-pipeline');
  t.same([stored(), namesOf(setAsideIn(path))], [[], ['a']]);
});

t.test('bad records that end the input are shown, and --set-aside-waiting sets them aside', async (t) => {
  const bad = numbered('bad', 40);
  const { path, start, once } = database(t, ['a', ...bad]);
  rmSync(path('down'));
  const daemon = start(LIVE);
  const started = await daemon.logged('started');
  await daemon.logged('paused');
  const wayOut = /state\/waiting.jsonl.*--set-aside-waiting/;
  t.match(await healthOf(started), { code: 503, reason: wayOut });
  t.same(namesOf(jsonLines(readFileSync(path('state/waiting.jsonl')))), bad.toSorted());
  await daemon.stop();
  t.equal(daemon.log().filter(({ event }) => event === 'committed').length, 1, 'tries in vain are not logged');
  t.match(await once(...JOB, '--outage-timeout', '1ms'), { code: 1, stderr: wayOut });

  t.equal((await once(...JOB, '--set-aside-waiting')).code, 3);
  t.same([namesOf(setAsideIn(path)), existsSync(path('state/waiting.jsonl'))], [bad.toSorted(), false]);
  t.equal((await once(...JOB)).code, 0);
});

t.test('--replay tries each record once, and exits with 3 for plain errors and with 1 for a passing one', async (t) => {
  const names = numbered('a', 15).sort();
  const { path, once, run, stored, calls } = database(t, names);
  await once(...JOB, '--outage-timeout', '1ms');
  await once(...JOB, '--set-aside-waiting');
  const replay = async () => (await run([...JOB, '--watch', 'in', '--replay', '--outage-timeout', '1ms'])).code;
  rmSync(path('calls'));
  t.same([await replay(), calls()], [3, names]);
  writeFileSync(path('passing'), '');
  t.same([await replay(), namesOf(setAsideIn(path))], [1, names]);
  rmSync(path('down'));
  t.same([await replay(), stored()], [0, names]);
});

t.test('--once with fewer than ten failures exits with 3, and the next one delivers them', async (t) => {
  const names = numbered('a', 9);
  const { path, once, stored } = database(t, names);
  t.equal((await once(...JOB)).code, 3);
  rmSync(path('down'));
  t.same([(await once(...JOB)).code, stored(), setAsideIn(path)], [0, names, []]);
});

t.test('in an enrich function, a retryable error pauses, and a plain one is logged and in the row', async (t) => {
  const job = jobSource(`return wf.readWarc(args.input).pipe(
    wf.mapEnrich(wf.HtmlText, 'label', () => {
      throw Object.assign(new Error('HTTP 503'), { retryable: fs.existsSync('passing') });
    }), wf.saveAsJson(args.output));`);
  const { path, once } = site(t, { 'job.mjs': job, passing: '', 'in/a.warc': archive(numbered('a', 12)) });
  t.equal((await once(...JOB, '--outage-timeout', '1ms')).code, 1);
  t.same(rowsIn(path('out')), []);
  rmSync(path('passing'));
  const { code, stderr } = await once(...JOB);
  t.same([code, stderr.match(/"warn".*HTTP 503/g).length], [0, 12]);
  t.equal(rowsIn(path('out')).filter(({ error }) => JSON.stringify(error).includes('HTTP 503')).length, 12);
});
