import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import fc from 'fast-check';
import t from '../support/tap.js';
import { httpResponse } from '../support/archives.js';
import { captureOf, chunked } from '../support/captures.js';
import { effort } from '../support/effort.js';

const noise = (seed, size) => createHash('shake256', { outputLength: size }).update(String(seed)).digest();
const prose = (seed, words) => Buffer.from(Array.from(noise(seed, words), (byte) => `word${byte} `).join(''));
const brotli = (bytes) => zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } });
const CODERS = [
  ['gzip', zlib.gzipSync],
  ['X-GZip', zlib.gzipSync],
  ['deflate', zlib.deflateSync],
  ['Deflate', zlib.deflateRawSync],
  ['br', brotli],
];
const PAGE = prose(1, 3000);

const message = (body, content, transfer) =>
  httpResponse(body, {
    headers: { ...(content && { 'Content-Encoding': content }), ...(transfer && { 'Transfer-Encoding': transfer }) },
  });

/** The payload and warnings, which have to be the same in memory and as a stream. */
async function read(block, { pieceSize = 999, ...options } = {}) {
  const small = captureOf(block, options);
  const payload = small.bytesSync();
  const streamed = await captureOf(block, { ...options, pieceSize }).bytes();
  if (!streamed.equals(payload)) throw new Error(`${payload.length} bytes in memory, ${streamed.length} streamed`);
  return { payload, warnings: small.warnings };
}

t.test('sound bodies, and false claims', async (t) => {
  const gzipped = zlib.gzipSync(PAGE);
  const cases = {
    ...Object.fromEntries(CODERS.map(([name, encode]) => [name, message(chunked(encode(PAGE)), name, 'Chunked')])),
    extensions: message(chunked(PAGE, 77, { extension: ' ;a="b"', trailer: 'A: b\r\n' }), '', 'chunked'),
    lineFeeds: message(chunked(PAGE, 77, { eol: '\n' }), '', 'chunked'),
    stacked: message(chunked(zlib.gzipSync(brotli(zlib.deflateSync(PAGE)))), 'deflate, br', 'gzip, chunked'),
    members: message(Buffer.concat([zlib.gzipSync(PAGE.subarray(0, 9)), zlib.gzipSync(PAGE.subarray(9))]), 'gzip'),
    padded: message(Buffer.concat([gzipped, Buffer.alloc(2000)]), 'gzip'),
    smallWindow: message(zlib.deflateSync(PAGE, { windowBits: 10 }), 'deflate'),
    falseChunked: message(gzipped, 'gzip', 'chunked'),
    falseGzip: message(chunked(PAGE), 'gzip', 'chunked'),
    notACoding: message(PAGE, 'UTF-8'),
  };
  const wrong = [];
  for (const [name, block] of Object.entries(cases)) {
    const { payload, warnings } = await read(block);
    if (!payload.equals(PAGE) || warnings.length > 0) wrong.push(name);
  }
  t.strictSame(wrong, []);
});

t.test('a body stored decoded stays as it is, whatever it starts with', async (t) => {
  const signatures = [
    '89504e470d0a1a0a',
    'ffd8ffe000104a464946',
    '474946383961',
    '52494646',
    '774f4632',
    '0000001c66747970',
    '255044462d',
    '0061736d01000000',
  ];
  const bodies = [
    ...['2024\nwas a year', '1\r\n22\r\n333\r\n', '0\n1\n2\n', 'face', '{"a":1}', 'ok'].map((text) =>
      Buffer.from(text),
    ),
    ...Array.from({ length: 95 }, (_, at) => Buffer.from(`${String.fromCharCode(32 + at)} is the first letter`)),
    ...signatures.map((hex) => Buffer.concat([Buffer.from(hex, 'hex'), noise(hex, 3000)])),
  ];
  const wrong = [];
  for (const body of bodies) {
    for (const coding of ['gzip', 'deflate', 'br', 'zstd']) {
      if (!(await read(message(body, coding, 'chunked'))).payload.equals(body))
        wrong.push([coding, body.toString('latin1', 0, 12)]);
    }
  }
  t.strictSame(wrong, []);
});

