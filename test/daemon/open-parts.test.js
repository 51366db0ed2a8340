import { appendFileSync, readdirSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { archive, numbered, page, partsIn, site } from '../support/daemon.js';
import { openDuckDb } from '../support/duckdb.js';
import { fullOnly, sample } from '../support/effort.js';
import { startS3 } from '../support/s3.js';
import { jobSource } from '../support/scratch.js';

const FLAGS = ['--watch', 'in', '--part-age', '1h'];
const urlsOf = (names) => names.map((name) => `http://site.example/${name}`);

t.test('rows wait through kills, and each format makes one part of them', fullOnly(), async (t) => {
  await startS3(t);
  const job = jobSource(`
    const records = wf.readWarc(args.input);
    const rows = records.pipe(wf.map(({ url }) => ({ url })));
    const sinks = (at) => [
      rows.pipe(wf.saveAsJson(at + 'json/')), rows.pipe(wf.saveAsJson(at + 'json.gz/')), rows.pipe(wf.saveAsCsv(at + 'csv/')),
      rows.pipe(wf.saveAsParquet(at + 'parquet/')), records.pipe(wf.saveAsWarc(at + 'warc/')),
    ];
    return { ...[...sinks('out/'), ...sinks('s3://bucket/')] };`);
  const { path, start } = site(t, { 'job.mjs': job });
  const names = ['a', 'b', 'c'];
  for (const name of names) {
    appendFileSync(path('in/a.warc'), page(name));
    const daemon = start([...FLAGS, '--job', 'job.mjs']);
    await daemon.logged('committed');
    t.same(partsIn(path('out/json')), []);
    await (name === 'c' ? daemon.stop() : daemon.kill());
  }
  const readers = { json: wf.readJson, 'json.gz': wf.readJson, warc: (folder) => wf.readCdx(`${folder}*.cdxj`) };
  for (const at of [`${path('out')}/`, 's3://bucket/']) {
    for (const [folder, read] of Object.entries(readers)) {
      t.same(
        await read(`${at}${folder}/`).pipe(
          wf.map(({ url }) => url),
          wf.collect(),
        ),
        urlsOf(names),
        at + folder,
      );
    }
  }
  const query = await openDuckDb(t);
  for (const folder of ['csv', 'parquet']) {
    t.same(
      await query(`select url from '${path('out', folder)}/*.${folder}'`),
      urlsOf(names).map((url) => ({ url })),
    );
  }
  const bodies = await wf.readCdx(path('out/warc/*.cdxj')).pipe(
    wf.map(async (record) => String(await record.bytes())),
    wf.collect(),
  );
  t.match(bodies, [/text of a/, /text of b/, /text of c/]);
  t.same(
    ['json', 'json.gz', 'csv', 'parquet', 'warc'].map((folder) => partsIn(path('out', folder)).length),
    [1, 1, 1, 1, 2],
  );
  t.same(readdirSync(path('state/open')), []);
});

t.test('a part is published at its age, without further input', async (t) => {
  const { start, untilRows } = site(t, { 'in/a.warc': page('a') });
  const daemon = start(['--watch', 'in', '--part-age', '300ms']);
  await untilRows(1);
  await daemon.logged('published');
  t.match(daemon.log().slice(1), [
    { event: 'committed', parts: 0 },
    { event: 'published', parts: 1 },
  ]);
});

t.test('a full part is published, and a start without the flag publishes the rest first', async (t) => {
  const names = numbered('a', 100);
  const { path, start, once, titles, untilRows } = site(t, { 'in/a.warc': archive(names) });
  const daemon = start([...FLAGS, '--part-size', '4KB']);
  await untilRows(1);
  await daemon.kill();
  t.ok(titles().length < names.length);
  appendFileSync(path('in/a.warc'), page('z'));
  await once();
  t.same(titles(), [...names, 'z']);
});

for (const flags of sample([[], ['--part-age', '1h']], 1)) {
  t.test(`--partition-by writes folders that DuckDB reads ${flags.join(' ')}`, async (t) => {
    const { path, once } = site(t);
    for (const day of ['01', '02', '01']) {
      appendFileSync(path('in/a.warc'), page(day, { date: `2024-03-${day}T10:00:00Z` }));
      t.equal((await once('--format', 'parquet', '--partition-by', 'day,title', ...flags)).code, 0);
    }
    const query = await openDuckDb(t);
    const sql = `select day::text as day, count(*)::int as n from read_parquet('${path('out')}/*/*/*.parquet', hive_partitioning = true)`;
    t.same(await query(`${sql} group by 1 order by 1`), [
      { day: '2024-03-01', n: 2 },
      { day: '2024-03-02', n: 1 },
    ]);
    t.match(await once('--format', 'parquet'), { code: 1, stderr: /differs in --partition-by/ });
  });
}
