import t from '../support/tap.js';
import {
  collect,
  enrich,
  from,
  Html,
  HtmlAttribute,
  HtmlText,
  Language,
  peekJson,
  StringContent,
  take,
  UsageError,
  WarcPayload,
} from '../../dist/index.js';
import { TEXTS } from '../language/texts.js';
import { responseRecord, warcRecord } from '../support/archives.js';
import { crawlOf, range } from './support.js';

const BODY = '<body class="k"><a href="/x?a&amp;b">One</a> <a>Two</a><script>no</script></body>';
const PAGE = `<html><head><title>T &amp; U</title></head>${BODY}</html>`;
const crawl = crawlOf(t, [responseRecord('http://www.a.test/P', PAGE)]);
const Title = HtmlText.of(Html.first('title'));
const Links = Html.all('a');
const Href = HtmlAttribute('href').ofEach(Links);

const enriched = async (...functions) => (await crawl.pipe(...functions.map((fn) => enrich(fn)), take(1)))[0];
const fieldsOf = (record) => JSON.parse(JSON.stringify({ ...record.toJSON(), record: undefined }));
const inHtml = (html) => ({ payload: { string: { html } } });

t.test("JSON has ArchiveSpark's shape", async (t) => {
  const record = await enriched(Title);
  const json = {
    record: {
      surtUrl: 'test,a)/p',
      timestamp: '20240501120000',
      originalUrl: 'http://www.a.test/P',
      mime: 'text/html',
      status: 200,
      digest: '-',
      redirectUrl: '-',
      meta: '-',
      compressedSize: record.location.length,
    },
    ...inHtml({ title: { text: 'T & U' } }),
  };
  t.equal(await crawl.pipe(enrich(Title), peekJson()), JSON.stringify(json, null, 2));

  const links = ['<a href="/x?a&amp;b">One</a>', '<a>Two</a>'];
  const attributes = { href: '/x?a&b' };
  const title = inHtml({ title: { _: '<title>T &amp; U</title>', text: 'T & U' } });
  const cases = [
    [[StringContent], { payload: { string: PAGE } }],
    [[Html], inHtml({ body: BODY })],
    [[HtmlText], inHtml({ body: { text: 'One Two' } })],
    [[Language], inHtml({ body: { text: { language: 'und' } } })],
    [[HtmlAttribute('class')], inHtml({ body: { attributes: { class: 'k' } } })],
    [[Title, Html.first('title')], title],
    [[Html.first('title'), Title], title],
    [[Html.first('a', { as: 'link' })], inHtml({ link: links[0] })],
    [[HtmlText.of(Html.first('h1'))], {}],
    [[Html.all('h1')], inHtml({ h1: [] })],
    [[Links], inHtml({ a: links })],
    [[Href], inHtml({ a: [{ attributes }] })],
    [[[Href, HtmlText.ofEach(Links)]], inHtml({ a: [{ attributes, text: 'One' }, { text: 'Two' }] })],
    [[Links, Href], inHtml({ a: [{ _: links[0], attributes }, links[1]] })],
    [[Links, Links.map('n', (list) => list.length)], inHtml({ a: { _: links, n: 2 } })],
    [
      [Links, HtmlText.ofEach('payload.string.html.a')],
      inHtml({
        a: [
          { _: links[0], text: 'One' },
          { _: links[1], text: 'Two' },
        ],
      }),
    ],
  ];
  t.strictSame(
    await Promise.all(cases.map(async ([functions]) => fieldsOf(await enriched(...functions)))),
    cases.map(([, fields]) => fields),
  );
  const { recordHeader, ...rest } = fieldsOf(await enriched(WarcPayload));
  t.equal(recordHeader['WARC-Type'], 'response');
  t.strictSame(rest, {
    httpStatusLine: 'HTTP/1.1 200 Status',
    httpHeader: { 'Content-Type': 'text/html' },
    payload: `bytes(length: ${PAGE.length})`,
  });
});

t.test('values by function and by dot path', async (t) => {
  const record = await enriched([Title, Href, HtmlText.ofEach(Links), WarcPayload]);
  const cases = [
    [[Title], 'T & U'],
    [[HtmlText.of(Html.first('title'))], 'T & U'],
    [['payload.string.html.title.text'], 'T & U'],
    [[Href], ['/x?a&b']],
    [['payload.string.html.a.*.text'], ['One', 'Two']],
    [['payload.string.html.a[1].text'], 'Two'],
    [[StringContent], PAGE],
    [[WarcPayload], Buffer.from(PAGE)],
    [[WarcPayload, 'httpStatusLine'], 'HTTP/1.1 200 Status'],
    [['httpHeader.Content-Type'], 'text/html'],
    [['record.status'], 200],
    [['host'], 'www.a.test'],
    [[Language], undefined],
    [['payload.nothing'], undefined],
    [['payload.string.html.a[2]'], undefined],
    [['constructor'], undefined],
  ];
  t.strictSame(
    cases.map(([args]) => record.value(...args)),
    cases.map(([, value]) => value),
  );
  t.throws(() => record.value(WarcPayload, 'body'), UsageError);
});

