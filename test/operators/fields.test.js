import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jobSource, scratch } from '../support/scratch.js';
import { crawlOf, urlsOf } from './support.js';

const { collect, enrich, Html, HtmlText, mapValues, StringContent, UsageError, WarcPayload } = wf;
const ANCHORS = ['<A href="/x">One</A>', '<a>Two</a>'];
const BODIES = { a: `<title>Big News</title>${ANCHORS.join('')}`, b: '<title></title>', c: 'none' };
const RECORDS = Object.entries(BODIES).map(([name, body]) => responseRecord(`http://a.test/${name}`, body));
const crawl = crawlOf(t, RECORDS);
const Title = HtmlText.of(Html.first('title'));
const Anchors = Html.all('a');

const all = (...operators) => crawl.pipe(...operators, collect());
const kept = async (...operators) => (await urlsOf(crawl, ...operators)).map((url) => url.at(-1)).join('');
const jsonOf = async (...operators) => {
  const { record, ...fields } = JSON.parse(await crawl.pipe(...operators, wf.peekJson()));
  return record && fields;
};
const htmlOf = async (...functions) => (await jsonOf(enrich(functions))).payload.string.html;
const quietly = (action, warnings = []) => action.run({ onWarning: (message) => warnings.push(message) });

t.test('enrich, mapEnrich, peekJson and saveAsJson', async (t) => {
  t.strictSame(await jsonOf(enrich(StringContent)), { payload: { string: BODIES.a } });
  const length = wf.mapEnrich(StringContent, 'length', (text) => text.length);
  t.strictSame(await jsonOf(length), { payload: { string: { length: BODIES.a.length } } });
  t.strictSame(
    await jsonOf(
      enrich(StringContent),
      wf.mapEnrich('payload.string', 'n', async (text) => text[1]),
    ),
    {
      payload: { string: { _: BODIES.a, n: 't' } },
    },
  );
  const type = wf.mapEnrich(WarcPayload, 'recordHeader', 'type', (header) => header['WARC-Type'], { concurrency: 2 });
  t.strictSame(await jsonOf(type), { recordHeader: { type: 'response' } });

  const [extended] = await all(wf.mapEnrich('record.status', 'class', (status) => status / 100));
  t.match(extended.toJSON().record, { originalUrl: 'http://a.test/a', status: { _: 200, class: 2 } });

  const path = scratch(t)('enriched.json.gz');
  await crawl.pipe(length, wf.saveAsJson(path));
  const lines = String(gunzipSync(readFileSync(path)))
    .trim()
    .split('\n');
  t.strictSame(
    lines.map((line) => JSON.parse(line).payload.string.length),
    Object.values(BODIES).map((body) => body.length),
  );
});

t.test('filters take a function, a function and a name, or a path', async (t) => {
  const path = 'payload.string.html.title.text';
  for (const [field, ...before] of [
    [Title],
    [Title, enrich(Title)],
    [path, enrich(Title)],
    [path, enrich(Title), wf.repartition(1)],
  ]) {
    t.equal(await kept(...before, wf.filterExists(field)), 'ab');
    t.equal(await kept(...before, wf.filterNonEmpty(field)), 'a');
    t.equal(
      await kept(
        ...before,
        wf.filterValue(field, (title) => title === 'Big News'),
      ),
      'a',
    );
    t.equal(
      await kept(
        ...before,
        wf.filterValue(field, async (title) => title === undefined),
      ),
      'c',
    );
  }
  t.equal(await kept(wf.filterValue(StringContent, (text) => text.length > 10)), 'ab');
  t.equal(
    await kept(
      enrich(StringContent),
      wf.filterValue('payload.string', (text) => text.length > 10),
    ),
    'ab',
  );
  t.equal(
    await kept(wf.filterValue(WarcPayload, 'recordHeader', (header) => /c$/.test(header['WARC-Target-URI']))),
    'c',
  );
  t.equal(await kept(wf.filterExists(WarcPayload, 'httpHeader')), 'abc');
  t.equal(await kept(wf.filterExists(Anchors)), 'abc');
  t.equal(await kept(wf.filterNonEmpty(Anchors)), 'a');
  t.equal(await kept(wf.filterExists(path)), '', 'a path names no function to run');
  t.strictSame(await jsonOf(wf.filterExists(Title)), {}, 'a filter adds no field');

  const full = [0, false, ' ', [null], { a: 1 }, new Set([1]), Buffer.alloc(1), new Date(0)];
  const empty = [undefined, null, '', [], {}, new Set(), new Map(), Buffer.alloc(0)];
  const rows = wf.from([...empty, ...full].map((value) => ({ value })));
  t.strictSame(await rows.pipe(wf.filterNonEmpty('value'), mapValues('value'), collect()), full);
});

