import t from '../support/tap.js';
import { findDate, parseDate } from '../../build/lib/formats/html/metadata/dates.js';
import {
  Author,
  Canonical,
  collect,
  Description,
  enrich,
  JsonLd,
  Published,
  readWarc,
  SiteName,
} from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const ld = (value) =>
  `<script type="application/ld+json">${typeof value === 'string' ? value : JSON.stringify(value)}</script>`;
const HEADLINE = '<h1>Moss grows on the north wall</h1>';
const BODY = `<p>${'It was damp there. '.repeat(40)}</p>`;

/** Each case is the markup of a page, the value, and perhaps the page's URL. */
function check(fn, cases) {
  t.test(fn.label, async (t) => {
    const all = Object.values(cases);
    const records = all.map(([html, , url = 'http://site.example/a/b']) => responseRecord(url, html));
    const found = await readWarc(scratch(t, { 'a.warc': Buffer.concat(records) })('a.warc')).pipe(
      enrich(fn),
      collect(),
    );
    for (const [index, name] of Object.keys(cases).entries()) t.strictSame(found[index].value(fn), all[index][1], name);
  });
}

check(Description, {
  'a meta tag in any case, on one line': ['<META NAME="Description" content=" A &amp;\n b ">', 'A & b'],
  'Open Graph, where the other is empty': [
    '<meta name=description content=""><meta property=og:description content=c>',
    'c',
  ],
  'JSON-LD': [ld({ '@type': 'NewsArticle', description: 'It&#8217;s d' }), 'It’s d'],
  microdata: ['<p itemprop=description>e <b>f</b></p>', 'e f'],
  none: [BODY, undefined],
});

check(Canonical, {
  'a relative link': ['<link rel="Canonical" href="../c?x=1&amp;y=2">', 'http://site.example/c?x=1&y=2'],
  'under a base': ['<base href=//other.example/d/><link rel=canonical href=e>', 'http://other.example/d/e'],
  'Open Graph, where the link is empty': [
    '<link rel=canonical href=""><meta property=og:url content=/f>',
    'http://site.example/f',
  ],
  'no script': ['<link rel=canonical href="javascript:void(0)">', undefined],
});

check(SiteName, {
  'Open Graph': ['<meta property=og:site_name content="Wall Weekly">', 'Wall Weekly'],
  'a web site in a graph': [ld({ '@graph': [{ '@type': ['Thing', 'WebSite'], name: 'Walls' }] }), 'Walls'],
  'a publisher': [ld({ '@type': 'Article', publisher: { name: 'Damp Press' } }), 'Damp Press'],
  none: ['<title>Moss</title>', undefined],
});

check(Author, {
  'a German byline': [`${HEADLINE}<p>Von Hans Müller, 3. März 2021</p>${BODY}`, 'Hans Müller'],
  'a French byline': [`${HEADLINE}<p>Par Anne de Vries et Luc Roy le 3 mars 2021</p>`, 'Anne de Vries et Luc Roy'],
  'a sentence that begins like one': [`${HEADLINE}<p>Von Bad Tölz, wo es regnet, nach Ulm</p>`, undefined],
  'by id in a graph': [
    ld({
      '@graph': [
        { '@type': 'BlogPosting', author: { '@id': '#1' } },
        { '@id': '#1', name: 'Garden Desk' },
      ],
    }),
    'Garden Desk',
  ],
  several: [ld({ '@type': 'Article', author: ['Garden Desk', { name: 'Stone Desk' }] }), 'Garden Desk, Stone Desk'],
  'not a reviewer': [ld({ '@type': 'Product', review: { '@type': 'Review', author: 'Buyer' } }), undefined],
  'not a profile link': ['<meta property=article:author content="https://social.example/x">', undefined],
  'citation tags': [
    '<meta name=citation_author content="Lab One"><meta name=citation_author content="Lab Two">',
    'Lab One, Lab Two',
  ],
  microdata: ['<p itemprop=author itemscope>Our own <b itemprop=name>Garden Desk</b></p>', 'Garden Desk'],
  'not that of a comment': [
    '<div itemscope itemtype="https://schema.org/Comment"><b itemprop=author>Reader</b></div>',
    undefined,
  ],
  'a link': [`${HEADLINE}<a rel=author href=/x>Garden Desk</a>${BODY}`, 'Garden Desk'],
  'a byline': [`${HEADLINE}<p>By Garden Desk | 3 min read</p>${BODY}`, 'Garden Desk'],
  'a class': [`${HEADLINE}<p class=post-author>Author: gardener on 1 May</p>${BODY}`, 'gardener'],
  'not far below': [`${HEADLINE}${BODY}<p class=author>Reader</p>`, undefined],
});

