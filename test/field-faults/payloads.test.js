// Bodies, charsets and headers that contradict each other or outgrow memory.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { chunked } from '../support/captures.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const URL = 'http://a.test/';
const page = (body, headers, record) => responseRecord(URL, body, { http: { headers }, ...record });
const html = (body, charset) => page(body, { 'Content-Type': `text/html; charset=${charset}` });
const latin1 = (text) => Buffer.from(text, 'latin1');
const archive = (t, ...records) => scratch(t, { in: gzipEach(records) })('in');
const textsOf = (records, options) =>
  records
    .pipe(
      wf.enrich(wf.HtmlText),
      wf.map((record) => record.value(wf.HtmlText)),
      wf.collect(),
    )
    .run(options);
const texts = (t, ...records) => textsOf(wf.readWarc(archive(t, ...records)));

t.test('chunk sizes never reach the text of a chunked and gzipped page', async (t) => {
  const body = '<p>Words that span several chunks';
  const plain = page(chunked(body, 7), { 'Transfer-Encoding': 'chunked' });
  const packed = page(chunked(gzipSync(body), 7), { 'Transfer-Encoding': 'chunked', 'Content-Encoding': 'gzip' });
  t.same(await texts(t, plain, packed), [body.slice(3), body.slice(3)]);
});

t.test('a body that was decoded but is still labelled chunked stays as stored, and is counted', async (t) => {
  const headers = { 'Content-Type': 'text/html', 'Transfer-Encoding': 'chunked' };
  const path = archive(t, page('<p>Already whole', headers), page(chunked('<p>In chunks'), headers));
  const { stdout, stderr } = await warcflow(['extract', path, '--fields', 'text']);
  t.same(jsonLines(stdout), [{ text: 'Already whole' }, { text: 'In chunks' }]);
  t.match(stderr, '1 payload not in the coding that the headers claim');
});

t.test('a huge body streams, is refused whole, and does not stop the job', async (t) => {
  const size = 40 << 20;
  const path = archive(t, html(Buffer.alloc(size, 'a'), 'utf-8'), html('small', 'utf-8'));
  const [huge] = await wf.readWarc(path).pipe(wf.collect());
  await t.rejects(huge.bytes(), { name: 'LimitError', message: /maxPayloadSize/ });
  t.equal(await huge.stream().reduce((sum, piece) => sum + piece.length, 0), size);
  const { code, stdout } = await warcflow(['extract', path, '--fields', 'text', '--workers', '1']);
  t.match([code, jsonLines(stdout)], [0, [{ text: null, error: /max-?payload/i }, { text: 'small' }]]);
});

t.test('records that are kept have their whole bodies after the reader has moved on and closed', async (t) => {
  const bodies = [100, 2 << 20, 5 << 20, 100].map((size, at) => Buffer.alloc(size, `body ${at}`));
  const path = archive(t, ...bodies.map((body) => page(body, {})));
  const kept = [];
  for await (const record of wf.readWarc(path)) kept.push(record);
  for (const [at, body] of bodies.entries()) t.ok(body.equals(await kept[at].bytes()), `${body.length} bytes`);
});

t.test('one bad byte in a UTF-8 page costs one character, whether the charset is declared or not', async (t) => {
  const body = Buffer.concat([Buffer.from('<p>Smörgåsbord '), latin1('\xff'), Buffer.from(' à côté')]);
  t.same(await texts(t, html(body, 'utf-8'), page(body, {})), Array(2).fill('Smörgåsbord \ufffd à côté'));
});

t.test('odd and unknown charset labels still give the text', async (t) => {
  const body = '<p>Žluťoučký kůň';
  const pages = [
    html(body, 'unicode'),
    html(Buffer.from(body, 'utf16le'), 'unicode'),
    html(body, 'no-such-charset'),
    page(`<meta charset="unicode">${body}`, {}),
    page(`${body.slice(3)}\n`, { 'Content-Type': 'text/plain; charset=UTF-16' }),
  ];
  t.same(
    (await texts(t, ...pages)).map((text) => text.trim()),
    Array(5).fill(body.slice(3)),
  );
});

