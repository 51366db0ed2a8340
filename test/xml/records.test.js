import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { tarOf } from '../support/packed.js';
import { scratch } from '../support/scratch.js';
import { fields, readAll } from './support.js';

const read = (text, options, ...steps) => readAll(Readable.from([Buffer.from(text)]), options, steps);
const markup = async (text, options) => (await read(text, options)).items.map(({ xml }) => xml);
const values = async (text, record, xpath) =>
  (await read(text, { record }, fields({ v: xpath }))).items.map(({ v }) => v);

t.test('a stray ampersand in a start tag costs that record alone', async (t) => {
  const { items, damage } = await read('<a>\n<r n="1"/>\n<r n="x&y"/>\n<r n="3"/>\n<r n="4;"/>\n<r n="&"/></a>', {
    record: 'r',
  });
  t.same(
    items.map(({ xml }) => xml),
    ['<r n="1"/>', '<r n="3"/>', '<r n="4;"/>'],
  );
  t.same(
    damage.map(({ line }) => line),
    [3, 6],
  );
});

t.test('records by several names, and by paths', async (t) => {
  const text = '<i><i>1</i><a>2</a><g><a>3</a><i>4</i></g><p:a xmlns:p="u">5</p:a></i>';
  const cases = [
    [['a', 'g'], '2 34 5'],
    ['a, g', '2 34 5'],
    ['i/i', '1'],
    ['g/a,g/i', '3 4'],
    ['/i/a', '2 5'],
    ['//a', '2 3 5'],
    ['/*/*', '1 2 34 5'],
    ['i/n:a', '5'],
    ['/g/a', ''],
  ];
  for (const [record, expected] of cases) {
    const { items } = await read(text, { record, namespaces: { n: 'u' } });
    t.equal(items.map((each) => each.text()).join(' '), expected, String(record));
  }
  for (const record of ['a[1]', 'a//b', '@a', '../a', 'a,', []])
    t.throws(() => wf.readXml('x', { record }), /record must be/);
});

t.test('an unclosed record ends at the next of any kind', async (t) => {
  const { items, damage } = await read('<l><a>1<b>2</b><a>3</a></l>', { record: 'a,b' });
  t.same([items.map(({ xml }) => xml), damage.length], [['<b>2</b>', '<a>3</a>'], 1]);
});

const WIKI = `<wiki xmlns="urn:w" lang="it"><site>S &amp; T</site>
<page id="1"><title>One</title><rev>a</rev><late/><rev>b</rev></page>
<page id="2"><title>Two</title><rev>c</rev></page></wiki>`;

t.test('$parent and $ancestors', async (t) => {
  const cases = {
    '$parent/@id': ['1', '1', '2'],
    '$parent/*:title': ['One', 'One', 'Two'],
    'concat($ancestors[1]/@lang, count($ancestors), count($parent/*), .)': ['it21a', 'it21b', 'it21c'],
    '$parent/../*:site': ['S & T', 'S & T', 'S & T'],
    '/*[$parent/@id = 2]': [null, null, 'c'],
    'string-join($ancestors ! name(), "/") || upper-case($parent/*:title)': [
      'wiki/pageONE',
      'wiki/pageONE',
      'wiki/pageTWO',
    ],
  };
  for (const [xpath, expected] of Object.entries(cases)) t.same(await values(WIKI, 'page/rev', xpath), expected, xpath);
  t.same(await values(WIKI, undefined, 'count($parent)'), ['0']);
  const shuffled = await read(
    WIKI,
    { record: 'rev' },
    wf.sortBy((record) => -record.location.line),
    fields({ v: '$parent/@id' }),
  );
  t.same(shuffled.items, [{ v: '2' }, { v: '1' }, { v: '1' }], 'after a shuffle');
});

t.test('what they keep is bounded, and that is said', async (t) => {
  const text = `<all k="v"><first>1</first><big>${'x'.repeat(70_000)}</big><r/></all>`;
  const { items, warnings } = await read(text, { record: 'r' }, fields({ v: 'concat($parent/@k, $parent)' }));
  t.same(items, [{ v: 'v1' }]);
  t.match(warnings, [/only the first 64 KB of what <all> holds/]);
  const nested = text.replace('<r/>', '<g k="w"><t/><r/></g>');
  const cases = {
    '$parent/@k': 0,
    '$parent/t': 0,
    '$ancestors[1]/@k': 0,
    '$parent/../first': 1,
    '$ancestors/first': 1,
  };
  for (const [xpath, count] of Object.entries(cases)) {
    t.equal((await read(nested, { record: 'r' }, fields({ v: xpath }))).warnings.length, count, xpath);
  }
});

t.test('an expression that climbs above its record is warned of', async (t) => {
  const warningsOf = async (xpath) => (await read(WIKI, { record: 'rev' }, fields({ v: xpath }))).warnings;
  for (const xpath of [
    '../@id',
    '/*/../@id',
    '//*:rev/parent::*/@id',
    '/*/ancestor::*:page',
    '//*:page/*:title',
    '/*/preceding-sibling::*:title',
    '//*:rev/following::x',
  ]) {
    t.match(await warningsOf(xpath), [/\$parent is <page>, and \$ancestors/], xpath);
  }
  for (const xpath of ['/*/text()/..', '$parent/..', '//x[. = "../page"]', '//x/../y', '/*/x/preceding-sibling::y'])
    t.same(await warningsOf(xpath), [], xpath);
});