t.test('a body cut short gives its start, with a warning unless the record says so', async (t) => {
  for (const [name, encode] of [...CODERS, ['', (bytes) => bytes]]) {
    const whole = chunked(encode(PAGE), 5000);
    const block = message(whole.subarray(0, whole.length >> 1), name, 'chunked');
    const { payload, warnings } = await read(block, { headers: { 'WARC-Truncated': 'length' } });
    t.ok(payload.length > PAGE.length / 4 && payload.equals(PAGE.subarray(0, payload.length)), name);
    t.strictSame(warnings, []);
    t.match((await read(block)).warnings, [/stops short/]);
  }
});

t.test('a corrupt body gives what decodes, and warns', async (t) => {
  const gzipped = zlib.gzipSync(PAGE);
  const flushed = zlib.gzipSync(PAGE, { finishFlush: zlib.constants.Z_FULL_FLUSH });
  const blocks = [
    message(Buffer.concat([gzipped.subarray(0, -8), Buffer.alloc(8)]), 'gzip'),
    message(Buffer.concat([gzipped, Buffer.from('<!-- cached -->')]), 'gzip'),
    message(Buffer.concat([flushed, Buffer.alloc(900, 0xff)]), 'gzip'),
    message(Buffer.concat([chunked(PAGE).subarray(0, -5), Buffer.from('oops\r\nmore')]), '', 'chunked'),
  ];
  for (const block of blocks) {
    const { payload, warnings } = await read(block);
    t.ok(payload.equals(PAGE));
    t.match(warnings, { length: 1, 0: /is corrupt/ });
    const large = captureOf(block, { pieceSize: 5000 });
    await large.bytes();
    t.strictSame(large.warnings, warnings);
  }
});

t.test('zstd is decoded', async (t) => {
  const frame = Buffer.from('28b52ffd20021100006869', 'hex');
  const { payload, warnings } = await read(message(frame, 'zstd'));
  t.same(payload, Buffer.from('hi'));
  t.equal(warnings.length, 0);
});

t.test('the payload limit stops bytes but not chunks', async (t) => {
  const zeros = Buffer.alloc(8 << 20);
  for (const [name, encode] of [...CODERS.slice(1), ['', (bytes) => bytes]]) {
    const block = message(encode(zeros), name);
    for (const pieceSize of [undefined, 1 << 16]) {
      const capture = captureOf(block, { pieceSize, limits: { maxPayloadSize: zeros.length - 1 } });
      await t.rejects(capture.bytes(), { name: 'LimitError', message: /test\.warc.*maxPayloadSize/ });
      const sizes = [];
      for await (const piece of capture.chunks()) sizes.push(piece.length);
      t.equal(
        sizes.reduce((sum, size) => sum + size),
        zeros.length,
      );
      if (name) t.ok(Math.max(...sizes) <= 1 << 18, 'in small pieces');
    }
    t.equal(captureOf(block, { limits: { maxPayloadSize: zeros.length } }).bytesSync().length, zeros.length);
  }
});

t.test('memory and stream agree on any body, sound, cut or corrupt', async (t) => {
  const plan = fc.record({
    seed: fc.nat(),
    size: fc.oneof(fc.nat(40), fc.nat(3000), fc.nat(40_000)),
    make: fc.constantFrom(prose, noise),
    coders: fc.array(fc.constantFrom(...CODERS), { maxLength: 2 }),
    chunkSize: fc.option(fc.integer({ min: 20, max: 90_000 }), { freq: 2 }),
    harm: fc.constantFrom('none', 'cut', 'flip'),
    pieceSize: fc.integer({ min: 300, max: 200_000 }),
  });
  const property = fc.asyncProperty(plan, async ({ seed, size, make, coders, chunkSize, harm, pieceSize }) => {
    const original = make(seed, size + 1);
    const encoded = coders.reduce((bytes, [, encode]) => encode(bytes), original);
    let body = Buffer.from(chunkSize ? chunked(encoded, chunkSize) : encoded);
    const place = noise(seed, 4).readUInt32LE() % body.length;
    if (harm === 'cut') body = body.subarray(0, place);
    if (harm === 'flip') body[place] ^= 0x55;
    const block = message(body, coders.map(([name]) => name).join(), chunkSize && 'chunked');
    const { payload, warnings } = await read(block, { pieceSize });
    return harm !== 'none' || (payload.equals(original) && warnings.length === 0);
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: effort({ quick: 30, full: 250 }) }));
});
