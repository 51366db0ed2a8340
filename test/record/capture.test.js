import t from '../support/tap.js';
import { httpResponse } from '../support/archives.js';
import { captureOf } from '../support/captures.js';

const pick = (capture, ...names) => names.map((name) => capture[name]);

t.test('the fields of a response', async (t) => {
  const block = httpResponse('hi', { status: 404, headers: { 'content-TYPE': 'Text/HTML; Charset="EUC-JP"' } });
  const capture = captureOf(block, { date: '2024-05-01T12:00:00.25Z', headers: { 'WARC-Payload-Digest': 'sha1:AB' } });
  t.strictSame(pick(capture, 'type', 'url', 'date', 'timestamp', 'time'), [
    'response',
    'http://example.com/',
    '2024-05-01T12:00:00.25Z',
    '20240501120000',
    1714564800250,
  ]);
  t.strictSame(pick(capture, 'mime', 'charset', 'status', 'digest', 'httpStatusLine', 'hasBody', 'inMemory'), [
    'text/html',
    'EUC-JP',
    404,
    'sha1:AB',
    'HTTP/1.1 404 Status',
    true,
    true,
  ]);
  t.equal(capture.bytesSync().buffer, capture.raw.block.buffer, 'a plain payload is a view of the block');
  t.equal(capture.bytesSync(), await capture.bytes(), 'and is cached');
});

t.test('a record with no fields', async (t) => {
  const capture = captureOf('', { header: 'WARC/1.0\n\n' });
  t.strictSame(
    pick(capture, 'type', 'url', 'date', 'timestamp', 'time', 'mime', 'status', 'digest', 'httpHeaders', 'hasBody'),
    ['', null, null, null, NaN, null, null, null, null, false],
  );
});

t.test('target URIs', async (t) => {
  const urlOf = (written, encoding) =>
    captureOf('', { header: Buffer.from(`WARC/1.0\nwarc-target-uri:${written}\n\n`, encoding) }).url;
  t.equal(urlOf(' <http://a.example/b c>'), 'http://a.example/b%20c');
  t.equal(urlOf('http://a.example/voilà'), 'http://a.example/voilà');
  t.equal(urlOf('http://a.example/voilà', 'latin1'), 'http://a.example/voilà');
});

t.test('where the body begins', async (t) => {
  const cases = [
    ['HTTP/1.0 200 OK\nContent-Type: a/b\n\nx\r\n\r\ny', 200, 'a/b', 'x\r\n\r\ny'],
    ['HTTP/1.1 204\r\n\r\n', 204, null, ''],
    ['HTTP/2 200\r\ncontent-type: a/b,a/b\r\n\r\n\r\nx', 200, 'a/b', '\r\nx'],
    ['\r\nhttp/1.1 200 OK\r\r\nContent-Type : a/b\r\r\n\r\r\nx', 200, 'a/b', 'x'],
    ['ICY 200 OK\r\nContent-Type:\r\n a/b\r\n\r\nx', 200, 'a/b', 'x'],
    ['HTTP/1.1 OK\r\nContent-Type: a/b\r\n\r\nx', null, 'a/b', 'x'],
    ['HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nLink: y\r\n\r\nHTTP/1.1 201 OK\r\n\r\nx', 201, null, 'x'],
    ['HTTP/1.1 100 Continue\r\n\r\n', 100, null, ''],
    ['HTTP/1.1 200 OK\r\n\r\nHTTP/1.1 404 No\r\n\r\n', 200, null, 'HTTP/1.1 404 No\r\n\r\n'],
    ['HTTP/1.0 200 OK\nContent-Type: a/b\n<p>a: b\n\nc', 200, 'a/b', '<p>a: b\n\nc'],
    ['HTTP/1.0 200 OK\nA: b\none\ntwo\n\nthree', 200, null, 'one\ntwo\n\nthree'],
    ['HTTP/1.0 200 OK\nA: b\nonly line\n', 200, null, 'only line\n'],
    ['HTTP/1.0 200 OK\nstray\nContent-Type: a/b\nCache Control: no\n\nx', 200, 'a/b', 'x'],
    ['HTTP/1.1 304 Same\r\nContent-Type: a/b', 304, 'a/b', ''],
    ['<html>\n\nx', null, 'text/html', '<html>\n\nx'],
    ['HTTP is a protocol\n\nx', null, 'application/http', 'HTTP is a protocol\n\nx'],
    ['', null, 'application/http', ''],
  ];
  const found = cases.map(([block]) => {
    const capture = captureOf(block);
    return [block, capture.status, capture.mime, String(capture.bytesSync())];
  });
  t.strictSame(found, cases);
});

