import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { compileSelector } from '../../build/lib/formats/html/selector.js';
import { collect, enrich, Html, HtmlAttribute, HtmlText, readWarc, sortBy, UsageError } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const PAGE = `<!doctype html><title> A  &amp; B </title><div class="post x" id=one><p>a <b>b</b><script>1 < 2</script>
  <p>c<br>d</div><div class=post><a href="/?a&amp;b">e</a></div><table><tr><td class=c>f<td>g</table>
  <svg viewBox="0 0 1 1"><linearGradient id=g /></svg><template><p>h</p></template>`;

const pageOf = (t, html) => readWarc(scratch(t, { 'a.warc': responseRecord('http://a.org/', html) })('a.warc'));
const enriched = async (t, html, fn) => (await pageOf(t, html).pipe(enrich(fn), collect()))[0];
const valueIn = async (t, html, fn) => (await enriched(t, html, fn)).value(fn);

t.test('selectors match in the tree that a browser builds', async (t) => {
  const texts = (selector, html = PAGE) => valueIn(t, html, HtmlText.ofEach(Html.all(selector)));
  t.same(await texts('div.post'), ['a b\nc\nd', 'e']);
  t.same(await texts('#one > p + p, a[href^="/"]'), ['c\nd', 'e']);
  t.same(await texts('table > tbody td:not(.c)'), ['g']);
  t.same(await texts('.POST'), []);
  t.same(await texts('.POST', '<p class=post>quirks'), ['quirks']);
  t.equal(await valueIn(t, PAGE, Html.first('svg > linearGradient')), '<linearGradient id="g"></linearGradient>');
  t.equal(await valueIn(t, PAGE, HtmlAttribute('viewBox').of(Html.first('[viewBox]'))), '0 0 1 1');
  t.equal(await valueIn(t, PAGE, HtmlAttribute('HREF').of(Html.first('.post a'))), '/?a&b');
  t.equal(await valueIn(t, PAGE, Html.first('td.c').of(Html.first('tr'))), '<td class="c">f</td>');
});

t.test('text is the same from the tree and from the scanner', async (t) => {
  const page = HtmlPage.fromString(PAGE);
  const tags = ['html', 'head', 'body', 'title', 'div', 'p', 'script', 'table', 'td', 'template'];
  const texts = (selector) =>
    compileSelector(selector)
      .all(page)
      .map(({ text }) => text);
  t.same(
    tags.map((tag) => texts(`:is(${tag})`)),
    tags.map(texts),
  );
});

t.test('Html can be called, and is an enrich function', async (t) => {
  t.equal(await valueIn(t, PAGE, HtmlText.of(Html('.post', 1))), 'e');
  t.equal(await valueIn(t, PAGE, Html('td', 2)), undefined);
  t.equal(await valueIn(t, '<body>x</body>', Html), '<body>x</body>');
  t.equal(await valueIn(t, '<body>x</body>', HtmlText.of(Html)), 'x');
  t.equal(
    await valueIn(
      t,
      '<body>x</body>',
      Html.map('size', (html) => html.length),
    ),
    14,
  );
  t.equal((await pageOf(t, PAGE).pipe(sortBy(Html), collect())).length, 1);
});

t.test('fields are reachable by dot path', async (t) => {
  const at = async (fn, name) => (await enriched(t, PAGE, HtmlText.of(fn))).value(`payload.string.html.${name}.text`);
  t.equal(await at(Html.first('td.c'), 'td_c'), 'f');
  t.equal(await at(Html('td', 1), 'td_1'), 'g');
  t.equal(await at(Html.first('a[href]', { as: 'link' }), 'link'), 'e');
});

t.test('bad arguments fail at once', async (t) => {
  for (const selector of ['', ' ', 'a[', 'a >', '> a', 'a,', 'a:nope', 3])
    t.throws(() => Html.all(selector), UsageError);
  t.throws(() => Html('a', -1), /index from 0/);
  t.throws(() => Html.first('a', { as: 'a.b' }), /without dots/);
});

t.test('deep nesting is flattened', async (t) => {
  for (const open of ['<div>', '<b>', '<table><tr><td>', '<svg>', '<ul><li>']) {
    const body = compileSelector('html > body').first(HtmlPage.fromString(`${open.repeat(20000)}end`));
    t.same([body.text, body.outerHtml.includes('end')], ['end', true], open);
  }
});