t.test('plain text keeps its angle brackets, and binary data has no text', async (t) => {
  const text = `a <b> &amp; ${TEXTS.fr[0]}`;
  const records = await crawlOf(t, [
    warcRecord({ type: 'conversion', url: 'http://a.test/', block: text }),
    responseRecord('http://a.test/i', '\x00\x01<title>no</title>', {
      http: { headers: { 'Content-Type': 'image/png' } },
    }),
  ]).pipe(enrich([HtmlText, Language, Title]), collect());
  t.strictSame(
    records.map((record) => [HtmlText, Language, Title].map((fn) => record.value(fn))),
    [
      [text, 'fr', undefined],
      [undefined, undefined, undefined],
    ],
  );
});

t.test('enriching leaves the given record as it was, and computes a dependency once', async (t) => {
  let calls = 0;
  const Length = Title.map('length', async (text) => (calls++, text.length));
  const [Double, Negative] = [Length.map('double', (n) => 2 * n), Length.map('negative', (n) => -n)];
  const before = await enriched(Title);
  const json = JSON.stringify(before);
  const [after] = await from([before]).pipe(enrich(Double, { concurrency: 2 }), enrich(Negative), collect());
  t.same([after.value(Double), after.value(Negative), calls], [10, -5, 1]);
  t.same([JSON.stringify(before), before.value(Double), before.value(Length)], [json, undefined, undefined]);
  t.throws(() => (before.url = 'other'), TypeError);
});

t.test('an exception stays with its record', async (t) => {
  const pages = crawlOf(
    t,
    ['a', 'bad', 'c'].map((name) => responseRecord(`http://a.test/${name}`, `<title>${name}</title>`)),
  );
  const check = (text) => {
    if (text === 'bad') throw new Error('no good');
    return text;
  };
  for (const convert of [check, async (text) => check(text)]) {
    const Upper = Title.map('checked', convert).map('upper', (text) => text.toUpperCase());
    const action = pages.pipe(enrich([Upper, Title]), collect());
    const warnings = [];
    const records = await action.run({ onWarning: (message) => warnings.push(message) });
    t.strictSame(
      records.map((record) => [
        record.value(Title),
        record.value(Upper),
        record.lastException?.message,
        record.toJSON().error,
      ]),
      [
        ['a', 'A', undefined, undefined],
        ['bad', undefined, 'no good', 'no good'],
        ['c', 'C', undefined, undefined],
      ],
    );
    t.match(warnings, { length: 1, 0: /crawl\.warc\.gz at offset \d+ \(http:\/\/a\.test\/bad\): no good/ });
    await t.rejects(action.run({ catchExceptions: false }), /a\.test\/bad.*no good/);
  }
});

t.test('kept records stay valid while megabytes more are read', async (t) => {
  const bodyOf = (n) => `<title>${n}</title>${`${n} `.repeat(8000)}`;
  const records = await crawlOf(
    t,
    range(300).map((n) => responseRecord(`http://a.test/${n}`, bodyOf(n))),
  ).pipe(enrich(Title), collect());
  const intact = await Promise.all(
    records.map(
      async (record, n) =>
        record.url === `http://a.test/${n}` &&
        record.value(Title) === `${n}` &&
        record.value(StringContent) === bodyOf(n) &&
        String(await record.bytes()) === bodyOf(n) &&
        (await record.stream().toArray()).join('') === bodyOf(n),
    ),
  );
  t.equal(intact.filter(Boolean).length, 300);
});

t.test('misuse is named', async (t) => {
  t.throws(() => enrich(() => 1), /takes enrich functions/);
  t.throws(() => enrich(Title, Language), /as an array/);
  t.throws(() => HtmlText.ofEach(Html), /many values/);
  t.throws(() => HtmlAttribute(['href', 'src']), UsageError);
  await t.rejects(from([1]).pipe(enrich(Title), collect()).run(), /needs records/);
  await t.rejects(crawl.pipe(enrich(HtmlText.of(Links)), collect()).run({ catchExceptions: false }), /use ofEach/);
});