const FAULTS = [
  ['<r>a\x01b\x0cc</r>', '<r>ab c</r>', 'control characters', 2, /U\+0001/],
  ['<r k="a&#x0E;b">&#xD83D;&#xDE00;</r>', '<r k="ab">😀</r>', 'character references', 2, /&#x0E;/],
  [
    '<r k="?a&b=2">x & y<![CDATA[&]]></r>',
    '<r k="?a&amp;b=2">x &amp; y<![CDATA[&]]></r>',
    'bare ampersands',
    2,
    /stray &/,
  ],
  ['<r>&eacute;&mgr;&b.alpha;&LT;</r>', '<r>éμ𝛂&#60;</r>', 'entity names', 4, /&eacute;/],
  ['<r><!doctype html><b/></r>', '<r><b/></r>', 'inner declarations', 1, /incorrect syntax/],
  ['<r>&mine;</r>', '<r>&amp;mine;</r>', 'unknown entities', 1, /&mine;/],
  [
    '<r><?xml version="1.0"?><!DOCTYPE b [<!ELEMENT b ANY>]><b/></r>',
    '<r><b/></r>',
    'inner declarations',
    2,
    /declaration/,
  ],
];

t.test('recover mends and counts what the default reports', async (t) => {
  for (const [faulty, mended, kind, count, cause] of FAULTS) {
    const text = `<all>${faulty}<r/></all>`;
    const strict = await read(text, { record: 'r' });
    t.match([strict.items.length, strict.damage.length, strict.damage[0].cause], [1, 1, cause], kind);
    t.match(strict.damage[0].cause, '--recover');
    const { items, damage, counters } = await read(text, { record: 'r', recover: true });
    t.same([items.map(({ xml }) => xml), damage, counters[`xml mended ${kind}`]], [[mended, '<r/>'], [], count], kind);
  }
  const { items, damage } = await read('<all><r>& <b></r><r/></all>', { record: 'r', recover: true });
  t.same([items.length, damage.length], [1, 1], 'tags are not mended');
});

t.test('the command takes several records, and lists its mends', async (t) => {
  const args = ['xml', '-', '--record', 'a', '--record', 'b', '--recover', '--field', 'v=/*'];
  const { code, stdout, stderr } = await warcflow(args, { input: '<l><a>x & y</a><b>&nbsp;&</b></l>' });
  t.same([code, jsonLines(stdout)], [0, [{ v: 'x & y' }, { v: '\xa0&' }]]);
  t.match(stderr, '  mended bare ampersands: 2\n  mended entity names: 1\n');
});

t.test('the hint for an empty field of $parent', async (t) => {
  const { stderr } = await warcflow(['xml', '-', '--record', 'rev', '--field', 't=$parent/title'], { input: WIKI });
  t.match(stderr, /--field t is empty in every row: .*\*:name/);
});

t.test("a DTD's defaults and normalization", async (t) => {
  const dtd =
    '<!ATTLIST g xml:lang CDATA "eng" ids NMTOKENS #IMPLIED text CDATA #IMPLIED><!ATTLIST all xmlns CDATA #FIXED "u">';
  const body = '<all><r><g/><g xml:lang="ger" ids=" a  b " text=" a  b "/></r></all>';
  const expected = ['<r xmlns="u"><g xml:lang="eng"/><g xml:lang="ger" ids="a b" text=" a  b "/></r>'];
  t.same(await markup(`<!DOCTYPE all [${dtd}]>${body}`, { record: 'r' }), expected);
  const path = scratch(t, { 'a.dtd': dtd, 'a.xml': `<!DOCTYPE all SYSTEM "a.dtd">${body}` });
  t.same(
    (await readAll(path('a.xml'), { record: 'r' })).items.map(({ xml }) => xml),
    expected,
  );
  t.equal(wf.evaluateString(`<!DOCTYPE all [${dtd}]>${body}`, '//*:g[1]/@xml:lang'), 'eng');
});

t.test('an unbound prefix is warned of once', async (t) => {
  const { items, warnings } = await read('<l xmlns:a="u"><r><a:x/></r>\n<r b:k="1"/><r><b:x/></r></l>', {
    record: 'r',
  });
  t.match([items.length, warnings.length, warnings[0]], [3, 1, /line 2: the prefix b is not declared/]);
});

t.test('documents in a tar file', async (t) => {
  const { items } = await read(
    gzipSync(tarOf({ 'a/1.nxml': '<a>1</a>', 'a/1.jpg': '\xff\xd8', 'b/2.nxml': '<a>2</a>' })),
  );
  t.same(
    items.map(({ xml }) => xml),
    ['<a>1</a>', '<a>2</a>'],
  );
});

t.test('XPath 1.0 with *:name, small numbers and characters beyond 16 bits', async (t) => {
  const text = '<r xmlns="u"><c>moss</c><c>fern</c><d>-0.0000005</d><t>😀 smile</t></r>';
  const cases = {
    "contains(//*:c, 'moss')": 'true',
    'concat(//*:c, //*:c > 1)': 'mossfalse',
    'number(//*:d)': '-0.0000005',
    '1000000 * 1000000 * 1000000 * -15000': '-15000000000000000000000',
    'substring(//*:t, 1, 1)': '😀',
    'string-length(//*:t)': '7',
    "translate(//*:t, '😀s', 'x🙂')": 'x 🙂mile',
  };
  for (const [xpath, expected] of Object.entries(cases)) t.same(await values(text, 'r', xpath), [expected], xpath);
});

t.test("XQuery's external variables", async (t) => {
  const query = 'declare variable $n external; declare variable $tags external; //b[. > $n] ! (. || $tags[2])';
  const [low, high] = [1, 2].map((n) => wf.XQuery(query, { as: `q${n}`, variables: { n, tags: ['x', "'y"] } }));
  const { items } = await read('<r><b>2</b><b>3</b></r>', {}, wf.enrich([low, high]));
  t.same([items[0].value(low), items[0].value(high)], ["2'y 3'y", "3'y"]);
  t.throws(() => wf.XQuery('1', { variables: { f() {} } }), /variables is an object/);
});
