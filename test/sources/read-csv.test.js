import { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from '../support/tap.js';
import { collect, map, parallelize, readCsv, saveAsCsv } from '../../dist/index.js';
import { effort } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { tarOf } from '../support/packed.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

async function read(input, options, runOptions) {
  const [damage, warnings] = [[], []];
  const reports = { onDamage: (each) => damage.push(each), onWarning: (line) => warnings.push(line) };
  const rows = await readCsv(input, options)
    .pipe(collect())
    .run({ ...reports, ...runOptions });
  return { rows, damage, warnings };
}
const readText = (text, ...options) => read(Readable.from([Buffer.from(text)]), ...options);

const PLAIN = 'name,note\nZoë,"1,5; ""x"""\nAl,\n';
const ROWS = [
  { name: 'Zoë', note: '1,5; "x"' },
  { name: 'Al', note: null },
];
const withDelimiter = (sign) => PLAIN.replace(/,(?!5)/g, sign);

t.test('files as spreadsheets save them', async (t) => {
  const utf16 = Buffer.from(`\ufeff${withDelimiter('\t')}`, 'utf16le');
  const forms = {
    'a byte-order mark and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
    'CR, and no last line end': PLAIN.trimEnd().replaceAll('\n', '\r'),
    semicolons: withDelimiter(';'),
    bars: withDelimiter('|'),
    'a sep line': `sep=:\r\n${withDelimiter(':')}`,
    'UTF-16 with tabs': utf16,
    'UTF-16, big-endian and gzipped': gzipSync(Buffer.from(utf16).swap16()),
    'blank lines': `\n,\n${PLAIN.replaceAll('\n', '\n\n')}`,
    'a line of spaces': `${PLAIN} \t\n`,
    'a space after each delimiter': withDelimiter(', '),
    'empty columns': PLAIN.replaceAll('\n', ',,\n'),
    'spaces in the header': PLAIN.replace('name,note', ' name , "note" '),
  };
  for (const [form, text] of Object.entries(forms))
    t.strictSame(await readText(text), { rows: ROWS, damage: [], warnings: [] }, form);
  for (const title of ['Guests\n\n', 'Guests,\n,\n'])
    t.match(await readText(title + PLAIN), { rows: ROWS, warnings: [/passed over "?'?Guests/] });
  t.strictSame((await readText(`a,b\nc,d\n${PLAIN}`, { skipLines: 2 })).rows, ROWS);
  const legacy = Buffer.from(PLAIN, 'latin1');
  t.match((await readText(legacy)).warnings, [/line 2: bytes that are not valid UTF-8.*encoding option/]);
  t.strictSame((await readText(legacy, { encoding: 'windows-1252' })).rows, ROWS);
});

t.test('each file of a ZIP or tar file has its own header', async (t) => {
  const files = { 'a.csv': PLAIN, 'b.csv': withDelimiter(';') };
  const packed = { 'a.zip': await zipOf(files), 'a.tar': tarOf(files), 'a.tar.gz': gzipSync(tarOf(files)) };
  const path = scratch(t, packed);
  for (const name of Object.keys(packed))
    t.strictSame((await read(path(name), { splitSize: 20 })).rows, [...ROWS, ...ROWS], name);
});

t.test('decimal commas are not taken for delimiters', async (t) => {
  t.same((await readText('Name;Preis, EUR\r\nA;2,5\r\nB;4,5')).rows[1], { Name: 'B', 'Preis, EUR': '4,5' });
  t.same((await readText('a,b;c\nx,y;z')).rows, [{ a: 'x', 'b;c': 'y;z' }]);
});

t.test('columns and their names', async (t) => {
  const rowsOf = async (...given) => (await readText(...given)).rows;
  t.strictSame(await rowsOf(PLAIN, { columns: ['name'] }), [{ name: 'Zoë' }, { name: 'Al' }]);
  t.strictSame(await rowsOf('1,2', { header: false }), [{ column1: '1', column2: '2' }]);
  t.strictSame(await rowsOf('1,2', { header: false, columns: ['a', 'b'] }), [{ a: '1', b: '2' }]);
  t.equal(
    JSON.stringify(await rowsOf(',a,a,a_2,__proto__\n1,2,3,4,5')),
    '[{"column1":"1","a":"2","a_3":"3","a_2":"4","__proto__":"5"}]',
  );
  t.strictSame(await rowsOf('url\nhttp://a/;1\nhttp://b/;2'), [{ url: 'http://a/;1' }, { url: 'http://b/;2' }]);
  t.strictSame([await rowsOf(''), await rowsOf('a,b\n')], [[], []]);
  await t.rejects(rowsOf(PLAIN, { columns: ['age'] }), {
    code: 'INPUT',
    message: /no column .age.; it has name, note/,
  });
  await t.rejects(rowsOf('PAR1\0\0\x15\0'), { code: 'INPUT' });
  for (const options of [{ delimiter: '"' }, { header: ['a'] }, { skipLines: -1 }, { columns: ['a', 'a'] }]) {
    t.throws(() => readCsv('a.csv', options), { code: 'USAGE' });
  }
});

t.test('a malformed row is damage with its place, and the rest is read', async (t) => {
  const text = `a,b\n"1\n1",5" disk\n2\n3,3,3\n4,"open\n5,5\n6,"six"\n7,${'x'.repeat(200_000)}\n8,8\n9,"cut`;
  const { rows, damage } = await readText(text, {}, { limits: { maxLineLength: 1000 } });
  t.same(
    rows.map(({ b }) => b),
    ['5" disk', '5', 'six', '8'],
  );
  t.match(damage, [
    { offset: text.indexOf('2\n'), cause: 'line 4: it has 1 cell in place of 2' },
    { cause: /^line 5: it has more than 2 cells/ },
    { cause: /^line 6: text follows a closing quote/ },
    { cause: /^line 9: .*maxLineLength/ },
    { cause: /^line 11: a quote is never closed/ },
  ]);
  const cut = await readText(gzipSync(`a,b\n${'10,20\n'.repeat(9000)}`).subarray(0, -12));
  t.same([cut.damage.length, cut.rows.filter(({ b }) => b !== '20')], [1, []]);
  const failing = readCsv(scratch(t, { 'a.csv': PLAIN })('a.csv')).pipe(
    map(({ note }) => note.length),
    collect(),
  );
  await t.rejects(failing.run(), /a\.csv at offset \d+: line 3/);
});

t.test('odd names and cells read back', async (t) => {
  const path = scratch(t);
  const pieces = [
    'a',
    'b',
    '1',
    ' ',
    "'",
    '=',
    '|',
    '\ufeff',
    '"',
    ',',
    ';',
    '\t',
    '\n',
    'sep=;',
    'sep=',
    'BZh91AY&SY',
  ];
  const text = (...more) =>
    fc.array(fc.constantFrom(...pieces, ...more), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(''));
  const table = fc
    .uniqueArray(text(), { minLength: 1, maxLength: 3 })
    .chain((names) =>
      fc.tuple(
        fc.constant(names),
        fc.array(fc.tuple(...names.map(() => fc.option(text('\0', '\0\0')))), { minLength: 1, maxLength: 4 }),
      ),
    );
  const chosen = [
    [['sep=;'], [['a;b']]],
    [['a|b'], [['c|d']]],
    [['a', ' b'], [["'=1", ' c']]],
    [['a'], [[null], ['\0'], [' '], ["'"]]],
  ];
  const wrong = [];
  for (const [names, cells] of [
    ...chosen,
    ...fc.sample(table, { numRuns: Number(process.env.RUNS ?? effort({ quick: 15, full: 150 })), seed: 2 }),
  ]) {
    const rows = cells.map((row) => Object.fromEntries(row.map((cell, at) => [names[at], cell])));
    await parallelize(rows).pipe(saveAsCsv(path('a.csv'), { columns: names, overwrite: true }));
    const found = await read(path('a.csv')).catch(String);
    if (!isDeepStrictEqual(found, { rows, damage: [], warnings: [] })) wrong.push(JSON.stringify({ rows, found }));
  }
  t.same(wrong, []);
  await parallelize([{ a: 'b|c' }]).pipe(saveAsCsv(path('b.csv'), { header: false }));
  t.same((await read(path('b.csv'), { header: false })).rows, [{ column1: 'b|c' }]);
});

t.test('what saveAsCsv writes reads back, however the file is split', async (t) => {
  const path = scratch(t);
  const pieces = fc.constantFrom(
    'a',
    'é',
    '😀',
    ',',
    ';',
    '|',
    '\t',
    '"',
    '\n',
    '\r\n',
    '\r',
    ' ',
    '=',
    '\ufeff',
    'x,y\n',
  );
  const cell = fc.option(fc.array(pieces).map((parts) => parts.join('')));
  const table = fc.array(
    fc.tuple(cell, cell).map(([a, b]) => ({ a, b })),
    { minLength: 1, maxLength: 30 },
  );
  const cases = fc.sample(fc.tuple(table, fc.integer({ min: 5, max: 90 }), fc.constantFrom('csv', 'tsv', 'csv.gz')), {
    numRuns: effort({ quick: 10, full: 60 }),
    seed: 1,
  });
  for (const [index, [rows, splitSize, ending]] of cases.entries()) {
    await parallelize(rows).pipe(saveAsCsv(path(`${index}.${ending}`)));
    t.strictSame(await read(path(`${index}.${ending}`), { splitSize }), { rows, damage: [], warnings: [] });
  }
});

t.test('a large remote file is read in ranges', async (t) => {
  const rows = Array.from({ length: 4000 }, (_, n) => ({
    n: String(n),
    text: `one, two\r\n"${n}"\n`.repeat(n % 9) + 'é',
  }));
  const text = `n,text\n${rows.map(({ n, text }) => `${n},"${text.replaceAll('"', '""')}"\n`).join('')}`;
  const { url } = await startHttpServer(t, { 'a.csv': text, 'b.csv': Buffer.from(`\ufeff${text}`, 'utf16le') });
  for (const name of ['a.csv', 'b.csv']) {
    t.equal(JSON.stringify((await read(`${url}/${name}`, { splitSize: 70_000 })).rows), JSON.stringify(rows));
  }
});
