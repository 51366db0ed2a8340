import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { parseDigest } from '../../build/lib/formats/digest.js';
import { verifyDigests } from '../../build/lib/record/verify-digests.js';
import { httpResponse } from '../support/archives.js';
import { captureOf, chunked } from '../support/captures.js';

const hash = (algorithm, bytes, encoding = 'hex') => createHash(algorithm).update(bytes).digest(encoding);

t.test('spellings of a digest', async (t) => {
  const spellings = [
    ['sha1', 'sha1:3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ'],
    ['sha1', '3i42h3s6nnfq2msvx7xzkyayscx5qbyj'],
    ['md5', 'MD5:2QOYZWMPACZAJ2MABGMOZ6CCPY======'],
    ['sha256', `SHA-256:${hash('sha256', '').toUpperCase()}`],
    ...['md5', 'sha1', 'sha256', 'sha512'].flatMap((name) =>
      ['hex', 'base64', 'base64url'].flatMap((encoding) => [
        [name, hash(name, '', encoding)],
        [name, `${name}:${hash(name, '', encoding)}`],
      ]),
    ),
  ];
  t.strictSame(
    spellings.map(([, text]) => parseDigest(text)),
    spellings.map(([algorithm]) => ({ algorithm, hex: hash(algorithm, '') })),
  );
  t.strictSame(['', '-', 'sha1:AB', `blake3:${hash('sha256', '')}`].filter(parseDigest), []);
});

const page = 'page '.repeat(500);
const gzipped = gzipSync(page);
const stored = chunked(gzipped, 10);
const block = httpResponse(stored, { headers: { 'Content-Encoding': 'gzip', 'Transfer-Encoding': 'chunked' } });
const digests = (blockBytes, payload) => ({
  'WARC-Block-Digest': `sha256:${hash('sha256', blockBytes)}`,
  'WARC-Payload-Digest': `sha1:${hash('sha1', payload)}`,
});

for (const [name, options] of Object.entries({
  'in memory': {},
  large: { pieceSize: 9 },
  'past the payload limit': { limits: { maxPayloadSize: 99 } },
})) {
  t.test(`verifying a record ${name}`, async (t) => {
    const verify = (headers, type) => verifyDigests(captureOf(block, { ...options, headers, type }));
    for (const payload of [stored, gzipped, page]) t.strictSame(await verify(digests(block, payload)), []);
    t.equal(Array.isArray(verify(digests(block, page))), name === 'in memory');
    t.match(await verify(digests('x', 'x')), [/^WARC-Block-Digest .* not match/, /^WARC-Payload-Digest .* not match/]);
    t.strictSame(await verify(digests(block, 'x'), 'revisit'), []);
    t.strictSame(await verify({ ...digests(block, 'x'), 'WARC-Segment-Number': 1 }), []);
    t.match(await verify({ 'WARC-Block-Digest': 'sha1:AB' }), [/malformed/]);
  });
}
