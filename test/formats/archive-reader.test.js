import { PassThrough } from 'node:stream';
import { isDeepStrictEqual as same } from 'node:util';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { parseArcLine } from '../../build/lib/formats/archive/arc-line.js';
import { ArchiveReader } from '../../build/lib/formats/archive/archive-reader.js';
import { readRecordAt } from '../../build/lib/formats/archive/read-record-at.js';
import { streamSource } from '../../build/lib/storage/stream-source.js';
import { gzipEach } from '../support/archives.js';
import { fullOnly } from '../support/effort.js';
import { arcHeader, arcRecord, blockBytes, memorySource, noise, readAll } from './archive-support.js';
import { resource, settings, textOf } from './archive-support.js';

const records = ['one', 'two\r\n\r\nWARC/1.0\r\n', ''].map((body, i) => resource(i, body));
const plain = Buffer.concat(records);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function withNameAndExtra(record) {
  const member = gzipSync(record);
  member[3] = 4 | 8;
  return join(member.subarray(0, 10), [2, 0, 9, 9], 'name\0', member.subarray(10));
}

t.test('every packing gives the same records', async (t) => {
  const packings = {
    plain,
    'byte-order mark and blank lines': join('\ufeff\r\n\n', plain),
    'the same inside gzip': gzipEach([join('\ufeff\n', records[0]), ...records.slice(1)]),
    'odd separators': join(records[0].subarray(0, -2), records[1], '\n\r\n', records[2].subarray(0, -4)),
    'whole-file gzip': gzipSync(plain),
    'a member per byte': gzipEach([...plain].map((byte) => Buffer.of(byte))),
    'padding and empty members': join(...records.flatMap((r) => [gzipSync(r), Buffer.alloc(9), gzipSync('')])),
    'name and extra fields': join(...records.map(withNameAndExtra)),
  };
  for (const [name, file] of Object.entries(packings)) {
    for (const mode of [{}, { stream: true, step: 1 }]) {
      const { texts, damage } = await readAll(file, mode);
      t.strictSame([texts, damage], [records.map(textOf), []], name);
    }
  }
});

t.test('records quoted in a payload stay in it', async (t) => {
  const holders = [plain, join('An example:\n', plain), join('Another:\n', plain, 'The end')].map((body) =>
    resource('q', body),
  );
  const { texts, damage } = await readAll(join(...holders));
  t.strictSame([texts, damage], [holders.map(textOf), []]);
});

t.test('headers may use bare line feeds, any case and folding', async (t) => {
  const text = 'WARC/0.18\nX: a\n content-length: 9\nCONTENT-length:\n\t3 \n\nabc';
  t.strictSame((await readAll(join(text, '\n\n', text, '\n\n'))).texts, [text, text]);
});

t.test('a length that slips gives the whole block and a warning', async (t) => {
  for (const slip of [-20, -2, -1, 1, 3, 5, 9]) {
    const body = 'x'.repeat(50);
    const odd = resource('odd', body, { 'Content-Length': 50 + slip });
    for (const file of [join(odd, records[0]), gzipEach([odd, records[0]])]) {
      const { texts, damage, warnings } = await readAll(file);
      t.strictSame([texts, damage, warnings.length], [[odd, records[0]].map(textOf), [], 1], `by ${slip}`);
    }
  }
});

t.test('other files are named for what they are', async (t) => {
  for (const [file, message] of [
    ['<!DOCTYPE html><title>404</title>', /^input .* an HTML page/],
    [gzipSync('<html>Not found</html>'), /gzip of an HTML page/],
    [gzipSync('just some words\n'), /gzip of text/],
    [gzipSync(gzipEach(records)), /gzip of gzip data/],
    [join('PK\x03\x04', gzipEach(records)), /ZIP/],
    [Buffer.from('28b52ffd20021100006869', 'hex'), /zstd of text/],
    ['Forbidden', /text that starts "Forbidden"/],
    [noise(100_000), /binary data/],
  ]) {
    for (const stream of [false, true])
      await t.rejects(readAll(join(file), { stream }), { code: 'NOT_ARCHIVE', message });
  }
  const empty = await readAll(Buffer.alloc(0));
  t.strictSame([empty.events, empty.warnings.length], [[], 1]);
});

