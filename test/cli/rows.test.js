import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { collect, readCsv, readJson, readLines, readParquet, readWarc, readXml } from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { effort, fullOnly } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';

t.jobs = 3;

const CRAWL = gzipEach(
  [
    ['http://www.a.org/1', '2020-06-30T23:59:59.123456Z'],
    ['http://a.org/2', '2020-07-01T00:00:00Z'],
    ['http://b.org/3', '2021-07-01T00:00:00Z'],
  ].map(([url, date]) => responseRecord(url, `<p>word ${url.at(-1)}`, { date })),
);
const BY_YEAR_AND_DOMAIN = [
  { year: '2020', domain: 'a.org', count: 2 },
  { year: '2021', domain: 'b.org', count: 1 },
];
async function rows(args, options) {
  const { code, stdout, stderr } = await warcflow(args, options);
  if (code !== 0) throw new Error(stderr);
  return jsonLines(stdout);
}

t.test('count by several keys', async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL });
  const count = (...flags) => rows(['count', path('a.warc.gz'), ...flags]);
  t.strictSame(await count('--by', 'year,domain'), BY_YEAR_AND_DOMAIN);
  t.strictSame(await count('--by', 'Year', '--by', 'domain', '--workers', '2'), BY_YEAR_AND_DOMAIN);
  t.strictSame(await count('--by', 'month', '--limit', '1'), [{ key: '2020-06', count: 1 }]);
  await t.rejects(count('--by', 'year,year'), /each once/);
  await count('--by', 'status,language', '-o', path('c.parquet'));
  t.strictSame(await readParquet(path('c.parquet')).pipe(collect()), [{ status: 200, language: 'und', count: 3 }]);
  await rows(['index', path('a.warc.gz'), '-o', path('a.cdxj')]);
  t.strictSame(await rows(['count', path('a.cdxj'), '--by', 'year,domain']), BY_YEAR_AND_DOMAIN);
});

t.test('rows give what their archive gives, in every format', async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL });
  const questions = [
    ['count', '--by', 'month,date,host,domain,status'],
    ['grep', 'word [13]'],
  ];
  const expected = await Promise.all(questions.map((question) => rows([...question, path('a.warc.gz')])));
  t.same(
    expected.map(({ length }) => length),
    [3, 2],
  );
  for (const name of ['p.tsv', 'p.parquet', ...effort({ quick: [], full: ['p.jsonl.gz', 'parts/'] })]) {
    const output = `${path()}/${name}`;
    await rows(['extract', path('a.warc.gz'), '--fields', 'url,date,timestamp,status,text,offset', '-o', output]);
    t.strictSame(await Promise.all(questions.map((question) => rows([...question, output]))), expected, name);
  }
  const input = readFileSync(path('p.parquet'));
  t.strictSame(await rows([...questions[0], '-'], { input }), expected[0], 'standard input');
  const { url } = await startHttpServer(t, { 'p.parquet': input });
  t.strictSame(await rows([...questions[1], new URL('p.parquet', url).href]), expected[1], 'remote');
  t.match(await rows(['count', path('p.tsv'), path('p.parquet'), '--by', 'status']), [{ key: 200, count: 6 }]);
});

t.test('filters judge rows by their columns', async (t) => {
  const cwd = scratch(t, { 'a.warc.gz': CRAWL, list: 'b.org' })();
  await rows(['extract', 'a.warc.gz', '--fields', 'url,time,mime,status,language,text', '-o', 'p.parquet'], { cwd });
  const years = async (...flags) => rows(['count', 'p.parquet', '--by', 'year', ...flags], { cwd });
  const same = ['--mime', 'text/*', '--status', '2xx', '--not-language', 'fra', '--language', 'und'];
  t.same(await years('--domain', 'a.org', '--date', '2020-07..', ...same), [{ key: '2020', count: 1 }]);
  t.same(await years('--not-domain-list', 'list', '--text', 'd [23]'), [{ key: '2020', count: 1 }]);
  t.match(await rows(['grep', 'word', 'p.parquet', '--url-pattern', '.*/3'], { cwd }), [{ after: ' 3' }]);
  await rows(['extract', 'a.warc.gz', '-o', 'p.csv'], { cwd });
  await t.rejects(rows(['grep', 'word', 'p.csv', '--status', '200'], { cwd }), /p.csv has no column status/);
});

