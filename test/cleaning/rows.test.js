import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { observe } from '../shuffle/support.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { fullOnly } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { asLines, prose, sidesOf } from './support.js';

function folder(t, files) {
  const path = scratch(t, { 'block.txt': 'blocked.test\n', ...files });
  return { path, clean: (args, options) => warcflow(['clean', ...args], { cwd: path(), ...options }) };
}

t.jobs = 2;

t.test('a run in which no row has its text or URL fails, names the flag, and writes nothing', fullOnly(), async (t) => {
  const rows = [1, 2].map((seed) => ({ text: prose(seed), doc: { body: prose(seed), url: 'http://blocked.test/' } }));
  const { path, clean } = folder(t, { 'a.jsonl': asLines(rows), 'array.json': JSON.stringify(rows) });
  for (const [args, code, message] of [
    ['a.jsonl --block-list block.txt', 1, /a.jsonl has no column url, only text, doc; .* --url-field/],
    ['a.jsonl --block-list block.txt --url-field doc.uri', 1, /no row has a URL in doc.uri.* --url-field/],
    ['a.jsonl --text-field doc.bdy', 1, /no row has a string in doc.bdy; .* --text-field/],
    ['a.jsonl --text-field doc --steps pii', 1, /no row has a string in doc; .* --text-field/],
    ['array.json', 1, /array.json is a JSON array.* jq -c/],
    ['array.json --input-format jsonl', 1, /no JSON objects.* jq -c/],
    ['a.jsonl --field text[]=p', 2, /must be one string/],
    ['a.jsonl --rejects no.jsonl.zstd', 2, /no.jsonl.zstd would not be compressed; the ending for that is .zst$/m],
  ]) {
    t.match(await clean([...args.split(' '), '-o', 'out.jsonl']), { code, stderr: message }, args);
  }
  t.notOk(existsSync(path('out.jsonl')));
});

t.test('rows that pass for lack of a text or URL are counted', async (t) => {
  const rows = [{ text: 'a', url: 'http://a.test/' }, { text: ['a@b.org'] }, { url: null }];
  const args = ['-', '--steps', 'near-duplicates,pii', '--block-list', 'block.txt'];
  const { code, stderr } = await folder(t).clean(args, { input: asLines(rows) });
  t.equal(code, 0);
  t.match(stderr, /2 rows without a URL.*\n.*2 rows without text, not compared.*\n.*2 rows without text, not masked/);
  for (const [operator, counter] of [
    [wf.maskPii(), 'notMasked'],
    [wf.dropNearDuplicates({ text: 'typo' }), 'notCompared'],
  ]) {
    const items = wf.from([{ body: 'a@b.org' }]);
    t.equal((await observe(items.pipe(operator, wf.collect()))).counters[counter], 1);
    const warnings = [];
    await sidesOf(items, (all) => all.pipe(operator, wf.filter(Boolean)), { onWarning: (text) => warnings.push(text) });
    t.match(warnings, [/text is missing or not a string/]);
  }
});

t.test('the fault of a list is not put down to a record', async (t) => {
  const { clean } = folder(t, { 'a.jsonl': asLines([{ url: 'http://a.test/', text: 'a' }]), 'block.txt': '' });
  const { stderr } = await clean(['a.jsonl', '--block-list', 'block.txt']);
  t.match(stderr, /^warcflow: reading the list failed: the list .*block.txt names no domain or URL/);
});

t.test('filter flags and --charset work on rows', async (t) => {
  const rows = ['a', 'b', 'b'].map((name, at) => ({ text: `é${at}`, status: 200 + at, from: `http://${name}.test/` }));
  const { clean } = folder(t, { 'a.jsonl': Buffer.from(asLines(rows), 'latin1') });
  const flags = '--steps pii --charset windows-1252 --url-field from --domain b.test --not-status 202';
  t.same(jsonLines((await clean(['a.jsonl', ...flags.split(' ')])).stdout), [rows[1]]);
});

t.test("a row's own language gives way when rows are chosen by language", async (t) => {
  const row = { text: prose(1), language: 'de' };
  const cleaned = (options) => wf.from([row]).pipe(wf.cleanCorpus({ steps: 'language', ...options }), wf.collect());
  t.match(await cleaned({ languages: 'en' }), [{ language: 'en', languageScore: Number }]);
  t.strictSame(await cleaned({}), [row]);
});

t.test('Parquet keeps the types and digits of its columns', async (t) => {
  const columns = {
    text: ['string', prose(1)],
    whole: ['double', 1],
    small: ['int8', -3],
    huge: ['uint64', 2n ** 64n - 1n],
    single: ['float', 0.5],
    unset: ['int64', null],
    day: ['date', new Date('2020-01-02')],
    fine: ['timestamp(us,local)', '1969-11-14T22:13:20.123456Z'],
    finer: ['timestamp(ns)', '2023-11-14T22:13:20.123456789Z'],
    price: ['decimal(20,2)', '-12345678901234567.89'],
    prices: [['decimal(5,3)'], ['0.010', null]],
    counts: [['string', 'int32'], { k: 1 }],
    inner: [
      { scores: ['double'], names: ['int64', 'string'] },
      { scores: [1], names: { 7: 'a' } },
    ],
  };
  const [schema, row] = [0, 1].map((at) =>
    Object.fromEntries(Object.entries(columns).map(([name, both]) => [name, both[at]])),
  );
  const { path, clean } = folder(t);
  await wf.from([row, row]).pipe(wf.saveAsParquet(path('in.parquet'), { schema }));
  t.match(await clean(['in.parquet', '-o', 'out.parquet', '--rejects', 'no.parquet', '--workers', '2']), { code: 0 });
  const typesOf = async (name) => (await wf.inspectInputs(path(name))).groups[0].types;
  t.strictSame(await typesOf('out.parquet'), { ...schema, language: 'string', languageScore: 'double' });
  t.has(await typesOf('no.parquet'), { ...schema, reason: 'string' });
  const rows = await wf.readParquet(path('out.parquet'), { exact: true, columns: Object.keys(row) }).pipe(wf.collect());
  t.strictSame(rows, [row]);

  await wf.from([{ text: Buffer.from('é a@b.org') }]).pipe(wf.saveAsParquet(path('binary.parquet')));
  t.same(jsonLines((await clean(['binary.parquet', '--steps', 'pii'])).stdout), [{ text: 'é email@example.com' }]);
});

t.test('the report masks URLs, and is compressed by its ending', async (t) => {
  const rows = ['?m=secret@mail.org', '?m=secret%40mail.org'].map((query) => ({
    url: `http://a.test/${query}`,
    text: prose(1),
  }));
  const { path, clean } = folder(t);
  writeFileSync(path('a.jsonl'), asLines(rows));
  await clean(['a.jsonl', '--report', 'r.html.zst']);
  await wf.from([]).pipe(wf.summarize(), wf.saveAsReport(path('s.html.zst')));
  for (const name of ['r.html.zst', 's.html.zst']) t.equal(readFileSync(path(name)).toString('hex', 0, 4), '28b52ffd');
  const page = (await wf.readLines(path('r.html.zst')).pipe(wf.collect())).join('\n');
  t.match(page, 'http://a.test/?m=email@example.com');
  t.notMatch(page, 'secret');
});
