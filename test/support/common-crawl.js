import { gzipSync } from 'node:zlib';
import { responseRecord } from './archives.js';
import { listen, startHttpServer } from './http-server.js';

const CRAWL = 'CC-MAIN-2024-33';
const ARCHIVE = `crawl-data/${CRAWL}/segments/1722640353668.0/warc/CC-MAIN-20240802234508-20240803024508-00000.warc.gz`;

const keyOf = ({ host, pathname }) => `${host.split('.').reverse()})${pathname}`;

/**
 * Common Crawl's two servers, for captures of `{ url, date, html }`. The index server is a pywb over ZipNum: it gives
 * only the first page unless it is asked for another, and replays nothing. The data server takes ranges.
 */
export async function startCommonCrawl(t, captures, linesOnPage = Infinity) {
  const members = captures.map(({ url, date, html }) => gzipSync(responseRecord(url, html, { date })));
  let next = 0;
  const entries = captures.map(({ url, date }, at) => {
    const { length } = members[at];
    const place = { length: String(length), offset: String((next += length) - length), filename: ARCHIVE };
    const fields = JSON.stringify({ url, mime: 'text/html', 'mime-detected': 'text/html', status: '200', ...place });
    return `${keyOf(new URL(url))} ${date.replace(/\D/g, '')} ${fields}\n`;
  });

  const index = await listen(t, (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, 'http://127.0.0.1');
    const json = (status, value) => response.writeHead(status).end(JSON.stringify(value));
    if (pathname !== `/${CRAWL}-index`) return response.writeHead(404).end();
    const prefix = keyOf(new URL(`http://${query.get('url').replace(/\*$/, '')}`));
    const lines = entries.filter((line) => line.startsWith(prefix)).sort();
    if (lines.length === 0) return json(404, { message: `No Captures found for: ${query.get('url')}` });
    const size = Math.min(linesOnPage, lines.length);
    const [page, pages] = [Number(query.get('page')), Math.ceil(lines.length / size)];
    if (query.has('showNumPages')) return json(200, { pages, pageSize: 5, blocks: 5 * pages });
    if (page >= pages)
      return json(400, { message: `Page ${page} invalid: First Page is 0, Last Page is ${pages - 1}` });
    const listed = lines.slice(page * size, (page + 1) * size).slice(0, query.get('limit') ?? undefined);
    response.writeHead(200, { 'Content-Type': 'text/x-cdxj' }).end(listed.join(''));
  });
  return {
    index,
    collection: `${index}/${CRAWL}-index`,
    data: await startHttpServer(t, { [ARCHIVE]: Buffer.concat(members) }),
  };
}
