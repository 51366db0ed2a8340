// Indexes from other tools, keys that mislead, revisits, and output that other tools must read.
import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { getSurt } from 'warcio/utils';
import * as wf from '../../dist/index.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { DIGEST, indexedArchive } from '../support/indexed.js';
import { scratch } from '../support/scratch.js';
import { readByWarcio, strayEntriesOf } from '../support/written.js';

async function fetched(records, ...steps) {
  const damage = [];
  const toRow = async (record) => `${record.url} ${await record.bytes()}`;
  const rows = await records
    .pipe(...steps, wf.loadPayloads(), wf.map(toRow), wf.collect())
    .run({ onDamage: ({ cause }) => damage.push(cause), onWarning: () => {} });
  return { rows, damage };
}

const cdxj = (key, fields) =>
  `${key} 20240501120000 ${JSON.stringify({ filename: 'a.warc', status: 200, ...fields })}\n`;

t.test("keys are written by the rules that the user names, and an index is read by anyone's", async (t) => {
  const url = 'http://www.a.test/%7Eann/?PHPSESSID=0123456789abcdef0123456789abcdef';
  const at = scratch(t, { 'a.warc': responseRecord(url, 'home') });
  const expected = { pywb: 'test,a)/~ann', 'warcio.js': getSurt(url) };
  t.not(expected.pywb, expected['warcio.js']);
  for (const [rules, key] of Object.entries(expected)) {
    await warcflow(['index', at('a.warc'), '--keys', rules, '-o', at(`${rules}.cdxj`)]);
    t.equal(readFileSync(at(`${rules}.cdxj`), 'utf8').split(' ')[0], key);
    t.same(await fetched(wf.readCdx(at(`${rules}.cdxj`)), wf.keepUrls([url])), { rows: [`${url} home`], damage: [] });
  }
  t.throws(() => wf.saveAsCdx('x.cdx', { keys: 'java' }), wf.UsageError);
});

t.test('POST keys follow the named rules too', async (t) => {
  const url = 'http://a.test/api/';
  const block = 'POST /api/ HTTP/1.1\r\nContent-Type: application/x-www-form-urlencoded\r\n\r\nq=1';
  const path = scratch(t, { a: gzipEach([warcRecord({ type: 'request', url, block }), responseRecord(url, 'x')]) })(
    'a',
  );
  const { stdout } = await warcflow(['index', path, '--post-keys', '--keys', 'warcio.js']);
  t.equal(stdout.split(' ')[0], 'test,a)/api/?__wb_method=post&q=1');
});

t.test('www and www2 share a key, and one never passes for the other', async (t) => {
  const [www, www2] = ['http://www.a.test/', 'http://www2.a.test/'];
  const records = [responseRecord(www, 'first'), responseRecord(www2, 'second')];
  const entry = (url, at) => cdxj('test,a)/', { url, offset: at * records[0].length, length: records[at].length });
  const at = scratch(t, {
    'a.warc': Buffer.concat(records),
    right: entry(www, 0) + entry(www2, 1),
    crossed: entry(www, 1),
    tidied: entry('http://a.test/', 0),
  });
  t.same((await fetched(wf.readCdx(at('right')), wf.keepUrls([www2]))).rows, [`${www2} second`]);
  const crossed = await fetched(wf.readCdx(at('crossed')));
  t.same(crossed.rows, []);
  t.match(crossed.damage, [/no capture of http:\/\/www\.a.test\/.* is for http:\/\/www2/]);
  t.same((await fetched(wf.readCdx(at('tidied')))).rows, [`${www} first`]);
});

t.test("the legend line decides the columns, as in wget's layout", async (t) => {
  const { bytes, entries } = indexedArchive(['zero', 'one']);
  const lines = entries.map(
    ({ url, offset }) => `${url} 20240501120000 ${url} text/html 200 ${DIGEST} - - ${offset} a.warc.gz <urn:uuid:1>\n`,
  );
  const at = scratch(t, { 'a.warc.gz': bytes, index: ` CDX a b a m s k r M V g u\n${lines.join('')}` });
  const rows = ['http://example.com/0 zero', 'http://example.com/1 one'];
  t.same(await fetched(wf.readCdx(at('index'))), { rows, damage: [] });
});

t.test('a space in a CDXJ key is tolerated when read, and escaped when written', async (t) => {
  const record = responseRecord('http://a.test/two words', 'text');
  const index = cdxj('test,a)/two words', { url: 'http://a.test/two words', offset: 0, length: record.length });
  const at = scratch(t, { 'a.warc': record, index });
  t.same(await fetched(wf.readCdx(at('index'))), { rows: ['http://a.test/two%20words text'], damage: [] });
  t.match((await warcflow(['index', at('index')])).stdout, /^test,a\)\/two%20words 20240501120000 \{/);
});

const revisit = (url, headers) =>
  warcRecord({ type: 'revisit', url, date: '2024-06-01T00:00:00Z', headers, block: httpResponse('') });

t.test('a revisit without a digest is resolved by URI and date, or by record id', async (t) => {
  const url = 'http://a.test/';
  const records = [
    responseRecord(url, 'older', { date: '2024-01-01T00:00:00Z' }),
    responseRecord(url, 'middle', { date: '2024-02-01T00:00:00Z', headers: { 'WARC-Record-ID': '<urn:x:2>' } }),
    responseRecord(url, 'newer'),
    revisit(url, { 'WARC-Refers-To-Target-URI': url, 'WARC-Refers-To-Date': '2024-01-01T00:00:00Z' }),
    revisit(url, { 'WARC-Refers-To': '<urn:x:2>' }),
  ];
  const { rows } = await fetched(wf.readWarc(scratch(t, { a: gzipEach(records) })('a')), wf.resolveRevisits());
  t.same(rows.slice(3), [`${url} older`, `${url} middle`]);
});

t.test('a revisit finds its original under another URL in another file, and an orphan is flagged', async (t) => {
  const headers = { 'WARC-Payload-Digest': `sha1:${DIGEST}` };
  const orphan = revisit('http://c.test/', { 'WARC-Payload-Digest': `sha1:${'A'.repeat(32)}` });
  const at = scratch(t, {
    'a.warc.gz': gzipEach([revisit('http://b.test/copy', headers), orphan]),
    'b.warc.gz': gzipEach([responseRecord('http://a.test/', 'shared', { headers })]),
  });
  const { stdout, stderr } = await warcflow(['extract', at(), '--resolve-revisits', '--fields', 'url,text']);
  t.equal(stdout, '{"url":"http://a.test/","text":"shared"}\n{"url":"http://b.test/copy","text":"shared"}\n');
  t.match(stderr, /warning: .*http:\/\/c\.test\//);
});

t.test('another reader gets every record of our output, even from sloppy input', async (t) => {
  const bodies = ['größer als ASCII', '', 'ends in a line\r\n'];
  const sloppy = bodies.map((body, at) => responseRecord(`http://a.test/${at}`, body).subarray(0, -2));
  const at = scratch(t, { in: gzipEach(sloppy) });
  for (const name of ['plain.warc', 'packed.warc.gz']) {
    await wf
      .readWarc(at('in'))
      .pipe(wf.saveAsWarc(at(name)))
      .run({ onWarning: () => {} });
    const [, ...records] = await readByWarcio(readFileSync(at(name)));
    t.same(
      records.map(({ block }) => block),
      bodies.map((body) => httpResponse(body)),
    );
    t.same(await strayEntriesOf(at(name.replace(/\..*/, '.cdxj'))), []);
  }
});
