import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));
const join = (count, make) => many(count, make).join('');
const sentence = (n) => `On day ${n} the river rose again, and the ferry stayed tied up at the landing below the mill.`;
const paragraph = (n) => `${sentence(n)} Nobody in the town could remember a wetter spring, or a longer wait to cross.`;
const paragraphs = (lines) => lines.map((line) => `<p>${line}</p>`).join('');
const links = (count, name) => `<ul>${join(count, (n) => `<li><a href=/${n}>${name} ${n}</a></li>`)}</ul>`;

const LINES = many(6, paragraph);
const STORY = paragraphs(LINES);
const LEAD = 'The town has been cut off for a week, and its shops are running out of bread.';
const QUESTION = 'My outboard motor stalls as soon as I put it in gear, and I have already changed the plugs.';
const reply = (n) => `Mine did that ${n} years ago, and it turned out to be dirt in the idle jet of the carburettor.`;
const replies = (count) => join(count, (n) => `<div class=comment><p>${reply(n)}</p></div>`);
const cards = (count) => join(count, (n) => `<li><h3><a href=/t${n}>Oak table ${n}</a></h3>$${100 + n}</li>`);
const cardLines = (count) => many(count, (n) => [`Oak table ${n}`, `$${100 + n}`]).flat();
const jsonLd = (articleBody) =>
  `<script type="application/ld+json">${JSON.stringify({ '@type': 'NewsArticle', articleBody })}</script>`;

const PAGES = {
  'a lead in the header': [`<article><header><p>${LEAD}</p></header><div>${STORY}</div></article>`, [LEAD, ...LINES]],
  'a lead under the title': [
    `<article><header><h1>Flood</h1><p>${LEAD}</p><p class=byline>By a reporter</p></header><div>${STORY}</div></article>`,
    [LEAD, ...LINES],
  ],
  'an introduction beside the body': [`<div><p class=intro>${LEAD}</p><div>${STORY}</div></div>`, [LEAD, ...LINES]],
  'a question and its replies': [
    `<h1>Motor stalls</h1><div class=question><p>${QUESTION}</p></div>${replies(5)}`,
    [QUESTION, ...many(5, reply)],
  ],
  'a question without a name': [
    `<h1>Motor stalls</h1><div><p>${QUESTION}</p></div>${replies(5)}`,
    [QUESTION, ...many(5, reply)],
  ],
  'comments on an article': [`<article><h1>Flood</h1>${STORY}</article><div id=comments>${replies(30)}</div>`, LINES],
  'comments on a short article': [
    `<article><h1>Flood</h1>${paragraphs(LINES.slice(0, 3))}</article><div id=comments>${replies(30)}</div>`,
    LINES.slice(0, 3),
  ],
  'a listing': [`<h1>Tables</h1><ul>${cards(12)}</ul>`, cardLines(12)],
  'a long listing with an introduction': [
    `<main><h1>Tables</h1><p>${LEAD}</p><ul>${cards(40)}</ul></main>`,
    [LEAD, ...cardLines(40)],
  ],
  'cards after an article': [`<article><h1>Flood</h1>${STORY}</article><div><ul>${cards(6)}</ul></div>`, LINES],
  'a heading over links': [
    `<article>${STORY}<h3>Read also</h3>${links(3, 'Another story of the river')}</article>`,
    LINES,
  ],
  'a wrapper named after its sidebar': [
    `<div class=content-sidebar-wrap><div>${STORY}</div></div><div>${paragraphs(many(3, (n) => `Offer ${n}: take our paper for a year, and get a fine umbrella with it at no cost.`))}</div>`,
    LINES,
  ],
  'a later h1': [
    `<article><h1>Flood</h1>${paragraphs(LINES.slice(0, 3))}<h1>The week after</h1>${paragraphs(LINES.slice(3))}</article>`,
    [...LINES.slice(0, 3), 'The week after', ...LINES.slice(3)],
  ],
  'a cell that is a link': [
    `<article>${STORY}<table><tr><th>Town<th>Level<tr><td><a href=/u>Upton</a><td>4 m<tr><td><a href=/d>Downham</a><td>5 m</table>${paragraphs([LEAD])}</article>`,
    [...LINES, 'Town', 'Level', 'Upton', '4 m', 'Downham', '5 m', LEAD],
  ],
  'a form field among the paragraphs': [
    `<article><div><p>${LEAD}</p></div><div>${STORY}<input name=email></div></article>`,
    [LEAD, ...LINES],
  ],
  'hidden text and a caption': [
    `<article>${STORY}<p hidden>${reply(1)}</p><figure><img src=a><figcaption>${reply(2)}</figcaption></figure></article>`,
    LINES,
  ],
  'an article only in JSON-LD': [`${jsonLd(LINES.join('\n\n'))}<div id=app>Loading</div>`, LINES],
  'markup in JSON-LD': [`${jsonLd(STORY)}<p>${LEAD}</p>`, LINES],
  'an article in the page and in JSON-LD': [`${jsonLd(LINES.join(' '))}<article>${STORY}</article>`, LINES],
};

// Rules alone read a small page, and the model joins in on a large one.
const FRAMES = {
  'a small page': (content) => `<nav>${links(4, 'Section')}</nav>${content}<footer>© Ferry News</footer>`,
  'a large page': (content) =>
    `<header><nav>${links(60, 'Section')}</nav></header>${content}<aside>${links(8, 'Most read story')}</aside>
     <footer>${links(20, 'About')}<p>© Ferry News. All rights are reserved by the owners.</p></footer>`,
};

for (const [frameName, frame] of Object.entries(FRAMES)) {
  t.test(`${frameName} with`, async (t) => {
    for (const [name, [content, lines]] of Object.entries(PAGES)) {
      t.strictSame(HtmlPage.fromString(frame(content)).mainText.split('\n'), lines, name);
    }
  });
}

t.test('a page gives the same text whatever was read before it', async (t) => {
  const pages = Object.values(PAGES).map(([content]) => FRAMES['a large page'](content));
  const read = (html) => HtmlPage.fromString(html).mainText;
  const forwards = pages.map(read);
  t.equal(read(`<div>${paragraphs(many(20_000, sentence))}</div>`), many(20_000, sentence).join('\n'));
  t.strictSame(pages.toReversed().map(read).toReversed(), forwards);
});
