import { readdirSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { SAMPLE, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { fullOnly } from '../support/effort.js';
import { startS3 } from '../support/s3.js';
import { scratch } from '../support/scratch.js';

const partsUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /part-/.test(name))
    .sort();

t.test('DuckDB reads the values from the folders, whatever they hold', async (t) => {
  const values = ['..', '../../up', 'a/b\\c', 'a=b', '50%', '%2F', 'two\nlines', 'é 中', '*?[x]', "it's", null];
  const rows = wf.parallelize(
    values.map((key, n) => ({ key, copy: key, n })),
    3,
  );
  const [path, query] = [scratch(t), await openDuckDb(t)];
  for (const [reader, save] of Object.entries({ json: wf.saveAsJson, csv: wf.saveAsCsv, parquet: wf.saveAsParquet })) {
    t.equal(await rows.pipe(save(`${path(reader)}/`, { partitionBy: 'key' })), values.length);
    const found = await query(
      `select key from read_${reader}('${path(reader)}/*/part-*', hive_partitioning = true) order by n`,
    );
    t.same(
      found.map(({ key }) => key),
      values,
      reader,
    );
  }
  t.same(readdirSync(path()).sort(), ['csv', 'json', 'parquet']);
});

t.test("a date's parts are in UTC, and a field of that name comes first", async (t) => {
  const path = scratch(t);
  const rows = [
    { timestamp: '20240301233000' },
    { date: '2024-03-01T23:30:00-02:00' },
    { date: 'never' },
    { date: new Date(0), day: 'own' },
  ];
  await wf.from(rows).pipe(wf.saveAsJson(`${path('out')}/`, { partitionBy: ['year', 'day'] }));
  t.same(
    partsUnder(path('out')).map((name) => name.replace(/\/part.*/, '')),
    [
      'year=1970/day=own',
      'year=2024/day=2024-03-01',
      'year=2024/day=2024-03-02',
      'year=__HIVE_DEFAULT_PARTITION__/day=__HIVE_DEFAULT_PARTITION__',
    ],
  );
});

t.test('an overwrite leaves no old folder, locally or on S3', async (t) => {
  await startS3(t);
  for (const folder of [`${scratch(t)('out')}/`, 's3://bucket/out/']) {
    const save = (keys, options) =>
      wf.from(keys.map((key) => ({ key }))).pipe(wf.saveAsJson(folder, { partitionBy: 'key', ...options }));
    await save(['a', 'b']);
    await t.rejects(save(['c']).run(), { message: /exists/ });
    await save(['b', 'c'], { overwrite: true });
    t.same(await wf.readJson(folder).pipe(wf.collect()), [{ key: 'b' }, { key: 'c' }]);
  }
});

t.test('thousands of values give one part each', fullOnly(), async (t) => {
  const path = scratch(t);
  const rows = wf.range(0, 6000, 1, 3).pipe(wf.map((n) => ({ key: n % 2000 })));
  await rows.pipe(wf.saveAsJson(`${path('out')}/`, { partitionBy: 'key' })).run({ memory: '1MB' });
  t.equal(partsUnder(path('out')).length, 2000);
  t.equal(await wf.readJson(path('out/key=7')).pipe(wf.count()), 3);
});

t.test('the commands take --partition-by, and refuse a name that no row has', async (t) => {
  const path = scratch(t);
  const extract = (...flags) => warcflow(['extract', SAMPLE, ...flags], { cwd: path() });
  t.equal((await extract('-o', 'out/', '--partition-by', 'day,language')).code, 0);
  t.match(partsUnder(path('out'))[0], /^day=\d{4}-\d\d-\d\d\/language=\w+\/part-\d+\.jsonl$/);
  t.match(await extract('-o', 'typo/', '--partition-by', 'langauge'), { code: 2, stderr: /langauge/ });
  t.match(await extract('-o', 'a.jsonl', '--partition-by', 'day'), { code: 2, stderr: /must be a folder/ });
});
