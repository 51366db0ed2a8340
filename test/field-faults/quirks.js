// Small archives with the quirks of real crawlers.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { chunked } from '../support/captures.js';

export const page = (title) => `<html><head><title>${title}</title></head><body><p>Kiln notes</p></body></html>`;
export const at = (path) => `http://pottery.test/${path}`;
export const sha1 = (bytes) => `sha1:${createHash('sha1').update(bytes).digest('hex')}`;
export const PDF = `%PDF-1.7\n${'2 0 obj null endobj\n'.repeat(20)}%%EOF\n`;

/** A record whose Content-Length is off by `slip`. */
export function slipped(path, slip, body = page(path), headers = {}) {
  const block = httpResponse(body);
  return warcRecord({ url: at(path), block, headers: { 'Content-Length': block.length + slip, ...headers } });
}

/** An ARC of records that are each the middle of a record line and a block. */
function arcOf(records) {
  const legend = '1 0 Kiln\nURL IP-address Archive-date Content-type Archive-length\n';
  const all = [['filedesc://k.arc 0.0.0.0 19990101000000 text/plain', legend], ...records];
  return Buffer.from(all.map(([line, block]) => `${line} ${block.length}\n${block}\n`).join(''));
}

const pdf = (path, body, headers, status = 200, warc = {}) =>
  responseRecord(at(path), body, {
    http: { status, headers: { 'Content-Type': 'application/pdf', ...headers } },
    headers: warc,
  });
const resource = (url, type, block) => warcRecord({ type: 'resource', url, block, headers: { 'Content-Type': type } });
const CHUNKED = { 'Transfer-Encoding': 'chunked' };
const ANSWER = String(httpResponse(page('Dated')));

export const QUIRKS = {
  'slips.warc': Buffer.concat([-2, 1, -40, 0, 30, -1].map((slip, n) => slipped(`s${n}`, slip))),
  'overruns.warc': Buffer.concat([18, 60, 300].map((slip, n) => slipped(`o${n}`, slip))),
  'overruns.warc.gz': gzipEach([18, 60, 300].map((slip, n) => slipped(`o${n}`, slip))),
  'statusless.warc': Buffer.concat([
    resource(at('donated'), 'text/html', page('Donated')),
    warcRecord({ url: at('bare'), block: `Server: old\nContent-Type: text/html\n\n${page('Bare')}` }),
    warcRecord({ url: at('oldest'), block: page('Oldest') }),
    resource(`urn:view:${at('a.html')}`, 'text/html', page('Snapshot')),
    resource(at('shot.html'), 'image/png', 'no page'),
  ]),
  'statusless.arc': arcOf([
    [`${at('')} 192.0.2.7 19961001000000 no-type`, page('Untyped')],
    [`${at('b.htm')} 192.0.2.7 19961001000000 no-type`, `Welcome ${page('Named')}`],
    [`${at('c')} 192.0.2.7 19961001000000 text/html`, `HTTP/1.0 200 OK\nContent-type: text/html\n${page('Close')}`],
    [
      `${at('d')} 192.0.2.7 19961001000000 text/plain`,
      'HTTP/1.0 200 OK\nServer: old\nglaze one\nglaze two\nthree\nfour\n',
    ],
  ]),
  'loose-heads.warc.gz': gzipEach(
    ['HTTP/1.1 200 OK\nServer: old\n\n', 'HTTP/1.1 200 OK\r\nServer: old\r\n'].map((head, n) => {
      const block = head + page('Loose');
      const headers = { 'WARC-Block-Digest': sha1(block), 'WARC-Payload-Digest': sha1(page('Loose')) };
      return warcRecord({ url: at(n), block, headers });
    }),
  ),
  'lines.arc': arcOf([
    [`${at('none')} None 1998030405 text/html`, ANSWER],
    [`${at('long')} 192.0.2.7 199803040506071234 text/html`, ANSWER],
    [`${at('letters')} None 19980304050607gif text/html`, ANSWER],
    [`${at('swapped')} 19980304050607 192.0.2.7 text/html`, ANSWER],
    [`${at('hex')} 192.0.2.7 3c9f0ae1d2 text/html`, ANSWER],
  ]),
  'partial.warc.gz': gzipEach([
    pdf('whole', PDF, { 'Content-Length': PDF.length }),
    pdf('declared', PDF.slice(0, 50), {}, 200, { 'WARC-Truncated': 'Time' }),
    pdf('all-of-it', `${PDF} `, { 'Content-Range': `bytes 0-${PDF.length}/${PDF.length + 1}` }, 206),
    pdf('piece', PDF.slice(0, 60), { 'Content-Range': `bytes 0-59/${PDF.length}` }, 206),
    pdf('short', PDF.slice(0, 70), { 'Content-Length': PDF.length }),
    pdf('chunks', chunked(PDF), { ...CHUNKED, 'Content-Length': 9999 }),
    pdf('cut-chunks', chunked(PDF).subarray(0, 150), CHUNKED),
    pdf('decoded', 'ok', { 'Content-Encoding': 'gzip', 'Content-Length': gzipSync('ok').length }),
    pdf('unchanged', '', { 'Content-Length': PDF.length }, 304),
  ]),
};
