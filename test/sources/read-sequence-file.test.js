import { readdirSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { deflateSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';
import { readAll } from '../xml/support.js';

const hex = (digits) => Buffer.from(digits, 'hex');
const int = (number) => Buffer.from(Int32Array.of(number).buffer).reverse();
const variable = (number) => (number < 128 ? Buffer.of(number) : Buffer.of(0x8e, number >> 8, number));
const counted = (content) => Buffer.concat([variable(Buffer.byteLength(content)), Buffer.from(content)]);
const SYNC = hex('00112233445566778899aabbccddeeff');
const MARK = Buffer.concat([int(-1), SYNC]);

/** A file of pairs of bytes, with a sync mark or a new block at every fifth. */
function sequenceFile(pairs, { key = 'Text', value = 'Text', codec, hasBlocks = false } = {}) {
  const pack = codec ? deflateSync : (bytes) => bytes;
  const classes = [key, value].map((name) => counted(`org.apache.hadoop.io.${name}`));
  const parts = [Buffer.from('SEQ\x06'), ...classes, Buffer.of(codec ? 1 : 0, hasBlocks)];
  if (codec) parts.push(counted(`org.apache.hadoop.io.compress.${codec}`));
  parts.push(int(1), counted('made by'), counted('a test'), SYNC);
  for (let at = 0; at < pairs.length; at += 5) {
    const group = pairs.slice(at, at + 5);
    if (at > 0 || hasBlocks) parts.push(MARK);
    if (hasBlocks) {
      const columns = [0, 1].flatMap((side) => [
        group.map((pair) => variable(pair[side].length)),
        group.map((pair) => pair[side]),
      ]);
      parts.push(variable(group.length), ...columns.map((column) => counted(pack(Buffer.concat(column)))));
    } else {
      for (const [k, v] of group) parts.push(int(k.length + pack(v).length), int(k.length), k, pack(v));
    }
  }
  return Buffer.concat(parts);
}

async function read(input, options) {
  const damage = [];
  const pairs = await wf
    .readSequenceFile(input, options)
    .pipe(wf.collect())
    .run({ onDamage: (each) => damage.push(each) });
  return { pairs, damage };
}

const PAIRS = Array.from({ length: 23 }, (_, n) => [`k${n}`, `<a><b>é${n}</b><b>${'x'.repeat(9 * n)}</b></a>`]);
const STORED = PAIRS.map((pair) => pair.map(counted));
const LAYOUTS = [{}, { codec: 'DefaultCodec' }, { codec: 'DefaultCodec', hasBlocks: true }];
const file = scratch(t)('part-00000');

t.test("Hadoop's own files, in each codec", needsCorpus, async (t) => {
  const names = readdirSync(corpusPath('more')).filter((name) => name.endsWith('.sequencefile'));
  t.equal(names.length, 11);
  const pairs = [
    ['Alice', 'Practice'],
    ['Bob', 'Hope'],
  ].map((pair) => pair.map((text) => Buffer.from(text)));
  for (const name of names) t.strictSame(await read(corpusPath('more', name)), { pairs, damage: [] }, name);
});

t.test('each class gives its value', async (t) => {
  const cases = [
    ['NullWritable', '', null],
    ['BooleanWritable', '01', true],
    ['ByteWritable', 'fe', -2],
    ['ShortWritable', 'fffe', -2],
    ['IntWritable', '00010000', 65536],
    ['LongWritable', 'fffffffffffffffe', -2],
    ['LongWritable', '7fffffffffffffff', 2n ** 63n - 1n],
    ['VIntWritable', '90', -112],
    ['VIntWritable', '8770', -113],
    ['VLongWritable', '8e012c', 300],
    ['FloatWritable', '3fc00000', 1.5],
    ['DoubleWritable', 'c004000000000000', -2.5],
    ['BytesWritable', '00000002ff00', hex('ff00')],
    ['MapWritable', '0102', hex('0102')],
  ];
  for (const [name, digits, expected] of cases) {
    writeFileSync(file, sequenceFile([[hex(digits), hex(digits)]], { key: name, value: name }));
    t.strictSame(await read(file), { pairs: [[expected, expected]], damage: [] }, name);
  }
});

t.test('ranges, a stream, a server and a gzipped file give the same pairs', async (t) => {
  for (const layout of LAYOUTS) {
    const bytes = sequenceFile(STORED, layout);
    writeFileSync(file, bytes);
    const expected = { pairs: PAIRS, damage: [] };
    for (const splitSize of [undefined, 19, 250]) t.strictSame(await read(file, { splitSize }), expected);
    t.strictSame(await read(Readable.from([bytes])), expected);
    t.strictSame(await read(Readable.from([gzipSync(bytes)])), expected);
    const server = await startHttpServer(t, { 'a.seq': bytes });
    t.strictSame(await read(`${server.url}/a.seq`, { splitSize: 400 }), expected);
  }
});

t.test('a value that holds the sync mark fakes no start', async (t) => {
  const inner = sequenceFile(STORED);
  writeFileSync(file, sequenceFile(Array(7).fill([counted('k'), inner]), { value: 'Other' }));
  t.strictSame(await read(file, { splitSize: 700 }), { pairs: Array(7).fill(['k', inner]), damage: [] });
});

t.test('damage is reported, and reading goes on at the next sync mark', async (t) => {
  for (const layout of LAYOUTS) {
    const bytes = sequenceFile(STORED, layout);
    const second = bytes.indexOf(MARK, layout.hasBlocks ? bytes.indexOf(MARK) + 1 : 0) + MARK.length;
    writeFileSync(
      file,
      Buffer.from(bytes)
        .fill(0xf7, second, second + 6)
        .subarray(0, -3),
    );
    const whole = await read(file);
    t.strictSame(whole.pairs, [...PAIRS.slice(0, 5), ...PAIRS.slice(10, layout.hasBlocks ? 20 : 22)]);
    t.match(whole.damage, [
      { file, cause: /^skipped the/ },
      { cause: /ends inside/, truncated: true },
    ]);
    t.strictSame(await read(file, { splitSize: 100 }), whole);
  }
});

t.test('what cannot be read is named', async (t) => {
  writeFileSync(file, sequenceFile(STORED, { codec: 'LzoCodec' }));
  await t.rejects(read(file), /part-00000 is compressed with .*LzoCodec/);
  writeFileSync(file, '<a/>');
  await t.rejects(read(file), /is not a sequence file/);
  writeFileSync(file, sequenceFile([[int(1), int(1)]], { key: 'IntWritable', value: 'IntWritable' }));
  await t.rejects(readAll(file), /is not XML: its values are .*IntWritable/);
});

t.test('each value is a document, whose records have its key', async (t) => {
  const stored = STORED.with(3, [counted('bad'), counted('<a>\n<b></a>')]);
  for (const layout of LAYOUTS) {
    writeFileSync(file, sequenceFile(stored, layout));
    const { items, damage } = await readAll(file, { splitSize: 300 });
    t.same(
      items.map(({ key, xml }) => [key, xml]),
      PAIRS.toSpliced(3, 1),
    );
    t.match(damage, [{ file: /part-00000, key .bad.$/ }]);
  }
  const folder = scratch(t, { 'part-00000': sequenceFile(STORED.slice(0, 2)), _SUCCESS: '' });
  const { stdout } = await warcflow([
    'xml',
    folder(),
    '--record',
    'b',
    '--where',
    'contains(/b, "é")',
    '--field',
    'key=$key',
  ]);
  t.same(jsonLines(stdout), [{ key: 'k0' }, { key: 'k1' }]);
});
