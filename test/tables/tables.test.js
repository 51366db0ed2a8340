import { createHash } from 'node:crypto';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { scratch } from '../support/scratch.js';
import { ARTICLE, CRAWL, gif, LOGO, served } from './fixture.js';

const columnsOf = (table, bytes) => Object.keys(wf.describeTable(table, { bytes }).schema);
const archive = (bytes) => scratch(t, { 'a.warc.gz': bytes })('a.warc.gz');
const crawl = archive(CRAWL);
const rows = (table, file = crawl, options) => wf.readWarc(file).pipe(table, wf.collect()).run(options);
const values = async (table) => (await rows(table)).map(Object.values);
const hash = (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex');
const [DATE, HOME] = ['20240501120000', 'http://www.example.com/'];

t.test('every table has rows, with the columns that it declares', async (t) => {
  const [found, declared] = [{}, {}];
  for (const name of wf.TABLE_NAMES) {
    const [row] = await rows(name === 'domaingraph' ? wf.derive(name, { minCount: 1 }) : wf.derive(name));
    [found[name], declared[name]] = [Object.keys(row ?? {}), columnsOf(name)];
  }
  t.strictSame(found, declared);
});

t.test('tables of pages', async (t) => {
  const pages = await rows(wf.webpages());
  t.equal(pages.length, 3);
  t.has(pages[0], { crawl_date: DATE, last_modified_date: '19941106084937', domain: 'example.com', url: HOME });
  t.has(pages[0], { mime_type_tika: 'text/html', language: 'en', content: `First Other Mail\n${ARTICLE}` });
  t.equal((await rows(wf.webpages({ anyStatus: true }))).length, 4);
  t.strictSame((await rows(wf.plaintext()))[0], { content: ARTICLE });
  t.strictSame(await values(wf.domains()), [
    ['example.com', 2],
    ['other.co.uk', 1],
  ]);
});

t.test('graphs', async (t) => {
  t.strictSame(await values(wf.webgraph()), [
    [DATE, HOME, `${HOME}site/a.html`, 'First'],
    [DATE, HOME, 'https://www.other.co.uk/', 'Other'],
    [DATE, HOME, 'mailto:x@example.com', 'Mail'],
    [DATE, 'http://blog.example.com/', 'http://example.com/', 'Home'],
  ]);
  t.strictSame(await values(wf.imagegraph()), [
    [DATE, HOME, `${HOME}site/logo.gif`, 'Logo'],
    [DATE, HOME, `${HOME}dot.gif`, ''],
  ]);
  t.strictSame(await values(wf.domaingraph({ minCount: 1 })), [
    ['20240501', 'example.com', 'example.com', 2],
    ['20240501', 'example.com', 'other.co.uk', 1],
  ]);
  const links = '<a href="//five.org">x</a>'.repeat(5) + '<a href="//six.org">x</a>'.repeat(6);
  const edges = await rows(wf.domaingraph(), archive(served(HOME, 'text/html', links)));
  t.strictSame(edges, [{ crawl_date: '20240501', src_domain: 'example.com', dest_domain: 'six.org', count: 6 }]);
});

t.test('which files each table takes, and their extensions', async (t) => {
  const expected = {
    images: ['logo.php gif', 'dot.gif gif', 'banner.gif gif', 'copy.GIF gif'],
    pdfs: ['paper pdf'],
    audio: ['sound wav'],
    videos: ['film mp4'],
    spreadsheets: ['sheet ods', 'export csv', 'data.TSV tsv'],
    presentations: ['slides odp'],
    documents: ['letter rtf', 'report odt'],
    html: [' html', ' html', ' html', 'gone html'],
    css: ['style css'],
    js: ['app.js js'],
    json: ['api json'],
    xml: ['feed.rss rss'],
    text: ['notes.txt txt'],
  };
  const found = {};
  for (const name in expected) found[name] = (await rows(wf[name]())).map((row) => `${row.filename} ${row.extension}`);
  t.strictSame(found, expected);
});

t.test('payloads are decoded', async (t) => {
  const [logo] = await rows(wf.images({ bytes: true }));
  t.has(logo, { mime_type_web_server: 'text/plain', mime_type_tika: 'image/gif', width: 40, height: 30 });
  t.has(logo, { md5: hash('md5', LOGO), sha1: hash('sha1', LOGO), bytes: LOGO.toString('base64') });
  t.strictSame(Object.keys(logo), columnsOf('images', true));
  t.equal((await rows(wf.text()))[0].content, 'café');
});

t.test('popular images', async (t) => {
  t.strictSame(await values(wf.popularImages()), [
    [`${HOME}logo.php?v=a.png`, 2],
    [`${HOME}banner.gif`, 1],
  ]);
  t.strictSame(await values(wf.popularImages({ minHeight: 31 })), [[`${HOME}banner.gif`, 1]]);
});

t.test('a payload past the limit is hashed, but not put in a cell', async (t) => {
  const large = gif(50, 60, 12 << 20);
  const file = archive(gzipEach([served(`${HOME}large`, 'image/gif', large), served(HOME, 'image/gif', LOGO)]));
  const warnings = [];
  const options = { limits: { maxPayloadSize: '1MB' }, onWarning: (message) => warnings.push(message) };
  t.has((await rows(wf.images(), file, options))[0], { width: 50, height: 60, sha1: hash('sha1', large) });
  t.strictSame(warnings, []);
  t.equal((await rows(wf.images({ bytes: true }), file, options)).length, 1);
  t.match(warnings, [/images failed on .*example\.com\/large.*maxPayloadSize/]);
});

t.test('Last-Modified as servers write it', async (t) => {
  process.env.TZ = 'Asia/Tokyo';
  const readable = [
    'Sunday, 06-Nov-94 08:49:37 GMT; length=12',
    'Sun Nov  6 08:49:37 1994',
    'sun, 06 nov 1994 09:49:37 +0100',
    'Sun, 06 Nov 1994 03:49:37 EST',
    '1994-11-06T08:49:37Z',
  ];
  const dated = (date) => served(HOME, 'text/css', 'p{}', { headers: { 'Last-Modified': date } });
  const found = await rows(wf.css(), archive(gzipEach([...readable, '0', 'never'].map(dated))));
  t.strictSame(
    found.map((row) => row.last_modified_date),
    [...readable.map(() => '19941106084937'), null, null],
  );
});

t.test('wrong usage', async (t) => {
  t.throws(() => wf.derive('toString'), /not a table; the tables are webpages/);
  t.throws(() => wf.domaingraph({ minCount: 0 }), /minCount must be/);
  t.throws(() => wf.domaingraph(5), /domaingraph takes \{ minCount/);
  t.throws(() => wf.css({ bytes: true }), /css takes no options/);
  await t.rejects(wf.from([1]).pipe(wf.webgraph(), wf.collect()).run(), /needs web records/);
});
