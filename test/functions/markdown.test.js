import fc from 'fast-check';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { markdownOf, markdownOfPlainText } from '../../build/lib/formats/html/markdown/index.js';
import { collect, enrich, Html, Markdown, readWarc } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { effort } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const FIRST = 'On Monday the river rose again, and the ferry stayed tied up at the landing below the mill.';
const LAST = 'By Friday the water had gone down, and the first cars crossed over to the market again.';
const article = (content) => `<nav><a href=/>Home</a></nav><article><p>${FIRST}</p>${content}<p>${LAST}</p></article>`;
const markdown = (html) => markdownOf(HtmlPage.fromString(html), 'http://a.org/news/');
const render = (text) =>
  micromark(text, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });

const CASES = {
  headings: ['<h2>Levels<br>in C#</h2><h4>Upstream</h4>', '## Levels in C\\#\n\n#### Upstream'],
  lists: [
    '<ul><li>Boats<ol><li>Ferry<li>Barge</ol><li>Bridges</ul><ol start=9><li><p>Wait<p>And wait<li>Cross</ol>',
    '- Boats\n  1. Ferry\n  2. Barge\n- Bridges\n\n9. Wait\n\n   And wait\n10. Cross',
  ],
  'items with numbers of their own': [
    '<ol><li value=3>Wait<li>Load<li value=10>Cross<li value=11>Land<li value=x>Pay<li value=2>Return</ol>',
    '3. Wait\n4. Load\n10) Cross\n11) Land\n12) Pay\n2. Return',
  ],
  'raised and lowered text': [
    '<p>It carries 10<sup>6 </sup>litres of H<sub>2</sub>O<sup><a href=/n>[1]</a></sup> and <code>x<sup>*</sup></code>.',
    'It carries 10<sup>6</sup> litres of H<sub>2</sub>O[<sup>\\[1\\]</sup>](http://a.org/n) and `x`<sup>`*`</sup>.',
  ],
  quotations: ['<blockquote><p>Never<br>again<p>They said</blockquote>', '> Never  \n> again\n>\n> They said'],
  links: [
    '<p>Look at the table of levels! See!<a href="a (1).html">this [one]</a>, <a href="javascript:go()">not this</a>.',
    'Look at the table of levels! See\\![this \\[one\\]](http://a.org/news/a%20\\(1\\).html), not this.',
  ],
  'code in a line': ['<p>Type <code>a*b</code> or <code>`c`</code>.', 'Type `a*b` or `` `c` ``.'],
  'a block of code': [
    '<pre><code class=language-py>\nif a &lt; 1:\n\n    <b>print</b>("```")\n</code></pre>',
    '````py\nif a < 1:\n\n    print("```")\n````',
  ],
  'code with an element for each line': ['<pre><div>one</div><div>two</div></pre>', '```\none\ntwo\n```'],
  'indented code with an element for each line': [
    '<pre><code><div>if x:</div><div>    y(1,  2)</div></code></pre>',
    '```\nif x:\n    y(1,  2)\n```',
  ],
  'headings that link to themselves': [
    '<h2 id=a><a href="#a">Upstream</a></h2><p>The water is high.</p><a href="#b"><h3 id=b>Downstream</h3></a>',
    '## [Upstream](http://a.org/news/#a)\n\nThe water is high.\n\n### [Downstream](http://a.org/news/#b)',
  ],
  'code in a list': ['<ul><li>Run<pre>a\n  b</pre></ul>', '- Run\n\n  ```\n  a\n    b\n  ```'],
  'a table': [
    `<table><caption>Levels</caption><tr><th>Town<th>May<th>June<tr><td rowspan=2><a href=/u>Upton</a><td><td>a|b
     <tr><td>4<br>m<td><code>c|d</code><tr><td colspan=2>All<td>9</table>`,
    `Levels\n\n| Town | May | June |\n| --- | --- | --- |\n| [Upton](http://a.org/u) |  | a\\|b |
|  | 4 m | \`c\\|d\` |\n| All |  | 9 |`,
  ],
  'a table without a header': [
    '<table><tr><td>a<td>b<tr><td>c<td>d</table>',
    '|  |  |\n| --- | --- |\n| a | b |\n| c | d |',
  ],
  'a table of one row': ['<table><tr><td>Left<td>Right</table>', 'Left\n\nRight'],
  'text like markup': [
    '<p># 1 *a* snake_case _b_ &lt;i&gt; &amp;amp;<p>1. One<p>- Two',
    '\\# 1 \\*a\\* snake_case \\_b\\_ \\<i\\> \\&amp;\n\n1\\. One\n\n\\- Two',
  ],
};

t.test('writes', async (t) => {
  for (const [name, [html, expected]] of Object.entries(CASES)) {
    t.equal(markdown(article(html)), `${FIRST}\n\n${expected}\n\n${LAST}`, name);
  }
});

