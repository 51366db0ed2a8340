import { isDeepStrictEqual as same } from 'node:util';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { sample, sampleSteps } from '../support/effort.js';
import { arcHeader, arcRecord, noise, readAll, resource, textOf } from './archive-support.js';

const bodies = ['first\r\n\r\nbody', '', noise(90), 'text '.repeat(40), 'last'];
const warc = bodies.map((body, i) => resource(i, body));
const arc = [arcHeader, ...bodies.map((body, i) => arcRecord(i, body))];
const MODES = [{}, { stream: true, step: 37 }];
const endsOf = (parts) => parts.map((_, i) => Buffer.concat(parts.slice(0, i + 1)).length);
const flip = (bytes, at, mask = 0x55) => Buffer.from(bytes).fill(bytes[at] ^ mask, at, at + 1);

for (const [name, records, pack] of [
  ['plain WARC', warc],
  ['plain ARC', arc],
  ['gzip WARC', warc, gzipSync],
  ['gzip ARC', arc, gzipSync],
]) {
  t.test(`${name} cut at every byte`, async (t) => {
    const parts = records.map((record) => pack?.(record) ?? record);
    const file = Buffer.concat(parts);
    const ends = endsOf(parts);
    const wholeAt = pack ? ends : ends.map((end, i) => end - records[i].length + textOf(records[i]).length);
    const wrong = [];
    for (const cut of sampleSteps(file.length, 60)) {
      const whole = wholeAt.filter((end) => end <= cut).length;
      const offset = ends[whole - 1] ?? 0;
      const expected = [records.slice(0, whole).map(textOf), cut > offset ? [[offset, true]] : []];
      for (const mode of MODES) {
        const { texts, damage } = await readAll(file.subarray(0, cut), mode);
        if (!same([texts, damage.map((d) => [d.offset, d.truncated])], expected))
          wrong.push([cut, texts.length, damage]);
      }
    }
    t.strictSame(wrong.slice(0, 3), []);
  });
}

t.test('whole-file gzip cut at every byte', async (t) => {
  const file = gzipSync(Buffer.concat(warc));
  const wrong = [];
  for (const mode of MODES) {
    let before = 0;
    for (let cut = 1; cut < file.length; cut++) {
      const { texts, damage } = await readAll(file.subarray(0, cut), mode);
      const isPrefix = texts.length >= before && same(texts, warc.slice(0, texts.length).map(textOf));
      if (!isPrefix || damage.length !== 1 || !damage[0].truncated) wrong.push([cut, texts.length, damage]);
      before = texts.length;
    }
    t.equal(before, warc.length, 'a cut in the trailer costs no record');
  }
  t.strictSame(wrong.slice(0, 3), []);
});

for (const [name, records, level] of [
  ['WARC', warc, 6],
  ['stored WARC', warc.slice(0, 3), 0],
  ['ARC', arc, 6],
]) {
  t.test(`each member of a gzip ${name} changed or cut at every byte`, async (t) => {
    const members = records.map((record) => gzipSync(record, { level }));
    const offsets = [0, ...endsOf(members)];
    const wrong = [];
    for (const [i, member] of members.entries()) {
      const others = records.toSpliced(i, 1).map(textOf);
      for (const at of sample([...member.keys()], 20, i + 1)) {
        const variants = at === 0 ? [flip(member, at)] : [flip(member, at), member.subarray(0, at)];
        for (const broken of variants) {
          const file = Buffer.concat(members.with(i, broken));
          const { texts, damage } = await readAll(file, MODES[at % 2]);
          // The time and system fields, and the bits after the last code, carry no data.
          const isHarmless = broken.length === member.length && !damage.length && same(texts, records.map(textOf));
          const isSkipped = same(texts, others) && damage[0]?.offset === offsets[i];
          if (!isHarmless && !isSkipped) wrong.push([i, at, broken.length, texts.length, damage]);
        }
      }
    }
    t.strictSame(wrong.slice(0, 3), []);
  });
}

t.test('a plain record cut at every byte, with more records joined on', async (t) => {
  const victim = resource('cut', 'text '.repeat(40));
  const wrong = [];
  // A block within a few bytes of its length cannot be told from a slip of its writer.
  for (let cut = 1; cut < victim.length - 4; cut++) {
    const { texts, damage } = await readAll(Buffer.concat([warc[0], victim.subarray(0, cut), ...warc.slice(1)]));
    if (!same(texts, warc.map(textOf)) || damage[0]?.offset !== warc[0].length) wrong.push([cut, texts.length, damage]);
  }
  t.strictSame(wrong.slice(0, 3), []);
});