t.test("the user's charset overrules a wrong label, but not a byte-order mark", async (t) => {
  const cyrillic = latin1('<meta charset=latin1><p>\xcc\xe8\xf0');
  const at = scratch(t, { in: gzipEach([html(cyrillic, 'latin1'), html('\ufeffМир', 'latin1')]), html: cyrillic });
  const charset = 'cp1251';
  t.same(await textsOf(wf.readWarc(at('in'))), ['Ìèð', 'Мир']);
  t.same(await textsOf(wf.readWarc(at('in')).pipe(wf.repartition(1)), { charset }), ['Мир', 'Мир']);
  t.same(await textsOf(wf.readFiles(at('html')), { charset }), ['Мир']);
  const { stdout } = await warcflow(['extract', at('in'), '--fields', 'text', '--charset', charset, '--workers', '2']);
  t.same(jsonLines(stdout), [{ text: 'Мир' }, { text: 'Мир' }]);
  t.match(await warcflow(['extract', at('in'), '--charset', 'klingon']), { code: 2, stderr: /charset .*klingon/ });
});

t.test('windows-1252 gives the euro sign and curly quotes, under each of its labels', async (t) => {
  const pages = ['windows-1252', 'iso-8859-1', 'cp1252'].map((label) => html(latin1('\x93\x805\x94 \x96'), label));
  t.same(await texts(t, ...pages), Array(3).fill('“€5” –'));
});

t.test('headers outside ASCII are kept, in order and with their duplicates', async (t) => {
  const head = 'HTTP/1.1 302 Found\r\nSet-Cookie: a\r\nLocation: /日本/à\r\nSet-Cookie: b\r\n';
  const block = Buffer.concat([Buffer.from(head), latin1('X-Name: Jos\xe9\r\n\r\n')]);
  const { httpHeaders } = await wf.readWarc(archive(t, warcRecord({ url: URL, block }))).pipe(wf.first());
  const lines = [...httpHeaders].map((field) => field.join(': '));
  t.same(lines, ['Set-Cookie: a', 'Location: /日本/à', 'Set-Cookie: b', 'X-Name: José']);
});

t.test('the payload digest of a chunked body may cover the chunks or their content, and nothing else', async (t) => {
  const [body, stored] = ['some content', chunked('some content', 5)];
  const records = [stored, body, 'other content'].map((hashed) => {
    const headers = { 'WARC-Payload-Digest': `sha1:${createHash('sha1').update(hashed).digest('hex')}` };
    return page(stored, { 'Transfer-Encoding': 'chunked' }, { headers });
  });
  const { code, stderr } = await warcflow(['check', '-', '--digests'], { input: Buffer.concat(records) });
  t.same([code, stderr.match(/(?<=at offset )\d+/g)], [3, [String(records[0].length + records[1].length)]]);
});

t.test('a capture that is cut inside its HTTP headers is short, and an unknown reason is unspecified', async (t) => {
  const head = 'HTTP/1.1 200 OK\r\nServer: a\r\nContent-Length: 12\r\n\r\n';
  const response = (block, headers) => warcRecord({ type: 'response', url: URL, block, headers });
  const reasonsOf = (...records) =>
    wf.readWarc(archive(t, ...records)).pipe(
      wf.map(({ truncated }) => truncated),
      wf.collect(),
    );
  const cuts = Array.from({ length: head.length - 6 }, (_, at) => response(head.slice(0, 6 + at)));
  t.same(new Set(await reasonsOf(...cuts)), new Set(['short']));
  const whole = [
    'HTTP/1.0 200 OK\n\n',
    'HTTP/1.0 200 OK\r\n\r\nok',
    'HTTP/1.0 200 OK\r\nContent-Length: 0\r\n',
    'HTTP/1.0 302 Found\r\nLocation: /\r\n',
  ];
  t.strictSame(await reasonsOf(...whole.map((block) => response(block))), [null, null, null, null]);
  t.same(await reasonsOf(...['foo', 'Time'].map((reason) => response(head, { 'WARC-Truncated': reason }))), [
    'unspecified',
    'time',
  ]);
});
