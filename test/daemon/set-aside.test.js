import { readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { collect, readParquet } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { archive, namesOf, numbered, page, setAsideIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { jobSource } from '../support/scratch.js';

const JOB = jobSource(`
  const row = async ({ url }) => {
    const title = url.split('/').at(-1);
    await null;
    if (title === 'crash') process.kill(process.pid, 'SIGKILL');
    if (title === 'unlucky' && !fs.existsSync('once')) fs.writeFileSync('once', ''), process.exit(1);
    if (title.startsWith('throw')) throw new Error('a bad page');
    while (title === 'spin');
    if (title === 'wait') await new Promise(() => {});
    return { title };
  };
  return wf.readWarc(args.input).pipe(wf.map(row, { concurrency: 4 }), wf.saveAsJson(args.output));`);

// Most of the time here is spent waiting for a timeout.
t.jobs = 2;

t.test('records that crash a worker or make the job throw are set aside, and the others arrive', async (t) => {
  const names = ['unlucky', 'a', 'crash', 'b', 'throw', 'c'];
  const { path, once, titles } = site(t, { 'job.mjs': JOB, 'in/a.warc': archive(names) });
  t.equal((await once('--job', 'job.mjs')).code, 3);
  t.same(titles(), ['unlucky', 'a', 'b', 'c']);
  t.match(setAsideIn(path), [
    { file: 'in/a.warc', offset: archive(names.slice(0, 2)).length, place: /crash/, cause: /SIGKILL/ },
    { file: 'in/a.warc', offset: archive(names.slice(0, 4)).length, cause: /a bad page/ },
  ]);
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.equal(setAsideIn(path).length, 2);
});

for (const hang of sample(['spin', 'wait'], 1)) {
  t.test(`a piped record that makes a worker ${hang} is set aside and kept`, async (t) => {
    const { path, run, titles } = site(t, { 'job.mjs': JOB });
    await run(['-', '--job', 'job.mjs', '--record-timeout', '1s'], { input: archive(['a', hang, 'b']) });
    t.same(titles(), ['a', 'b']);
    const [{ cause, savedIn }] = setAsideIn(path);
    t.match(cause, /hung for 1 s/);
    t.match(readFileSync(savedIn[0], 'latin1'), `http://site.example/${hang}`);
  });
}

t.test('a job that fails on every record is an outage, and nothing is passed over', fullOnly(), async (t) => {
  const names = Array.from({ length: 150 }, (_, index) => `throw${index}`);
  const { path, once, titles } = site(t, { 'job.mjs': JOB, 'in/a.warc': archive(names) });
  t.match(await once('--job', 'job.mjs', '--outage-timeout', '200ms'), {
    code: 1,
    stderr: /in a row have failed.*a bad page.*gave up after 0.2 s.*nothing is lost/,
  });
  t.same(setAsideIn(path), []);
  t.equal((await once('--accept-pipeline')).code, 0);
  t.same(titles().sort(), names.sort());
});

for (const [before, bad, after] of sample(
  [
    [3, 40, 1],
    [0, 12, 30],
    [2, 9, 0],
  ],
  1,
)) {
  t.test(`${bad} bad records between ${before} and ${after} good ones are set aside`, async (t) => {
    const names = [...numbered('a', before), ...numbered('throw', bad), ...numbered('b', after)];
    const { path, once, titles } = site(t, { 'job.mjs': JOB, 'in/a.warc': archive(names) });
    t.equal((await once('--job', 'job.mjs')).code, 3);
    t.same(titles().sort(), names.filter((name) => !name.startsWith('throw')).sort());
    t.same(namesOf(setAsideIn(path)), numbered('throw', bad).sort());
  });
}

t.test(
  'bad records that end a task are told from an outage by the next task, which ran beside it',
  fullOnly(),
  async (t) => {
    const large = responseRecord('http://site.example/large', 'x'.repeat(4 << 20));
    const files = { 'in/a.warc': archive(numbered('throw', 12)), 'in/b.warc': large };
    const { path, once, titles } = site(t, { 'job.mjs': JOB, ...files });
    t.equal((await once('--job', 'job.mjs', '--workers', '2')).code, 3);
    t.same([titles(), setAsideIn(path).length], [['large'], 12]);
  },
);

const inPartitions = (body) =>
  jobSource(
    `return wf.readWarc(args.input).pipe(wf.mapPartitions(async function* (records) { ${body} }), wf.saveAsJson(args.output));`,
  );

t.test('a mapPartitions that returns early makes progress', fullOnly(), async (t) => {
  const job = inPartitions('for await (const { url } of records) return yield { title: url };');
  const { once, titles } = site(t, { 'job.mjs': job, 'in/a.warc': archive(numbered('a', 200)) });
  for (let run = 0; run < 2; run++) t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same(titles(), ['http://site.example/a0']);
});

t.test('rows that come of no record are not published', fullOnly(), async (t) => {
  const job = inPartitions("for await (const record of records); yield { title: 'end' };");
  const { path, once, titles } = site(t, { 'job.mjs': job, 'in/a.warc.open': page('a').subarray(0, 100) });
  await once('--job', 'job.mjs');
  t.same(titles(), []);
  writeFileSync(path('in/a.warc.open'), page('a'));
  await once('--job', 'job.mjs');
  t.same(titles(), ['end']);
});

for (const [how, body] of sample(
  Object.entries({
    waits: 'for await (const record of records) { await new Promise(setImmediate); yield row(record); }',
    gathers: 'const all = []; for await (const record of records) all.push(record); yield* all.map(row);',
  }),
  1,
)) {
  t.test(`a bad record inside a mapPartitions that ${how} is set aside`, async (t) => {
    const row =
      "const row = ({ url }) => { if (url.endsWith('a3')) throw new Error('bad'); return { title: url.slice(20) }; };";
    const names = numbered('a', 60);
    const { path, once, titles } = site(t, { 'job.mjs': inPartitions(row + body), 'in/a.warc': archive(names) });
    t.equal((await once('--job', 'job.mjs')).code, 3);
    t.same([titles(), namesOf(setAsideIn(path))], [names.toSpliced(3, 1), ['a3']]);
  });
}

for (const flags of sample([[], ['--part-age', '1h']], 1)) {
  t.test(`a row that does not fit its table is set aside ${flags.join(' ')}`, async (t) => {
    const job = jobSource(`
      const rows = wf.readWarc(args.input).pipe(wf.map(({ url }) => (url.endsWith('text') ? { n: 'x' } : url.endsWith('wide') ? { more: 1 } : { n: 1 })));
      return { parquet: rows.pipe(wf.saveAsParquet('parquet/', { schema: { n: 'int64' } })), csv: rows.pipe(wf.saveAsCsv('csv/', { columns: ['n'] })) };`);
    const { path, once } = site(t, { 'job.mjs': job, 'in/a.warc': archive(['a', 'text', 'wide', 'b']) });
    t.equal((await once('--job', 'job.mjs', ...flags)).code, 3);
    t.same(namesOf(setAsideIn(path)), ['text', 'wide']);
    t.same(await readParquet(path('parquet')).pipe(collect()), [{ n: 1 }, { n: 1 }]);
  });
}