t.test('a length that overruns costs only its own record', async (t) => {
  for (const length of [90, 400, 100_000, 5_000_000, 999_999_999_999]) {
    const parts = warc.toSpliced(1, 0, resource('long', 'abc', { 'Content-Length': length }));
    const plain = Buffer.concat(parts);
    const results = [];
    for (const file of [plain, gzipEach(parts), gzipSync(plain)]) {
      for (const mode of MODES) {
        const { texts, damage } = await readAll(file, mode);
        results.push([same(texts, warc.map(textOf)), damage.length, damage[0]?.truncated]);
      }
    }
    t.strictSame(results, Array(6).fill([true, 1, undefined]), `${length} bytes`);
  }
});

t.test('many wild lengths do not have the file read again and again', async (t) => {
  const wild = resource('wild', noise(20_000), { 'Content-Length': 1e12 });
  const parts = Array.from({ length: 400 }, (_, i) => (i % 2 ? warc[0] : wild));
  for (const file of [Buffer.concat(parts), gzipEach(parts)]) {
    const { texts, damage, bytesRead } = await readAll(file);
    t.strictSame([texts.length, damage.length, bytesRead < 2 * file.length], [200, 200, true]);
  }
});

t.test('a member with several records gives those before its fault', async (t) => {
  const plain = Buffer.concat(warc);
  const whole = gzipSync(plain);
  const flushed = deflateRawSync(plain, { finishFlush: constants.Z_SYNC_FLUSH });
  const invalid = Buffer.concat([whole.subarray(0, 10), flushed, Buffer.from([7, 7, 7])]);
  for (const mode of MODES) {
    for (const [file, cause] of [
      [flip(whole, whole.length - 6), /CRC/],
      [invalid, /invalid block type/],
    ]) {
      const { events } = await readAll(file, mode);
      t.match(events, [...warc.map((record) => ({ text: textOf(record) })), { offset: 0, cause }]);
    }
  }
});

t.test('records archived inside a damaged record stay inside it', async (t) => {
  const inner = gzipEach(Array.from({ length: 60 }, (_, i) => resource(`inner${i}`, noise(3000, i))));
  const holder = gzipSync(resource('a.warc.gz', inner), { level: 0 });
  const [first, last] = [gzipSync(warc[0]), gzipSync(warc[4])];
  for (const mode of [{}, { stream: true }]) {
    for (const at of [0, 3, 20, 5000, holder.length - 6, holder.length - 2]) {
      const { texts } = await readAll(Buffer.concat([first, flip(holder, at), last]), mode);
      t.ok(same(texts, [warc[0], warc[4]].map(textOf)), `changed at ${at}: ${texts.length} records`);
    }
    const cut = await readAll(Buffer.concat([first, holder.subarray(0, 100_000)]), mode);
    t.strictSame([cut.texts.length, cut.damage[0].truncated], [1, true], 'cut');
    const plain = await readAll(
      Buffer.concat([warc[0], resource('a.warc', Buffer.concat(warc)).subarray(0, -90)]),
      mode,
    );
    t.strictSame([plain.texts.length, plain.damage[0].truncated], [1, true], 'plain and cut');
  }
});

t.test('damaged first bytes, junk and bad headers are skipped', async (t) => {
  const around = (middle) => Buffer.concat([warc[0], Buffer.from(middle), warc[1]]);
  const limits = { maxHeaderSize: 1000 };
  for (const [file, offset, cause] of [
    [Buffer.concat([noise(200_000), warc[0], warc[1]]), 0, /no record/],
    [Buffer.concat([noise(200_000), gzipEach(warc.slice(0, 2))]), 0, /no record/],
    [around('stray text\r\n'), warc[0].length, /no record/],
    [around('WARC/1.0\r\n'.repeat(100_000)), warc[0].length, /cut short/],
    [around(resource('x', 'abc', { 'Content-Length': -3 })), warc[0].length, /Content-Length/],
    [around(resource('x'.repeat(2000), 'abc')), warc[0].length, /--max-header-size/],
  ]) {
    for (const stream of [false, true]) {
      const { texts, damage } = await readAll(file, { stream, limits });
      t.match([same(texts, warc.slice(0, 2).map(textOf)), damage.length, damage[0]], [true, 1, { offset, cause }]);
    }
  }
});
