import { createHash } from 'node:crypto';
import t from '../support/tap.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const SHA1_OF_ABC = 'sha1:VGMT4NSHA2AWVOR6EVYXQUGCNSONBWE5';
const page = (url, body, date, digest) =>
  responseRecord(url, body, { date, headers: { 'WARC-Payload-Digest': digest } });
const first = [
  page('http://a.example.org/', 'abc', '2020-01-02T00:00:00Z'),
  page('http://b.example.org/', 'abc', '2021-01-01T00:00:00Z', SHA1_OF_ABC),
  warcRecord({ type: 'request', url: 'http://a.example.org/', block: 'GET / HTTP/1.1\r\n\r\n' }),
];
const second = [
  page('http://a.example.org/', 'newest', '2022-01-01T00:00:00Z'),
  page(
    'http://a.example.org/',
    'abc',
    '2020-01-02T09:00:00Z',
    `sha-1:${createHash('sha1').update('abc').digest('hex')}`,
  ),
  warcRecord({ url: 'dns:example.net', headers: { 'Content-Type': 'text/dns' }, block: 'x' }),
];
const crawl = (t) => scratch(t, { 'a.warc.gz': gzipEach(first), 'b.warc': Buffer.concat(second) })();
const counts = async (...args) =>
  jsonLines((await warcflow(['count', ...args])).stdout).map(({ key, count }) => [key, count]);

t.test('count gives the largest first, and accounts for every capture', async (t) => {
  const folder = crawl(t);
  const expected = {
    domain: [
      ['example.org', 4],
      [null, 1],
    ],
    host: [
      ['a.example.org', 3],
      [null, 1],
      ['b.example.org', 1],
    ],
    url: [
      ['http://a.example.org/', 3],
      ['dns:example.net', 1],
      ['http://b.example.org/', 1],
    ],
    mime: [
      ['text/html', 4],
      ['text/dns', 1],
    ],
    status: [
      [200, 4],
      [null, 1],
    ],
    date: [
      ['20200102', 2],
      ['20210101', 1],
      ['20220101', 1],
      ['20240501', 1],
    ],
  };
  for (const [by, rows] of sample(Object.entries(expected), 2))
    t.strictSame(await counts(folder, '--by', by), rows, by);
  t.strictSame(
    (await counts(folder, '--by', 'digest', '--workers', '2'))[0],
    [SHA1_OF_ABC, 3],
    'one digest in any spelling',
  );
  t.strictSame((await counts(SAMPLE, '--by', 'language', '--valid-pages'))[0], ['en', 5]);
  t.match(await warcflow(['count', folder, '--by', 'colour']), { code: 2, stderr: /domain, host, url/ });
  t.match(await warcflow(['count', folder]), { code: 2, stderr: /--by/ });
});

t.test('extract --distinct keeps the latest capture', async (t) => {
  const folder = crawl(t);
  const kept = async (key) => {
    const { stdout, stderr } = await warcflow(['extract', folder, '--distinct', key, '--fields', 'date,text']);
    t.match(stderr, 'wrote 2 rows; --distinct dropped 2 earlier captures');
    return jsonLines(stdout)
      .map(({ date, text }) => `${date.slice(0, 4)} ${text}`)
      .sort();
  };
  t.strictSame(await kept('url'), ['2021 abc', '2022 newest']);
  t.strictSame(await kept('digest'), ['2021 abc', '2022 newest']);
});

t.test("AUT's pages by domain", needsCorpus, async (t) => {
  const rows = await counts(corpusPath('arc', 'aut-example.arc.gz'), '--by', 'domain', '--valid-pages');
  t.strictSame(rows, [
    ['archive.org', 91],
    ['deadlists.com', 2],
    ['hideout.com.br', 1],
  ]);
});
