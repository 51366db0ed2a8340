import { isDeepStrictEqual } from 'node:util';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jobSource, scratch } from '../support/scratch.js';

const typed = (type) => ({ http: { headers: { 'Content-Type': type } } });
const CRAWL = Buffer.concat([
  responseRecord(
    'http://a.example/0',
    '<title>Hello</title><base href="/b/"><table><tr><td>a<td><a href=x>b</a></table><textarea><b>c</textarea>',
  ),
  responseRecord('http://a.example/1', 'plain <b>text</b> &amp; more\n  lines', typed('text/plain')),
  responseRecord('http://a.example/2', '{"a":{"b":[1,2]}}', typed('application/json')),
]);

const { enrich, mapEnrich, Html, HtmlText } = wf;
const Title = HtmlText.of(Html.first('title'));
const scoring = (score) => Title.map('score', () => score);
const [First, Second] = [scoring('first'), scoring('second')];
const twice = mapEnrich(First.key, 'twice', (score) => score + score);
const failing = Title.map('failing', () => JSON.parse('{'));

const CASES = {
  'another function at the same path': [[enrich(First)], [enrich(Second)]],
  'the first function again': [[enrich(First), enrich(Second)], [enrich(First)]],
  'its value without enrich': [[enrich(First)], [wf.mapValues(Second)]],
  'a function of it': [[enrich(First)], [enrich(Second.map('upper', (score) => score.toUpperCase()))]],
  'a path whose field has changed': [[enrich(First), twice, enrich(Second)], [twice]],
  'two selectors under one name': [[enrich(Html.first('td', { as: 'x' }))], [enrich(Html.first('a', { as: 'x' }))]],
  'the text of elements': [
    [enrich([Html.all('td'), Html.first('textarea')])],
    [enrich([HtmlText.ofEach(Html.all('td')), HtmlText.of(Html.first('textarea'))])],
  ],
  'the text and links of a string': [[enrich(wf.StringContent)], [enrich([HtmlText, wf.MainText, wf.Links])]],
  'a path to a hidden field': [
    [enrich(Title)],
    [mapEnrich('payload.string.html.title', 'size', (markup) => markup.length)],
  ],
  'a path into a hidden value': [
    [enrich(wf.Json('a').map('n', () => 1))],
    [wf.mapValues('payload.string.json.a.b[1]')],
  ],
  'an exception': [[enrich(failing)], [wf.map(({ lastException: error }) => [error?.name, error?.message])]],
};

t.test('enrichment after a shuffle or cache() equals enrichment before it', async (t) => {
  const pages = wf.readWarc(scratch(t, { 'a.warc': CRAWL })('a.warc'));
  for (const [name, [before, after]] of Object.entries(CASES)) {
    const through = (...between) =>
      pages.pipe(...before, ...between, ...after, wf.toJson(), wf.collect()).run({ onWarning: () => {} });
    const plain = await through();
    t.ok(plain.length > 0);
    for (const between of [wf.cache(), wf.sortBy('url')]) t.same(await through(between), plain, name);
  }
  t.same(await pages.pipe(enrich(First), wf.cache(), enrich(Second), wf.mapValues(First.key), wf.collect()), [
    'second',
  ]);
});

t.test('a function that has run before a shuffle does not run again, in any process', async (t) => {
  const body = `const drawing = (mark) => wf.defineEnrichFunction({ name: 'drawn', compute: () => mark + Math.random() });
    const [A, B] = [drawing('a'), drawing('b')];
    const drawn = wf.readWarc(args.file).pipe(wf.enrich(A));
    const sorted = drawn.pipe(wf.sortBy('url'));
    const values = (pages, fn) => pages.pipe(wf.enrich(fn), wf.mapValues(fn), wf.collect());
    return { before: values(drawn, A), after: values(sorted, A), other: values(sorted, B) };`;
  const at = scratch(t, { 'a.warc': CRAWL, 'job.mjs': jobSource(body) });
  for (const workers of [1, 2]) {
    const { before, after, other } = await wf.run(at('job.mjs'), { args: { file: at('a.warc') }, workers });
    t.ok(before.length === 3 && isDeepStrictEqual(after, before), `${workers} workers`);
    t.same(
      other.map(([mark]) => mark),
      ['b', 'b', 'b'],
    );
  }
});
