import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { open } from 'lmdb';
import t from '../support/tap.js';
import { ingest } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { page, partsIn, rowsIn, site } from '../support/daemon.js';
import { lacks } from '../support/programs.js';
import { jobSource, until } from '../support/scratch.js';

const metric = (text, name) => Number(new RegExp(`^warcflow_${name} (.*)$`, 'm').exec(text)[1]);

t.test('metrics, health, JSON logs, a second daemon, and SIGTERM', async (t) => {
  const first = Buffer.concat([page('a'), Buffer.from('junk\r\n'), page('a')]);
  const { path, start, once, titles } = site(t, { 'in/a.warc': first });
  const daemon = start(['--watch', 'in', '--metrics', '0', '--flush-interval', '1h', '--distinct', 'url']);
  const { metricsUrl } = await daemon.logged('started');
  await daemon.logged('committed');
  t.same(await (await fetch(`${metricsUrl}/healthz`)).json(), { status: 'ok' });
  const text = await (await fetch(`${metricsUrl}/metrics`)).text();
  const names = ['records_total', 'bytes_total', 'damage_total', 'duplicates_total', 'lag_bytes', 'lag_seconds'];
  t.same(
    names.map((name) => metric(text, name)),
    [2, first.length, 1, 1, 0, 0],
  );
  t.ok(metric(text, 'state_size_bytes') > 0);

  t.match(await once('--distinct', 'url'), { code: 1, stderr: `another daemon (process ${daemon.child.pid})` });
  appendFileSync(path('in/a.warc'), page('b'));
  t.equal((await daemon.stop()).code, 0);
  t.same(titles(), ['a', 'b']);
  t.same(
    daemon.log().map(({ event }) => event),
    ['started', 'damage', 'committed', 'committed', 'stopped'],
  );
  t.same(partsIn(path('out')), ['part-0000000001-00000.jsonl', 'part-0000000002-00000.jsonl']);
});

t.test('the state of another pipeline or format is refused, with the way out', async (t) => {
  const { path, once } = site(t, { 'in/a.warc': page('a') });
  await once();
  t.match(await once('--fields', 'url'), {
    code: 1,
    stderr: /another pipeline: it differs in --fields.*--accept-pipeline/,
  });
  t.match(await once('--domain', 'site.example'), { code: 1, stderr: /differs in --domain/ });
  t.match(await once('--state', 'new'), { code: 1, stderr: /holds part-0000000001.*--overwrite/ });
  appendFileSync(path('in/a.warc'), page('b'));
  t.equal((await once('--fields', 'url', '--accept-pipeline')).code, 0);
  t.same(rowsIn(path('out')).slice(1), [{ url: 'http://site.example/b' }]);

  const db = open({ path: path('state/state.mdb'), encoding: 'binary' });
  await db.put(['format'], Buffer.from('99'));
  await db.close();
  t.match(await once('--fields', 'url'), { code: 1, stderr: /has format 99.*upgrade/ });
});

t.test('a state of format 1 opens, in another place', async (t) => {
  const { path, once, titles } = site(t);
  cpSync(new URL('fixtures/format-1', import.meta.url), path(), { recursive: true });
  appendFileSync(path('in/a.warc'), Buffer.concat([page('a'), page('c')]));
  t.equal((await once('--distinct', 'url')).code, 0);
  t.same(titles().sort(), ['a', 'b', 'c', 'uploaded']);
});

t.test('wrong usage', async (t) => {
  const { path, run, once } = site(t, {
    'finite.mjs': jobSource("return wf.readWarc('in').pipe(wf.saveAsJson(args.output));"),
  });
  t.match(await run([]), { code: 2, stderr: /needs --watch/ });
  t.match(await run(['--watch', 'missing']), { code: 1, stderr: /cannot read missing/ });
  t.match(await run(['in']), { code: 2, stderr: /--watch in/ });
  t.match(await once('--flush-interval', 'soon'), { code: 2, stderr: /flushInterval must be a time/ });
  t.match(await once('--job', 'finite.mjs'), { code: 2, stderr: /readWarc\(\) is finite/ });
  t.match(await once('-o', 'in'), { code: 2, stderr: /is watched/ });
  writeFileSync(path('file.mjs'), jobSource("return wf.readWarc(args.input).pipe(wf.saveAsJson('one.jsonl'));"));
  t.match(await once('--job', 'file.mjs', '--state', 'other'), { code: 2, stderr: /folder of parts/ });
});

t.test('the library gives a handle, and leaves nothing behind', async (t) => {
  const source = jobSource(
    'return wf.watchWarc(args.folder).pipe(wf.map(({ url }) => url), wf.saveAsJson(args.output));',
  );
  const { path } = site(t, { 'job.mjs': source, 'in/a.warc': page('a') });
  const before = [process.getActiveResourcesInfo().length, process.listenerCount('SIGTERM')];
  const state = path(
    'a state folder whose path is longer than the path of any socket may be, by a good many characters',
  );
  const options = { state, args: { folder: path('in') }, output: path('out'), metrics: 0, flushInterval: 20 };
  const daemon = ingest(path('job.mjs'), options);
  await daemon.ready;
  await t.rejects(ingest(path('job.mjs'), options).done, { code: 'STATE_LOCKED' });
  await until(() => daemon.status().rows === 1);
  t.match(await daemon.stop(), { records: 1, parts: 1, paused: undefined });
  await until(() => process.getActiveResourcesInfo().length <= before[0], 'all handles to close');
  t.equal(process.listenerCount('SIGTERM'), before[1]);
  t.match(await ingest(path('job.mjs'), options).stop(), { records: 0 });
});

t.test('when it cannot write, it pauses and then recovers', { skip: lacks('prlimit') }, async (t) => {
  const { path, start, titles, untilRows } = site(t);
  const daemon = start(['--watch', 'in', '--metrics', '0']);
  const { metricsUrl } = await daemon.logged('started');
  const limit = (size) => execFileSync('prlimit', [`--pid=${daemon.child.pid}`, `--fsize=${size}:`]);
  appendFileSync(path('in/a.warc'), page('a'));
  await untilRows(1);
  // The small page fits in a part, so the commit fails. The large one does not.
  const large = responseRecord('http://site.example/large', `<title>large</title>${'text '.repeat(9000)}`);
  for (const [index, record] of [page('small'), large].entries()) {
    limit(4096);
    appendFileSync(path('in/a.warc'), record);
    t.match((await daemon.logged('paused', index + 1)).msg, index === 0 ? /cannot write the state/ : /cannot write in/);
    t.equal((await fetch(`${metricsUrl}/healthz`)).status, 503);
    t.equal(titles().length, index + 1);
    limit('unlimited');
    await daemon.logged('resumed', index + 1);
  }
  t.equal((await fetch(`${metricsUrl}/healthz`)).status, 200);
  t.same(titles(), ['a', 'small', 'large']);
});

t.test('SIGTERM while it still loads ends it with 0', async (t) => {
  const { path, run } = site(t, {
    'signal.mjs':
      "process.on('newListener', (name) => name === 'SIGTERM' && process.nextTick(process.kill, process.pid));",
  });
  const env = { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(path('signal.mjs'))}` };
  t.equal((await run(['--watch', 'in'], { env })).code, 0);
});
