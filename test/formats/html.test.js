import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { fullOnly } from '../support/effort.js';

const page = (html) => HtmlPage.fromString(html);
const latin1 = (text) => Buffer.from(text, 'latin1');

/** One assertion for a table of [input, expected]. */
function table(name, read, rows) {
  t.strictSame(
    rows.map(([input]) => [input, read(input)]),
    rows,
    name,
  );
}

table('text', (html) => page(html).text, [
  ['', ''],
  ['<title>T</title> a \r\n\t b ', 'a b'],
  ['<P>a</P><DIV> b </DIV>c<br><br>d</br>e</p>f', 'a\nb\nc\nd\ne\nf'],
  ['un<b>break</b><my-tag>able</my-tag></div>!', 'unbreakable!'],
  ['<table><tr><td>a<td>b</table><select><option>c<option>d</select>', 'a\nb\nc\nd'],
  ['a<script>x</script><style>y</style><template><p>z<template></template>z</template>b', 'ab'],
  ['<iframe><p>x</p></iframe><noembed><b></noembed><noframes><i></noframes>a', 'a'],
  ['<head><noscript><img src=x><p>on</p></noscript></head>', 'on'],
  ['<a title="x>y" b=\'>\' c=d"e>f</a>', 'f'],
  ['<a ="x>y">', 'y">'],
  ['<script><!-- <script></script> x --></script>a', 'a'],
  ['<script><!-- </SCRIPT >a', 'a'],
  ['<script>"</scripts>"</script>a', 'a'],
  ['<script/>x</script>a', 'a'],
  ['<textarea><b>&lt;</textarea><xmp><b>&lt;</xmp><plaintext></plaintext>', '<b><\n<b>&lt;\n</plaintext>'],
  ['a<!-->b<!--->c<!-- > -- --!>d<!--!>-->e<?x>f</ x>g</>h<![CDATA[x]]>i', 'abcdefghi'],
  ['<svg><style/>a<![CDATA[<b>]]><title>x</title><style>y</style></svg>', 'a<b>'],
  ['<svg><foreignObject><style><p></style>a</foreignObject><title>x</svg>b', 'ab'],
  ['a\0b<textarea>\0</textarea>', 'ab\n\ufffd'],
  ['1 < 2 <3 <', '1 < 2 <3 <'],
  ['a</', 'a</'],
  ['a<b c="d>e', 'a'],
  ['a<!-- b', 'a'],
  ['&amp;&amp &ampx &notit; &notin; &nope; & &#; &#x;', '&& &x ¬it; ∉ &nope; & &#; &#x;'],
  ['&#128;&#x99&#0;&#xD800;&#1114112;&#x1F600;&NotEqualTilde;', '€™\ufffd\ufffd\ufffd😀≂̸'],
  [`&#${'0'.repeat(400)}65;&CounterClockwiseContourIntegral;`, 'A∳'],
  ['a&#32;&#10; &Tab;b&nbsp;c', 'a b\u00a0c'],
  ['\ufeffa', 'a'],
]);

table('title', (html) => page(html).title, [
  ['<p>a', undefined],
  ['<title></title>', ''],
  ['<TITLE> a\n<b> &amp; c </TITLE><title>d</title>', 'a <b> & c'],
  ['<svg><title>icon</title></svg><title>a</title>', 'a'],
  ['<template><title>x</title></template><!-- <title>y</title> -->', undefined],
  ['<title>never closed', 'never closed'],
]);

table('links', (html) => page(html).links.map(({ href, text }) => `${href}|${text}`), [
  ['<A HREF=/a/>x</A><a name=n>y</a><a href>z</a>', ['/a/|x', '|z']],
  ['<a href="?a&amp;b&copy=1&copy" href=second> x <b>y</b> </a>', ['?a&b&copy=1©|x y']],
  ['<a href=1>x<a href=2><p>y</p>z', ['1|x', '2|y\nz']],
  ['<table><td><a href=1>x<td>y</table>', ['1|x']],
  ['<a href=1><div>x</a>y</div>', ['1|x']],
  ['a <a href=1></a> <a href=2> </a><template><a href=3></a></template>', ['1|', '2|']],
]);

