import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const at = scratch(t, { 'a.xml': '<r><b id="1"><by>A</by><by>B</by></b><b/></r>' });
const sql = await openDuckDb(t);
const command = (line) =>
  warcflow(
    line.split(' ').map((word) => (word === '@' ? SAMPLE : word)),
    { cwd: at() },
  );

/** The rows as JSON lines have them. */
const asJson = (rows) =>
  JSON.parse(
    JSON.stringify(rows, (key, value) =>
      key === 'error' ? undefined : typeof value === 'bigint' ? Number(value) : value,
    ),
  );

t.test('Parquet holds the rows of JSON lines', async (t) => {
  const lines = [
    'extract @ --fields url,text,links,status,offset',
    'records @',
    'count @ --by status',
    'xml a.xml --record b --field id=/b/@id --field by[]=//by',
  ];
  for (const line of sample(lines, 1)) {
    const [json, parquet] = await Promise.all([command(line), command(`${line} --format parquet`)]);
    writeFileSync(at('out'), parquet.bytes);
    t.strictSame(asJson(await sql('from read_parquet(?)', at('out'))), jsonLines(json.stdout), line);
  }
});

t.test('the ending picks the format, in any case', async (t) => {
  await command('extract @ --fields url,title -o a.CSV.GZ');
  const expected = jsonLines((await command('extract @ --fields url,title')).stdout);
  t.strictSame(asJson(await sql(`from read_csv(?, compression = 'gzip')`, at('a.CSV.GZ'))), expected);
  await command('count @ --by mime -o parts/ --format tsv');
  t.strictSame(readdirSync(at('parts')).sort(), ['_SUCCESS', 'part-00000.tsv']);
  t.match(readFileSync(at('parts/part-00000.tsv'), 'utf8'), /^key\tcount\ntext\/html\t\d+\n/);
  await command('count @ --by mime -o tmp.X7f2');
  t.match(readFileSync(at('tmp.X7f2'), 'utf8'), /^\{"key"/);
});

t.test('a format that does not fit is wrong usage', async (t) => {
  t.match(await command('extract @ -o x.gexf'), { code: 2, stderr: /cannot be written as gexf/ });
  t.match(await command('records @ -o x.warc.gz'), { code: 2, stderr: /cannot be written as warc/ });
  t.match(await command('records @ -o x.csv --format parquet'), { code: 2, stderr: /--format is parquet, but/ });
  t.match(await command('xml a.xml --root r -o x.csv'), { code: 2, stderr: /--root writes XML/ });
});
