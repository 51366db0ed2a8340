import { PassThrough, Readable } from 'node:stream';
import { createGzip, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { unpackedChunks } from '../../build/lib/formats/text/unpack.js';
import { streamSource } from '../../build/lib/storage/stream-source.js';
import { collect, map, readJson, readLines, run, saveAsJson, from } from '../../dist/index.js';
import { sample } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

async function read(dataset, options) {
  const [damage, warnings] = [[], []];
  const reports = { onDamage: (found) => damage.push(found), onWarning: (message) => warnings.push(message) };
  return { items: await dataset.pipe(collect()).run({ ...reports, ...options }), damage, warnings };
}

const clean = (items) => ({ items, damage: [], warnings: [] });
const members = (parts, options) => Buffer.concat(parts.map((part) => gzipSync(part, options)));
const seeded = (seed) => (below) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * below);
const ENCODE = {
  utf8: (text) => Buffer.from(text),
  utf16le: (text) => Buffer.from(text, 'utf16le'),
  utf16be: (text) => Buffer.from(text, 'utf16le').swap16(),
};

function cut(bytes, random, most) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + 1 + random(most)));
  return pieces;
}

/** Files in every encoding, line end and packing, each with the lines that it holds. */
function samples(count) {
  const random = seeded(20240);
  const words = ['', 'a', 'plain words', 'é', '上ഊ', '😀', '\u2028', 'x'.repeat(70)];
  return Array.from({ length: count }, (_, index) => {
    const lines = ['first line', ...Array.from({ length: 30 }, () => words[random(8)] + words[random(4)]), 'last'];
    const end = ['\n', '\r\n', '\r'][random(3)];
    const rows = lines.map((line, at) => (random(5) ? '' : '\ufeff') + line + (at < 31 || random(2) ? end : ''));
    const parts = rows.map(Object.values(ENCODE)[index % 3]);
    const plain = Buffer.concat(parts);
    const packings = [plain, plain, gzipSync(plain), members(parts), members(cut(plain, random, 40))];
    return { lines, bytes: packings[index % 5] };
  });
}

t.test('any split size and any chunks of a stream give the lines of the file', async (t) => {
  const random = seeded(7);
  const cases = samples(45);
  const path = scratch(t, Object.fromEntries(cases.map(({ bytes }, index) => [index, bytes])));
  const [found, wanted] = [[], []];
  for (const [index, { lines, bytes }] of sample([...cases.entries()], 6)) {
    for (const splitSize of [undefined, 5 + random(30), 40 + random(300)]) {
      found.push(await read(readLines(path(`${index}`), { splitSize })));
    }
    found.push(await read(readLines(Readable.from(cut(bytes, random, 3)))));
    wanted.push(...Array(4).fill(clean(lines)));
  }
  t.strictSame(found, wanted);
});

t.test('workers, which guess where ranges start, agree with the serial read', async (t) => {
  const cases = samples(15).map(({ bytes }) => bytes);
  const rows = Array.from({ length: 40 }, (_, row) => `row ${row}\n`);
  const decoy = members(['before\n', Buffer.concat([members(rows), Buffer.from('\n')]), 'after\n'], { level: 0 });
  const broken = members(rows);
  broken[300] ^= 0xff;
  const files = [...cases, decoy, broken, members(rows).subarray(0, -12)];
  const path = scratch(t, {
    ...Object.fromEntries(files.map((bytes, index) => [`in/${index}`, bytes])),
    'job.mjs': jobSource('return { lines: wf.readLines(args.input, { splitSize: 97 }).pipe(wf.collect()) };'),
  });
  const serial = await read(readLines(path('in')));
  const damage = [];
  const options = { workers: 2, onDamage: (found) => damage.push(found), onWarning() {} };
  const { lines } = await run(path('job.mjs'), { args: { input: path('in') }, ...options });
  t.strictSame(lines, serial.items);
  t.strictSame(damage, serial.damage);
  t.equal(damage.length, 2);
});

t.test('gzip members that end at line ends are shared between tasks', async (t) => {
  const path = scratch(t, { in: members(['1\n', '2\n', '3\n']) });
  await readJson(path('in'), { splitSize: 22 }).pipe(saveAsJson(path('out/')));
  t.strictSame(await read(readJson(path('out/part-00001.jsonl'))), clean([2]));
});

t.test('lines longer than a chunk, blank lines and empty files', async (t) => {
  const lines = ['é'.repeat(100_000), '', '', 'x'.repeat(65_535), 'end', ''];
  const path = scratch(t, { a: lines.join('\r\n') + '\r\n', b: '', c: '\ufeff', d: gzipSync('') });
  for (const splitSize of [undefined, 1 << 16])
    t.strictSame(await read(readLines(path('*'), { splitSize })), clean(lines));
});

t.test('encodings', async (t) => {
  const path = scratch(t, {
    latin: Buffer.from('tea\ncaf\xe9\n\x80\n', 'latin1'),
    sjis: Buffer.from('93fa967b0a', 'hex'),
    russian: ENCODE.utf16be('привет\nмир\n'),
    genuine: '\ufffd\n',
    '7z': Buffer.from('377abcaf271c', 'hex'),
  });
  const { items, warnings } = await read(readLines(path('latin')));
  t.strictSame(items, ['tea', 'caf\ufffd', '\ufffd']);
  t.match(warnings.join('|'), /^[^|]*latin at offset 4 \(line 2\).*not valid UTF-8.*encoding option[^|]*$/);
  t.strictSame(await read(readLines(path('latin'), { encoding: 'Latin1' })), clean(['tea', 'café', '€']));
  t.strictSame(await read(readLines(path('sjis'), { encoding: 'shift_jis' })), clean(['日本']));
  t.strictSame(await read(readLines([path('russian'), path('genuine')])), clean(['привет', 'мир', '\ufffd']));
  t.throws(() => readLines('x', { encoding: 'klingon' }), { code: 'USAGE' });
  await t.rejects(read(readLines(path('7z'))), /7z is not text.*a 7z file/);
});

