import fc from 'fast-check';
import t from '../support/tap.js';
import { UrlResolver } from '../../build/lib/formats/url-resolver.js';
import { collect, enrich, Html, ImageLinks, keepValidPages, Links, readWarc } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { effort } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const archiveOf = (t, html) => scratch(t, { 'a.warc': responseRecord('http://www.a.org/x/y?q#f', html) })('a.warc');

async function valueIn(t, html, fn) {
  const [record] = await readWarc(archiveOf(t, html)).pipe(enrich(fn), collect());
  return record.value(fn);
}

t.test('the resolver agrees with URL', async (t) => {
  const bases = [
    'http://a.org',
    'https://u:p@a.org:81/x/y.html?q=/1#f',
    'http://a.org/x/?',
    'ftp://a.org/x',
    'no',
    undefined,
  ];
  const starts = ['', '', '/', '#', '//', 'http://', 'https://b.org', 'https://b.org/', 'p/'];
  const words = ['/', '/', '..', '%2e', '%2E', 'a', 'b.org', 'xn--', '0x1', ':80', 'é'];
  const ascii = fc.integer({ min: 9, max: 127 }).map((code) => String.fromCharCode(code));
  const tail = fc.array(fc.oneof(fc.constantFrom(...words), ascii), { maxLength: 6 });
  const cases = fc.sample(fc.tuple(fc.constantFrom(...bases), fc.constantFrom(...starts), tail), {
    seed: 1,
    numRuns: effort({ quick: 5000, full: 60000 }),
  });
  const wrong = cases.filter(([base, start, pieces]) => {
    const reference = start + pieces.join('');
    const expected = URL.parse(reference, base === 'no' ? undefined : base)?.href;
    return new UrlResolver(base).resolve(reference) !== expected;
  });
  t.same(wrong.slice(0, 5), []);
});

t.test('links are absolute, decoded and kept in order', async (t) => {
  const html = `<meta charset=utf-8><a href="/a?b=1&amp;c=2&copy=3">one<br>two</a><a name=n>no</a><A HREF=" é ">é</A>
    <a href="">self</a><a href=#top></a><a href=#top></a><a href="mailto:x@a.org">m</a>
    <a href="JavaScript:go()">js</a><a href="http://">no</a><!-- <a href=no> -->`;
  t.same(await valueIn(t, html, Links), [
    { url: 'http://www.a.org/a?b=1&c=2&copy=3', text: 'one two' },
    { url: 'http://www.a.org/x/%C3%A9', text: 'é' },
    { url: 'http://www.a.org/x/y?q', text: 'self' },
    { url: 'http://www.a.org/x/y?q#top', text: '' },
    { url: 'http://www.a.org/x/y?q#top', text: '' },
    { url: 'mailto:x@a.org', text: 'm' },
    { url: 'javascript:go()', text: 'js' },
  ]);
});

t.test('a misnested link counts as often as a browser has it', async (t) => {
  const texts = async (html) => (await valueIn(t, html, Links)).map(({ text }) => text);
  t.same(await texts('<a href=1>a<center>b</a></center>'), ['a', 'b']);
  t.same(await texts('<ul><li><a href=1>a</li><li>b</ul>'), ['a', 'b']);
  t.same(await texts('<b><p><a href=1>a</b>b</a>'), ['a', 'b']);
  t.same(await texts('<p><font>x<li><a href=1>a</font>b<a name=n></a>'), ['a', 'b']);
  t.same(await texts('<table><tr><td><a href=1>a<td>b</table>'), ['a']);
});

t.test('the first base with an href counts, for a part of the page too', async (t) => {
  const html =
    '<base target=t><base href=/b/><base href=/c/><a href=1></a><p><a href=2></a><img src=i alt="&lt;"><img>';
  t.same(await valueIn(t, html, ImageLinks), [{ url: 'http://www.a.org/b/i', alt: '<' }]);
  t.same(await valueIn(t, html, Links.of(Html.first('p'))), [{ url: 'http://www.a.org/b/2', text: '' }]);
});

t.test('extract has domain and links', async (t) => {
  const { stdout } = await warcflow(['extract', archiveOf(t, '<a href=z>Z</a>'), '--fields', 'domain,links']);
  t.same(jsonLines(stdout), [{ domain: 'a.org', links: [{ url: 'http://www.a.org/x/z', text: 'Z' }] }]);
});

t.test("the counts of the Archives Unleashed Toolkit's example", needsCorpus, async (t) => {
  const pages = await readWarc(corpusPath('warc', 'aut-example.warc.gz')).pipe(
    keepValidPages(),
    enrich([Links, ImageLinks]),
    collect(),
  );
  t.equal(pages.flatMap((page) => page.value(Links) ?? []).length, 37826);
  t.equal(pages.flatMap((page) => page.value(ImageLinks) ?? []).length, 788);
});
