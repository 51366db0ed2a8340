import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, map, readWarc, repartition } from '../../dist/index.js';
import { gzipEach, httpResponse, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { pageRecords } from '../support/crawls.js';
import { readPages, sortedRows } from '../support/reading.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const url = 'http://site.test/long';
const text = `<title>Long</title><p>${Array.from({ length: 500 }, (_, i) => i).join(' ')}`;

function segmentsOf(block, totalLength = block.length) {
  const size = Math.ceil(block.length / 3);
  return [0, 1, 2].map((i) =>
    warcRecord({
      type: i === 0 ? 'response' : 'continuation',
      url,
      block: block.subarray(i * size, (i + 1) * size),
      headers: {
        'WARC-Record-ID': `<urn:test:${i}>`,
        'WARC-Segment-Number': i + 1,
        'WARC-Segment-Origin-ID': i === 0 ? undefined : '<urn:test:0>',
        'WARC-Segment-Total-Length': i === 2 ? totalLength : undefined,
      },
    }),
  );
}

const block = httpResponse(gzipSync(text), { headers: { 'Content-Type': 'text/html', 'Content-Encoding': 'gzip' } });
const [one, two, three] = segmentsOf(block);
const pages = pageRecords(20);
const plain = await readPages(Readable.from([Buffer.concat(pages)]));
const expected = { rows: plain.rows.toSpliced(10, 0, [url, text]), damage: [] };
const [before, after] = [pages.slice(0, 10), pages.slice(10)];
const spread = { 'a.warc': three, 'b.warc.gz': gzipEach([...before, one]), 'c.warc': Buffer.concat([two, ...after]) };

t.test('segments are joined wherever they lie', async (t) => {
  const together = gzipEach([...before, one, two, three, ...after]);
  const zip = await zipOf(spread, { compress: true });
  for (const files of [spread, { together }, { zip }]) {
    const folder = scratch(t, files)();
    t.strictSame(await readPages(folder), expected);
    t.strictSame(await readPages(folder, { splitSize: 700 }), expected);
    t.strictSame(sortedRows(await readPages(folder, {}, repartition(2))), sortedRows(expected));
  }
  for (const bytes of [together, zip]) t.strictSame(await readPages(Readable.from([bytes])), expected);
  const { stdout } = await warcflow(['extract', scratch(t, spread)(), '--workers', '2']);
  t.match(jsonLines(stdout)[10], { url, title: 'Long', text: /499$/ });
});

t.test('all types are given as stored', async (t) => {
  const types = await readWarc(Readable.from([one, two, three]), { types: 'all' }).pipe(
    map(({ type }) => type),
    collect(),
  );
  t.strictSame(types, ['response', 'continuation', 'continuation']);
});

t.test('a missing segment or a wrong total is damage', async (t) => {
  for (const [parts, cause] of [
    [[one, three], /segment 2 is in none/],
    [[one, two], /segment 3 is in none/],
    [segmentsOf(block, 5), /but declare 5/],
  ]) {
    const bytes = Buffer.concat([...parts, ...pages]);
    for (const input of [scratch(t, { bytes })(), Readable.from([bytes])]) {
      const { rows, damage } = await readPages(input);
      t.strictSame([rows, damage.length], [plain.rows, 1]);
      t.match(damage[0], { offset: 0, cause });
    }
  }
});

t.test('a record past the payload limit streams', async (t) => {
  const body = Buffer.alloc(15 << 20, 'a long payload');
  const folder = scratch(t, Object.fromEntries(segmentsOf(httpResponse(body)).map((part, i) => [`${i}.warc`, part])))();
  const [record] = await readWarc(folder)
    .pipe(collect())
    .run({ limits: { maxPayloadSize: '1MB' } });
  t.equal(record.location.offset, null);
  t.ok(Buffer.concat(await record.stream().toArray()).equals(body));
});