t.test('gzip that is cut anywhere or corrupt is damage, and gives no part of a line', async (t) => {
  const lines = ['alpha', 'beta', 'gamma'];
  const whole = gzipSync(lines.join('\n') + '\n');
  const missed = [];
  for (let size = 1; size < whole.length; size++) {
    const { items, damage } = await read(readLines(Readable.from([whole.subarray(0, size)])));
    if (damage.length !== 1 || items.some((line, at) => line !== lines[at])) missed.push(size);
  }
  t.strictSame(missed, []);

  const bytes = members(['a\n', 'b\n', 'c\n']);
  bytes[36] ^= 1;
  const events = [];
  const source = streamSource('s', Readable.from([bytes]));
  for await (const chunk of unpackedChunks(source, (damage) => events.push(damage))) events.push(`${chunk}`);
  t.strictSame(events, ['a\n', 'b\n', { file: 's', offset: 22, cause: 'the gzip member fails its CRC check' }, 'c\n']);
});

t.test('a line past maxLineLength is damage', async (t) => {
  const path = scratch(t, { in: `12345678\r\n123456789\nok\n${'x'.repeat(99)}` });
  for (const splitSize of [undefined, 7]) {
    const { items, damage } = await read(readLines(path('in'), { splitSize }), { limits: { maxLineLength: 8 } });
    t.strictSame(items, ['12345678', 'ok']);
    t.match(damage, [{ offset: 10, cause: /limits.maxLineLength \(--max-line-length\)/ }, { offset: 23 }]);
    t.equal(damage.length, 2);
  }
  async function* endless() {
    for (const chunk = Buffer.alloc(1 << 20, 'x'); ;) yield chunk;
  }
  await t.rejects(read(readLines(endless()), { onDamage: 'fail' }), /line 1: the line is larger than 64 ?MB/);
});

t.test("an operator's error names the line", async (t) => {
  const text = `${'1\n'.repeat(20_000)}\n{\n2\n${'1\n'.repeat(20_000)}`;
  const path = scratch(t, { a: '1\n', b: text, gz: members(['1\n', '1\n2\n']) });
  const refuse = async (item) => (Number(item) === 2 ? Promise.reject(new Error('no')) : item);
  const failing = (dataset) => read(dataset.pipe(map(refuse, { concurrency: 8 })));
  for (const reader of [readLines, readJson]) {
    await t.rejects(failing(reader([path('a'), path('b')])), /b at offset 40003 \(line 20003\): no/);
    await t.rejects(failing(reader(path('b'), { splitSize: 30_000 })), /b at offset 40003: no/);
    await t.rejects(failing(reader(path('gz'))), /gz at offset 22 \(line 3, unpacked byte 2 of the gzip member\)/);
  }
});

t.test('lines come out of an open pipe', async (t) => {
  for (const pipe of [new PassThrough(), createGzip()]) {
    const lines = readLines(pipe)[Symbol.asyncIterator]();
    for (const text of ['a\n', 'b\r', '\nc\n']) {
      pipe.write(text);
      pipe.flush?.();
      t.equal((await lines.next()).value, text.trim());
    }
    await lines.return();
    t.ok(pipe.destroyed);
  }
});

t.test('readJson reads back what saveAsJson wrote', async (t) => {
  const path = scratch(t);
  const rows = [['pair', 1], { text: 'a\r\nb\u2028\ud800' }, null, '\ufeff', '', 0, false];
  for (const [index, items] of [rows, [], [['alone']]].entries()) {
    for (const [name, options] of [['f.jsonl'], ['f.gz'], ['parts/'], ['packed/', { gzip: true }]]) {
      await from(items).pipe(saveAsJson(path(index + name), options));
      t.strictSame(await read(readJson(path(index + name))), clean(items));
    }
  }
});

t.test('readJson reports malformed lines and goes on', async (t) => {
  const path = scratch(t, { in: '{"a":1,\n{"é":2}\r\n \t\nnope\n3\n{"cut":' });
  const { items, damage } = await read(readJson(path('in')));
  t.strictSame(items, [{ é: 2 }, 3]);
  t.match(damage, [
    { file: path('in'), offset: 0, cause: /^line 1: not valid JSON/ },
    { offset: 21, cause: /^line 4: / },
    { offset: 28, cause: /^line 6: the input ends/ },
  ]);
  t.equal(damage.length, 3);
});

t.test('readJson has one message for a file that is not JSON lines', async (t) => {
  const documents = [JSON.stringify({ a: [1] }, null, 2), '\ufeff\n[\n1\n]', '[{"a":1},\n{"a":2}]', '{"a":1\n,"b":2}'];
  const path = scratch(t, { ...documents, csv: 'a,b\n'.repeat(30), array: '[1,2]' });
  for (const index of documents.keys()) {
    await t.rejects(read(readJson(path(`${index}`), { splitSize: 3 })), /is a JSON document over several lines/);
  }
  await t.rejects(read(readJson(path('csv'))), /csv is not JSON lines: it looks like CSV/);
  t.match(await read(readJson(path('array'))), { items: [[1, 2]], warnings: [/one JSON array/] });
});
