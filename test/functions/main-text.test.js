import fc from 'fast-check';
import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { collect, enrich, Html, MainText, readWarc } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { effort } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const mainText = (html) => HtmlPage.fromString(html).mainText;
const sentence = (n) => `On day ${n} the river rose again, and the ferry stayed tied up at the landing below the mill.`;
const sentences = (from, count) => Array.from({ length: count }, (_, index) => sentence(from + index));
const paragraphs = (lines) => lines.map((line) => `<p>${line}</p>`).join('');

const LINES = sentences(1, 4);
const STORY = paragraphs(LINES);
const TEXT = LINES.join('\n');
const OTHER = paragraphs(sentences(50, 6));
const MENU = ['Home', 'Weather', 'Timetables', 'Contact us'].map((name) => `<a href=/>${name}</a><br>`).join('');

const SAME_STORY = {
  'landmarks around it': `<header>Ferry News</header><nav>${MENU}</nav><article><h1>Flood</h1>${STORY}</article>
    <aside>${OTHER}</aside><footer>${sentence(9)}</footer>`,
  'no names at all': `<div>${MENU}</div><div>${STORY}</div><div>Printed in 2001</div>`,
  'much longer comments': `<div>${STORY}</div><section id=comments><div>${OTHER.repeat(5)}</div></section>`,
  'a wrapper named like boilerplate': `<div class=sidebar-layout><div>${STORY}</div><div>${MENU}</div></div>`,
  'boilerplate inside it': `<div><p class=byline>By a reporter</p>${STORY}<figure><figcaption>The mill</figure>
    <div class=share-bar>Tell a friend</div><p hidden>Thanks<p style="DISPLAY: none">Sorry<p><a href=/x>Read on</a></div>`,
  'two parts': `${MENU}<div><div><div>${paragraphs(LINES.slice(0, 2))}</div></div><div class=ad>Buy boats</div>
    <div><div>${paragraphs(LINES.slice(2))}</div></div></div>`,
  'a table layout': `<TABLE><TR><TD COLSPAN=2>Welcome!<TR><TD>${MENU}<TD><FONT SIZE=2>${LINES.join('<BR><BR>')}</FONT>
    <TR><TD>Best viewed at 800x600</TABLE>`,
  'misnested and unclosed tags': `<div><b>${MENU}</div></b></span><div><i><p>${LINES.join('</i><p>')}`,
  'an unclosed header': `<header>${MENU}<div>${STORY}</div>`,
  'a named anchor left open': `${MENU}<div><a name=top>${STORY}</div>`,
  'deep nesting': `${MENU}${'<div><span>'.repeat(50_000)}${STORY}`,
};

t.test('finds the article on a page with', async (t) => {
  for (const [name, html] of Object.entries(SAME_STORY)) t.equal(mainText(html), TEXT, name);
});

t.test('keeps what belongs to the article', async (t) => {
  const html = `${MENU}<div>${STORY}<section id=related-work><h2 id=authors>Earlier floods</h2><ul><li>1910<li>1953</ul>
    <p>It was on <span class=date>the first of May</span>, <a href=/r>records</a> say.<button>Copy</button>
    <pre><span class=comment>// in metres</span></pre></section></div>`;
  t.equal(
    mainText(html),
    `${TEXT}\nEarlier floods\n1910\n1953\nIt was on the first of May, records say.\n// in metres`,
  );
});

t.test('short lines and scripts without spaces count as prose', async (t) => {
  const japanese = ['昨夜から川の水が増え、渡し船は運休となった。', '町は明日の朝に再開するかを決めるという。'];
  const notice = '<div>All rights are reserved by the owners of this site.</div>';
  const page = (content) => `<div>${MENU.repeat(3)}</div><div>${content}</div>${notice}`;
  t.equal(mainText(page(paragraphs(japanese).replace('川', '<ruby>川<rt>かわ</ruby>'))), japanese.join('\n'));
  const verses = Array.from({ length: 40 }, (_, index) => `Row, ferryman, row ${index}`);
  t.equal(mainText(page(verses.join('<br>'))), verses.join('\n'));
});

t.test('a page without an article still gives text', async (t) => {
  t.equal(mainText(`<nav>${MENU}</nav><h1>Files</h1><a href=a>a.zip</a><footer>2004</footer>`), 'Files\na.zip');
  t.equal(mainText(`<nav>${MENU}</nav>`), 'Home\nWeather\nTimetables\nContact us');
  t.equal(mainText(`<a href=/>${STORY}`), TEXT);
  t.equal(mainText('<title>Nothing</title><script>go()</script>'), '');
});

t.test('the options of a long menu are not the text of a page that has little else', async (t) => {
  const options = Array.from({ length: 200 }, (_, n) => `<option>Collection number ${n}</option>`).join('');
  t.equal(mainText(`<form><select>${options}</select></form><div>${paragraphs([sentence(1)])}</div>`), sentence(1));
});

t.test('any markup gives a part of its text, and nothing only if it has none', async (t) => {
  const tags = 'div p a b li table td nav article h1 pre form svg template button'.split(' ');
  const pieces = tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`, `<${tag} href=x class=menu>`, `<${tag} hidden>`]);
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.constantFrom(' ', 'word', '川', '<br>', '<', sentence(1)));
  const wrong = fc
    .sample(fc.array(piece, { maxLength: 40, size: 'max' }), { seed: 1, numRuns: effort({ quick: 300, full: 3000 }) })
    .filter((parts) => {
      const { text, mainText: main } = HtmlPage.fromString(parts.join(''));
      let at = 0;
      const isPart = [...main.replace(/\s/g, '')].every((character) => (at = text.indexOf(character, at) + 1) > 0);
      return !isPart || (main === '') !== (text === '');
    });
  t.same(wrong, []);
});

t.test('as an enrich function and a field', async (t) => {
  const typed = (type, body) => responseRecord('http://a.org/', body, { http: { headers: { 'Content-Type': type } } });
  const records = [
    typed('text/html; charset=windows-1252', Buffer.from(`<nav>Caf\xe9</nav><div>${STORY}<p>\xa35</div>`, 'latin1')),
    typed('text/plain', 'a <nav> b'),
    typed('image/png', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')),
  ];
  const path = scratch(t, { 'a.warc': Buffer.concat(records) })('a.warc');
  const OfNav = MainText.of(Html.first('nav'));
  const enriched = await readWarc(path).pipe(enrich(MainText), enrich(OfNav), collect());
  t.strictSame(
    enriched.map((record) => record.value(MainText) ?? null),
    [`${TEXT}\n£5`, 'a <nav> b', null],
  );
  t.equal(enriched[0].value(OfNav), 'Café');
  const { stdout } = await warcflow(['extract', path, '--fields', 'mainText']);
  t.strictSame(jsonLines(stdout), [{ mainText: `${TEXT}\n£5` }]);
});