t.test('a list or a table that lays out the page is left out', async (t) => {
  const story = `<p>${FIRST}<p>${LAST}`;
  t.equal(markdown(`<ul><li>${story}</ul>`), `${FIRST}\n\n${LAST}`);
  t.equal(
    markdown(`<table><tr><td><a href=/>Home</a><td>${story.repeat(3)}<tr><td><td></table>`),
    Array(3).fill(`${FIRST}\n\n${LAST}`).join('\n\n'),
  );
  t.equal(markdown(`<table><tr><td><a href=/>Home</a><td>${story}<tr><td><td></table>`), `${FIRST}\n\n${LAST}`);
});

t.test('deep nesting and wide cells stay small', async (t) => {
  const deep = markdown(article(`${'<blockquote>'.repeat(5000)}Deep${'</blockquote>'.repeat(5000)}`));
  t.match(deep, `\n${'> '.repeat(10)}Deep\n`);
  t.match(markdown(`${'<div><span>'.repeat(200)}<pre><b>a</b>\n b</pre>`), /^```\na\n ?b\n```$/);
  t.ok(markdown(article('<table><tr><td colspan=1000000000>a<td>b<tr><td>c<td>d</table>')).length < 2000);
});

const MARKS = [
  ...'\\`*_[]()<>~|#+-=!&;:.1a \t',
  '```',
  '---',
  '&amp;',
  '<b>',
  'http://a.org/',
  'www.a.org',
  '1. ',
  '[ ] ',
];
const texts = fc.array(fc.constantFrom(...MARKS), { minLength: 1, maxLength: 6 }).map((marks) => marks.join(''));
const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const withoutSpace = (text) => text.replace(/\s/g, '');

t.test("a reader of Markdown gets the page's text back, and no element that the page lacks", async (t) => {
  const shapes = [
    (a, b, c) => `<p>${a}<br>${b}<br>${c}`,
    (a, b, c) => `<h2>${a}</h2><ul><li>${b}<li>${c}</ul>`,
    (a, b, c) => `<p>${a}<a href="/x?${encodeURIComponent(b)})">${b}</a>${c}`,
    (a, b, c) => `<p>${a}<code>${b}</code>${c}`,
    (a, b, c) => `<blockquote>${a}<pre>${b}\n${c}</pre></blockquote>`,
    (a, b, c) => `<table><tr><th>${a}<th>x<tr><td><code>${b}</code><td>${c}</table>`,
  ];
  const samples = fc.sample(fc.tuple(fc.constantFrom(...shapes), texts, texts, texts), {
    seed: 1,
    numRuns: effort({ quick: 80, full: 800 }),
  });
  const wrong = samples.flatMap(([shape, ...parts]) => {
    const html = article(shape(...parts.map(escaped)));
    const rendered = render(markdown(html));
    const content = html.slice(html.indexOf('<article>'));
    const added = [...rendered.matchAll(/<(\w+)/g)].filter(
      ([, tag]) => !/^(code|tbody|thead)$/.test(tag) && !new RegExp(`<${tag}\\b`).test(content),
    );
    const isSame =
      withoutSpace(HtmlPage.fromString(rendered).text) === withoutSpace(HtmlPage.fromString(html).mainText);
    return isSame && added.length === 0 ? [] : [markdown(html)];
  });
  t.same(wrong.slice(0, 5), []);
});

t.test('plain text keeps its lines and stays text', async (t) => {
  t.equal(render(markdownOfPlainText('    a <b>\r\n===\r\n\r\n\r\n* c')), '<p>a &lt;b&gt;<br />\n===</p>\n<p>* c</p>');
});

t.test('as an enrich function and a field', async (t) => {
  const typed = (type, body) => responseRecord('http://a.org/', body, { http: { headers: { 'Content-Type': type } } });
  const page = `<base href=/b/>${article('<h2>Caf\xe9</h2><p>It is open again, <a href=c>they</a> say.')}`;
  const records = [
    typed('text/html; charset=windows-1252', Buffer.from(page, 'latin1')),
    typed('text/plain', '# a'),
    typed('image/png', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')),
  ];
  const path = scratch(t, { 'a.warc': Buffer.concat(records) })('a.warc');
  const expected = `${FIRST}\n\n## Café\n\nIt is open again, [they](http://a.org/b/c) say.\n\n${LAST}`;
  const OfArticle = Markdown.of(Html.first('article'));
  const enriched = await readWarc(path).pipe(enrich(Markdown), enrich(OfArticle), collect());
  t.strictSame(
    enriched.map((record) => record.value(Markdown) ?? null),
    [expected, '\\# a', null],
  );
  t.equal(enriched[0].value(OfArticle), expected);
  const { stdout } = await warcflow(['extract', path, '--fields', 'markdown']);
  t.strictSame(jsonLines(stdout), [{ markdown: expected }]);
});