t.test('mapValues and flatMapValues', async (t) => {
  const titles = ['<title>Big News</title>', '<title></title>'];
  t.strictSame(await all(mapValues(Html.first('title'))), titles);
  t.strictSame(await all(enrich(Title), mapValues('payload.string.html.title')), titles);
  t.strictSame(await all(mapValues(HtmlText)), ['One Two', '', 'none']);
  t.match(await all(mapValues(WarcPayload, 'recordHeader')), {
    length: 3,
    1: { 'WARC-Target-URI': 'http://a.test/b' },
  });
  t.equal((await all(mapValues(Html)))[2], 'none', 'Html is callable, and still a field');
  t.strictSame(await all(wf.flatMapValues(Anchors)), ANCHORS);
  t.strictSame(await all(wf.flatMapValues(Title)), ['Big News', '']);
  const texts = enrich(HtmlText.ofEach(Anchors));
  t.strictSame(await all(texts, wf.flatMapValues('payload.string.html.a.*.text')), ['One', 'Two']);
  t.strictSame(await all(texts, mapValues('payload.string.html.a[1].text')), ['Two']);
  t.strictSame(await all(enrich(Anchors), wf.repartition(1), mapValues(Html.first('a'))), [ANCHORS[0]]);

  const shuffled = [
    texts,
    enrich(wf.LowerCase.of(WarcPayload.field('httpHeader').map('type', (header) => header['Content-Type']))),
    wf.repartition(1),
  ];
  t.strictSame(await all(...shuffled, mapValues('payload.string.html.a.*.text')), [['One', 'Two'], [], []]);
  t.equal((await all(...shuffled, mapValues('httpHeader.Content-Type')))[0], 'text/html');
  const unforeseen = wf.map((record) => record.value('httpHeader.Content-Type'));
  await t.rejects(all(...shuffled, unforeseen).run(), /stayed behind/);

  const pairs = wf.from([['k', 'a b']]);
  t.strictSame(
    await pairs.pipe(
      mapValues((text) => text.length),
      collect(),
    ),
    [['k', 3]],
  );
  t.strictSame(
    await pairs.pipe(
      wf.flatMapValues((text) => text.split(' ')),
      collect(),
    ),
    [
      ['k', 'a'],
      ['k', 'b'],
    ],
  );
});

t.test('distinctValue keeps the latest capture', async (t) => {
  const dates = ['2020-01-01T00:00:00Z', '2022-01-01T00:00:00Z', '2021-01-01T00:00:00Z'];
  const captures = crawlOf(
    t,
    dates.map((date) => responseRecord('http://a.test/', 'x', { date })),
  );
  const latest = wf.distinctValue(
    (record) => record.surtUrl,
    (a, b) => (a.time >= b.time ? a : b),
  );
  t.strictSame(await captures.pipe(latest, mapValues('date'), collect()), [dates[1]]);
});

