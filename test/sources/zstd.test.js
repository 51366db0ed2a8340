import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { collect, first, map, readWarc, repartition } from '../../dist/index.js';
import { needs } from '../cli/support.js';
import { httpResponse, responseRecord } from '../support/archives.js';
import { captureOf } from '../support/captures.js';
import { pageRecords } from '../support/crawls.js';
import { sample } from '../support/effort.js';
import { readPages, sortedRows } from '../support/reading.js';
import { scratch } from '../support/scratch.js';

const zstd = (input, ...flags) => execFileSync('zstd', ['-qc', ...flags], { input, maxBuffer: 1 << 28 });
const records = pageRecords(80);
const expected = await readPages(Readable.from([Buffer.concat(records)]));

function skippable(magic, bytes) {
  const header = Buffer.alloc(8);
  header.writeUInt32LE(magic);
  header.writeUInt32LE(bytes.length, 4);
  return Buffer.concat([header, bytes]);
}

/** The records as frames, without and with a dictionary trained on them. */
function pack(t) {
  const path = scratch(t, Object.fromEntries(records.map((record, i) => [`in/${100 + i}`, record])));
  const names = readdirSync(path('in')).map((name) => path('in', name));
  execFileSync('zstd', ['-qq', '--train', '--maxdict=4096', ...names, '-o', path('dictionary')]);
  const frames = (...flags) => {
    execFileSync('zstd', ['-qf', ...flags, ...names]);
    return names.map((name) => readFileSync(`${name}.zst`));
  };
  const flags = ['-D', path('dictionary')];
  return { plain: frames(), trained: frames(...flags), dictionary: readFileSync(path('dictionary')), flags };
}

t.test('Zstandard', needs('zstd'), async (t) => {
  const { plain, trained, dictionary, flags } = pack(t);
  const top = skippable(0x184d2a5d, dictionary);
  const fileOf = (parts) => scratch(t, { file: Buffer.concat(parts) })('file');
  const extension = skippable(0x184d2a50, plain[0]);

  t.test('every layout reads the same whole, in ranges, shuffled and from a stream', async (t) => {
    const layouts = {
      plain,
      'raw dictionary': [top, ...trained],
      'compressed dictionary': [skippable(0x184d2a5d, zstd(dictionary)), ...trained],
      'extension and empty frames': plain.flatMap((frame, i) => (i % 9 ? [frame] : [frame, extension, zstd('')])),
      'whole file': [zstd(Buffer.concat(records), '--long=27')],
      'two frames to a record': [zstd(records[0].subarray(0, 300)), zstd(records[0].subarray(300)), ...plain.slice(1)],
    };
    for (const [name, parts] of sample(Object.entries(layouts), 3)) {
      const file = fileOf(parts);
      t.strictSame(await readPages(file), expected, name);
      t.strictSame(await readPages(file, { splitSize: 1500 }), expected, name);
      t.strictSame(sortedRows(await readPages(file, {}, repartition(2))), sortedRows(expected), name);
      t.strictSame(await readPages(Readable.from(parts)), expected, name);
    }
    const { location } = await readWarc(fileOf([top, ...trained])).pipe(first());
    t.match(location, { offset: top.length, length: trained[0].length });
  });

  t.test('a damaged frame costs its record alone', async (t) => {
    const flipped = (at) => trained[40].map((byte, i) => (i === at ? byte ^ 0x55 : byte));
    const size = trained[40].length;
    const offset = Buffer.concat([top, ...trained.slice(0, 40)]).length;
    for (const frame of sample([...[0, 4, 12, 100, size - 1].map(flipped), trained[40].subarray(0, 90)], 2)) {
      const parts = [top, ...trained.with(40, frame)];
      for (const [input, splitSize] of [[fileOf(parts)], [fileOf(parts), 1500], [Readable.from(parts)]]) {
        const { rows, damage } = await readPages(input, { splitSize });
        t.strictSame([rows, damage.map((each) => each.offset)], [expected.rows.toSpliced(40, 1), [offset]]);
      }
    }
    const cut = await readPages(fileOf([...plain.slice(0, 5), plain[5].subarray(0, 99)]));
    t.match([cut.rows.length, cut.damage], [5, [{ cause: /ends inside a Zstandard frame/ }]]);
    t.match((await readPages(fileOf([top.subarray(0, 99)]))).damage, [{ offset: 0, cause: /dictionary/ }]);
    t.match((await readPages(fileOf(trained))).damage[0].cause, /dictionary/);
  });

  t.test('a large record with a dictionary streams', async (t) => {
    const body = Buffer.alloc(40 << 20, 'a long payload ');
    const file = fileOf([top, zstd(responseRecord('http://big.test/', body), ...flags), trained[0]]);
    const digestOf = async (record) => {
      const hash = createHash('md5');
      for await (const chunk of record.stream()) hash.update(chunk);
      return hash.digest('hex');
    };
    const digests = await readWarc(file).pipe(map(digestOf), collect());
    t.strictSame([digests.length, digests[0]], [2, createHash('md5').update(body).digest('hex')]);
  });

  t.test('a body decodes the same at once and in pieces, even when cut or corrupt', async (t) => {
    const text = Buffer.concat(pageRecords(600));
    const packed = zstd(text);
    const corrupt = Buffer.from(packed).fill(0xff, packed.length - 50);
    const sizes = [];
    for (const body of [Buffer.concat([packed, extension, packed]), packed.subarray(0, -50), corrupt]) {
      const block = httpResponse(body, { headers: { 'Content-Encoding': 'zstd' } });
      const open = (options) => captureOf(block, options);
      const [whole, pieces] = [await open().bytes(), await open({ pieceSize: 5000 }).bytes()];
      t.ok(whole.equals(pieces) && whole.equals(Buffer.concat([text, text]).subarray(0, whole.length)));
      sizes.push(whole.length);
    }
    const wholeBlocks = text.length - (text.length % (128 << 10));
    t.strictSame(sizes, [2 * text.length, wholeBlocks, wholeBlocks]);
  });
});
