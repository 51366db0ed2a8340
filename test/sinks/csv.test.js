import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from '../support/tap.js';
import { from, parallelize, saveAsCsv } from '../../dist/index.js';
import { openDuckDb } from '../support/duckdb.js';
import { scratch } from '../support/scratch.js';

const at = scratch(t);
const sql = await openDuckDb(t);

async function csvOf(rows, options, name = 'a.csv') {
  await parallelize(rows, 3).pipe(saveAsCsv(at(name), { overwrite: true, ...options }));
  return readFileSync(at(name), 'utf8');
}

t.test('the columns are the keys of all rows', async (t) => {
  t.equal(await csvOf([{ a: 1 }, { b: '', a: null }, { constructor: true }]), 'a,b,constructor\n1,,\n,"",\n,,true\n');
  t.equal(await csvOf([['x', 1]]), '_1,_2\nx,1\n');
  t.equal(await csvOf([['x', 1]], { columns: ['key', 'n'], header: false }, 'a.TSV'), 'x\t1\n');
  t.equal(await csvOf(['x', null]), 'value\nx\n""\n');
  t.equal(await csvOf([]), '');
  t.equal(await csvOf([], { columns: ['a'] }), 'a\n');
  const row = { date: new Date(0), bytes: Buffer.from('hi'), big: 2n ** 70n, list: [{ a: 1 }] };
  t.match(await csvOf([row]), '\n1970-01-01T00:00:00.000Z,aGk=,1180591620717411303424,"[{""a"":1}]"\n');
});

t.test('a key outside the given columns is an error', async (t) => {
  const saving = from([{ a: 1 }, { a: 2, b: 3 }]).pipe(saveAsCsv(at('b.csv'), { columns: ['a'] }));
  await t.rejects(saving.run(), /key 'b', which is not among a/);
  t.notOk(existsSync(at('b.csv')));
  t.throws(() => saveAsCsv('x', { columns: ['a', 'a'] }), /different names/);
  t.throws(() => saveAsCsv('x', { delimiter: '"' }), /delimiter/);
});

t.test('formulas stay text', async (t) => {
  const cells = ['=1+1', '+1', '-1', '@A1', ' =1', '\t1', '\n=1', '＝1', 'a;=1', 'a=1', -1];
  const lines = ["'=1+1", "'+1", "'-1", "'@A1", "' =1", `"'\t1"`, `"'\n=1"`, "'＝1", '"a;=1"', 'a=1', '-1'];
  t.equal(await csvOf(cells.map((cell) => ({ '=x': cell }))), `'=x\n${lines.join('\n')}\n`);
  t.equal(await csvOf(['=1'], { escapeFormulas: false }), 'value\n=1\n');
});

t.test('each file has one header', async (t) => {
  for (const columns of [undefined, ['a', 'b']]) {
    const rows = parallelize([{ a: 1 }, { b: 2 }], 2);
    t.equal(await rows.pipe(saveAsCsv(at('one.csv.gz'), { columns, overwrite: true })), 2);
    t.equal(String(gunzipSync(readFileSync(at('one.csv.gz')))), 'a,b\n1,\n,2\n');
    await rows.pipe(saveAsCsv(at('parts.gz/'), { columns, overwrite: true }));
    const [success, ...parts] = readdirSync(at('parts.gz')).sort();
    t.strictSame([success, ...parts], ['_SUCCESS', 'part-00000.csv.gz', 'part-00001.csv.gz']);
    const texts = parts.map((name) => String(gunzipSync(readFileSync(at('parts.gz', name)))));
    t.strictSame(texts, ['a,b\n1,\n', 'a,b\n,2\n']);
  }
});

t.test('DuckDB reads any text back', async (t) => {
  const unit = fc.constantFrom(...'a ,;|\t"\'\\\r\né😀=');
  const cell = fc.option(fc.string({ unit }));
  const rows = fc.sample(fc.record({ a: cell, b: cell }), { seed: 1, numRuns: 500 });
  for (const delimiter of [',', '\t', '|']) {
    await csvOf(rows, { delimiter, escapeFormulas: false });
    const options = `delim = ?, quote = '"', escape = '"', header = true, all_varchar = true, allow_quoted_nulls = false`;
    t.same(await sql(`from read_csv(?, ${options})`, at('a.csv'), delimiter), rows);
  }
});
