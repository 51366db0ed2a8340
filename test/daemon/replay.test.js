import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { archive, namesOf, page, rowsIn, setAsideIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { jobSource } from '../support/scratch.js';

const jobFailingOn = (pattern, before = '') =>
  jobSource(`return wf.readWarc(args.input).pipe(${before} wf.map(async (record) => {
    fs.appendFileSync('calls', record.url.slice(20) + ' ');
    if (${pattern}.test(record.url)) throw new Error('fails on ${pattern}');
    return { title: /<title>(.*?)</.exec(await record.bytes())[1] };
  }), wf.saveAsJson(args.output));`);

const REPLAY = ['--job', 'job.mjs', '--watch', 'in', '--replay', '--accept-pipeline'];
t.jobs = 2;

for (const before of sample(['', "wf.dropDuplicates('url'),"], 1)) {
  t.test(`--replay tries each record once, without its file${before && ', past a dropDuplicates'}`, async (t) => {
    const files = { 'job.mjs': jobFailingOn('/bad|worse/', before), 'in/a.warc': archive(['a', 'bad', 'worse', 'b']) };
    const { path, once, run, titles } = site(t, files);
    await once('--job', 'job.mjs');
    for (const name of ['in/a.warc', 'calls']) rmSync(path(name));
    writeFileSync(path('in/new.warc'), page('new'));
    writeFileSync(path('job.mjs'), jobFailingOn('/worse/', before));
    t.match(await run(REPLAY), { code: 3, stderr: /set aside in\/a.warc.*worse/ });
    t.equal(readFileSync(path('calls'), 'utf8'), 'bad worse ');
    t.same(titles(), ['a', 'b', 'bad']);
    t.match(setAsideIn(path), { length: 1, 0: { cause: 'fails on /worse/', offset: archive(['a', 'bad']).length } });

    writeFileSync(path('job.mjs'), jobFailingOn('/none/', before));
    for (let again = 0; again < 2; again++) t.equal((await run([...REPLAY, '--once'])).code, 0);
    t.same(titles(), ['a', 'b', 'bad', 'worse', 'new']);
    t.notOk(existsSync(path('state/set-aside.jsonl')));
  });
}

t.test('a record whose file is renamed as it fails is still kept with its payload', fullOnly(), async (t) => {
  const renaming = `wf.repartition(1), wf.map((record) => {
    if (fs.existsSync('calls') && fs.existsSync('in/a.warc')) fs.renameSync('in/a.warc', 'in/b.warc');
    return record;
  }),`;
  const failing = jobFailingOn('/bad/', renaming);
  const { path, once, run, titles } = site(t, { 'job.mjs': failing, 'in/a.warc': archive(['bad']) });
  await once('--job', 'job.mjs');
  t.same([namesOf(setAsideIn(path)), readdirSync(path('in'))], [['bad'], ['b.warc']]);
  rmSync(path('in/b.warc'));
  writeFileSync(path('job.mjs'), jobFailingOn('/none/', renaming));
  t.equal((await run(REPLAY)).code, 0);
  t.same(titles(), ['bad']);
});

t.test('a record in a window whose file is gone is set aside, and holds up no other', fullOnly(), async (t) => {
  const held = `wf.withWatermark('time', '1 second'),
    wf.window({ size: '1 hour', zero: [], add: (all, record) => [...all, record] }),
    wf.flatMap(({ value }) => value), wf.repartition(1),`;
  const { path, once, titles } = site(t, { 'job.mjs': jobFailingOn('/none/', held), 'in/a.warc': page('gone') });
  writeFileSync(path('in/b.warc'), page('kept'));
  await once('--job', 'job.mjs');
  rmSync(path('in/a.warc'));
  writeFileSync(path('in/c.warc'), page('later', { date: '2025-01-01T00:00:00Z' }));
  t.equal((await once('--job', 'job.mjs', '--outage-timeout', '10s')).code, 3);
  t.same(titles(), ['kept']);
  t.match(setAsideIn(path), { length: 1, 0: { place: /gone/, cause: /in\/a.warc: no such file/ } });
});

t.test('a piped record is replayed, and what was kept for it goes', async (t) => {
  const { path, run, titles } = site(t, { 'job.mjs': jobFailingOn('/bad/') });
  await run(['-', '--job', 'job.mjs'], { input: archive(['a', 'bad', 'b']) });
  t.match(setAsideIn(path), [{ file: 'stdin', offset: page('a').length }]);
  writeFileSync(path('job.mjs'), jobFailingOn('/none/'));
  t.equal((await run(['-', '--job', 'job.mjs', '--replay', '--accept-pipeline'])).code, 0);
  t.same([titles(), readdirSync(path('state/set-aside'), { recursive: true })], [['a', 'b', 'bad'], ['items']]);
});

t.test("an item that a window's add fails on is replayed into its window", fullOnly(), async (t) => {
  const job = (pattern) =>
    jobSource(`return wf.readWarc(args.input).pipe(wf.withWatermark('time', '1 second'),
    wf.window({ size: '1 hour', zero: 0, add: (sum, { url }) => { if (${pattern}.test(url)) throw new Error('no'); return sum + 1; } }),
    wf.saveAsJson(args.output));`);
  const { path, once } = site(t, { 'job.mjs': job('/bad/'), 'in/a.warc': archive(['a', 'bad']) });
  await once('--job', 'job.mjs');
  t.same(namesOf(setAsideIn(path)), ['bad']);
  writeFileSync(path('job.mjs'), job('/none/'));
  writeFileSync(path('in/b.warc'), page('later', { date: '2025-01-01T00:00:00Z' }));
  t.equal((await once(...REPLAY.slice(0, 2), ...REPLAY.slice(4))).code, 0);
  t.match(rowsIn(path('out')), { length: 1, 0: { value: 2 } });
});

t.test('what format 1 has set aside stays listed, and is replayed from its file or spool file', async (t) => {
  const { path, run, titles } = site(t, { 'job.mjs': jobFailingOn('/worse/') });
  cpSync(new URL('fixtures/format-1-set-aside', import.meta.url), path(), { recursive: true });
  const before = setAsideIn(path);
  t.equal((await run(['--job', 'job.mjs', '--watch', 'in', '--once', '--accept-pipeline'])).code, 0);
  t.same(setAsideIn(path), before);
  t.equal((await run(REPLAY)).code, 3);
  t.same([titles().sort(), namesOf(setAsideIn(path))], [['a', 'b', 'bad-filed', 'bad-piped'], ['bad-worse']]);
});

t.test('a state of format 2 opens in another place, with all that waits in it', async (t) => {
  const { path, once, titles } = site(t);
  cpSync(new URL('fixtures/format-2', import.meta.url), path(), { recursive: true });
  writeFileSync(path('job.mjs'), jobFailingOn('/none/'));
  t.equal((await once('--job', 'job.mjs', '--accept-pipeline', '--replay')).code, 0);
  t.same(titles().sort(), ['bad', 'open', 'published', 'segmented', 'spooled']);
});

t.test(
  'a record is replayed into its own branch, though the job now lists them in another order',
  fullOnly(),
  async (t) => {
    const job = (order, failing) =>
      jobSource(`
    const records = wf.readWarc(args.input);
    const branch = (name) => records.pipe(wf.repartition(2), wf.map(({ url }) => {
      if (name === '${failing}' && url.endsWith('bad')) throw new Error('no');
      return url.slice(20);
    }), wf.saveAsJson(name + '/'));
    return Object.fromEntries([...'${order}'].map((name) => [name, branch(name)]));`);
    const { path, once, run } = site(t, { 'job.mjs': job('bc', 'b'), 'in/a.warc': archive(['bad', 'x', 'y', 'z']) });
    await once('--job', 'job.mjs');
    writeFileSync(path('job.mjs'), job('cb', 'none'));
    t.equal((await run(REPLAY)).code, 0);
    for (const name of 'bc') t.same(rowsIn(path(name)).sort(), ['bad', 'x', 'y', 'z']);
  },
);

t.test('a record that is replayed after its window has come out gives a second row', fullOnly(), async (t) => {
  const job = (pattern) =>
    jobSource(`return wf.readWarc(args.input).pipe(
    wf.filter(({ url }) => { if (${pattern}.test(url)) throw new Error('no'); return true; }),
    wf.withWatermark('time', '1 second'), wf.window({ size: '1 hour' }), wf.saveAsJson(args.output));`);
  const pages = Buffer.concat([archive(['a', 'bad', 'b']), page('later', { date: '2025-01-01T00:00:00Z' })]);
  const { path, once, run } = site(t, { 'job.mjs': job('/bad/'), 'in/a.warc': pages });
  await once('--job', 'job.mjs');
  writeFileSync(path('job.mjs'), job('/none/'));
  await run(REPLAY);
  t.same(
    rowsIn(path('out')).map(({ start, value }) => [start, value]),
    [2, 1].map((value) => ['2024-05-01T12:00:00.000Z', value]),
  );
});
