import { isDeepStrictEqual as same } from 'node:util';
import { deflateRawSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { DEFAULT_LIMITS } from '../../build/lib/base/limits.js';
import { Capture } from '../../build/lib/record/capture.js';
import { SimdInflater } from '../../build/lib/storage/unpack/gzip/simd-inflater.js';
import { gzipEach, httpResponse, warcRecord } from '../support/archives.js';
import { noise, readAll, resource, seededRandom, textOf } from './archive-support.js';

const TYPES = ['response', 'request', 'metadata', 'conversion', 'resource', 'revisit', 'warcinfo'];

function response(name, { body = `<p>${name}</p>`, fields = { 'Content-Length': body.length }, status, headers } = {}) {
  const block = httpResponse(body, { status, headers: fields });
  return warcRecord({ url: `http://example.org/${name}`, block, headers });
}

const responses = (count) => Array.from({ length: count }, (_, at) => response(at));
const respelt = (record, from, to) => Buffer.from(record.toString('latin1').replace(from, to), 'latin1');

async function outcome(bytes, options) {
  const { records, events, warnings, next } = await readAll(bytes, options);
  const captures = records.map((raw) => new Capture(raw, DEFAULT_LIMITS, () => {}));
  const meanings = captures.map(({ type, truncated, raw }) => [type, truncated, raw.member?.bytes]);
  return { seen: { events, warnings, next, meanings }, inBulk: records.filter((raw) => 'isWhole' in raw).length };
}

/** With all fast inflaters taken, zlib unpacks the members, and they are framed one by one. */
async function compare(bytes, options) {
  const bulk = await outcome(bytes, options);
  const taken = Array.from({ length: 20 }, () => SimdInflater.take());
  const single = await outcome(bytes, options);
  for (const inflater of taken) inflater?.close();
  if (single.inBulk > 0) throw new Error('the reference was framed in bulk');
  return { isSame: same(bulk.seen, single.seen), inBulk: bulk.inBulk };
}

const among = (member) => Buffer.concat([gzipEach(responses(12)), member, gzipEach(responses(3))]);

t.test('small members are framed in bulk, across reads and buffers', async (t) => {
  const records = Array.from({ length: 6000 }, (_, at) =>
    warcRecord({ type: TYPES[at % TYPES.length], url: `http://example.org/${at}`, block: noise(at % 700, at) }),
  );
  for (const options of [{}, { recycle: true }, { stream: true, step: 50_000 }]) {
    const read = await readAll(gzipEach(records), options);
    t.ok(same(read.texts, records.map(textOf)));
    t.same([read.damage, read.warnings], [[], []]);
    t.ok(read.records.filter((raw) => raw.type).length > 4000);
  }
});

t.test('records that are partial, or spelt otherwise, mean the same in bulk', async (t) => {
  const odd = {
    'a short body': response('a', { fields: { 'Content-Length': 999 } }),
    'a longer first length': response('a', { body: 'one', fields: { 'content-LENGTH': 9, 'Content-Length': 3 } }),
    'a range': response('a', { status: 206 }),
    'a cut chunk': response('a', { body: '5\r\nab', fields: { 'Transfer-Encoding': 'chunked' } }),
    'WARC-Truncated': response('a', { headers: { 'warc-TRUNCATED': 'time' } }),
    'a segment': resource('a', 'text', { 'WARC-Segment-Number': 1 }),
    'a type in capitals': respelt(response('a'), 'response', 'RESPONSE'),
    'an earlier type': respelt(response('a'), 'WARC-Type', 'warc-type : request\r\nWARC-Type'),
    'a folded type': respelt(response('a'), 'response\r\n', 'response\r\n more\r\n'),
    'no type': respelt(response('a'), /WARC-Type.*\r\n/, ''),
    'an earlier length': respelt(response('a'), 'WARC-Date', 'CONTENT-LENGTH\t: 3\r\nWARC-Date'),
    'a bare line feed': respelt(response('a'), 'WARC-Date', '\nWARC-Date'),
    'a cut header': Buffer.concat([response('a').subarray(0, 50), response('b')]),
    'two records': Buffer.concat(responses(2)),
    'one line end': response('a').subarray(0, -2),
    'an empty block': resource('a', ''),
    'no bytes': Buffer.alloc(0),
    'a large block': resource('a', noise(70_000)),
    'a block that packs well': resource('a', 'a'.repeat(600_000)),
  };
  for (const [name, record] of Object.entries(odd)) {
    const { isSame, inBulk } = await compare(among(gzipSync(record)), { keepMembers: true });
    t.ok(isSame && inBulk > 0, name);
  }
});

t.test('a header past the limit is refused in bulk too', async (t) => {
  const long = gzipSync(resource('a', 'text', { Note: 'x'.repeat(500) }));
  const { damage } = await readAll(among(long), { limits: { ...DEFAULT_LIMITS, maxHeaderSize: 400 } });
  t.match(damage, [{ cause: /maxHeaderSize/ }]);
});

t.test('members with an extra field or a name are taken too', async (t) => {
  const withFields = (member) =>
    Buffer.concat([member.subarray(0, 10).fill(12, 3, 4), Buffer.from('\x04\0sl\0\0a.warc\0'), member.subarray(10)]);
  const { isSame, inBulk } = await compare(Buffer.concat(responses(30).map((each) => withFields(gzipSync(each)))));
  t.ok(isSame && inBulk > 15);
});

t.test('a range ends at the same member', async (t) => {
  const bytes = gzipEach(responses(40));
  for (let to = 3000; to < 3600; to += 61) t.ok((await compare(bytes, { to })).isSame, `to ${to}`);
});

t.test('any byte changed, before or after packing, gives the same records and damage', async (t) => {
  const random = seededRandom(7);
  const record = response('a');
  const member = gzipSync(record);
  const changed = (bytes, at, value) => Buffer.from(bytes).fill(value, at, at + 1);
  const members = [
    ...Array.from(record, (_, at) => gzipSync(changed(record, at, Buffer.from('\r\n :0W')[random(6)]))),
    ...Array.from(member, (byte, at) => changed(member, at, byte ^ (1 << random(8)))),
  ];
  const differing = [];
  for (const [at, each] of members.entries()) if (!(await compare(among(each))).isSame) differing.push(at);
  t.same(differing, []);
});

t.test('a match cannot reach into the member before', async (t) => {
  const record = response('a');
  const member = gzipSync(record);
  const body = deflateRawSync(record, { dictionary: responses(12).at(-1) });
  const { damage, texts } = await readAll(among(Buffer.concat([member.subarray(0, 10), body, member.subarray(-8)])));
  t.match(damage, [{ cause: /too far back/ }]);
  t.equal(texts.length, 15);
});

const halved = (member) => member.subarray(0, member.length >> 1);

t.test('many cut members cost none of the sound ones between them', async (t) => {
  const members = responses(1200).map((record) => gzipSync(record));
  const bytes = Buffer.concat(members.map((member, at) => (at % 20 === 3 ? halved(member) : member)));
  for (const options of [{}, { stream: true, step: 5000 }]) {
    const { texts, damage } = await readAll(bytes, options);
    t.same([texts.length, damage.length], [1140, 60]);
  }
});

t.test('members between a cut stored block and the next damage are not taken for a nested archive', async (t) => {
  const bodies = {
    'an image': response('a', { body: noise(30_000) }),
    'a gzipped page': response('a', { body: gzipSync(noise(30_000)), fields: { 'Content-Encoding': 'gzip' } }),
  };
  for (const [name, record] of Object.entries(bodies)) {
    const cut = halved(gzipSync(record, { level: 0 }));
    const bytes = among(
      Buffer.concat([
        ...Array(3)
          .fill([cut, gzipEach(responses(5))])
          .flat(),
        gzipEach(responses(200)),
      ]),
    );
    for (const options of [{}, { stream: true, step: 5000 }]) {
      const { texts, damage } = await readAll(bytes, options);
      t.same([texts.length, damage.length], [230, 3], name);
    }
  }
});
