import { execFileSync } from 'node:child_process';
import { createReadStream, readdirSync } from 'node:fs';
import fc from 'fast-check';
import t from '../support/tap.js';
import { WARCParser } from 'warcio';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { ScannedTable } from '../../build/lib/formats/html/scanned-table.js';
import { compileSelector } from '../../build/lib/formats/html/selector.js';
import { TAG_NAMES } from '../../build/lib/formats/html/tags.js';
import { corpusPath, needsCorpus, realPagesPath } from '../support/corpus.js';
import { effort } from '../support/effort.js';
import { differenceFromParse5 } from '../support/html-tables.js';

const ENCODINGS = ['utf-8', 'utf-8', 'utf-8', 'windows-1252', 'koi8-r'];
const DOCTYPES = ['', '<!DOCTYPE html>', '<!-- a -->\n<!doctype html public "-//W3C//DTD HTML 4.01 Transitional//EN">'];

const SYNTAX = [
  ...'<<<>>>//""\'\'===&;#-!?   \t\n\f\r\0\x01\x0b\x7fax1',
  ...`<!-- --> --!> </ /> <![CDATA[ ]]> <a <svg <path <script> </script> </SCRIPT <svg> <my-tag> </MY-tag> <é> </é>
    <a-name-of-more-than-sixteen-bytes> </a-name-of-more-than-sixteen-byteS> <blockquotes> &amp; &amp &nbsp; &quot; &lt;
    &gt; &apos; &notin; &notit &nGt; &Tab; &1a; &# &#x &#32; &#10 &#x80; &#0; &#xd800; &#x1F600; &#99999999999; é я 日本 😀`.split(
    /\s+/,
  ),
  'a run of words that is longer than a vector',
  ' '.repeat(17),
].map((piece) => Buffer.from(piece));
const BROKEN_UTF8 = 'c3 80 c080 e080 e09f80 eda080 e697 f09f98 f4908080 ff'
  .split(' ')
  .map((hex) => Buffer.from(hex, 'hex'));
const TAGS = TAG_NAMES.filter((name) => name !== 'plaintext')
  .flatMap((name) => [`<${name}>`, `</${name.toUpperCase()}>`, `<${name} a=b/>`, `<${name}/>x `])
  // The scan tells two links apart by their bytes, and parse5's table by their attributes.
  .filter((piece) => !/^<(a|button)\/>/.test(piece))
  .map((piece) => Buffer.from(piece));
const NESTING = 'a b p li ul dd table tr td form h1 h6 svg desc option button template div'
  .split(' ')
  .flatMap((name) => [`<${name}>`, `</${name}>x`].map((piece) => Buffer.from(piece)));

const pairs = (names) => names.split(' ').flatMap((name) => [`<${name}>`, `</${name}>`]);
const FORMATTING = [
  ...pairs('a b i font p div li span td table h1 nobr'),
  '<a href=1>',
  '<b id=2>',
  'x',
  ' y',
  '<br>',
  '<div>'.repeat(7),
];
const TABLES = [
  ...pairs('table tbody tr td th caption colgroup form b p select option'),
  '<col>',
  ' ',
  '<td>x',
  '<!--c-->',
];
const STRAYS = [
  ...pairs(
    'table table tbody tr td caption colgroup form a b i p div li h1 pre object button svg desc select script template',
  ),
  ...'<table> <table><tr> <input> <br> </br> <image> <title>t</title> <!--c--> </> x &#32; &nbsp; <'.split(' '),
  '<input type=hidden>',
  ' ',
  ' y\n',
];
const SELECTS = [
  ...pairs('select select option optgroup span b p div style script td image'),
  ...'<select><option> <table><td> <hr> <input> <pre> </br> <!--c--> x'.split(' '),
  '\ny',
];
const HEADS = [
  ...pairs('html head body title noscript template p script'),
  '<meta>',
  '<body a=1>',
  '<html b=2>',
  ' ',
  'x',
  '<!--c-->',
];
const KINDS = {
  'broken syntax': [...SYNTAX, ...BROKEN_UTF8],
  'every tag': [...SYNTAX, ...TAGS],
  nesting: NESTING,
  formatting: FORMATTING,
  tables: TABLES,
  'content between cells': STRAYS,
  selects: SELECTS,
  'head and body': HEADS,
};
const RUNS = Number(process.env.HTML_RUNS ?? effort({ quick: 300, full: 2000 }));

