import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { collect, map, readCdx, repartition } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, expectedRows, needsCorpus } from '../support/corpus.js';
import { pageRecords } from '../support/crawls.js';
import { listen, startHttpServer } from '../support/http-server.js';
import { readPages, sortedRows } from '../support/reading.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const records = pageRecords(60);
const [first, second] = [gzipEach(records.slice(0, 30)), Buffer.concat(records.slice(30))];
const files = { 'datapackage.json': '{}', 'archive/a.warc.gz': first, 'archive/b.warc': second };
const expected = await readPages(Readable.from([Buffer.concat(records)]));

t.test('every kind of entry gives its records, whole, in ranges, shuffled and from a stream', async (t) => {
  t.equal(expected.rows.length, 60);
  for (const options of [{}, { compress: true }, { zip64: true }, { zip64: true, compress: true }]) {
    const zip = await zipOf(files, options);
    const path = scratch(t, { misnamed: zip });
    t.strictSame(await readPages(path()), expected);
    t.strictSame(await readPages(path('misnamed'), { splitSize: 3000 }), expected);
    t.strictSame(sortedRows(await readPages(path('misnamed'), {}, repartition(3))), sortedRows(expected));
    t.strictSame(sortedRows(await readPages(Readable.from([zip]), {}, repartition(3))), sortedRows(expected));
  }
});

t.test('a remote package is read with ranges or without, whatever the size of its directory', async (t) => {
  const extras = Object.fromEntries(Array.from({ length: 1500 }, (_, i) => [`raw/${'x'.repeat(100)}${i}`, '']));
  const zip = await zipOf({ ...files, ...extras });
  const { url } = await startHttpServer(t, { 'x.wacz': zip });
  t.strictSame(await readPages(`${url}/x.wacz`), expected);
  const plain = await listen(t, (request, response) => response.end(zip));
  t.strictSame(await readPages(`${plain}/x.wacz`), expected);
});

t.test('a changed byte and a cut file are damage', async (t) => {
  const stored = await zipOf(files);
  const changed = Buffer.from(stored);
  changed[stored.indexOf('Page 50')] ^= 1;
  const deflated = await zipOf(files, { compress: true });
  deflated[deflated.lastIndexOf('PK\x01\x02') + 16] ^= 1;
  const cut = stored.subarray(0, stored.indexOf('Page 50'));
  const path = scratch(t, { changed, deflated, cut, other: await zipOf({ 'a.txt': 'a' }) });
  for (const name of ['changed', 'deflated']) {
    for (const splitSize of [undefined, 3000]) {
      const { damage } = await readPages(path(name), { splitSize });
      t.strictSame(damage, [
        { file: path(name, 'archive/b.warc'), offset: 0, cause: 'the ZIP entry fails its CRC check' },
      ]);
    }
  }
  const { rows, damage } = await readPages(path('cut'));
  t.strictSame(rows, expected.rows.slice(0, 50));
  t.match(damage.at(-1).cause, /ZIP directory is cut off/);
  await t.rejects(readPages(path('other')), { code: 'NOT_ARCHIVE' });
});

t.test('archives beside their package are read once, and namesakes twice', async (t) => {
  const zip = await zipOf(files);
  t.strictSame(await readPages(scratch(t, { ...files, 'x.wacz': zip })()), expected);
  const namesake = Buffer.from(second.toString().replace('Page 50', 'Page 99'));
  t.equal((await readPages(scratch(t, { 'b.warc': namesake, 'x.wacz': zip })())).rows.length, 90);
});

t.test('an index of a package leads into it', async (t) => {
  for (const compress of [false, true]) {
    const path = scratch(t, { 'x.wacz': await zipOf(files, { compress }) });
    t.equal((await warcflow(['index', '--no-sort', path('x.wacz'), '-o', path('x.cdxj')])).code, 0);
    const rows = await readCdx(path('x.cdxj'), { archives: path('x.wacz') }).pipe(
      map(async (record) => [record.url, (await record.bytes()).toString('latin1')]),
      collect(),
    );
    t.strictSame(rows, expected.rows);
  }
});

t.test('the command reads a package on standard input', async (t) => {
  const { code, stdout } = await warcflow(['records', '-'], { input: await zipOf(files) });
  t.strictSame([code, jsonLines(stdout).length], [0, 60]);
});

t.test('real packages give the reference rows', needsCorpus, async (t) => {
  for (const name of ['py-wacz-basic.wacz', 'browsertrix-signed.wacz', 'scoop.wacz']) {
    const { code, stdout } = await warcflow(['records', corpusPath('wacz', name), '--workers', '2']);
    const wanted = expectedRows(name);
    // The reference does not parse HTTP in responses for file: URIs.
    const comparable = (row) =>
      (row.url?.startsWith('file:') ? ['type', 'url', 'offset', 'length'] : Object.keys(wanted[0])).map(
        (key) => row[key],
      );
    t.strictSame([code, jsonLines(stdout).map(comparable)], [0, wanted.map(comparable)], name);
  }
});
