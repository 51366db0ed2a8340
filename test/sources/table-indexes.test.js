import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { indexedArchive, serveRanges } from '../support/indexed.js';
import { tarOf } from '../support/packed.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const { collect, count, map, parallelize, readArchives, readCdx } = wf;
const NAME = 'crawl-data/warc/a.warc.gz';
const HTTP = [{}, { status: 404 }, { headers: { 'Content-Type': 'image/png' } }, {}];
const record = (url, body) => responseRecord(url, body, { http: HTTP[url.at(-1)] });
const { bytes, entries } = indexedArchive(
  HTTP.map((_, n) => `<title>${n}</title>`),
  { record },
);
const path = scratch(t, { [`cc/${NAME}`]: bytes });
const archives = path('cc');
const URLS = entries.map(({ url }) => url);

const SHAPES = {
  columnar: ({ url, offset, length }, n) => ({
    ...{ url, fetch_time: new Date('2024-05-01T12:00:00Z'), fetch_status: HTTP[n].status ?? 200 },
    content_mime_type: n === 2 ? 'image/png' : 'text/html',
    ...{ warc_filename: NAME, warc_record_offset: offset, warc_record_length: length },
  }),
  'URLs and places': ({ url, offset, length }) => ({
    URL: url,
    warc_filename: NAME,
    warc_record_offset: offset,
    warc_record_length: length,
  }),
  'places alone': ({ offset, length }) => ({ filename: NAME, offset, length }),
};
const SINKS = { csv: wf.saveAsCsv, 'tsv.gz': wf.saveAsCsv, parquet: wf.saveAsParquet, jsonl: wf.saveAsJson };
const urlsOf = (records, ...steps) =>
  records
    .pipe(
      ...steps,
      wf.loadPayloads(),
      map(({ url }) => url),
      collect(),
    )
    .run({ onDamage: 'fail' });

for (const [shape, rowOf] of Object.entries(SHAPES)) {
  for (const [ending, save] of Object.entries(SINKS)) {
    const index = path(`${shape}.${ending}`);
    await parallelize(entries.map(rowOf)).pipe(save(index));
    t.test(`${shape} in ${ending}`, async (t) => {
      t.same(await urlsOf(readCdx(index, { archives, splitSize: 100 })), URLS);
      t.same(
        await urlsOf(
          readCdx(createReadStream(index), { archives }),
          wf.sortBy(({ location }) => location.offset),
        ),
        URLS,
      );
      t.same(await urlsOf(readArchives(createReadStream(index), { archives }), wf.keepValidPages()), [
        URLS[0],
        URLS[3],
      ]);
      const records = readArchives(index, { archives });
      t.same(await urlsOf(records, wf.keepDomains('example.com'), wf.keepDate(2024), wf.discardHttpStatus(200)), [
        URLS[1],
      ]);
      t.same(await records.pipe(wf.countCaptures('mime'), collect()), [
        { key: 'text/html', count: 3 },
        { key: 'image/png', count: 1 },
      ]);
    });
  }
}

t.test('a CSV index may have the apostrophes that saveAsCsv writes', async (t) => {
  const own = scratch(t, { '-a.warc.gz': bytes });
  const rows = entries.map(({ offset, length }) => ({ filename: '-a.warc.gz', offset, length, status: '-' }));
  await parallelize(rows).pipe(wf.saveAsCsv(own('index.csv')));
  t.same(await urlsOf(readCdx(own('index.csv'))), URLS);
});

t.test('a CSV index may be as R or a spreadsheet writes it, and one that lacks a column says so', async (t) => {
  const rows = entries.map(({ offset, length }) => [NAME, offset.toExponential(), `${length}.0`, 'NA'].join());
  const own = scratch(t, {
    'r.csv': ['WARC Filename,WARC Record Offset,WARC Record Length,Fetch Status', ...rows].join('\n'),
    'short.csv': `url,warc_filename\n${URLS[0]},${NAME}\n`,
  });
  t.same(await urlsOf(readCdx(own('r.csv'), { archives })), URLS);
  await t.rejects(urlsOf(readArchives(own('short.csv'))), /no index: it needs the columns .*warc_record_offset/);
});

