import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const { collect, enrich, evaluateXPath, filterXPath, map, XPath, XQuery } = wf;
const SITEMAP = '<urlset xmlns="urn:map"><url><loc>é</loc></url><url><loc>b</loc></url></urlset>';
const served = (name, type, body) =>
  responseRecord(`http://a.test/${name}`, body, { http: { headers: { 'Content-Type': type } } });
const path = scratch(t, {
  'books.xml': `<all xmlns:d="urn:d">
    <book><d:year>2001</d:year><by>A</by><by>B</by><note>&lt;i>in&lt;/i></note></book>
    <book><d:year>1999</d:year></book><book><d:year>2001</d:year></book></all>`,
  'map.xml.gz': gzipSync(SITEMAP),
  'crawl.warc': Buffer.concat([
    served('plain', 'text/xml', SITEMAP),
    served('gzipped', 'application/x-gzip', gzipSync(SITEMAP)),
    served('latin', 'text/xml; charset=iso-8859-1', Buffer.from(SITEMAP, 'latin1')),
    served('mislabelled', 'text/html', SITEMAP),
    served('page', 'text/html', '<!doctype html><p>a<br>'),
    served('tarball', 'application/x-gzip', gzipSync('no markup')),
    served('broken', 'text/xml', '<urlset><loc></urlset>'),
  ]),
});
const books = wf.readXml(path('books.xml'), { record: 'book', namespaces: { x: 'urn:d' } });

t.test("steps use the source's namespaces", async (t) => {
  const Year = XPath('//x:year');
  const years = [map((book) => book.value(Year)), collect()];
  t.same(await books.pipe(filterXPath('//x:year < 2000'), evaluateXPath('//x:year'), collect()), [
    '<d:year xmlns:d="urn:d">1999</d:year>',
  ]);
  t.same(await books.pipe(wf.sortBy(Year), enrich(Year), ...years), ['1999', '2001', '2001']);
  t.equal(await books.pipe(wf.distinctValue(Year), wf.count()), 2);
  const Next = Year.map('next', (year) => Number(year) + 1);
  t.equal((await books.pipe(enrich(Next), wf.first())).value(Next), 2002);
});

t.test('mistakes fail before input is read', async (t) => {
  const missing = wf.readXml(path('missing.xml'));
  for (const step of [
    filterXPath('//y:a'),
    evaluateXPath('//y:a'),
    enrich(XPath('//y:a')),
    wf.sortBy(XPath('//y:a')),
  ]) {
    t.throws(() => missing.pipe(step), /prefix y/);
  }
  t.throws(() => XPath('//a['), wf.UsageError);
  t.throws(() => XQuery('for $a in'), wf.UsageError);
  t.throws(() => XPath('//a', { as: 'a[0]' }), /field name/);
  t.throws(() => evaluateXPath('//a', { method: 'html' }), /method/);
});

t.test('fields are found by dot paths', async (t) => {
  const Second = XPath('//by[. = "B"]');
  const fields = [
    Second,
    XPath.all('//by', { as: 'by' }),
    XQuery('<n>{count(//by)}</n>', { as: 'n' }),
    XPath('/i', { as: 'i' }).of(XPath('//note', { as: 'note' })),
  ];
  const found = await books.pipe(enrich(fields), wf.take(2));
  t.same(
    found.map((book) => [Second.key, 'xpath.by', 'xquery.n', 'xpath.note.xpath.i'].map((key) => book.value(key))),
    [
      ['B', ['A', 'B'], '<n>2</n>', 'in'],
      [undefined, [], '<n>0</n>', undefined],
    ],
  );
});

t.test('XML payloads are read, other payloads are passed over, and a malformed one is reported', async (t) => {
  const Urls = XPath.all('//*:loc');
  const crawl = wf.readWarc(path('crawl.warc'));
  const outcome = (record) => record.value(Urls) ?? record.lastException?.message.slice(0, 23);
  const urls = ['é', 'b'];
  t.strictSame(await crawl.pipe(enrich(Urls), map(outcome), collect()), [
    ...[urls, urls, urls, urls],
    ...[undefined, undefined, 'malformed XML at line 1'],
  ]);
  t.equal(await crawl.pipe(filterXPath('//m:loc', { namespaces: { m: 'urn:map' } }), wf.count()), 4);
});

t.test('strings and files are documents', async (t) => {
  const strings = wf.from(['<a>1 &amp; 2</a>', '<b/>', '<a>']);
  t.same(await strings.pipe(filterXPath('/a'), evaluateXPath('/a', { method: 'text' }), collect()), ['1 & 2']);
  t.same(await wf.readFiles(path('map.xml.gz')).pipe(evaluateXPath('count(//*:url)'), collect()), ['2']);
});
