import { readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { parquetWriteBuffer } from 'hyparquet-writer';
import t from '../support/tap.js';
import { collect, count, map, parallelize, readParquet, saveAsParquet, take } from '../../dist/index.js';
import { seededRandom } from '../support/crawls.js';
import { openDuckDb } from '../support/duckdb.js';
import { sample } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';

const path = scratch(t);
const sql = await openDuckDb(t);
const read = (input, options) => readParquet(input, options).pipe(collect()).run();
const json = (rows) => JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? Number(value) : value));

const ROWS = [
  {
    ...{ text: '\ufeffé😀', whole: 7, huge: 2n ** 60n, real: 0.5, flag: true, when: new Date(1e12) },
    ...{ bytes: Buffer.from([0, 255]), list: ['a', null], struct: { inner: [{ n: 1 }] } },
  },
  { text: null, whole: null, huge: 1, real: null, flag: null, when: null, bytes: null, list: null, struct: null },
  {
    text: '',
    whole: 0,
    huge: null,
    real: -1,
    flag: false,
    when: null,
    bytes: Buffer.of(),
    list: [],
    struct: { inner: null },
  },
];

t.test('what saveAsParquet writes reads back', async (t) => {
  for (const compression of ['snappy', 'gzip', 'none']) {
    await parallelize(ROWS).pipe(saveAsParquet(path(`${compression}/`), { compression }));
    t.strictSame(await read(path(compression)), ROWS, compression);
  }
  await parallelize([]).pipe(saveAsParquet(path('empty.parquet')));
  t.same(await read(path('empty.parquet')), []);
});

t.test("DuckDB's files are read as it reads them, however they are split", async (t) => {
  const table = `SELECT i, i::SMALLINT AS small, 'u' || i AS unique_text, CASE WHEN i % 3 > 0 THEN 'k' || i % 5 END AS word,
    (i / 100)::DECIMAL(9, 2) AS price, i % 2 = 0 AS flag, TIMESTAMP '2024-03-05' + to_seconds(i) AS time, 'a'::ENUM('a') AS kind,
    CASE WHEN i % 7 > 0 THEN range(i % 4) END AS list, {'a': i, 'b': ['x']} AS struct FROM range(5000) AS numbers(i)`;
  const forms = [...['zstd', 'brotli', 'lz4', 'gzip'].map((codec) => `COMPRESSION ${codec}`), 'PARQUET_VERSION v2'];
  const wanted = json(await sql(table));
  for (const form of sample(forms, 2)) {
    await sql(`COPY (${table}) TO '${path('duck.parquet')}' (${form}, ROW_GROUP_SIZE 2048)`);
    t.ok(json(await read(path('duck.parquet'), { splitSize: 9000 })) === wanted, form);
  }
});

const random = seededRandom(1);
const filler = Array.from({ length: 6000 }, () => Array.from({ length: 12 }, () => random().toString(36)).join(''));
const columnData = [
  { name: 'n', data: [...filler.keys()], type: 'INT32' },
  { name: 'filler', data: filler, type: 'STRING' },
];
const PAGED = Buffer.from(parquetWriteBuffer({ columnData, pageSize: 5000, rowGroupSize: 2000 }));

t.test('only the columns and row groups that are needed are fetched', async (t) => {
  const server = await startHttpServer(t, { 'a.parquet': PAGED });
  t.same(
    await read(`${server.url}/a.parquet`, { columns: ['n'] }),
    filler.map((_, n) => ({ n })),
  );
  t.ok(server.bytesSent < PAGED.length / 10);
  server.bytesSent = 0;
  await readParquet(`${server.url}/a.parquet`).pipe(take(1));
  t.ok(server.bytesSent < PAGED.length / 2);
  await t.rejects(
    read(`${server.url}/a.parquet`, { columns: ['x'] }),
    /a\.parquet has no column .x.; it has n, filler/,
  );
});

t.test('a stream, and a server without ranges', async (t) => {
  const { url } = await startHttpServer(t, { 'a.parquet': PAGED }, () => ({ ignoreRange: true }));
  for (const input of [Readable.from([PAGED]), `${url}/a.parquet`]) {
    t.ok(json(await read(input)) === json(filler.map((text, n) => ({ n, filler: text }))));
  }
});

t.test('a cut or corrupt file is a named error', async (t) => {
  await parallelize(ROWS).pipe(saveAsParquet(path('whole.parquet')));
  const whole = readFileSync(path('whole.parquet'));
  const outcomes = new Set();
  for (let length = 0; length < whole.length; length += length < 16 || length > whole.length - 24 ? 1 : 13) {
    writeFileSync(path('cut.parquet'), whole.subarray(0, length));
    outcomes.add(
      await read(path('cut.parquet')).catch(
        ({ code, message }) => `${code} ${/cut\.parquet is cut short/.test(message)}`,
      ),
    );
  }
  t.same([...outcomes], ['INPUT true']);

  writeFileSync(path('bad.parquet'), Buffer.from(PAGED).fill(0xff, 4, 40));
  await t.rejects(read(path('bad.parquet')), {
    code: 'INPUT',
    message: /bad\.parquet .* at offset 4, in the column n: /,
  });
  writeFileSync(path('bad.parquet'), Buffer.concat([PAGED.subarray(0, 9000), PAGED.subarray(20_000)]));
  await t.rejects(read(path('bad.parquet')), { code: 'INPUT' });
  await t.rejects(read(Readable.from([Buffer.from('a,b\n')])), /is not a Parquet file/);
  await t.rejects(
    readParquet(path('whole.parquet'))
      .pipe(
        map(({ list }) => list.length),
        count(),
      )
      .run(),
    /whole\.parquet, row 2/,
  );
});

t.test('a decimal with more digits than a number holds is not bent', async (t) => {
  const path = scratch(t)('wide.parquet');
  await (
    await openDuckDb(t)
  )(`copy (select 0.3::DECIMAL(38,20) as n) to '${path}'`);
  t.same(await readParquet(path).pipe(collect()), [{ n: 0.3 }]);
});

t.test('a map loses no entry, whatever its keys are', async (t) => {
  const times = ['00.001', '00.002', '00.002001'].map((seconds) => `TIMESTAMP '2024-03-05 00:00:${seconds}'`);
  const table = `SELECT MAP([${times}], [1, 2, 3]) AS times, MAP([{'a': 1}, {'a': 2}], ['x', NULL]) AS structs,
    MAP(['__proto__', 'a'], [{'__proto__': 1}, NULL]) AS names, MAP(['\\xFE'::BLOB, '\\xFF'::BLOB], [1, 2]) AS bytes,
    [MAP([1], [MAP([[2]], [[3]])]), MAP(), NULL] AS nested, NULL::MAP(INT, INT) AS nothing`;
  await sql(`COPY (${table}) TO '${path('maps.parquet')}'`);
  const [row] = await read(path('maps.parquet'));
  t.equal(JSON.stringify(row.names), '{"__proto__":{"__proto__":1},"a":null}');
  t.strictSame(
    { ...row, names: 0 },
    {
      times: { '2024-03-05T00:00:00.001Z': 1, '2024-03-05T00:00:00.002Z': 2, '2024-03-05T00:00:00.002Z_2': 3 },
      ...{ structs: { '{"a":1}': 'x', '{"a":2}': null }, names: 0, bytes: { '/g==': 1, '/w==': 2 } },
      ...{ nested: [{ 1: { '[2]': [3] } }, {}, null], nothing: null },
    },
  );
});