t.test('getValue, value and valueOrElse', async (t) => {
  const Element = Html.first('title');
  const records = await all(enrich([Element, Anchors, WarcPayload, Title.map('null', () => null)]));
  const [a, , c] = records;
  t.equal(a.getValue(Element), '<title>Big News</title>');
  t.equal(a.getValue(WarcPayload, 'httpStatusLine'), 'HTTP/1.1 200 Status');
  t.equal(a.getValue('payload.string.html.a[1]'), ANCHORS[1]);
  t.throws(() => c.getValue(Element), {
    code: 'FIELD',
    message: /a\.test\/c\) has no field payload\.string\.html\.title/,
  });
  t.strictSame(
    records.map((record) => record.value(Element) !== undefined),
    [true, true, false],
  );
  t.strictSame(
    records.map((record) => record.valueOrElse(Title, 'no title')),
    ['Big News', '', 'no title'],
  );
  t.equal(a.valueOrElse(WarcPayload, 'httpStatusLine', '-'), 'HTTP/1.1 200 Status');
  t.equal(a.valueOrElse('payload.string.html.title.text.null', 1), null);
  t.equal(a.value(Html.first('a')), undefined, 'the list at its path is not its value');
});

t.test('operations on enrich functions', async (t) => {
  t.strictSame(await htmlOf(HtmlText.on(Html.first('title'))), { title: { text: 'Big News' } });
  for (const AnchorTexts of [HtmlText.ofEach(Anchors), HtmlText.onEach(Anchors)]) {
    t.strictSame(await htmlOf(AnchorTexts), { a: [{ text: 'One' }, { text: 'Two' }] });
  }
  t.strictSame(await htmlOf(Title.map('length', (text) => text.length)), { title: { text: { length: 8 } } });
  t.strictSame(await htmlOf(Anchors.mapEach('lower', (text) => text.toLowerCase())), {
    a: [{ lower: '<a href="/x">one</a>' }, { lower: '<a>two</a>' }],
  });
  const Terms = Title.mapMulti('terms', (text) => new Set(text.split(' ')));
  t.strictSame(await htmlOf(Terms), { title: { text: { terms: ['Big', 'News'] } } });
  for (const List of [Terms, Title.map('terms', (text) => text.split(' '))]) {
    const Long = List.mapEach('n', (term) => (term.length > 3 ? term.length : undefined));
    t.strictSame((await htmlOf(List, Long)).title.text.terms, ['Big', { _: 'News', n: 4 }]);
  }

  const Texts = HtmlText.toMulti('texts').on(Anchors);
  t.strictSame(await htmlOf(Texts), { a: { texts: ['One', 'Two'] } });
  t.strictSame(await htmlOf(Anchors, Texts), { a: { _: ANCHORS, texts: ['One', 'Two'] } });
  t.strictSame(await htmlOf(wf.LowerCase.ofEach(Texts)), {
    a: { texts: [{ lowercase: 'one' }, { lowercase: 'two' }] },
  });
  t.strictSame(await htmlOf(HtmlText.toMulti('text', 'texts').of(Anchors)), { a: { texts: ['One', 'Two'] } });
  t.strictSame(await htmlOf(wf.HtmlAttribute('href').toMulti('hrefs').of(Anchors)), { a: { hrefs: ['/x'] } });
  t.strictSame((await all(enrich(Anchors), mapValues(Texts.on('payload.string.html.a'))))[0], ['One', 'Two']);
  for (const Status of [
    wf.LowerCase.of(WarcPayload, 'httpStatusLine'),
    wf.LowerCase.of(WarcPayload.field('httpStatusLine')),
  ]) {
    t.strictSame(await jsonOf(enrich(Status)), { httpStatusLine: { lowercase: 'http/1.1 200 status' } });
  }
});

t.test('a dependency is computed once per record, whatever it gives and wherever it starts', async (t) => {
  const outcomes = [() => 1, () => undefined, async () => 1, () => JSON.parse('{'), async () => JSON.parse('{')];
  for (const source of [Title, 'url', 'payload.string.html.a.*', undefined]) {
    for (const outcome of outcomes) {
      let calls = 0;
      const Shared = wf.defineEnrichFunction({ name: 'shared', source, compute: () => (calls++, outcome()) });
      const [Left, Right] = [Shared.map('left', String), Shared.map('right', String)];
      const steps = [enrich(Anchors), wf.filterValue(Left, () => true), enrich([Left, Right]), enrich(Shared)];
      await quietly(crawlOf(t, [RECORDS[0]]).pipe(...steps, mapValues(wf.Values('both', Left, Right)), collect()));
      t.equal(calls, 1);
    }
  }
  const Lower = wf.LowerCase.of('payload.string.html.title.text');
  t.strictSame(await all(enrich(Lower), enrich(Title), mapValues(Lower)), ['big news', ''], 'a path that fills later');
});

