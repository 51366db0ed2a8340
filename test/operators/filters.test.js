import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { TEXTS } from '../language/texts.js';
import { httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { crawlOf, urlsOf } from './support.js';
import { gzipSync } from 'node:zlib';

const typed = (url, type, body = 'x', status) =>
  responseRecord(url, body, { http: { status, headers: { 'Content-Type': type } } });
const pagesAt = (t, urls) =>
  crawlOf(
    t,
    urls.map((url) => responseRecord(url, 'x')),
  );

/** Each case is the filter's arguments and the positions that it keeps. Its twin must keep just the others. */
async function checkTwins(t, dataset, noun, cases) {
  const urls = await urlsOf(dataset);
  const positions = async (operator) => (await urlsOf(dataset, operator)).map((url) => urls.indexOf(url));
  const found = [];
  for (const [args] of cases) {
    found.push([args, await positions(wf[`keep${noun}`](...args)), await positions(wf[`discard${noun}`](...args))]);
  }
  t.strictSame(
    found,
    cases.map(([args, kept]) => [args, kept, [...urls.keys()].filter((at) => !kept.includes(at))]),
  );
}

t.test('valid pages', async (t) => {
  const crawl = crawlOf(
    t,
    [
      typed('http://a.test/', 'Text/HTML; charset=utf-8'),
      typed('http://a.test/x', 'application/xhtml+xml'),
      typed('http://a.test/OLD.HTM', 'text/plain'),
      typed('http://a.test/gone', 'text/html', 'x', 404),
      typed('http://a.test/Robots.TXT', 'text/html'),
      typed('http://a.test/a.css', 'text/css'),
      responseRecord('http://a.test/undated', 'x', { date: 'never' }),
      warcRecord({ type: 'request', url: 'http://a.test/asked.html', block: 'GET / HTTP/1.1\r\n\r\n' }),
      warcRecord({ type: 'warcinfo' }),
    ],
    { types: 'all' },
  );
  await checkTwins(t, crawl, 'ValidPages', [
    [[], [0, 1, 2]],
    [[{ anyStatus: true }], [0, 1, 2, 3]],
  ]);
});

t.test('types, statuses and images', async (t) => {
  const crawl = crawlOf(t, [
    typed('http://a.test/0', 'text/html; charset=utf-8'),
    typed('http://a.test/1', 'IMAGE/GIF', 'x', 404),
    typed('http://a.test/2.JPEG', 'application/octet-stream', 'x', 410),
    typed('http://a.test/robots.txt', 'image/png', 'x', 301),
    warcRecord({ url: 'dns:a.test', headers: { 'Content-Type': 'text/dns' }, block: 'x' }),
    warcRecord({ url: 'http://a.test/untyped', block: httpResponse('x', { headers: {} }) }),
  ]);
  await checkTwins(t, crawl, 'MimeTypes', [
    [['TEXT/html'], [0]],
    [['image/*'], [1, 3]],
    [[new Set(['text/dns', 'image/gif'])], [1, 4]],
    [[[]], []],
  ]);
  await checkTwins(t, crawl, 'HttpStatus', [
    [[200], [0, 5]],
    [[['404', 301]], [1, 3]],
    [['4XX'], [1, 2]],
    [['000'], [4]],
  ]);
  await checkTwins(t, crawl, 'Images', [[[], [1, 2]]]);
});

t.test('domains', async (t) => {
  const crawl = pagesAt(t, [
    'http://example.org/',
    'https://WWW.Example.ORG:8443/',
    'http://notexample.org/',
    'http://example.org.other.test/',
    'http://example.org@other.test/',
    'http://xn--bcher-kva.test/',
    'http://shop.bücher.test/',
    'http://192.0.2.1/',
    'http://example.org./',
  ]);
  await checkTwins(t, crawl, 'Domains', [
    [['EXAMPLE.org'], [0, 1, 8]],
    [['www.example.org'], [1]],
    [['*.example.org'], [0, 1, 8]],
    [['org'], [0, 1, 2, 8]],
    [['BÜCHER.test'], [5, 6]],
    [['xn--bcher-kva.test'], [5, 6]],
    [[['192.0.2.1', 'other.test']], [3, 4, 7]],
  ]);
});

t.test('URLs and patterns', async (t) => {
  const crawl = pagesAt(t, [
    'http://a.test/',
    'http://a.test/about/1',
    'http://a.test/about/2',
    'http://a.test/ABOUT/a b',
  ]);
  await checkTwins(t, crawl, 'Urls', [
    [['http://a.test/'], [0]],
    [['http://a.test'], []],
    [['http://a.test/ABOUT/a b'], [3]],
  ]);
  await checkTwins(t, crawl, 'UrlPatterns', [
    [['http://a.test/about/.*'], [1, 2]],
    [['(?i)http://a.test/about/.*'], [1, 2, 3]],
    [['about'], []],
    [['http://a.test/|2'], [0]],
    [[/.*about.*/g], [1, 2]],
    [[/.*about.*/iy], [1, 2, 3]],
    [[['', '.*1', /.*2/]], [1, 2]],
  ]);
});

t.test('dates', async (t) => {
  const dates = [
    '2004-12-31T23:59:59Z',
    '2005-01-01T00:00:00Z',
    '2005-10-10T12:30:45Z',
    '2005-10-31T23:59:59Z',
    '2006-10-10T00:00:00Z',
    'never',
  ];
  const crawl = crawlOf(
    t,
    dates.map((date, at) => responseRecord(`http://a.test/${at}`, 'x', { date })),
  );
  const tenth = [
    '20051010',
    20051010,
    '2005-10-10',
    '2005/10/10',
    '2005101',
    '2005-10-10T12:30',
    '20051010123045',
    '2005-10-10T14:30:45+02:00',
    new Date(dates[2]),
  ];
  await checkTwins(t, crawl, 'Date', [
    ...tenth.map((date) => [[date], [2]]),
    [['200'], [0, 1, 2, 3, 4]],
    [[2005], [1, 2, 3]],
    [['2005-10'], [2, 3]],
    [[['2004', '200610']], [0, 4]],
    [[{ from: '2005', to: '2005-10' }], [1, 2, 3]],
    [[{ from: '2005-10-11' }], [3, 4]],
    [[{ to: 2004 }], [0]],
    [[{ from: '2005-10-31', to: '2005' }], [3]],
    [[[{ to: '2004' }, '2006']], [0, 4]],
    [
      ['2005', 'YYYY'],
      [1, 2, 3],
    ],
    [
      ['10', 'MM'],
      [2, 3, 4],
    ],
    [
      [[1, 31], 'DD'],
      [0, 1, 3],
    ],
    [
      ['200510', 'YYYYMM'],
      [2, 3],
    ],
    [['2005-10-10', { component: 'YYYYMMDD' }], [2]],
    [['20051010123045', 'YYYYMMDDHHMMSS'], [2]],
    [
      [{ from: 10, to: 12 }, 'MM'],
      [0, 2, 3, 4],
    ],
  ]);
});

t.test('content', async (t) => {
  const crawl = crawlOf(t, [
    typed('http://a.test/0', 'text/html; charset=utf-8', '<b>café</b> 1+1'),
    typed('http://a.test/1', 'text/html; charset=iso-8859-1', Buffer.from('un café', 'latin1')),
    responseRecord('http://a.test/2', gzipSync('café CRÈME'), { http: { headers: { 'Content-Encoding': 'gzip' } } }),
    typed('http://a.test/3', 'text/html', ''),
  ]);
  await checkTwins(t, crawl, 'Content', [
    [['café'], [0, 1, 2]],
    [[/café/g], [0, 1, 2]],
    [[/café/y], [0, 1, 2]],
    [['crème'], []],
    [[/crème/i], [2]],
    [[['1+1', /^un/]], [0, 1]],
    [['<b>'], [0]],
    [['Content-Type'], []],
  ]);
});

t.test('languages', async (t) => {
  const pairs =
    'da:dan de:ger et:est el:ell en:eng es:spa fi:fin fr:fra hu:hun is:ice it:ita lt:lit nl:dut no:nor pl:pol pt:por ru:rus sv:swe th:tha'
      .split(' ')
      .map((pair) => pair.split(':'));
  const crawl = crawlOf(t, [
    ...pairs.map(([code]) =>
      typed(`http://a.test/${code}`, 'text/html', `<title>Home</title><p>${TEXTS[code].join('<p>')}`),
    ),
    typed('http://a.test/short', 'text/html', '<p>Hello'),
    typed('http://a.test/image', 'image/png', TEXTS.en[0]),
  ]);
  await checkTwins(t, crawl, 'Languages', [
    ...pairs.flatMap((codes, at) => codes.map((code) => [[code], [at]])),
    [[['DE', 'pt-BR']], [1, 15]],
    [['und'], [19, 20]],
  ]);
});

t.test('wrong arguments are refused before anything is read', async (t) => {
  const calls = {
    Languages: [['xx'], ['english'], ['sco'], []],
    Domains: [[''], ['a.test,b.test'], []],
    MimeTypes: [['html']],
    HttpStatus: [['ok'], [20]],
    Urls: [[/a/]],
    UrlPatterns: [['('], [1]],
    Content: [[''], []],
    Date: [
      [],
      ['10/10/2005'],
      ['2005-02-30'],
      ['200513'],
      [{}],
      [{ from: '2006', to: '2005' }],
      [{ from: '2005', until: '2006' }],
      ['13', 'MM'],
      ['2005', 'YYYYMM'],
      ['10', 'month'],
      [new Date(NaN)],
      ['2005', '2006'],
      ['2005', { part: 'YYYY' }],
    ],
    Images: [['png']],
    ValidPages: [[{ anystatus: true }], [true]],
  };
  for (const noun of ['Languages', 'Domains', 'MimeTypes', 'HttpStatus', 'Urls', 'UrlPatterns', 'Content']) {
    const value = { Languages: 'en', MimeTypes: 'text/html', HttpStatus: 200 }[noun] ?? 'a.test';
    calls[noun].push([value, value]);
  }
  const accepted = Object.entries(calls).flatMap(([noun, list]) =>
    list
      .filter((args) => {
        try {
          return wf[`keep${noun}`](...args);
        } catch (error) {
          return !(error instanceof wf.UsageError);
        }
      })
      .map((args) => [noun, args]),
  );
  t.same(accepted, []);
  await t.rejects(wf.from(['text']).pipe(wf.keepValidPages(), wf.count()).run(), /keepValidPages.*needs web records/);
});

t.test("AUT's values", needsCorpus, async (t) => {
  const arc = wf.readWarc(corpusPath('arc', 'aut-example.arc.gz'));
  const valid = wf.keepValidPages();
  const roots = ['http://www.archive.org/', 'http://www.sloan.org', ''];
  const cases = [
    [299],
    [94, valid],
    [135, wf.keepValidPages({ anyStatus: true })],
    [91, valid, wf.keepDomains(['archive.org', 'sloan.org'])],
    [16, wf.keepUrlPatterns('http://www.archive.org/about/.*')],
    [283, wf.discardUrlPatterns('http://www.archive.org/about/.*')],
    [45, wf.discardHttpStatus([200, 404])],
    [94, valid, wf.keepHttpStatus([200, 404])],
    [1, valid, wf.keepUrlPatterns(roots)],
    [93, valid, wf.discardUrlPatterns(roots)],
    [1, valid, wf.keepContent('Please visit our website at')],
    [93, valid, wf.discardContent('Please visit our website at')],
  ];
  t.same(
    await Promise.all(cases.map(([, ...operators]) => arc.pipe(...operators, wf.count()))),
    cases.map(([expected]) => expected),
  );
  const first = await arc.pipe(
    valid,
    wf.keepLanguages(['en', 'fr']),
    wf.map((page) => page.url),
    wf.take(2),
  );
  t.same(first, ['http://www.archive.org/', 'http://www.archive.org/index.php']);
});
