// The made-up collections and sites on which the recipes run.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { formatDigest } from '../../build/lib/formats/digest.js';
import { DOCUMENTS, pageOf } from '../cleaning/support.js';
import { gzipEach, responseRecord } from '../support/archives.js';

const page = (title, body = '') => `<!DOCTYPE html><title>${title}</title>${body}`;
const link = (url) => `<a href="${url}">More</a>`;

export const COMMON_CRAWL = [
  ['https://example.org/', 'Harbour Town Library'],
  ['https://example.com/', 'Coast News'],
  ['https://example.org/history', 'Our history'],
  ['https://example.org/hours', 'Opening hours'],
].map(([url, title]) => ({ url, date: '2024-08-03T01:00:00Z', html: page(title) }));

const HISTORY = [
  ['2003-02-01T10:00:00Z', 200, page('Under construction')],
  ['2006-05-14T08:30:12Z', 200, page('Welcome to our home page')],
  ['2011-09-02T17:05:44Z', 200, page('Welcome to our home page'), 'warc/revisit -'],
  ['2015-03-20T06:00:00Z', 302, ''],
  ['2019-11-23T12:41:09Z', 200, page('Harbour Town Library')],
].map(([date, status, html, listedAs = `text/html ${status}`]) => ({
  date: new Date(date),
  timestamp: date.replace(/\D/g, ''),
  status,
  html,
  listedAs,
}));

/** The Internet Archive's CDX server, with its seven fields, and its replay of unchanged bytes. */
export function waybackMachine(request, response) {
  const { pathname, searchParams: query } = new URL(request.url, 'http://127.0.0.1');
  if (pathname === '/cdx/search/cdx') {
    const [from, to] = [query.get('from') ?? '', (query.get('to') ?? '').padEnd(14, '9')];
    const captures = query.get('url') === 'example.org' ? HISTORY : [];
    const lines = captures
      .filter(({ timestamp }) => timestamp >= from && timestamp <= to)
      .map(({ timestamp, listedAs, html }) => {
        const digest = formatDigest({ algorithm: 'sha1', hex: createHash('sha1').update(html).digest('hex') });
        return `org,example)/ ${timestamp} http://example.org/ ${listedAs} ${digest.replace('sha1:', '')} 512\n`;
      });
    return response.writeHead(200, { 'Content-Type': 'text/plain' }).end(lines.join(''));
  }
  const capture = HISTORY.find(({ timestamp }) => pathname === `/web/${timestamp}id_/http://example.org/`);
  if (!capture) return response.writeHead(404).end();
  const replay = { 'Memento-Datetime': capture.date.toUTCString(), 'X-Archive-Orig-Server': 'Apache' };
  response.writeHead(capture.status, { 'Content-Type': 'text/html', ...replay }).end(capture.html);
}

const SITE = {
  '/': page('Harbour Town Library', link('/history') + link('/hours')),
  '/history': page('Our history', link('/')),
  '/hours': page('Opening hours'),
};

export function site({ url }, response) {
  response.writeHead(url in SITE ? 200 : 404, { 'Content-Type': 'text/html' }).end(SITE[url]);
}

const [LIBRARY, NEWS] = ['https://example.org/', 'https://news.example.com/'];

export const NEWS_CRAWL = gzipEach(
  [
    [2022, NEWS, `<p>The ferry is late.${link(LIBRARY)}`],
    [2022, LIBRARY, '<p>We are closed on Mondays.'],
    [2023, NEWS, `<p>Ferry strike: no ferries today.${link(LIBRARY)}${link(`${LIBRARY}hours`)}`],
    [2024, NEWS, '<p>A new ferry! The old ferry joins the other ferries in the museum.'],
    [2024, LIBRARY, `<p>Come by ferry.${link(NEWS)}`],
  ].map(([year, url, body]) => responseRecord(url, page('Home', body), { date: `${year}-05-01T12:00:00Z` })),
);

const pdf = (title) => `%PDF-1.4\n1 0 obj << /Title (${title}) >> endobj\n%%EOF\n`;
export const PDFS = { map: pdf('Map'), timetable: pdf('Timetable') };

export const PDF_CRAWL = gzipEach(
  [
    ['map.pdf', 'application/pdf', PDFS.map],
    ['old/map.pdf', 'application/pdf', PDFS.map],
    ['download?id=7', 'application/octet-stream', PDFS.timetable],
    ['gone.pdf', 'application/pdf', page('Not found')],
  ].map(([path, type, body]) => responseRecord(LIBRARY + path, body, { http: { headers: { 'Content-Type': type } } })),
);

export const TEXT_CRAWL = gzipEach(DOCUMENTS.map(pageOf));

const wikiPage = (title, ns, text, redirect = '') => `  <page>
    <title>${title}</title><ns>${ns}</ns><id>1</id>${redirect}
    <revision><id>2</id><timestamp>2024-05-01T12:00:00Z</timestamp><text xml:space="preserve">${text}</text></revision>
  </page>\n`;

/** As in a multistream dump, the opening, the pages and the end are bzip2 streams of their own. */
export const wikipediaDump = () =>
  Buffer.concat(
    [
      '<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/"><siteinfo><dbname>enwiki</dbname></siteinfo>\n',
      wikiPage('Ferry', 0, 'A [[boat]].&lt;ref/&gt;') +
        wikiPage('Ferries', 0, '#REDIRECT [[Ferry]]', '<redirect title="Ferry" />') +
        wikiPage('Wikipedia:About', 4, 'About us') +
        wikiPage('Tide', 0, 'The sea rises.'),
      '</mediawiki>\n',
    ].map((input) => execFileSync('bzip2', { input })),
  );

const citation = (id, date, title, abstract) => `<PubmedArticle><MedlineCitation><PMID Version="1">${id}</PMID>
<Article><Journal><JournalIssue><PubDate>${date}</PubDate></JournalIssue></Journal><ArticleTitle>${title}</ArticleTitle>
<Abstract>${abstract.map((text) => `<AbstractText>${text}</AbstractText>`).join('')}</Abstract></Article>
</MedlineCitation></PubmedArticle>`;
const citations = (...all) => gzipSync(`<?xml version="1.0"?>\n<PubmedArticleSet>${all.join('\n')}</PubmedArticleSet>`);

export const PUBMED = {
  'pubmed/pubmed25n0001.xml.gz': citations(
    citation(1, '<Year>1998</Year><Month>Jun</Month>', 'On <i>E. coli</i>', ['Why.', 'How.']),
    citation(2, '<MedlineDate>1998 Dec-1999 Jan</MedlineDate>', 'On tides', ['What.']),
  ),
  'pubmed/pubmed25n0002.xml.gz': citations(citation(3, '<Year>2010</Year>', 'On seasickness', [])),
};
