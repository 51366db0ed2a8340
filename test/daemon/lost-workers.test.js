// Outages that crash or hang the workers, so that one batch can take very long.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from '../support/tap.js';
import { archive, namesOf, numbered, setAsideIn, site } from '../support/daemon.js';
import { jobSource, until } from '../support/scratch.js';

const FAULTS = { hang: 'await new Promise(() => {});', crash: 'process.exit(7);' };
const JOB = ['--job', 'job.mjs'];
const LIVE = [...JOB, '--watch', 'in', '--metrics', '0'];
const QUICK = ['--record-timeout', '700ms'];

/** The database is the file `db`. Records meet `fault` if they are bad, or while the file `down` is there. */
function database(t, fault, names, files = { down: '' }) {
  const job = jobSource(`return wf.readWarc(args.input).pipe(wf.forEach(async ({ url }) => {
    if (url.includes('skip')) return;
    fs.appendFileSync('calls', url.slice(20) + '\\n');
    await new Promise((resolve) => setTimeout(resolve, 1));
    if (fs.existsSync('down') || (url.includes('bad') && !fs.existsSync('mended'))) ${FAULTS[fault]}
    fs.appendFileSync('db', url.slice(20) + '\\n');
  }));`);
  const at = site(t, { 'job.mjs': job, db: '', calls: '', 'in/a.warc': archive(names), ...files });
  const lines = (name) => readFileSync(at.path(name), 'utf8').split('\n').filter(Boolean);
  return { ...at, stored: () => [...new Set(lines('db'))].sort(), calls: () => lines('calls') };
}

const healthOf = async ({ metricsUrl }) => {
  const response = await fetch(`${metricsUrl}/healthz`);
  return { code: response.status, ...(await response.json()) };
};
const hasCommitted = (daemon) => daemon.log().some(({ event }) => event === 'committed');
const alternating = (count) => numbered('a', count).flatMap((name) => [name, `skip-${name}`]);

t.jobs = 2;

t.test('ten hangs in a row pause the daemon in the middle of a batch, which SIGTERM drops', async (t) => {
  const names = numbered('a', 200).sort();
  const { path, start, once, stored, calls } = database(t, 'hang', names);
  const daemon = start([...LIVE, ...QUICK]);
  const started = await daemon.logged('started');
  await until(() => new Set(calls()).size >= 5);
  await daemon.logged('paused');
  t.match(await healthOf(started), { code: 503, status: 'paused', reason: /in a row.*hung for 0.7 s/ });
  t.match(await daemon.stop(), { code: 0, stderr: /stopping while paused.*nothing is lost/ });
  t.ok(calls().length < 20 && !hasCommitted(daemon), `${calls().length} calls`);
  rmSync(path('down'));
  t.same([(await once(...JOB)).code, stored(), setAsideIn(path)], [0, names, []]);
});

t.test('SIGTERM does not wait for the streak once a worker has hung', async (t) => {
  const { start, calls } = database(t, 'hang', numbered('a', 200));
  const daemon = start([...LIVE, ...QUICK]);
  await daemon.logged('retry');
  t.match(await daemon.stop(), { code: 0, stderr: /hung for.*nothing is lost/ });
  t.ok(calls().length < 5, `${calls().length} calls`);
});

for (const [kind, names] of [
  ['all', numbered('a', 500)],
  ['half', alternating(250)],
]) {
  t.test(`--outage-timeout cuts short a batch in which ${kind} of the records crash`, async (t) => {
    const { path, once, stored, calls } = database(t, 'crash', names);
    t.match(await once(...JOB, '--outage-timeout', '1ms'), { code: 1, stderr: /code 7.*gave up.*nothing is lost/ });
    t.ok(calls().length < 20, `${calls().length} calls`);
    rmSync(path('down'));
    t.equal((await once(...JOB)).code, 0);
    t.same([stored(), setAsideIn(path)], [names.filter((name) => name.startsWith('a')).sort(), []]);
  });
}

t.test('crashes between records that are passed over show as failing, before and after the commit', async (t) => {
  const { path, start, stored } = database(t, 'crash', alternating(14));
  const daemon = start(LIVE);
  const started = await daemon.logged('started');
  await daemon.logged('failing');
  const failing = { code: 503, status: 'failing', reason: /looks like an outage.*code 7/ };
  t.match([await healthOf(started), hasCommitted(daemon)], [failing, false]);
  await daemon.logged('committed');
  t.match(await healthOf(started), failing);
  rmSync(path('down'));
  appendFileSync(path('in/a.warc'), archive(['b']));
  await until(() => stored().length === 15);
  await until(async () => (await healthOf(started)).code === 200);
});

t.test('ten crashing records among healthy ones are no outage', async (t) => {
  const bad = numbered('bad', 10);
  const names = bad.flatMap((name, index) => [name, `a${index}`]);
  const { path, once, stored } = database(t, 'crash', names, {});
  const { code, stderr } = await once(...JOB, '--outage-timeout', '1ms');
  t.same([code, stored(), namesOf(setAsideIn(path))], [3, numbered('a', 10), bad]);
  t.notMatch(stderr, /"paused":"|"event":"(paused|failing)"/);
});

t.test('a crashing record that is set aside is tried again after ten minutes', async (t) => {
  const clock = `import { statSync } from 'node:fs';
    const { now } = Date;
    Date.now = () => now() + statSync('minutes').size * 60_000;`;
  const { path, start, stored } = database(t, 'crash', ['bad', 'a'], { 'clock.mjs': clock, minutes: '' });
  const daemon = start(LIVE, { env: { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(path('clock.mjs'))}` } });
  await daemon.logged('set-aside');
  writeFileSync(path('mended'), '');
  appendFileSync(path('minutes'), '.'.repeat(9));
  for (const name of ['b', 'c']) {
    appendFileSync(path('in/a.warc'), archive([name]));
    await until(() => stored().includes(name));
  }
  t.same(stored(), ['a', 'b', 'c']);
  appendFileSync(path('minutes'), '.');
  await until(() => setAsideIn(path).length === 0);
  t.same(stored(), ['a', 'b', 'bad', 'c']);
});
