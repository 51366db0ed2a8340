import { createReadStream, readdirSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { parse } from 'parse5';
import t from '../support/tap.js';
import { WARCParser } from 'warcio';
import { decode, pickEncoding } from '../../build/lib/formats/charset/index.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { corpusPath, needsCorpus, realPagesPath } from '../support/corpus.js';
import { effort } from '../support/effort.js';

const XHTML = 'http://www.w3.org/1999/xhtml';
const names = (list) => new Set(list.split(/\s+/));
const RAW_HIDDEN = names('iframe noembed noframes');
const HIDDEN = names('script style template title');
const BLOCKS = names(`address article aside blockquote br caption center col colgroup dd details dialog dir div dl dt
  fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav ol optgroup
  option p plaintext pre search section select summary table tbody td textarea tfoot th thead tr ul xmp`);
const KEEP_LINES = names('listing plaintext pre textarea xmp');
const TEXT_KINDS = ['p', 'li', 'td', 'h2', 'option'];
const KINDS = [...TEXT_KINDS, 'div', 'img', 'span'];
const NO_DIFFERENCES = { title: [], text: [], links: [], elementText: [], outerHtml: [] };

const collapse = (text) => text.replaceAll('\u00ad', '').replace(/[\t\n\f\r ]+/g, ' ');
const tidy = (text) =>
  text.replace(/[ \n]+/g, (run) => (run.includes('\n') ? '\n' : ' ')).replace(/^[ \n]|[ \n]$/g, '');

const inLines = (node) =>
  !!node && ((node.namespaceURI === XHTML && KEEP_LINES.has(node.tagName)) || inLines(node.parentNode));

function looseText(node) {
  if (node.nodeName === '#text')
    return (inLines(node) ? node.value.split('\n') : [node.value]).map(collapse).join('\n');
  const isHtml = node.namespaceURI === XHTML;
  if (!node.childNodes || HIDDEN.has(node.tagName) || (isHtml && RAW_HIDDEN.has(node.tagName))) return '';
  const text = node.childNodes.map(looseText).join('');
  return isHtml && BLOCKS.has(node.tagName) ? `\n${text}\n` : text;
}

/** Puts a space between two different links or buttons that touch. */
function separateControls(document) {
  const tagOf = ({ tagName, attrs }) => JSON.stringify([tagName, attrs]);
  let touched;
  (function walk(node) {
    const isControl = node.namespaceURI === XHTML && /^(a|button)$/.test(node.tagName);
    if (isControl && touched && touched !== tagOf(node) && !inLines(node)) {
      node.childNodes.unshift({ nodeName: '#text', value: ' ' });
    }
    if (node.nodeName === '#text' && looseText(node)) touched = undefined;
    if (!HIDDEN.has(node.tagName)) node.childNodes?.forEach(walk);
    if (isControl && tidy(looseText(node))) touched = tagOf(node);
  })(document);
}

/** What parse5's tree says. Elements that it implies or clones have no start tag of their own and are left out. */
function reference(html) {
  const elements = [];
  const starts = new Set();
  const document = parse(html, { scriptingEnabled: false, sourceCodeLocationInfo: true });
  separateControls(document);
  (function walk(node) {
    const start = node.sourceCodeLocation?.startTag?.startOffset;
    if (start !== undefined && !starts.has(start)) elements.push(node);
    starts.add(start);
    node.childNodes?.forEach(walk);
  })(document);
  const all = (tag) => elements.filter((element) => element.tagName === tag);
  const title = all('title').find((element) => element.namespaceURI === XHTML);
  const links = all('a').flatMap((anchor) => {
    const href = anchor.attrs.find(({ name, prefix }) => name === 'href' && !prefix);
    return href ? [{ href: href.value, text: tidy(looseText(anchor)) }] : [];
  });
  return {
    title: title && tidy(collapse(title.childNodes[0]?.value ?? '')),
    text: tidy(looseText(document)),
    links,
    texts: (tag) => all(tag).map((element) => tidy(looseText(element))),
    markup: (tag) => all(tag).map(({ sourceCodeLocation: at }) => html.slice(at.startOffset, at.endOffset)),
  };
}

async function* htmlPages(paths) {
  for (const path of paths) {
    for await (const record of new WARCParser(createReadStream(path))) {
      const type = record.httpHeaders?.headers.get('content-type') ?? '';
      if (record.warcType !== 'response' || !type.includes('html')) continue;
      const bytes = Buffer.from(await record.readFully(true));
      yield { url: record.warcTargetURI, bytes, encoding: pickEncoding(bytes, type.match(/charset=(.*)/i)?.[1], true) };
    }
  }
}

/** The pages that differ in any way, by aspect. */
async function compare(paths) {
  const differing = structuredClone(NO_DIFFERENCES);
  let pages = 0;
  for await (const { url, bytes, encoding } of htmlPages(paths)) {
    const page = new HtmlPage(bytes, encoding);
    const expected = reference(decode(bytes, encoding));
    const pairs = {
      title: [page.title, expected.title],
      text: [page.text, expected.text],
      links: [page.links, expected.links],
      elementText: [TEXT_KINDS.map((tag) => page.all(tag).map(({ text }) => text)), TEXT_KINDS.map(expected.texts)],
      outerHtml: [KINDS.map((tag) => page.all(tag).map(({ outerHtml }) => outerHtml)), KINDS.map(expected.markup)],
    };
    pages++;
    for (const [aspect, [ours, theirs]] of Object.entries(pairs)) {
      if (!isDeepStrictEqual(ours, theirs)) differing[aspect].push(url);
    }
  }
  return { pages, differing };
}

t.test('the real pages agree with parse5', needsCorpus, async (t) => {
  const { pages, differing } = await compare([realPagesPath()]);
  t.equal(pages, 181);
  t.same(differing, NO_DIFFERENCES);
});

t.test('the pages of real crawls agree with parse5', needsCorpus, async (t) => {
  const crawls = readdirSync(corpusPath('warc')).filter((name) =>
    /^(aut-example|iana|commoncrawl|resili.*gz|wget|herit|archivew|webrec)/.test(name),
  );
  const { pages, differing } = await compare(crawls.map((name) => corpusPath('warc', name)));
  t.ok(pages > 250);
  // On this page a </font> crosses a span, which parse5 ends before that tag.
  t.same(differing, { ...NO_DIFFERENCES, outerHtml: ['http://www.archive.org/about/faqs.php'] });
});

// Tables and misnested formatting are left out: there a parser moves and clones elements, and the scan does not.
const SAMPLE = `<!DOCTYPE html><html><head><title>A &amp; é</title><style>p>q{}</style>
<script><!-- <script>a</script> --> b</script></head><body><!-- c --><p class="x>y" id='z' k=v/>One&nbsp;two &notin; &#x80;
<ul><li>日本語<li><span>s</span>t</ul><textarea><p>&lt;</textarea><svg><title>i</title><path/><![CDATA[d<e]]></svg>
<template><p>h</template><noscript><div>n</div></noscript><iframe><p>f</iframe><h1>😀<br>end</h1></body></html>`;
const PIECES = [
  ...'<>/"\'=&;#-! \0\r',
  '<!--',
  '-->',
  '--!>',
  '</',
  '<?',
  '<script>',
  '</script>',
  '</title>',
  '<p>',
  '</p>',
  '</div>',
  '&amp',
  '&#',
  '<svg>',
  '</svg>',
  '<xmp>',
  ']]>',
];

t.test('mutated markup gives the title and text that parse5 gives', (t) => {
  const edit = fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ...PIECES));
  const differing = [];
  for (const edits of fc.sample(fc.noBias(fc.array(edit, { minLength: 1, maxLength: 6 })), {
    seed: 2,
    numRuns: effort({ quick: 500, full: 3000 }),
  })) {
    let bytes = Buffer.from(SAMPLE);
    for (const [place, removed, piece] of edits) {
      const at = place % bytes.length;
      bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(piece), bytes.subarray(at + removed)]);
    }
    const page = new HtmlPage(bytes, 'utf-8');
    const { title, text } = reference(bytes.toString());
    if (page.title !== title || page.text !== text) differing.push({ html: bytes.toString(), text, ours: page.text });
  }
  t.same(differing, []);
  t.end();
});