t.test('heads of every length are read alike', async (t) => {
  const wrong = [];
  for (let size = 1400; size < 1600; size++) {
    for (const rest of [
      '200 OK\r\nA: #\r\nContent-Type: a/b',
      '100 Go\r\nA: #\r\n\r\nHTTP/1.1 200 OK\r\nContent-Type: a/b',
    ]) {
      const capture = captureOf(`HTTP/1.1 ${rest.replace('#', 'a'.repeat(size))}\r\n\r\n${'x'.repeat(200)}`);
      if (capture.mime !== 'a/b' || capture.bytesSync().length !== 200) wrong.push(size);
    }
  }
  t.strictSame(wrong, []);
});

t.test('which records hold HTTP', async (t) => {
  const block = httpResponse('x');
  const request = captureOf('POST /a b HTTP/1.1\r\nContent-Type: a/b\r\n\r\nq=1', { type: 'request' });
  t.strictSame(pick(request, 'status', 'mime', 'httpStatusLine'), [null, 'a/b', 'POST /a b HTTP/1.1']);
  t.equal(String(request.bytesSync()), 'q=1');
  t.equal(captureOf(block, { url: 'file:///a' }).status, 200);
  t.equal(captureOf(block, { url: 'dns:a.example', headers: { 'Content-Type': 'text/dns' } }).status, null);
  t.same(captureOf(block, { type: 'resource' }).bytesSync(), block);
  const revisit = captureOf(
    httpResponse('', { headers: { 'Transfer-Encoding': 'chunked', 'Content-Encoding': 'br' } }),
    { type: 'Revisit' },
  );
  t.strictSame([revisit.status, revisit.hasBody, revisit.bytesSync().length, revisit.warnings], [200, false, 0, []]);
});

t.test('ARC records', async (t) => {
  const page = captureOf(httpResponse('x'), {
    format: 'arc',
    header: 'http://a.example/é f 192.0.2.1 199611041421 no-type 9\n',
  });
  t.strictSame(pick(page, 'type', 'url', 'timestamp', 'mime', 'status'), [
    'response',
    'http://a.example/é f',
    '19961104142100',
    'text/html',
    200,
  ]);
  t.equal(page.warcHeaders.get('WARC-IP-Address'), '192.0.2.1');
  const first = captureOf('2 0 Origin\nURL IP\n<meta/>', {
    format: 'arc',
    header: 'filedesc://a.arc 0.0.0.0 19960923142103 text/plain 200 - - 0 a.arc 25\n',
  });
  t.strictSame(
    [first.type, first.mime, String(first.bytesSync()), first.warcHeaders.get('ARC-Filename')],
    ['arc_header', 'text/plain', '<meta/>', 'a.arc'],
  );
});

t.test('HTTP headers past the limit', async (t) => {
  const block = httpResponse('x', { headers: { 'Content-Type': 'a/b', Cookie: 'c'.repeat(5000) } });
  for (const pieceSize of [undefined, 100]) {
    const capture = captureOf(block, { pieceSize, limits: { maxHeaderSize: block.length - 2 } });
    t.strictSame(pick(capture, 'status', 'mime', 'hasBody'), [200, 'a/b', true]);
    await t.rejects(capture.bytes(), { name: 'LimitError', message: /test\.warc at offset 7 .*maxHeaderSize/ });
    t.equal(String(await captureOf(block, { pieceSize, limits: { maxHeaderSize: block.length - 1 } }).bytes()), 'x');
  }
});
