import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import t from '../support/tap.js';
import { bunzipChunks } from '../../build/lib/storage/unpack/bzip2.js';
import { plainDecoder, simdDecoder } from '../../build/lib/storage/unpack/bzip2/block-decoder.js';
import { Bzip2Unpacker } from '../../build/lib/storage/unpack/bzip2/unpacker.js';

const needsBzip2 = { skip: spawnSync('bzip2', ['--help']).error && 'bzip2 is not installed' };
const pack = (input, level = '-1') => execFileSync('bzip2', [level], { input, maxBuffer: 1 << 26 });
const noise = (outputLength) => createHash('shake128', { outputLength }).digest();

async function unpack(packed, size = 65_536) {
  const [pieces, causes] = [[], []];
  async function* chunks() {
    for (let at = 0; at < packed.length; at += size) yield packed.subarray(at, at + size);
  }
  for await (const piece of bunzipChunks(chunks(), (cause) => causes.push(cause))) pieces.push(piece);
  return { bytes: Buffer.concat(pieces), causes };
}

t.test('streams in a row, larger than the window, and padded with zeros', needsBzip2, async (t) => {
  const parts = [noise(1_700_000), Buffer.alloc(0), Buffer.alloc(600_000, 'a')];
  const packed = Buffer.concat(parts.map((part, i) => pack(part, i ? '-1' : '-9')));
  const { bytes, causes } = await unpack(Buffer.concat([packed, packed, packed, Buffer.alloc(512)]), 70_001);
  t.same(causes, []);
  t.ok(bytes.equals(Buffer.concat([...parts, ...parts, ...parts])));
});

t.test('every cut and every changed byte is reported, or changes nothing', needsBzip2, async (t) => {
  const text = Buffer.from('<a>some text, and some more text</a>\n'.repeat(9));
  const packed = pack(text);
  const missed = [];
  for (let at = 0; at < packed.length; at++) {
    if (!/cut off/.test((await unpack(packed.subarray(0, at), 7)).causes)) missed.push(`cut at ${at}`);
    const { bytes, causes } = await unpack(packed.map((byte, i) => (i === at ? byte ^ 0x55 : byte)));
    if (causes.length === 0 && !bytes.equals(text)) missed.push(`change at ${at}`);
  }
  t.same(missed, []);
  t.same(await unpack(Buffer.concat([packed, Buffer.from('other data')])), {
    bytes: text,
    causes: [`the data from byte ${packed.length} on is not bzip2`],
  });
});

t.test('the decoder in WebAssembly and the plain one give the same', needsBzip2, async (t) => {
  const runs = Buffer.concat(Array.from({ length: 600 }, (_, length) => Buffer.alloc(length, length % 3)));
  const inputs = [Buffer.from('a'), Buffer.from('aaaa'), Buffer.from('ab'.repeat(70_000)), runs, noise(150_000)];
  inputs.push(Buffer.from(noise(200_000).toString('hex')), Buffer.alloc(3_000_000));
  for (const input of inputs) {
    const packed = pack(input);
    for (const decoder of [simdDecoder(), plainDecoder()]) {
      const blocks = [...new Bzip2Unpacker((cause) => t.fail(cause), 0, decoder).push(packed, true)];
      t.ok(Buffer.concat(blocks.flatMap(({ pieces }) => pieces)).equals(input), `${input.length} bytes`);
    }
  }
});
