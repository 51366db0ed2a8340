import { createReadStream } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import t from '../support/tap.js';
import { WARCParser } from 'warcio';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { chooseLines } from '../../build/lib/formats/html/main-text/choice.js';
import { scannedChoice } from '../../build/lib/formats/html/main-text/scanned-choice.js';
import { needsCorpus, realPagesPath } from '../support/corpus.js';

const SENTENCE = 'On Monday the river rose again, and the ferry stayed tied up at the landing below the mill. ';
const TAGS = 'a article aside b button div h1 h2 header li main nav p pre section select table td ul x-y'.split(' ');
const ATTRIBUTES = [
  ...['', '', ' href=/a', ' HREF = "#a"', " href='#' href=#b", ' hidden', ' role=main/', ' id=comments', ' =class=ad'],
  ...['post', 'topNav__item', 'entry-content', 'hidden md:block', 'a product card with many names', 'é', ''].map(
    (name) => ` class="${name}"`,
  ),
  ...['color: red; DISPLAY : none', 'visibility:hidden', 'display:block', ':'].map((style) => ` style="${style}"`),
];
const TEXTS = [
  SENTENCE,
  SENTENCE.repeat(6),
  'Read also: ',
  '$12',
  '© 2020',
  '日本語の文。',
  '&nbsp;',
  '\n',
  'Why?',
  '...',
];

const piece = fc.oneof(
  fc.tuple(fc.constantFrom(...TAGS), fc.constantFrom(...ATTRIBUTES)).map(([tag, rest]) => `<${tag}${rest}>`),
  fc.constantFrom(...TAGS.map((tag) => `</${tag}>`), '<img>', '<input>', '<br>'),
  fc.constantFrom(...TEXTS),
);
const run = fc
  .tuple(fc.array(piece, { maxLength: 12 }), fc.nat(9))
  .map(([pieces, count]) => pieces.join('').repeat(count));

function columnsOf({ outline: { boxes, lines, level }, kept }) {
  const ofBoxes = ['row', 'parent', 'tag', 'start', 'end', 'roles', 'block'].map((name) =>
    boxes[name].slice(0, boxes.count),
  );
  return [kept, level, lines.start, lines.box, ...ofBoxes];
}

const agrees = ({ elements }) =>
  isDeepStrictEqual(columnsOf(scannedChoice(elements)), columnsOf(chooseLines(elements)));

t.test('WebAssembly chooses the lines that plain code chooses, on random markup', (t) => {
  const samples = fc.sample(fc.noBias(fc.array(run, { maxLength: 40, size: 'max' })), { seed: 5, numRuns: 500 });
  const pages = ['', '<p>', '&nbsp;', ...samples.map((runs) => runs.join(''))];
  t.same(pages.filter((markup) => !agrees(HtmlPage.fromString(markup))).slice(0, 1), []);
  const rated = pages.filter((markup) => scannedChoice(HtmlPage.fromString(markup).elements).kept.length >= 60);
  t.ok(rated.length > 100, `${rated.length} are long enough for the trees`);
  t.end();
});

t.test('and on real pages', needsCorpus, async (t) => {
  const differing = [];
  let pages = 0;
  for await (const record of new WARCParser(createReadStream(realPagesPath()))) {
    if (record.warcType !== 'response') continue;
    pages++;
    if (!agrees(new HtmlPage(Buffer.from(await record.readFully(true)), 'utf-8'))) differing.push(record.warcTargetURI);
  }
  t.same([pages, differing], [181, []]);
});

t.test("a page whose columns do not fit the scanner's memory is left to plain code", (t) => {
  const story = `<article><p>${SENTENCE.repeat(3)}</p></article>`;
  const page = HtmlPage.fromString(`<div hidden>${'<p><a href>a</a>'.repeat(100_000)}</div>${story}`);
  t.equal(scannedChoice(page.elements), undefined);
  t.equal(page.mainText.slice(0, 1000), SENTENCE.repeat(3).trim());
  t.ok(agrees(HtmlPage.fromString(story)));
  t.end();
});

t.test('reading the title, the tree or another page in between changes nothing', (t) => {
  const markup = `<title>A &amp; B</title><nav>Home</nav><p>${SENTENCE}<svg><title>C</title></svg>`;
  const steps = [
    (page) => page.title,
    (page) => page.tree,
    ({ elements }) => elements.textOf(elements.size - 1),
    () => HtmlPage.fromString('<title>D</title>E').title,
  ];
  for (const step of steps) {
    const page = HtmlPage.fromString(markup);
    t.equal(page.elements.size, 8);
    step(page);
    t.same([page.mainText, page.title], [SENTENCE.trim(), 'A & B']);
  }
  t.end();
});