check(Published, {
  'a zone by its name': ['<meta name=date content="Fri, 01 Mar 2024 23:30:00 EST">', '2024-03-01T23:30:00-05:00'],
  'a word that is no zone': [`${HEADLINE}<p>1 mars 2024 23:30 est la date</p>`, '2024-03-01T23:30:00'],
  'not from a link to another page': [`${HEADLINE}<p>Terms (<a href=/terms.php>10 Mar 2001</a>)</p>`, undefined],
  'from a link to the page itself': [`${HEADLINE}<p><a href=/a/b#top>10 Mar 2001</a></p>`, '2001-03-10'],
  'from a link to a post': [`${HEADLINE}<p><a href=topic.php?pid=7#p7>10 Mar 2001</a></p>`, '2001-03-10'],
  'not from the footer': [`${HEADLINE}<footer>Terms of Use (10 Mar 2001)</footer>`, undefined],
  'not from a footer by its name': [`${HEADLINE}${BODY}<p id=pagefoot>Published 10 Mar 2001</p>`, undefined],
  "from an article's footer": [`<article>${HEADLINE}<footer>10 Mar 2001</footer></article>`, '2001-03-10'],
  'JSON-LD': [
    ld({ '@type': 'Article', datePublished: '2024-03-01T23:30:00.000-0500', dateModified: '2025-01-01' }),
    '2024-03-01T23:30:00-05:00',
  ],
  'past a value that is no date': [
    ld({ '@type': 'Article', datePublished: '0000-00-00' }) + '<meta name=DC.date content=20240301>',
    '2024-03-01',
  ],
  'Open Graph': ['<meta property=article:published_time content="2024-03-01 10:00:00 UTC">', '2024-03-01T10:00:00Z'],
  microdata: ['<time itemprop=datePublished datetime=2024-03-01>Friday</time>', '2024-03-01'],
  'the time that is no update': [
    `${HEADLINE}Updated <time>2024-05-05</time><p><time datetime=2024-03-01>then</time>`,
    '2024-03-01',
  ],
  'a byline': [`${HEADLINE}<p>By Garden Desk, March 1st, 2024</p>${BODY}`, '2024-03-01'],
  "by the page's language": [`<html lang=en-GB>${HEADLINE}<p>01/03/2024</p>${BODY}`, '2024-03-01'],
  'the URL': [HEADLINE + BODY, '2024-03-01', 'http://site.example/2024/03/01/moss'],
  'a label at the end': [`${HEADLINE}${BODY}<p>Posted on 1 March 2024`, '2024-03-01'],
  'not a date in a sentence': [`${HEADLINE}<p>On 1 March 2024 it rained. ${BODY.slice(3)}`, undefined],
});

check(JsonLd, {
  'each block': [
    ld({ a: 1 }) + ld([{ b: 2 }]) + '<script type=application/json>{"c":3}</script>',
    [{ a: 1 }, [{ b: 2 }]],
  ],
  'as templates write it': [
    '<script type="Application/LD+JSON; charset=utf-8">//<![CDATA[\n{"a":"x,]\ny","b":[1,],};\n//]]></script>',
    [{ a: 'x,]\ny', b: [1] }],
  ],
  'without those that are broken or bottomless': [
    ld('{"a":') + ld('['.repeat(500) + ']'.repeat(500)) + ld({ b: 1 }),
    [{ b: 1 }],
  ],
  none: [BODY, []],
});

t.test('dates as pages write them', async (t) => {
  const sameDay = `2024-03-01|2024/3/1|1.3.2024|Mar. 1, 2024|1 March 2024|01-Mar-2024|2024 Mar 1|1. März 2024|1er mars 2024
    |1 de marzo de 2024|1 марта 2024 г.|2024年3月1日|2024년 3월 1일|03/01/2024`;
  for (const text of sameDay.split(/\s*\|/)) t.equal(findDate(`posted ${text}`, true)?.iso, '2024-03-01', text);
  t.equal(parseDate('Fri, 01 Mar 2024 09:05:00 GMT', true), '2024-03-01T09:05:00Z');
  t.equal(parseDate('March 1, 2024 12:30 am', true), '2024-03-01T00:30:00');
  t.equal(parseDate('1709283900', true), '2024-03-01T09:05:00Z');
  t.equal(parseDate('13/01/2024', true), '2024-01-13');
  for (const text of ['2023-02-29', '1970-01-01T00:00:00Z', 'Room 5, 2024', '2024'])
    t.equal(parseDate(text, true), undefined, text);
});
