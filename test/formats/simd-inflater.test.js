import { constants, crc32, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import t from '../support/tap.js';
import { RawInflater } from '../../build/lib/storage/unpack/gzip/raw-inflater.js';
import { SimdInflater } from '../../build/lib/storage/unpack/gzip/simd-inflater.js';

const [simd, zlib] = [SimdInflater.take(), new RawInflater()];
const out = Buffer.alloc(1 << 20);
const NOISE = Buffer.from(fc.sample(fc.noBias(fc.nat(255)), { seed: 5, numRuns: 100_000 }));
const WORDS = Array.from(NOISE.subarray(0, 60_000), (byte, at) => `${(byte * NOISE[at + 1]) % 900} `).join('');
const CONTENTS = {
  empty: Buffer.alloc(0),
  short: Buffer.from('abcabcabc, and so on'),
  noise: NOISE,
  words: Buffer.from(WORDS.repeat(3)),
  // Rare bytes get codes that are longer than a table is wide.
  skewed: Buffer.from(NOISE.map((byte, at) => (at % 500 ? Math.clz32(byte * NOISE[at - 1]) : byte))),
  patterns: Buffer.concat(
    Array.from({ length: 80 }, (_, size) => Buffer.alloc(9000, NOISE.subarray(size, 2 * size + 1))),
  ),
};
const SETTINGS = [{}, { level: 0 }, { level: 1, memLevel: 1 }].concat(
  [constants.Z_FIXED, constants.Z_HUFFMAN_ONLY, constants.Z_RLE].map((strategy) => ({ strategy })),
);

/** Feeds `step` bytes at a time, until the stream ends, fails or runs out. */
function unpack(inflater, packed, step = packed.length, room = out.length) {
  inflater.reset();
  const pieces = [];
  let [at, crc] = [0, 0];
  do {
    inflater.inflate(packed, at, Math.min(step, packed.length - at), out, 0, room);
    if (inflater.error) return { failed: true };
    at += inflater.consumed;
    if (inflater.produced > 0) crc = inflater.extendCrc(crc, out, 0);
    pieces.push(Buffer.from(out.subarray(0, inflater.produced)));
  } while (!inflater.ended && (at < packed.length || inflater.produced > 0));
  return { failed: false, ended: inflater.ended, at, crc, bytes: Buffer.concat(pieces) };
}

t.test('every kind of block comes back, in steps of any size', (t) => {
  const wrong = [];
  for (const [name, content] of Object.entries(CONTENTS)) {
    for (const settings of SETTINGS) {
      const packed = deflateRawSync(content, settings);
      for (const [step, room] of [[1 << 20], [7], [30_011, 10_007]]) {
        const { ended, at, crc, bytes } = unpack(simd, Buffer.concat([packed, NOISE]), step, room);
        const isRight = ended && at === packed.length && crc === crc32(content) && bytes.equals(content);
        if (!isRight) wrong.push({ name, settings, step });
      }
    }
  }
  t.same(wrong, []);
  t.end();
});

const SMALL = SETTINGS.map((settings) => deflateRawSync(WORDS.slice(0, 1500), settings));

t.test('a stream that is cut anywhere gives as much as zlib gives', (t) => {
  const wrong = SMALL.flatMap((packed) =>
    [...packed.keys()].filter((end) => {
      const [ours, theirs] = [simd, zlib].map((inflater) => unpack(inflater, packed.subarray(0, end)));
      return ours.failed || ours.ended || !ours.bytes.equals(theirs.bytes);
    }),
  );
  t.same(wrong, []);
  t.end();
});

t.test('a damaged stream is refused or read as zlib does', (t) => {
  const wrong = [];
  let refused = 0;
  for (const packed of SMALL) {
    for (let bit = 0; bit < Math.min(8 * packed.length, 4000); bit++) {
      const damaged = Buffer.concat([packed, NOISE.subarray(0, 600)]);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const [ours, theirs] = [simd, zlib].map((inflater) => unpack(inflater, damaged));
      if (ours.failed !== theirs.failed || ours.crc !== theirs.crc || ours.at !== theirs.at) wrong.push(bit);
      if (ours.failed) refused++;
    }
  }
  t.same(wrong, []);
  t.ok(refused > 1000);
  t.end();
});

t.test('inflaters are limited in number, and reused once closed', (t) => {
  const taken = Array.from({ length: 20 }, () => SimdInflater.take()).filter(Boolean);
  t.equal(new Set([simd, ...taken]).size, 8);
  taken[0].close();
  t.equal(SimdInflater.take(), taken[0]);
  t.end();
});
