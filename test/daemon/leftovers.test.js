// What a daemon says of input that has not arrived, and what it does when its state is moved.
import { appendFileSync, existsSync, renameSync, rmSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines } from '../support/cli.js';
import { archive, numbered, page, segmentsOf, site } from '../support/daemon.js';
import { jobSource } from '../support/scratch.js';

t.jobs = 2;

t.test('an outage that some records get through is still reported after a restart', async (t) => {
  const job = jobSource(`return wf.readWarc(args.input).pipe(wf.forEach(async ({ url }) => {
    if (url.includes('skip')) return;
    await new Promise((resolve) => setTimeout(resolve, 1));
    if (fs.existsSync('down')) throw new Error('HTTP 503');
  }));`);
  const names = numbered('a', 20).flatMap((name) => [name, `skip-${name}`]);
  const { path, start, once } = site(t, { 'job.mjs': job, down: '', 'in/a.warc': archive(names) });
  t.equal((await once('--job', 'job.mjs')).code, 3);
  t.match(jsonLines((await once('--job', 'job.mjs', '--quiet')).stderr), [
    { level: 'warn', event: 'left-set-aside', count: 20, msg: /20 undelivered records.*looks like an outage/ },
  ]);

  const daemon = start(['--job', 'job.mjs', '--watch', 'in', '--metrics', '0']);
  const health = await fetch(`${(await daemon.logged('started')).metricsUrl}/healthz`);
  t.match([health.status, await health.json()], [503, { status: 'failing', reason: /HTTP 503/ }]);
  rmSync(path('down'));
  await daemon.logged('recovered');
  await daemon.stop();
  t.match(await once('--job', 'job.mjs', '--quiet'), { code: 0, stderr: /^$/ });
});

t.test('each --once warns of a cut record and of missing segments, until the rest has come', async (t) => {
  const [a, b, segments] = [page('a'), page('b'), segmentsOf('c', 2)];
  const files = { 'in/cut.warc': Buffer.concat([a, b.subarray(0, 200)]), 'in/split.warc': segments[0] };
  const { path, once, titles } = site(t, files);
  for (const run of ['first', 'second']) {
    const warnings = jsonLines((await once('--quiet')).stderr).map(({ level, file, offset }) => [level, file, offset]);
    const expected = [
      // Reading goes on at the blank lines that follow the last whole record.
      ['warn', 'in/cut.warc', a.length - 4],
      ['warn', 'in/split.warc', 0],
    ];
    t.same(warnings, expected, run);
  }
  appendFileSync(path('in/cut.warc'), b.subarray(200));
  appendFileSync(path('in/split.warc'), segments[1]);
  t.match(await once('--quiet'), { code: 0, stderr: /^$/ });
  t.same(titles().sort(), ['a', 'b', 'c']);
});

for (const when of ['between batches', 'during a batch']) {
  t.test(`a daemon whose state is renamed ${when} stops, and goes on from the new place`, async (t) => {
    const job = jobSource(`return wf.readWarc(args.input).pipe(wf.map(({ url }) => {
      if (url.endsWith('/b') && fs.existsSync('move')) (fs.rmSync('move'), fs.renameSync('state', 'moved'));
      return { title: url.slice(20) };
    }), wf.saveAsJson(args.output));`);
    const isDuring = when === 'during a batch';
    const files = { 'job.mjs': job, 'in/a.warc': page('a'), ...(isDuring && { move: '' }) };
    const { path, start, once, titles } = site(t, files);
    const flags = ['--job', 'job.mjs', '--part-age', '10m'];
    const daemon = start([...flags, '--watch', 'in']);
    await daemon.logged('committed');
    if (!isDuring) renameSync(path('state'), path('moved'));
    appendFileSync(path('in/a.warc'), page('b'));
    t.match(await daemon.finished, { code: 1, stderr: /was moved, replaced or deleted/ });
    t.notOk(existsSync(path('state/state.mdb')));
    t.equal((await once(...flags, '--state', 'moved')).code, 0);
    t.same(titles(), ['a', 'b']);
  });
}
