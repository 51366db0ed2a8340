import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { archive, namesOf, numbered, page, rowsIn, setAsideIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { jobSource, until } from '../support/scratch.js';

const ERRORS = {
  passing: "Object.assign(new Error('connect ECONNREFUSED'), { code: 'ECONNREFUSED' })",
  plain: "new Error('HTTP 503')",
};

const CHECK = (kind) => `if (fs.existsSync('down') || record.url.includes('bad')) throw ${ERRORS[kind]};`;

/** A job whose database is the file `db`, and is down while the file `down` is there. */
function database(t, kind, names) {
  const job = jobSource(`return wf.readWarc(args.input).pipe(wf.forEach((record) => {
    ${CHECK(kind)}
    fs.appendFileSync('db', record.url.slice(20) + '\\n');
  }));`);
  const at = site(t, { 'job.mjs': job, down: '', db: '', 'in/a.warc': archive(names) });
  return { ...at, stored: () => readFileSync(at.path('db'), 'utf8').split('\n').filter(Boolean).sort() };
}

const FLAGS = ['--job', 'job.mjs', '--watch', 'in', '--metrics', '0'];
t.jobs = 2;

for (const kind of sample(Object.keys(ERRORS), 1)) {
  const names = numbered('a', 40).sort();

  t.test(`an outage with ${kind} errors pauses the daemon, and every record arrives after it`, async (t) => {
    const { path, start, stored } = database(t, kind, names);
    const daemon = start(FLAGS);
    const { metricsUrl } = await daemon.logged('started');
    await daemon.logged('paused');
    const health = await fetch(`${metricsUrl}/healthz`);
    t.match([health.status, await health.json()], [503, { reason: /ECONNREFUSED|HTTP 503/ }]);
    t.same(setAsideIn(path), []);
    rmSync(path('down'));
    await until(() => stored().length >= names.length);
    await daemon.logged('resumed');
    t.equal((await fetch(`${metricsUrl}/healthz`)).status, 200);
    t.equal((await daemon.stop()).code, 0);
    t.same([stored(), setAsideIn(path)], [names, []]);
  });

  t.test(`neither SIGTERM nor giving up loses a record of an outage with ${kind} errors`, fullOnly(), async (t) => {
    const { path, start, once, stored } = database(t, kind, names);
    const daemon = start(FLAGS);
    await daemon.logged('paused');
    t.match(await daemon.stop(), { code: 0, stderr: /stopping while paused.*nothing is lost/ });
    t.match(await once('--job', 'job.mjs', '--outage-timeout', '300ms'), { code: 1, stderr: /gave up after 0.3 s/ });
    rmSync(path('down'));
    t.equal((await once('--job', 'job.mjs')).code, 0);
    t.same(stored(), names);
  });
}

t.test(
  'an outage is noticed over many batches, and the bad record in it is set aside afterwards',
  fullOnly(),
  async (t) => {
    const names = numbered('a', 11);
    const { path, start, stored } = database(t, 'plain', ['bad']);
    const daemon = start(FLAGS);
    for (const [index, name] of names.entries()) {
      if (index < 9) await daemon.logged('set-aside', index + 1);
      appendFileSync(path('in/a.warc'), page(name));
    }
    await daemon.logged('paused');
    t.same(setAsideIn(path), []);
    rmSync(path('down'));
    await until(() => stored().length >= names.length);
    await daemon.stop();
    t.same([stored(), namesOf(setAsideIn(path))], [names.sort(), ['bad']]);
  },
);

t.test('the records of a short outage arrive with the next record that does', async (t) => {
  const { path, once, stored } = database(t, 'plain', ['a', 'b']);
  t.equal((await once('--job', 'job.mjs')).code, 3);
  rmSync(path('down'));
  rmSync(path('in/a.warc'));
  writeFileSync(path('in/b.warc'), page('c'));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same([stored(), setAsideIn(path), readdirSync(path('state/set-aside/items'))], [['a', 'b', 'c'], [], []]);
});

t.test('the watermark waits for the records of an outage', async (t) => {
  const job = jobSource(`return wf.readWarc(args.input).pipe(
    wf.filter((record) => { ${CHECK('plain')} return true; }),
    wf.withWatermark('time', '1 second'), wf.window({ size: '1 minute' }), wf.saveAsJson(args.output));`);
  const pages = numbered('a', 300).map((name, second) => page(name, { date: new Date(second * 1000).toISOString() }));
  const { path, once } = site(t, { 'job.mjs': job, down: '', 'in/a.warc': Buffer.concat(pages) });
  t.equal((await once('--job', 'job.mjs', '--outage-timeout', '1ms')).code, 1);
  rmSync(path('down'));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same(
    rowsIn(path('out')).map(({ value }) => value),
    [60, 60, 60, 60],
  );
});

const everySecond = (count) =>
  Buffer.concat(
    numbered('a', count).map((name, second) => page(name, { date: new Date(second * 1000).toISOString() })),
  );

t.test('the records of a short outage are not late', fullOnly(), async (t) => {
  const job = jobSource(`
    const records = wf.readWarc(args.input).pipe(wf.withWatermark('time', '1 second'), wf.filter((record) => { ${CHECK('plain')} return true; }));
    return {
      windows: records.pipe(wf.window({ size: '4 seconds' }), wf.saveAsJson(args.output)),
      firsts: records.pipe(wf.dropDuplicates('url', { within: '1 hour' }), wf.map(({ url }) => url), wf.saveAsJson('firsts/')),
    };`);
  const { path, once } = site(t, { 'job.mjs': job, down: '', 'in/a.warc': everySecond(7) });
  await once('--job', 'job.mjs');
  rmSync(path('down'));
  writeFileSync(path('in/a.warc'), everySecond(14));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same([rowsIn(path('out')).map(({ value }) => value), rowsIn(path('firsts')).length], [[4, 4, 4], 14]);
});

t.test('an outage that begins inside a batch is noticed beside a branch that saves', fullOnly(), async (t) => {
  const job = jobSource(`
    const records = wf.readWarc(args.input);
    return {
      saved: records.pipe(wf.map(({ url }) => url), wf.saveAsJson(args.output)),
      sent: records.pipe(wf.forEach(({ url }) => { if (url.includes('/b') && fs.existsSync('down')) throw new Error('HTTP 503'); })),
    };`);
  const { path, once } = site(t, {
    'job.mjs': job,
    down: '',
    'in/a.warc': archive([...numbered('a', 5), ...numbered('b', 20)]),
  });
  t.equal((await once('--job', 'job.mjs', '--outage-timeout', '1ms')).code, 1);
  rmSync(path('down'));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same([rowsIn(path('out')).length, new Set(rowsIn(path('out'))).size], [25, 25]);
});

t.test('a record that is tried again after a restart goes to the same side of a randomSplit', fullOnly(), async (t) => {
  const names = numbered('a', 60);
  const job = jobSource(`const sides = wf.readWarc(args.input).pipe(wf.randomSplit([1, 1]))
      .map((side, index) => side.pipe(wf.map(({ url }) => ({ title: url.slice(20), index }))));
    return sides[0].pipe(wf.union(sides[1]), wf.map((row) => {
      if (fs.existsSync('down')) throw new Error('HTTP 503');
      return row;
    }), wf.saveAsJson(args.output));`);
  const { path, once, titles } = site(t, { 'job.mjs': job, 'in/a.warc': archive(names), down: '' });
  t.equal((await once('--job', 'job.mjs', '--outage-timeout', '300ms')).code, 1);
  rmSync(path('down'));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same(titles().sort(), names.toSorted());
  const onFirst = rowsIn(path('out')).filter(({ index }) => index === 0).length;
  t.ok(onFirst > 15 && onFirst < 45, `${onFirst} of 60`);
});