t.test('exceptions', async (t) => {
  class Refusal extends Error {}
  const Fussy = Title.map('fussy', (title) => {
    if (title === '') throw new Refusal('no words');
    return title;
  });
  const enriched = crawl.pipe(enrich(Fussy));
  t.strictSame(await quietly(urlsOf(enriched, wf.filterNoException())), ['http://a.test/a', 'http://a.test/c']);
  t.type(await quietly(enriched.pipe(wf.lastException())), Refusal);
  t.equal(await quietly(enriched.pipe(enrich(Title), wf.lastException())), undefined, 'the next enrich clears it');
  t.equal((await quietly(urlsOf(enriched, wf.repartition(1), wf.filterNoException()))).length, 2);
  await t.rejects(
    quietly(
      enriched.pipe(
        wf.map((record) => record.getValue(Fussy)),
        collect(),
      ),
    ),
    /caught: no words/,
  );
  for (const dataset of [crawl, enriched]) {
    const warnings = [];
    const action = dataset.pipe(mapValues(Fussy), collect());
    t.strictSame(await quietly(action, warnings), ['Big News']);
    t.match(warnings, { length: 1, 0: /a\.test\/b\): no words/ });
    await t.rejects(action.run({ catchExceptions: false }), /a\.test\/b.*no words/);
  }
});

t.test('workers give the same', async (t) => {
  const path = scratch(t, {
    '1.warc.gz': gzipEach(RECORDS),
    '2.warc.gz': gzipEach(RECORDS),
    'job.mjs': jobSource(`
      const pages = wf.readWarc(args.input);
      const Texts = wf.HtmlText.toMulti('texts').on(wf.Html.all('a'));
      const failing = wf.mapEnrich('url', 'bad', (url) => { throw new RangeError(url); });
      return {
        error: pages.pipe(failing, wf.lastException()),
        rows: pages.pipe(wf.filterNonEmpty(Texts), wf.mapValues(wf.Values('row', 'url', Texts.mapEach('n', (text) => text[0]))), wf.collect()),
      };`),
  });
  const { error, rows } = await wf.run(path('job.mjs'), { args: { input: path('*.gz') }, workers: 2, onWarning() {} });
  t.type(error, RangeError);
  t.equal(error.message, 'http://a.test/a');
  t.strictSame(rows, Array(2).fill(['http://a.test/a', ['O', 'T']]));
});

t.test('misuse is named', async (t) => {
  const misuses = [
    () => wf.filterExists((record) => record.url),
    () => wf.filterValue(Title),
    () => wf.filterNonEmpty(WarcPayload, 'body'),
    () => wf.mapEnrich(Title, (text) => text),
    () => wf.flatMapValues(),
    () => mapValues(''),
    () => Title.mapEach('n', String),
    () => Title.map('a..b', String),
    () => HtmlText.toMulti(),
    () => HtmlText.toMulti('other', 'texts'),
    () => HtmlText.toMulti('texts').ofEach(Anchors),
    () => wf.defineEnrichFunction({ name: 'x' }),
  ];
  for (const misuse of misuses) t.throws(misuse, UsageError, String(misuse));
  const strictly = (operator) => all(operator).run({ catchExceptions: false });
  await t.rejects(strictly(mapValues(Title.mapMulti('terms', String))), /must give a list/);
  await t.rejects(strictly(mapValues(HtmlText.toMulti('texts'))), /needs a list/);
  await t.rejects(wf.from([1]).pipe(mapValues(Title), collect()).run(), /needs records/);
});