t.test('any column is a key, and what cannot be done is refused', fullOnly(), async (t) => {
  const path = scratch(t, {
    'a.warc.gz': CRAWL,
    'r.jsonl': '{"Kind":1,"meta":{"tag":"x"},"body":"one"}\n{"Kind":1,"body":null}\n',
  });
  const cwd = path();
  t.strictSame(await rows(['count', 'r.jsonl', '--by', 'kind,meta.tag'], { cwd }), [
    { kind: 1, 'meta.tag': null, count: 1 },
    { kind: 1, 'meta.tag': 'x', count: 1 },
  ]);
  await rows(['count', 'r.jsonl', '--by', 'Kind', '-o', 'c.parquet'], { cwd });
  t.strictSame(await readParquet(path('c.parquet')).pipe(collect()), [{ key: 1, count: 2 }]);
  t.match(await rows(['grep', 'n', 'r.jsonl', '--text-field', 'body'], { cwd }), [{ url: null, before: 'o' }]);
  t.same(await rows(['count', '-', '--by', 'match'], { input: '' }), []);
  await t.rejects(rows(['count', 'r.jsonl', '--by', 'colour'], { cwd }), /no column colour, only Kind, meta, body/);
  await t.rejects(rows(['grep', 'x', 'r.jsonl'], { cwd }), /no column text.*--text-field/);
  await t.rejects(rows(['count', 'r.jsonl', '--by', 'Kind', '--images'], { cwd }), /--images is for archives/);
  await t.rejects(rows(['count', 'r.jsonl', 'a.warc.gz', '--by', 'url'], { cwd }), /r.jsonl holds rows/);
});

t.test('time is a timestamp in Parquet, also from a daemon, and date stays text', async (t) => {
  const path = scratch(t, { 'in/a.warc.gz': CRAWL });
  const [query, fields] = [await openDuckDb(t), ['--fields', 'date,time']];
  await rows(['extract', path('in'), ...fields, '-o', path('p.parquet')]);
  const daemon = ['ingest', '--watch', path('in'), '--once', '--state', path('state'), '--part-age', '1h'];
  await rows([...daemon, ...fields, '--format', 'parquet', '-o', `${path('live')}/`]);
  for (const file of [path('p.parquet'), path('live/*.parquet')]) {
    t.strictSame(await query(`SELECT date, time, year(time)::INT AS year FROM '${file}' ORDER BY time LIMIT 1`), [
      { date: '2020-06-30T23:59:59.123456Z', time: new Date('2020-06-30T23:59:59.123Z'), year: 2020 },
    ]);
  }
  t.equal((await rows(['extract', path('in'), ...fields]))[0].time, '2020-06-30T23:59:59.123Z');
});

t.test('a file in another format is one error that names it', async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL, XML: '<?xml version="1.0"?>\n<a/>\n' });
  for (const format of ['Parquet', 'CSV', 'JSON'])
    await rows(['extract', path('a.warc.gz'), '--format', format, '-o', path(format)]);
  await rows(['filter', path('a.warc.gz'), '-o', path('WARC')]);
  await rows(['index', path('a.warc.gz'), '-o', path('CDXJ')]);
  const wrongFor = [
    [readJson, 'Parquet CSV WARC XML CDXJ'],
    [readCsv, 'Parquet JSON WARC XML CDXJ'],
    [readParquet, 'CSV JSON XML CDXJ'],
    [readLines, 'Parquet'],
    [readWarc, 'Parquet CSV JSON XML'],
    [readXml, 'Parquet JSON'],
  ];
  for (const [read, formats] of wrongFor) {
    for (const format of formats.split(' ')) {
      const run = read(path(format)).pipe(collect()).run({ onDamage: 'fail' });
      await t.rejects(run, new RegExp(`/${format} is not .*looks like (an? )?${format}`), `${read.name}: ${format}`);
    }
  }
  await t.rejects(rows(['extract', path('Parquet')]), /a Parquet table, but no index/);
});