t.test('large blocks stay readable after the reader has finished', fullOnly(), async (t) => {
  const body = Buffer.alloc(9 << 20, noise(9973));
  const parts = [
    records[0],
    resource('a', body),
    resource('b', body, { 'Content-Length': body.length - 2 }),
    records[1],
  ];
  const overrun = [resource('c', 'abc', { 'Content-Length': 6 << 20 }), ...parts];
  const pack = (bytes) => gzipSync(bytes, { level: 1 });
  for (const file of [join(...overrun), join(...overrun.map(pack)), pack(join(...overrun))]) {
    for (const stream of [false, true]) {
      const { texts, records, damage } = await readAll(file, { stream });
      const { block } = records[1];
      t.strictSame(
        [same(texts, parts.map(textOf)), damage.length, Buffer.isBuffer(block), block.length],
        [true, 1, false, body.length],
      );
      t.ok(body.equals(await blockBytes(records[1])) && block.head.equals(body.subarray(0, block.head.length)));
    }
  }
});

t.test('kept records stay valid, and recycling reuses memory', async (t) => {
  const many = Array.from({ length: 200 }, (_, i) => resource(i, Buffer.alloc(60_000, `${i} `)));
  const file = gzipEach(many);
  const kept = await readAll(file);
  const recycled = await readAll(file, { recycle: true });
  const slabs = ({ records }) => new Set(records.map(({ block }) => block.buffer)).size;
  const keptTexts = kept.records.map(({ header, block }) => `${header}${block}`);
  t.ok(same(keptTexts, many.map(textOf)) && same(recycled.texts, keptTexts));
  t.ok(slabs(recycled) < slabs(kept) / 2);
});

t.test('a live stream gives each record without waiting for the next', async (t) => {
  for (const parts of [records, records.map((record) => gzipSync(record)), [arcHeader, arcRecord('a', 'body')]]) {
    const pipe = new PassThrough();
    const source = streamSource('pipe', pipe);
    const batches = new ArchiveReader(source, { ...settings, onDamage: t.fail, onWarning: t.fail }).batches();
    for (const part of parts) {
      pipe.write(part);
      t.equal((await batches.next()).value.length, 1);
    }
    await batches.return();
    await source.close();
  }
});

t.test('a record is read again by its location', async (t) => {
  for (const file of [plain, gzipEach(records)]) {
    const [, record] = (await readAll(file)).records;
    const { offset, length } = record.location;
    const { member, ...again } = await readRecordAt(memorySource(file), offset, length, settings);
    t.strictSame({ ...again, member: undefined }, record);
    t.same(member?.bytes, file === plain ? undefined : file.subarray(offset, offset + length));
    for (const [bytes, at] of [
      [file, offset + 1],
      [file, file.length + 5],
      [file.subarray(0, offset + length - 3), offset],
    ]) {
      await t.rejects(readRecordAt(memorySource(bytes), at, length, settings), { code: 'NO_RECORD' });
    }
  }
});

t.test('ARC lines are split from the right', async (t) => {
  const spaced = parseArcLine('http://a.org/a b 192.0.2.1 20080430204825 text/html; charset=x 12\n');
  t.match(spaced, { url: 'http://a.org/a b', date: '20080430204825', mime: 'text/html; charset=x', length: 12 });
  const second = parseArcLine('http://a.org/ 192.0.2.1 19961104142103 text/html 200 abc - 209 a.arc 202');
  t.match(second, { mime: 'text/html', resultCode: '200', filename: 'a.arc', length: 202 });
  t.equal(parseArcLine('http://a.org/ is one of 12'), undefined);
});