table(
  'element ends',
  ([tag, html]) =>
    page(html)
      .all(tag)
      .map(({ outerHtml }) => outerHtml),
  [
    [
      ['P', '<p>a<p>b<div>c</div>'],
      ['<p>a', '<p>b'],
    ],
    [
      ['div', '<div>a<DIV>b</DIV></div>'],
      ['<div>a<DIV>b</DIV></div>', '<DIV>b</DIV>'],
    ],
    [
      ['li', '<ul><li>a<ol><li>b</ol><li>c</ul>'],
      ['<li>a<ol><li>b</ol>', '<li>b', '<li>c'],
    ],
    [
      ['dd', '<dl><dt>a<dd>b<dt>c<dd>d</dl>'],
      ['<dd>b', '<dd>d'],
    ],
    [
      ['tr', '<table><tr><td>a<tr><td>b</table>'],
      ['<tr><td>a', '<tr><td>b'],
    ],
    [
      ['td', '<tr><td>a</td><td>b</td></tr>'],
      ['<td>a</td>', '<td>b</td>'],
    ],
    [
      ['h1', '<h1>a</h2>b<h1>c<h2>d'],
      ['<h1>a</h2>', '<h1>c'],
    ],
    [
      ['img', '<img src=a>b<img/>'],
      ['<img src=a>', '<img/>'],
    ],
    [
      ['path', '<svg><path d="m"/><path d=m/>a</svg>'],
      ['<path d="m"/>', '<path d=m/>a'],
    ],
    [['x-é', '<X-é>a</x-é><x-b></x-b>'], ['<X-é>a</x-é>']],
    [['body', '<html><head></head><body a>b</body></html>'], ['<body a>b</body>']],
    [['body', '<title>t</title><p>a'], ['<p>a']],
    [['body', '<body>a</body>b'], ['<body>a</body>b']],
    [['head', '<html><head><title>t</title></head> <body>'], ['<head><title>t</title></head>']],
    [['html', '<!doctype html><html>a</html>\n'], ['<html>a</html>']],
    [['html', ''], ['']],
  ],
);

t.test('elements give their own text and attributes', (t) => {
  const read = page('<html LANG=fr><script>a  &amp; <b></script><body class="x"><p>one</p><p>two</p>');
  t.equal(read.first('script').text, 'a  &amp; <b>');
  t.equal(read.first('html').attribute('Lang'), 'fr');
  t.equal(read.first('body').attribute('id'), undefined);
  t.equal(read.first('body').text, 'one\ntwo');
  t.equal(read.first('table'), undefined);
  page('<p>another page uses the same buffers</p>').all('p');
  t.equal(read.all('p')[1].text, 'two');
  t.end();
});

t.test('other encodings give the same values', (t) => {
  const markup = (word) => `<title>${word}&euro;</title><a href="${word}&eacute;">${word}&#x4e2d;</a>`;
  const bytesOf = (word) => latin1(markup(word));
  const cases = [
    ['windows-1252', '“é”', bytesOf('\x93\xe9\x94')],
    ['koi8-r', 'мир', Buffer.from(createSinglebyteEncoder('koi8-r')(markup('мир')))],
    ['shift_jis', '表ソ', bytesOf('\x95\x5c\x83\x5c')],
    ['iso-2022-jp', '実', bytesOf('\x1b$B<B\x1b(B')],
    ['utf-16le', '㰼', Buffer.from(`\ufeff${markup('㰼')}`, 'utf16le')],
    ['utf-8', 'a\ufffd\ufffdb\ufffd', bytesOf('a\xe0\x80b\xf0\x9f')],
  ];
  for (const [encoding, word, bytes] of cases) {
    const { title, text, links } = new HtmlPage(bytes, encoding);
    t.same([title, text, links], [`${word}€`, `${word}中`, [{ href: `${word}é`, text: `${word}中` }]], encoding);
  }
  t.end();
});

t.test('deep and repeated constructs are read to the end', fullOnly(), (t) => {
  const units = ['<div>', '<b><p></i>', '<ul><li>', '<table><td>', '<a><div>', '<svg></x>', '<!---->', '<span></h1>'];
  const texts = units.map((unit) => page(`${unit.repeat(100_000)}end`).text);
  t.same(texts, Array(units.length).fill('end'));
  t.equal(page(Array.from({ length: 20_000 }, (_, n) => `<x${n}><a href=${n}>`).join('')).links.length, 20_000);
  t.equal(page('word '.repeat(1_000_000)).text.length, 4_999_999);
  t.end();
});
