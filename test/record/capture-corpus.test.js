import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import t from '../support/tap.js';
import { ArchiveReader } from '../../build/lib/formats/archive/archive-reader.js';
import { DEFAULT_LIMITS as limits } from '../../build/lib/base/limits.js';
import { Capture } from '../../build/lib/record/capture.js';
import { verifyDigests } from '../../build/lib/record/verify-digests.js';
import { openLocalFile } from '../../build/lib/storage/local-source.js';
import { corpusPath, expectedRows, needsCorpus } from '../support/corpus.js';

/** How many rows of the reference are whole records, where that is not all of them. */
const SOUND_ROWS = {
  'aut-wrong-length.arc.gz': 3,
  'space-in-url.arc': 1,
  'truncated-last-record.warc.gz': 2,
  'truncated-only-record.warc.gz': 0,
};

async function capturesOf(path, warn) {
  const source = await openLocalFile(path);
  const reader = new ArchiveReader(source, { limits, spoolDir: tmpdir(), onDamage() {}, onWarning() {} });
  const captures = [];
  for await (const batch of reader.batches()) captures.push(...batch.map((raw) => new Capture(raw, limits, warn)));
  await source.close();
  return captures;
}

async function differences(capture, expected) {
  const { type, url, date, status, mime } = capture;
  const streamed = createHash('sha1');
  for await (const piece of capture.chunks()) streamed.update(piece);
  const payload = await capture.bytes();
  const payloadSha1 = createHash('sha1').update(payload).digest('hex');
  const found = { type, url, date, status, mime, payloadSha1, payloadLength: payload.length };
  const keys = Object.keys(found).filter((key) => found[key] !== expected[key]);
  return streamed.digest('hex') === payloadSha1 ? keys : [...keys, 'chunks'];
}

t.test('real records agree with the reference', needsCorpus, async (t) => {
  const wrong = [];
  const warned = new Set();
  const badDigests = new Set();
  for (const folder of ['arc', 'warc']) {
    for (const name of readdirSync(corpusPath(folder)).sort()) {
      if (name === 'version2-spec-example.arc') continue;
      const captures = await capturesOf(corpusPath(folder, name), () => warned.add(name));
      for (const [at, row] of expectedRows(name).slice(0, SOUND_ROWS[name]).entries()) {
        const keys = captures[at] ? await differences(captures[at], row) : ['missing'];
        if (keys.length > 0) wrong.push(`${name} row ${at}: ${keys}`);
        if (captures[at] && (await verifyDigests(captures[at])).length > 0) badDigests.add(name);
      }
    }
  }
  t.strictSame(wrong, []);
  t.strictSame([...warned], []);
  t.strictSame(
    [...badDigests],
    [
      'clueweb09-ja.warc.gz',
      'empty-blocks.warc.gz',
      'gzip-members-split-record.warc.gz',
      'lf-only-odd-dates.warc',
      'wget-chunked-extra-bytes.warc',
      'whole-file-gzip.warc.gz',
    ],
    'only files with stale digests fail verification',
  );
});

t.test('an ARC version 2 response with no blank line before its body', needsCorpus, async (t) => {
  const [, page] = await capturesOf(corpusPath('arc', 'version2-spec-example.arc'), t.fail);
  t.strictSame(
    [page.url, page.timestamp, page.status, page.mime],
    ['http://www.dryswamp.edu:80/index.html', '19961104142103', 200, 'text/html'],
  );
  t.match(String(page.bytesSync()), /^<HTML>\nHello World/);
});
