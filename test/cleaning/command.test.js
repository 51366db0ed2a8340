import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { rowsIn } from '../support/daemon.js';
import { effort, fullOnly, sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { asLines, DOCUMENTS, ENDS, endsOf, KEPT, pageOf } from './support.js';

const ROWS = DOCUMENTS.map(({ url, text }, id) => ({ id: `row ${id}`, url, text }));
const PAGES = DOCUMENTS.map(pageOf);
const FILES = {
  'crawl/a.warc.gz': gzipEach(PAGES.slice(0, 4)),
  'crawl/b.warc.gz': gzipEach(PAGES.slice(4)),
  'rows.jsonl': asLines(ROWS),
  'block.txt': 'blocked.test\n',
};
const RECIPE = ['--language', 'en', '--block-list', 'block.txt'];
const FUNNEL = `9 documents went in
  urls: dropped 1, leaving 8
    domain: 1
  main-text: dropped 0, leaving 8
  language: dropped 1, leaving 7
    other_language: 1
  repetition: dropped 1, leaving 6
    dup_line_frac: 1
  quality: dropped 1, leaving 5
    gopher_short_doc: 1
  c4: dropped 1, leaving 4
    curly_bracket: 1
  fineweb: dropped 1, leaving 3
    line_punct_ratio: 1
  near-duplicates: dropped 1, leaving 2
    near_duplicate: 1
  pii: masked 1 e-mail address and 1 IP address
`;

const textsOf = (rows) => rows.map(({ text }) => text);

function folder(t, more) {
  const path = scratch(t, { ...FILES, ...more });
  return { path, clean: (args, options) => warcflow(['clean', ...args], { cwd: path(), ...options }) };
}

t.jobs = 2;

t.test('pages go through every step, and the funnel adds up', async (t) => {
  const { path, clean } = folder(t);
  await wf.readWarc(path('crawl')).pipe(wf.saveAsCdx(path('index.cdxj')));
  const inputs = [['crawl'], ['crawl', '--workers', '2'], ['index.cdxj', '--archives', 'crawl']];
  for (const [at, input] of effort({ quick: inputs.slice(0, 1), full: inputs }).entries()) {
    const { code, stderr } = await clean([...input, ...RECIPE, '-o', `out${at}/`, '--rejects', `no${at}/`]);
    const [rows, rejects] = [rowsIn(path(`out${at}`)), rowsIn(path(`no${at}`))];
    t.equal(code, 0);
    t.match(stderr, `${FUNNEL}wrote 2 rows to out${at}/, and 7 rejects to no${at}/`);
    t.same(Object.keys(rows[0]), ['url', 'date', 'text', 'language', 'languageScore']);
    // An index has another order.
    if (at === 2) continue;
    t.same(endsOf(rejects), ENDS);
    t.same(textsOf(rows), KEPT);
    t.equal(rejects.at(-1).twin, 'http://first.test/');
  }
});

t.test('rows of each format keep their other fields', async (t) => {
  const { path, clean } = folder(t, { packed: gzipSync(asLines(ROWS)) });
  await wf.from(ROWS).pipe(wf.saveAsCsv(path('rows.csv')));
  await wf.from(ROWS).pipe(wf.saveAsParquet(path('rows.parquet')));
  for (const input of sample(['rows.jsonl', 'packed', 'rows.csv', 'rows.parquet', '-'], 2)) {
    const { stdout, stderr } = await clean([input, ...RECIPE], { input: asLines(ROWS) });
    t.match(
      jsonLines(stdout),
      [0, 8].map((id, at) => ({ id: `row ${id}`, language: 'en', text: KEPT[at] })),
      input,
    );
    t.match(stderr, FUNNEL.replace(/.*main-text.*\n/, ''));
  }
});

t.test('--steps, --text-field, --fields, --field and --min-language-score', async (t) => {
  const bodies = ROWS.map(({ text }) => ({ Body: text }));
  const { clean } = folder(t, { 'bodies.jsonl': asLines(bodies) });
  const rowsBy = async (...args) => jsonLines((await clean(args)).stdout);
  t.same(await rowsBy('bodies.jsonl', '--text-field', 'body', '--steps', 'near-duplicates'), bodies.toSpliced(7, 1));
  const [row] = await rowsBy('crawl', '--steps', 'pii', '--fields', 'host', '--field', 'menu=nav');
  t.same(row, { host: 'first.test', text: KEPT[0], menu: 'Home' });
  const unsure = { input: asLines([{ text: '12 34' }]) };
  t.match((await clean(['-', '--steps', 'language'], unsure)).stderr, 'low_language_score: 1');
  t.match((await clean(['-', '--steps', 'language', '--min-language-score', '0'], unsure)).stderr, 'wrote 1 row');
});

t.test('--url-field, in JSON lines whose first line is none', async (t) => {
  const rows = ROWS.slice(0, 2).map(({ url, text }) => ({ text, metadata: { url } }));
  const { clean } = folder(t, { 'nested.jsonl': `// exported\n${asLines(rows)}` });
  const args = ['nested.jsonl', '--steps', 'urls', '--block-list', 'block.txt'];
  t.match((await clean(args)).stderr, /has no column url.*--url-field/);
  const { code, stdout, stderr } = await clean([...args, '--url-field', 'metadata.url']);
  t.same([code, jsonLines(stdout)], [3, [rows[0]]]);
  t.match(stderr, /nested.jsonl.*line 1: not valid JSON/);
});

t.test('long ids keep their digits', async (t) => {
  const input = '{"id":9007199254740993,"more":[-12345678901234567890,1e21,7],"text":"\\"12345678901234567890"}\n';
  const { stdout } = await folder(t).clean(['-', '--steps', 'near-duplicates'], { input });
  t.strictSame(jsonLines(stdout), [
    { id: '9007199254740993', more: ['-12345678901234567890', 1e21, 7], text: '"12345678901234567890' },
  ]);
});

t.test('--partition-by, with rejects in a table', async (t) => {
  const { path, clean } = folder(t);
  await clean(['crawl', '-o', 'out/', '--format', 'parquet', '--partition-by', 'language', '--rejects', 'no.csv']);
  t.same(readdirSync(path('out')), ['_SUCCESS', 'language=de', 'language=en']);
  t.same(endsOf(await wf.readCsv(path('no.csv')).pipe(wf.collect())), ENDS.slice(2));
});

t.test('--resume reuses the tasks of a failed run, and counts each document once', async (t) => {
  const { path, clean } = folder(t);
  const [file, whole] = [path('crawl/b.warc.gz'), FILES['crawl/b.warc.gz']];
  // With the same size and time, it is the same input, as on a disk that fails for a while.
  const save = (bytes) => (writeFileSync(file, bytes), utimesSync(file, 1e9, 1e9));
  const args = ['crawl', ...RECIPE, '-o', 'out/', '--rejects', 'no/', '--resume', '--on-damage', 'fail'];
  save(Buffer.from(whole).fill(0, whole.length - 50));
  t.match(await clean(args), { code: 1 });
  save(whole);
  const { stderr } = await clean(args);
  t.match(stderr, 'resumed: reused 1 of');
  t.match(stderr, FUNNEL);
  t.same([textsOf(rowsIn(path('out'))), endsOf(rowsIn(path('no')))], [KEPT, ENDS]);
});

t.test('a run is not resumed with another block list, and says which', fullOnly(), async (t) => {
  const { path, clean } = folder(t, { 'crawl/b.warc.gz': FILES['crawl/b.warc.gz'].subarray(0, -50) });
  const args = ['crawl', ...RECIPE, '-o', 'out/', '--resume', '--on-damage', 'fail'];
  await clean(args);
  writeFileSync(path('block.txt'), 'other.test\n');
  t.match((await clean(args)).stderr, '--block-list block.txt was modified');
});

t.test('--queue', fullOnly(needsRedis), async (t) => {
  const { path, url, start, worker } = await cluster(t, FILES);
  await worker({ jobs: false });
  const outputs = ['-o', 'out/', '--rejects', 'no/', '--report', 'r.html'];
  const { stderr } = await start(['clean', 'crawl', ...RECIPE, ...outputs, '--queue', url, '--work-dir', 'work'])
    .finished;
  t.match(stderr, FUNNEL);
  t.same([textsOf(rowsIn(path('out'))), endsOf(rowsIn(path('no')))], [KEPT, ENDS]);
  t.match(readFileSync(path('r.html'), 'utf8'), 'Outside: 1 of 6.');
});

t.test('wrong usage and wrong input are refused, and nothing is written', async (t) => {
  const { path, clean } = folder(t);
  writeFileSync(path('other.jsonl'), asLines([{ id: 1, content: 'x' }]));
  for (const [args, code, message] of sample(
    [
      [['crawl', '--steps', 'gopher'], 2, /gopher is not a step/],
      [['crawl', '--steps', 'urls'], 2, /needs blockList \(--block-list\)/],
      [['crawl', '--rejects', 'out.jsonl'], 2, /must differ/],
      [['crawl', '--block-list', 'missing.txt'], 1, /missing.txt/],
      [['rows.jsonl', '--images'], 2, /--images is for archives/],
      [['rows.jsonl', '--status', '200'], 1, /rows.jsonl has no column status/],
      [['rows.jsonl', '--rejects', 'rows.jsonl', '--overwrite'], 2, /rows.jsonl/],
      [['other.jsonl'], 1, /other.jsonl has no column text, only id, content; .* --text-field/],
    ],
    3,
  )) {
    t.match(await clean([...args, '-o', 'out.jsonl']), { code, stderr: message }, args.join(' '));
  }
  t.notOk(existsSync(path('out.jsonl')));
});