t.test('a ZIP or tar file is read as its indexes, unless it holds an archive', async (t) => {
  const files = { 'notes.txt': 'Some notes', 'picked.csv': readFileSync(path('columnar.csv')) };
  for (const pack of [zipOf, tarOf, (all) => gzipSync(tarOf(all))]) {
    const own = scratch(t, { indexes: await pack(files), mixed: await pack({ ...files, data: record(URLS[0], 'a') }) });
    const { code, stdout } = await warcflow(['records', own('indexes'), '--archives', archives]);
    t.same([code, jsonLines(stdout).map(({ url }) => url)], [0, URLS]);
    t.equal(
      await readArchives(own('mixed'))
        .pipe(count())
        .run({ onWarning() {} }),
      1,
    );
  }
});

t.test('a fetch that fails is blamed on its own record', async (t) => {
  const rows = Array.from({ length: 9 }, (_, n) => ({
    ...entries[0],
    url: `http://a.test/${n}`,
    filename: n ? NAME : 'gone',
  }));
  await parallelize(rows).pipe(wf.saveAsJson(path('gone.jsonl')));
  await t.rejects(urlsOf(readCdx(path('gone.jsonl'), { archives })), /a\.test\/0/);
});

t.test('a record is fetched only for a field that its index lacks', async (t) => {
  const server = await serveRanges({ [`/${NAME}`]: bytes });
  t.teardown(server.close);
  const lines = entries.map(
    ({ key, url, offset, length }) => `${key} ${JSON.stringify({ url, offset, length, filename: NAME })}\n`,
  );
  writeFileSync(path('old.cdxj'), lines.join(''));
  const counted = (index, filter) => readCdx(path(index), { archives: server.url }).pipe(filter, count());
  t.same(
    [await counted('old.cdxj', wf.keepUrls(URLS[1])), await counted('columnar.parquet', wf.keepValidPages())],
    [1, 2],
  );
  t.equal(server.seen.requests, 0);
  t.same([await counted('old.cdxj', wf.keepMimeTypes('image/*')), server.seen.requests], [1, 1]);

  for (const index of ['old.cdxj', 'places alone.csv']) {
    const { stdout } = await warcflow(['extract', path(index), '--archives', archives, '--fields', 'title']);
    t.same(jsonLines(stdout), [{ title: '0' }, { title: '3' }]);
  }
  await t.rejects(readCdx(path('old.cdxj')).pipe(wf.keepValidPages(), count()).run(), { code: 'NO_ARCHIVE' });
});

t.test('without its archives, an index that leaves out one type is taken at its word', async (t) => {
  const index = scratch(t, {
    'a.cdxj': `${entries[0].key} {"url": "${URLS[0]}", "status": "200", "filename": "a", "offset": "0"}`,
  });
  const warnings = [];
  const counting = readCdx(index('a.cdxj')).pipe(wf.discardImages(), count());
  t.equal(await counting.run({ onWarning: (line) => warnings.push(line) }), 1);
  t.match(warnings, [/gives no mime for .* no archive is at hand/]);
});

t.test('rows as other tools leave them, and bad ones', async (t) => {
  const [first, second] = entries;
  const header = 'url;fetch_time;filename;offset;length\r\n';
  const rows = [
    `${first.url};5/1/2024 12:00;${NAME};${first.offset}.0;${first.length}.0`,
    ';;;;',
    header.trim(),
    `${second.url};2024-05-01 12:00:00.000;${NAME};${second.offset};${second.length}`,
    `${second.url};;${NAME};1.2E+09;5`,
    `${second.url};;;0;5`,
    `${second.url};;${NAME};0;${first.length}`,
  ];
  writeFileSync(path('excel.csv'), `\ufeff${header}${rows.join('\r\n')}`);
  const causes = [];
  const counting = readCdx(path('excel.csv'), { archives }).pipe(wf.keepDate('2024-05-01'), count());
  t.equal(await counting.run({ onDamage: ({ cause }) => causes.push(cause) }), 2);
  t.match(causes, [/^line 6: .*its offset is/, /^line 7: .*no file name/, /no capture of .*1.*there is for/]);
});

t.test('another table is refused by name, and passed over in a folder', async (t) => {
  const folder = scratch(t, {
    'index.parquet': readFileSync(path('columnar.parquet')),
    'pages.csv': 'url,title\na,b\n',
  });
  await parallelize([{ url: 'a' }]).pipe(wf.saveAsParquet(folder('pages.parquet')));
  for (const name of ['pages.csv', 'pages.parquet']) {
    await t.rejects(readCdx(folder(name)).pipe(count()).run(), { code: 'INPUT', message: /the columns warc_filename/ });
  }
  const warnings = [];
  t.equal(
    await readArchives(folder())
      .pipe(count())
      .run({ onWarning: (line) => warnings.push(line) }),
    4,
  );
  t.equal(warnings.length, 2);
});
