import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { crawlOf } from '../operators/support.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const { AbsoluteUrl, collect, Domain, enrich, Html, Json, mapValues, Md5, Sha1, Surt, Values } = wf;
const PAGE = `<title>Été</title><base href="//cdn.other.test/d/"><a href="p.html?b=1&a=2">p</a><a>none</a>
<a href="http://[">bad</a><a href="mailto:x@y.test">m</a><a href="https://WWW.News.bbc.co.uk/">n</a>`;
const headers = { 'Content-Type': 'text/html; charset=utf-8', Location: '../moved' };
const page = crawlOf(t, [responseRecord('http://www.a.co.uk/x/y/Z', PAGE, { http: { headers } })]);
const Title = wf.HtmlText.of(Html.first('title'));
const Hrefs = wf.HtmlAttribute('href').ofEach(Html.all('a'));

const valueOf = async (fn, dataset = page) =>
  (await dataset.pipe(mapValues(fn), collect()).run({ catchExceptions: false }))[0];
const fieldsOf = async (fn, dataset = page) => {
  const { record, ...fields } = JSON.parse(await dataset.pipe(enrich(fn), wf.peekJson()));
  return record && fields;
};

t.test('LowerCase', async (t) => {
  t.strictSame(await fieldsOf(wf.LowerCase), { payload: { string: { lowercase: PAGE.toLowerCase() } } });
  t.equal(await valueOf(wf.LowerCase.of(Title)), 'été');
});

t.test('AbsoluteUrl, Surt and Domain', async (t) => {
  const url = 'http://www.a.co.uk/x/y/Z';
  t.strictSame(await fieldsOf([AbsoluteUrl, Surt, Domain]), {
    absolute: url,
    SURT: 'uk,co,a)/x/y/z',
    domain: 'a.co.uk',
  });
  for (const list of [Hrefs, wf.Links]) {
    const urls = ['http://cdn.other.test/d/p.html?b=1&a=2', 'mailto:x@y.test', 'https://www.news.bbc.co.uk/'];
    t.strictSame(await valueOf(AbsoluteUrl.ofEach(list)), urls);
    t.strictSame(await valueOf(Surt.ofEach(list)), ['test,other,cdn)/d/p.html?a=2&b=1', urls[1], 'uk,co,bbc,news)/']);
    t.strictSame(await valueOf(Domain.ofEach(list)), ['other.test', 'bbc.co.uk']);
  }
  const redirect = AbsoluteUrl.of('httpHeader.Location');
  t.equal(
    await valueOf(redirect, page.pipe(enrich([wf.WarcPayload, Hrefs]))),
    'http://www.a.co.uk/x/moved',
    'no <base> here',
  );
  t.equal(await valueOf(Domain.of('host')), 'a.co.uk');
  const hosts = Title.mapMulti('hosts', () => ['A.B.Example.org:80/x', '127.0.0.1', 'http://bücher.de/', '/here']);
  t.strictSame(await valueOf(Domain.ofEach(hosts)), ['example.org', '127.0.0.1', 'xn--bcher-kva.de', 'other.test']);
});

t.test('Values', async (t) => {
  const Heading = Html.first('h1');
  t.strictSame(await fieldsOf(Values('row', 'status', Title, Heading)), { row: [200, 'Été', null] });
  t.strictSame(await valueOf(Values('row', Heading, Title, { defaults: ['-', '?'] })), ['-', 'Été']);
  t.throws(() => Values('row'), wf.UsageError);
  t.throws(() => Values('row', Title, { defaults: [] }), wf.UsageError);
  t.throws(() => Values('row', () => 1), wf.UsageError);
});

t.test('Json', async (t) => {
  const data = { user: { name: 'Zoë', gone: null }, items: [{ id: 1 }, {}, { id: 3 }] };
  const http = { headers: { 'Content-Type': 'application/json' } };
  const api = crawlOf(t, [responseRecord('http://a.test/', JSON.stringify(data), { http })]);
  const paths = [Json, Json('user.name'), Json('user.gone'), Json('items.*.id'), Json('items[2]'), Json('user.age')];
  t.strictSame((await fieldsOf([...paths, Json('items[0].id', { as: 'first' })], api)).payload.string.json, {
    root: data,
    name: 'Zoë',
    gone: null,
    id: [1, 3],
    items_2: { id: 3 },
    first: 1,
  });
  t.strictSame(
    await valueOf(
      Json('items.*.id').mapEach('twice', (id) => 2 * id),
      api,
    ),
    [2, 6],
  );
  t.strictSame(await valueOf(Json, api), data);
  const scripts = crawlOf(t, [responseRecord('http://a.test/', `<p data-x='{"n":1}'><p data-x='{"n":2}'>`)]);
  t.strictSame(await valueOf(Json('n').ofEach(wf.HtmlAttribute('data-x').ofEach(Html.all('p'))), scripts), [1, 2]);
  t.type(await page.pipe(enrich(Json), wf.lastException()).run({ onWarning() {} }), SyntaxError);
});

t.test('Md5 and Sha1', async (t) => {
  const abc = { md5: '900150983cd24fb0d6963f7d28e17f72', sha1: 'a9993e364706816aba3e25717850c26c9cd0d89d' };
  const gzipped = (body) =>
    responseRecord('http://a.test/', gzipSync(body), { http: { headers: { 'Content-Encoding': 'gzip' } } });
  t.strictSame(await fieldsOf([Md5, Sha1], crawlOf(t, [gzipped('abc')])), abc);
  t.equal(await valueOf(Md5.of(Title.map('abc', () => 'abc'))), abc.md5);

  const large = Buffer.alloc(40 << 20, 'past the limit on payloads');
  const expected = ['md5', 'sha1'].map((name) => createHash(name).update(large).digest('hex'));
  const records = crawlOf(t, [responseRecord('http://a.test/', large), gzipped(large)]);
  const files = wf.readFiles(scratch(t, { large })('large'));
  const hashes = records.pipe(wf.union(files), enrich([Md5, Sha1]), mapValues(Values('both', Md5, Sha1)), collect());
  t.strictSame(await hashes.run({ catchExceptions: false }), Array(3).fill(expected));
});

t.test("a function of one's own", async (t) => {
  const Size = wf.defineEnrichFunction({ name: 'size', compute: async (record) => (await record.bytes()).length });
  const Letters = wf.defineEnrichFunction({ name: 'letters', source: Title, compute: (text) => text.length });
  t.strictSame(await fieldsOf([Size, Letters]), {
    size: Buffer.byteLength(PAGE),
    payload: { string: { html: { title: { text: { letters: 3 } } } } },
  });
  t.strictSame(await valueOf(Letters.ofEach(wf.HtmlText.ofEach(Html.all('a')))), [1, 4, 3, 1, 1]);
});
