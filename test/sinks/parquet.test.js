import { existsSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import t from '../support/tap.js';
import { parallelize, saveAsParquet } from '../../dist/index.js';
import { openDuckDb } from '../support/duckdb.js';
import { scratch } from '../support/scratch.js';

const at = scratch(t);
const sql = await openDuckDb(t);
let files = 0;

async function save(rows, options, ending = '.parquet') {
  const path = at(`${files++}${ending}`);
  await parallelize(rows, 3).pipe(saveAsParquet(path, options));
  return ending === '/' ? `${path}*.parquet` : path;
}
const read = (path) => sql('from read_parquet(?)', path);
const typesOf = async (path) =>
  Object.fromEntries((await sql('describe from read_parquet(?)', path)).map((c) => [c.column_name, c.column_type]));

t.test('types come from all rows', async (t) => {
  const date = new Date('2008-04-30T20:48:25.123Z');
  const path = await save([
    { late: null, n: 1, list: [], mixed: 1, struct: { a: 1 }, never: null, big: 1, empty: {} },
    { n: 1.5, list: [null], mixed: 'x', struct: { constructor: [true] }, big: 2n ** 62n + 1n },
    { late: date, list: ['a'], mixed: [NaN], bytes: Buffer.from([0, 255]), toString: 'own' },
  ]);
  t.strictSame(await typesOf(path), {
    late: 'TIMESTAMP WITH TIME ZONE',
    n: 'DOUBLE',
    list: 'VARCHAR[]',
    mixed: 'JSON',
    struct: 'STRUCT(a BIGINT, constructor BOOLEAN[])',
    never: 'VARCHAR',
    big: 'BIGINT',
    empty: 'JSON',
    bytes: 'BLOB',
    toString: 'VARCHAR',
  });
  const rows = await read(path);
  const column = (name) => rows.map((row) => row[name]);
  t.strictSame(column('late'), [null, null, date]);
  t.strictSame(column('mixed'), ['1', '"x"', '[null]']);
  t.strictSame(column('list'), [[], [null], ['a']]);
  t.strictSame(column('big'), [1n, 2n ** 62n + 1n, null]);
  t.strictSame(column('toString'), [null, null, 'own']);
  t.strictSame([...rows[2].bytes], [0, 255]);
});

t.test('an object with ever new keys is JSON', async (t) => {
  const rows = Array.from({ length: 300 }, (_, index) => ({ counts: { [`word${index}`]: 1 } }));
  t.strictSame(await typesOf(await save(rows)), { counts: 'JSON' });
});

t.test('DuckDB reads nested rows back, across row groups and parts', async (t) => {
  const maybe = (arbitrary) => fc.option(arbitrary, { freq: 4 });
  const text = maybe(fc.oneof(fc.string({ unit: 'binary' }), fc.constant('x'.repeat(300))));
  const link = maybe(fc.record({ url: text, tags: maybe(fc.array(maybe(fc.array(text, { maxLength: 2 })))) }));
  const row = fc.record({
    id: maybe(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    score: maybe(fc.double()),
    flag: maybe(fc.boolean()),
    text,
    links: maybe(fc.array(link, { maxLength: 3 })),
  });
  const rows = fc.sample(row, { seed: 1, numRuns: 200 });
  const links = [{ url: 'string', tags: [['string']] }];
  const declared = { id: 'int64', score: 'double', flag: 'boolean', text: 'string', links };
  const textOf = (value) => JSON.stringify(value, (_, item) => (/bigint|number/.test(typeof item) ? `${item}` : item));
  for (const [schema, ending, compression] of [
    [undefined, '.parquet', 'snappy'],
    [undefined, '/', 'none'],
    [declared, '.parquet', 'gzip'],
    [declared, '/', 'snappy'],
  ]) {
    const path = await save(rows, { schema, compression, rowGroupSize: '16KB' }, ending);
    t.equal(textOf(await read(path)), textOf(rows));
    const [{ groups }] = await sql(
      'select count(distinct (file_name, row_group_id)) as groups from parquet_metadata(?)',
      path,
    );
    t.ok(groups > 3n);
  }
});

t.test('without rows, a file can still be read', async (t) => {
  for (const ending of ['.parquet', '/']) {
    t.strictSame(await typesOf(await save([], { schema: { a: 'int32' } }, ending)), { a: 'INTEGER' });
    t.strictSame(await read(await save([], {}, ending)), []);
  }
});

t.test('a row that does not fit the schema is an error', async (t) => {
  const schema = { n: 'int32', s: { a: 'string' } };
  await t.rejects(save([{ n: 2 ** 31 }], { schema }), /column n is of type int32, which 2147483648 is not/);
  await t.rejects(save([{ s: { a: 1 } }], { schema }), /column s\.a is of type string/);
  await t.rejects(save([{ s: { b: 1 } }], { schema }), /key 's\.b'/);
  await t.rejects(save([{ other: 1 }], { schema }), /key 'other'/);
  t.notOk(existsSync(at(`${files - 1}.parquet`)) || readdirSync(at()).some((name) => name.startsWith('.')));
  t.throws(() => saveAsParquet('x', { schema: { a: ['text'] } }), /schema\.a\[0\] must be one of string/);
  t.throws(() => saveAsParquet('x.parquet.gz'), /compressed inside/);
});

t.test('lists and objects fill a row group sooner than their text would', async (t) => {
  const rows = Array.from({ length: 1000 }, () => ({ tags: [{ k: 'a' }] }));
  const path = await save(rows, { rowGroupSize: '100KB' });
  const [{ most }] = await sql('select max(row_group_num_rows)::int as most from parquet_metadata(?)', path);
  t.ok(most > 100 && most < 200, `${most} rows`);
});
