import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';
import { needs, onTerminal, page } from './support.js';

t.jobs = 3;

const BODY = Buffer.from('<p>caf&eacute; cr\xe8me \x1b[2J</p>', 'latin1');
const IMAGE = Buffer.from('\x89PNG\r\n\x1a\n\0\0\x1b', 'latin1');
const served = (headers) => ({ http: { headers } });
const RECORDS = [
  warcRecord({ type: 'request', url: 'http://site.test/', block: 'GET / HTTP/1.1\r\n\r\n' }),
  responseRecord(
    'http://site.test/',
    gzipSync(BODY),
    served({ 'Content-Type': 'text/html; charset=latin1', 'Content-Encoding': 'gzip', Server: 'a\x1b]0;b\x07' }),
  ),
  responseRecord('http://site.test/a.png', IMAGE, served({ 'Content-Type': 'image/png' })),
  responseRecord('http://site.test/', 'later', { date: '2025-01-01T00:00:00Z' }),
];
const GZIP = gzipEach(RECORDS);
const show = (...args) => warcflow(['show', ...args.map(String)]);

t.test('the headers and the decoded body, the text, or the bytes', async (t) => {
  const file = scratch(t, { 'a.warc.gz': GZIP })('a.warc.gz');
  const { stdout } = await show(file, '--url', 'http://Site.test#top');
  t.match(stdout, /^WARC\/1.\d\nWARC-Type: response\n.*\n\nHTTP\/1.1 200.*Server: a\\x1b]0;b\\x07\n/s);
  t.ok(stdout.endsWith('\n\n<p>caf&eacute; crème \\x1b[2J</p>\n'));
  t.match((await show(file, '--url', 'http://site.test/', '--text')).stdout, /^café crème (\\x1b)?\[2J\n$/);
  t.same((await show(file, '--url', 'http://site.test/', '--payload')).bytes, BODY);
  t.equal((await show(file, '--url', 'http://site.test/', '--date', 2025, '--text')).stdout, 'later\n');
  t.match((await show(file, '--url', 'http://site.test/a.png')).stdout, /of image\/png; --payload gives the bytes]\n$/);
  t.match(await show(file, '--url', 'http://site.test/a.png', '--text'), { code: 1, stderr: 'has no text' });
  t.match(await show(file, '--url', 'http://site.test/b'), { code: 1, stderr: 'found no capture' });
  t.match(await show(file), { code: 2, stderr: '--offset N or --url URL' });
});

t.test('an offset is found in any kind of input', async (t) => {
  const files = {
    'a.warc': Buffer.concat(RECORDS),
    'a.wacz': await zipOf({ 'archive/a.warc.gz': GZIP, 'archive/b.warc.gz': gzipEach([page('b')]) }),
    'a.zip': await zipOf({ 'a.warc.gz': GZIP }, { compress: true }),
    'a.warc.gz': GZIP,
    'solid.warc.gz': gzipSync(Buffer.concat(RECORDS)),
  };
  const path = scratch(t, files);
  const { url } = await startHttpServer(t, files);
  const offset = gzipEach(RECORDS.slice(0, 2)).length;
  for (const name of sample(['a.warc.gz', 'a.wacz/archive/a.warc.gz', 'a.zip'], 1)) {
    for (const input of [path(name), new URL(name, url).href])
      t.same((await show(input, '--offset', offset, '--payload')).bytes, IMAGE, input);
  }
  t.same((await warcflow(['show', '-', '--offset', offset, '--payload'], { input: GZIP })).bytes, IMAGE);
  t.match((await show(path('a.warc'), '--offset', RECORDS[0].length)).stdout, 'crème');
  t.match(await show(path('solid.warc.gz'), '--offset', 0), { stdout: 'GET /', stderr: 'the first of them' });
  t.match(await show(path('a.wacz'), '--offset', 0), { code: 2, stderr: 'a.wacz/archive/b.warc.gz' });
  for (const [name, next] of [
    ['a.warc', RECORDS[0].length],
    ['a.warc.gz', gzipEach(RECORDS.slice(0, 1)).length],
  ]) {
    const stderr = new RegExp(`^warcflow: .* no record at offset 30; the next record is at offset ${next}\n$`);
    t.match(await show(path(name), '--offset', 30), { code: 1, stderr });
  }
  t.match(await show(path('a.warc'), '--offset', 99999), { code: 1, stderr: 'it ends at' });

  await warcflow(['index', path('a.warc.gz'), '-o', path('a.cdxj')]);
  t.same((await show(path('a.cdxj'), '--url', 'http://site.test/a.png', '--payload')).bytes, IMAGE);
});

t.test('the offset in a message of damage leads to what is left', async (t) => {
  const broken = gzipEach([page('broken')]);
  broken[broken.length - 6] ^= 1;
  const path = scratch(t, {
    'crc.warc.gz': Buffer.concat([gzipEach([page('a')]), broken, gzipEach([page('b')])]),
    'cut.warc': Buffer.concat([page('a'), page('broken').subarray(0, -20)]),
  });
  for (const name of ['crc.warc.gz', 'cut.warc']) {
    const checked = await warcflow(['check', path(name)]);
    t.equal(jsonLines(checked.stdout)[0].damaged, 1);
    const [message, file, offset] = /damaged: (.*) at offset (\d+).*/.exec(checked.stderr);
    t.match(await show(file, '--offset', offset), { code: 3, stdout: 'http://site.test/broken', stderr: message });
  }
});

t.test('a terminal gets no control character from a payload', needs('script'), async (t) => {
  const file = scratch(t, { 'a.warc.gz': GZIP })('a.warc.gz');
  t.match(await onTerminal(['show', file, '--url', 'http://site.test/', '--payload']), 'crème \\x1b[2J');
  t.match(await onTerminal(['show', file, '--url', 'http://site.test/a.png', '--payload']), 'not for a terminal');
});