for (const [kind, pieces] of Object.entries(KINDS)) {
  t.test(`the scan's table is parse5's on random markup: ${kind}`, (t) => {
    const differences = [];
    let vouched = 0;
    const pages = fc.noBias(fc.array(fc.nat(pieces.length - 1), { maxLength: 24, size: 'max' }));
    fc.sample(pages, { seed: 7, numRuns: RUNS }).forEach((picks, index) => {
      const bytes = Buffer.concat(
        [DOCTYPES[index % 3], ...picks.map((pick) => pieces[pick])].map((piece) => Buffer.from(piece)),
      );
      const page = new HtmlPage(bytes, ENCODINGS[index % 5]);
      vouched += page.tree.table instanceof ScannedTable;
      const difference = differenceFromParse5(page);
      if (difference) differences.push(`${JSON.stringify(bytes.toString('latin1'))}: ${difference}`);
    });
    t.same(differences.sort((a, b) => a.length - b.length).slice(0, 5), []);
    t.ok(vouched > RUNS / 3, `the scan vouches for ${vouched}`);
    t.end();
  });
}

t.test('and the scan vouches for the misplaced content that real pages have', (t) => {
  const pages = [
    'a<table>b<div><form><input type=hidden><p>c</div><tr><b>d<td>e</td>&nbsp;</p></table>f',
    '<select><label>a</label><option>b <span class=price>1</span></option></select>',
    '<p><image src=a.png></image>',
    `<a href=1>${'<div>'.repeat(10)}a<a href=2>b</a>c`,
    '<table><tbody><template><tr><td>a</td></tr></template></table>',
  ].map(HtmlPage.fromString);
  for (const page of pages)
    t.same([page.tree.table instanceof ScannedTable, differenceFromParse5(page)], [true, undefined]);
  const texts = compileSelector('body > *')
    .all(pages[0])
    .map(({ text }) => text);
  t.same(texts, ['c', 'd', '\u00a0', 'e', 'f']);
  t.end();
});

t.test('a selector finds what css-select finds when it is asked of every element', (t) => {
  const names = ['div', 'P', 'a', 'x-y', 'x-z', 'svg'];
  const tags = fc.array(fc.constantFrom(...pairs(names.join(' ')), '<div class=c>', '<a class=c>'), {
    size: 'max',
    maxLength: 30,
  });
  const step = fc.tuple(
    fc.constantFrom(' ', ' ', ' > ', ' + ', ' ~ ', ' < ', ', '),
    fc.constantFrom(...names, '*', '.c', 'div.c', ':not(p)'),
  );
  let matches = 0;
  const agrees = (pieces, steps) => {
    const page = HtmlPage.fromString(`<!doctype html>${pieces.join('')}`);
    const selector = steps.flat().slice(1).join('');
    const [ours, unfiltered] = [selector, `:is(${selector})`].map((text) =>
      compileSelector(text)
        .all(page)
        .map(({ row }) => row),
    );
    matches += ours.length;
    return String(ours) === String(unfiltered);
  };
  fc.assert(fc.property(tags, fc.array(step, { minLength: 2, maxLength: 4 }), agrees), { seed: 3, numRuns: 2000 });
  t.ok(matches > 500, `${matches} matches`);
  t.end();
});

t.test('and on a page that is cut anywhere', (t) => {
  const page = Buffer.from(`<title>&lt;é</title><script><!--<script></script>--></script ><!-- - --><p a = "b" c='d' e=f
    =g>&#x41;&nbsp;😀<!-- - --!><svg viewbox=1><![CDATA[ x ]]><clippath/></svg><textarea>\n&amp;</textarea></p><xmp></p>`);
  const differences = [...page.keys(), page.length].map((end) =>
    differenceFromParse5(new HtmlPage(page.subarray(0, end), 'utf-8')),
  );
  t.same(differences.filter(Boolean), []);
  t.end();
});

