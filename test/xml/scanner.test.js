import t from '../support/tap.js';
import { DEFAULT_LIMITS as limits } from '../../build/lib/base/limits.js';
import { XmlDecoder } from '../../build/lib/formats/xml/decoder.js';
import { parseWithSaxes } from '../../build/lib/formats/xml/parse-document.js';
import { RecordCutter } from '../../build/lib/formats/xml/record-cutter.js';
import { RecordTest } from '../../build/lib/formats/xml/record-name.js';
import { sharedScanner } from '../../build/lib/formats/xml/scanner.js';
import { TreeBuilder } from '../../build/lib/formats/xml/tree/builder.js';
import { WHOLE_TREE } from '../../build/lib/formats/xml/tree/projection.js';
import { serializeNode } from '../../build/lib/formats/xml/tree/serialize.js';
import { mutate, pick } from '../fuzz/mutate.js';
import { effort } from '../support/effort.js';
import { seeded } from './support.js';

const ROUNDS = Number(process.env.WARCFLOW_XML_ROUNDS ?? effort({ quick: 200, full: 2000 }));
const latin1 = (text) => Buffer.from(text).toString('latin1');

const ELEMENTS = [
  `<r id="1" p:a='&lt;\t"\n&#10;'>é &#x41;&#128512;😀<![CDATA[ <r> ]] ]]><r>inner</r> a > b ]] &amp;&quot;&apos;&gt;</r >`,
  '<r xmlns="urn:b" xmlns:q="urn:q"><b q:k = "v"><c/>two<!-- a - b --><?pi  x ? y?><?z?></b><q:c\nk="ﬁ"/></r>',
  '<r><a-very-long-name.of·an_élément k="a value of more than sixteen bytes">x</a-very-long-name.of·an_élément><日本/></r>',
].map(latin1);
const tokens = [
  ...`<r> </r> <r/> <b> </b> <c/> <p:r> <u:c/> < > / </ /> <!-- --> -- - <? ?> <?xml <?XmL?> <![CDATA[ ]]> ]] & ; &e; &m; &no;
    &#x &#0; &#9; &#xD; &#xD800; &#xFFFE; &#x110000; &#X41; &amp = " ' : 1 · × \ufffe \uffff \ufffd \x01 \x7f \x85 \u2028`.split(
    /[ \n]+/,
  ),
  ...[' k="1"', ' xmlns:u="v"', ' xmlns=""', ' __proto__="x"', '<!DOCTYPE a>'],
].map(latin1);

const PROJECTIONS = [
  WHOLE_TREE,
  { elements: new Map(Object.entries({ b: true })) },
  { elements: new Map(Object.entries({ c: false, r: false })) },
];

t.test('the scanner and saxes agree on what is malformed, and on the tree of what is not', async (t) => {
  const [random, scanner] = [seeded(16), sharedScanner()];
  const rules = PROJECTIONS.map((projection) => ({ projection }));
  const differences = [];
  let sound = 0;
  for (let round = 0; round < 5 * ROUNDS; round++) {
    const bytes = Buffer.from(mutate(pick(ELEMENTS, random), { samples: ELEMENTS, tokens }, random), 'latin1');
    const text = new XmlDecoder('utf-8').decode(bytes, true).toString();
    // The scanner takes one element alone, and no name of over 128 bytes.
    if (!/^<[^!?][^]*>$/.test(text) || /(-->|\?>)$/.test(text) || /[^ \n<>]{43}/.test(text)) continue;
    const chosen = pick(rules, random);
    const newBuilder = () => new TreeBuilder(chosen.projection, {});
    let [ours, theirs] = [];
    try {
      theirs = serializeNode(parseWithSaxes(text, newBuilder, limits).finish());
      sound++;
    } catch {
      // It is malformed.
    }
    if (scanner.scanText(text, chosen, { maxDepth: limits.maxXmlDepth }) && !scanner.hasEntities) {
      const builder = new TreeBuilder(WHOLE_TREE, {});
      scanner.replay(builder);
      ours = serializeNode(builder.finish());
    }
    if (ours !== theirs) differences.push({ text, ours, theirs });
  }
  t.same(differences.slice(0, 3), []);
  t.ok(sound > ROUNDS / 10, `${sound} were well-formed`);
});

/** All that a cutter gives and reports, when it gets `step` bytes at a time. */
function cut(bytes, step, options) {
  const told = [];
  const tell = (...what) => told.push(what);
  const hooks = { locate: (line) => ({ line }), onFault: tell, onWarning: tell, onDoubt: tell, onMend: tell };
  const cutter = new RecordCutter({ limits, records: new RecordTest(['r']), ...hooks, ...options });
  const decoder = new XmlDecoder('utf-8');
  for (let at = 0; at < bytes.length; at += step) {
    const isLast = at + step >= bytes.length;
    cutter.push(decoder.decode(bytes.subarray(at, at + step), isLast));
    for (let record; (record = cutter.next(isLast));) {
      tell(record.location().line, String(record.markup), record.inherited, serializeNode(record.tree.document));
    }
  }
  // Prefixes of one tag are warned of in either order.
  return told.map((what) => JSON.stringify(what)).sort();
}

t.test('records, lines and damage are those of saxes alone', async (t) => {
  const random = seeded(17);
  const doctype = '<!DOCTYPE all [<!ENTITY e "x"><!ENTITY m "<c>&e;</c>"><!ATTLIST b d NMTOKENS " y  z ">]>';
  const body = `<all xmlns:p="urn:p"><!-- <r> -->\n${ELEMENTS.join('\n')}\n<g><b>-</b><r>&e;</r></g><g><b/></g><r/></all>`;
  const samples = [body, doctype + body];
  const differences = [];
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = Buffer.from(mutate(pick(samples, random), { samples, tokens }, random), 'latin1');
    const options = { projection: pick(PROJECTIONS, random), recover: random(3) === 0 };
    const step = pick([7, 100, bytes.length], random);
    const [fast, plain] = [false, true].map((isPlain) => cut(bytes, step, { ...options, isPlain }));
    if (String(fast) !== String(plain))
      differences.push({ text: String(bytes), step, recover: options.recover, fast, plain });
  }
  t.same(differences.slice(0, 2), []);
});

t.test('what outgrows the scanner is left to saxes', async (t) => {
  const names = Array.from({ length: 5000 }, (_, index) => `<n${index}/>`).join('');
  const records = [names, `<${'n'.repeat(200)}/>`, 'x'.repeat(9 << 20), '<b>1</b>'].map((inner) => `<r>${inner}</r>`);
  const told = cut(Buffer.from(`<all>${records.join('\n')}</all>`), 1 << 20, { projection: WHOLE_TREE });
  t.ok(String(told) === String(records.map((xml, index) => JSON.stringify([index + 1, xml, {}, xml]))));
});