t.test('and on real pages, nearly all of which the scan vouches for', needsCorpus, async (t) => {
  const crawls = readdirSync(corpusPath('warc')).filter((name) =>
    /^(aut-example|iana|commoncrawl|resili.*gz)/.test(name),
  );
  const differences = [];
  let [pages, vouched] = [0, 0];
  for (const path of [realPagesPath(), ...crawls.map((name) => corpusPath('warc', name))]) {
    for await (const record of new WARCParser(createReadStream(path))) {
      if (!record.httpHeaders?.headers.get('content-type')?.includes('html')) continue;
      const page = new HtmlPage(Buffer.from(await record.readFully(true)), ENCODINGS[pages++ % 5]);
      vouched += page.tree.table instanceof ScannedTable;
      const difference = differenceFromParse5(page, { everyElement: false });
      if (difference) differences.push(`${record.warcTargetURI}: ${difference}`);
    }
  }
  t.ok(pages > 300);
  t.ok(vouched > pages * 0.95, `${vouched} of ${pages}`);
  t.same(differences, []);
});

t.test('a page that does not fit the scan is left to parse5', (t) => {
  const names = (count) => Array.from({ length: count }, (_, index) => `<x${index}>`).join('');
  const limits = { depth: [1 << 13, (count) => '<i>'.repeat(count)], names: [256, names] };
  for (const [name, [limit, markup]] of Object.entries(limits)) {
    const [fits, beyond] = [limit, limit + 1].map((count) => HtmlPage.fromString(`<title>t</title>${markup(count)}z`));
    t.same([fits.elements instanceof ScannedTable, beyond.elements instanceof ScannedTable], [true, false], name);
    t.same([fits.title, fits.text, beyond.title, beyond.text], ['t', 'z', 't', 'z'], name);
  }
  const long = 'x'.repeat(300);
  t.equal(HtmlPage.fromString(`<${long}>a</${long}>b`).first(long).text, 'a');
  t.end();
});

t.test('a large page is scanned too', (t) => {
  const page = HtmlPage.fromString(`<title>t</title>${`<p>${'a few words '.repeat(500)}</p>`.repeat(1500)}`);
  t.type(page.elements, ScannedTable);
  t.same([page.title, page.all('p').length], ['t', 1500]);
  t.end();
});

t.test('a page keeps its elements while others are scanned', (t) => {
  const [first, second] = ['<p>one<p>two', '<h1>other</h1>'].map(HtmlPage.fromString);
  t.same([first.text, second.text], ['one\ntwo', 'other']);
  t.same([first.mainText, second.title], ['one\ntwo', undefined]);
  t.same([first.all('p')[1].text, second.first('h1').text], ['two', 'other']);
  t.end();
});

t.test('pages are read alike without WebAssembly', (t) => {
  const folder = new URL('../../build/lib/formats/html/', import.meta.url);
  const script = `
    const { HtmlPage } = await import('${folder}index.js');
    const { compileSelector } = await import('${folder}selector.js');
    const page = HtmlPage.fromString('<title>T</title><P class=x>a&shy;b</P><a href=1>c</a><a href=2>d</a>');
    const markup = ['p', 'body', 'p.x'].map((selector) => compileSelector(selector).first(page).outerHtml);
    console.log(JSON.stringify([page.title, page.text, page.mainText, page.links, ...markup]));`;
  const [scanned, parsed] = [[], ['--jitless']].map((flags) =>
    JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], { stdio: 'pipe' })),
  );
  t.same(parsed, scanned);
  t.same([parsed[1], parsed[4], parsed[6]], ['ab\nc d', '<P class=x>a&shy;b</P>', '<p class="x">a\u00adb</p>']);
  t.end();
});
