import { Readable } from 'node:stream';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { scratch } from '../support/scratch.js';
import { readAll } from './support.js';

const enriched = (text, fn) => readAll(Readable.from([Buffer.from(text)]), {}, [wf.enrich(fn)]);
const convert = async (text, fn = wf.XmlToJson) => JSON.stringify((await enriched(text, fn)).items[0].value(fn));

t.test('attributes, text and repeats', async (t) => {
  const cases = {
    '<r id="1"><a>x</a><b/><a k="v">y</a></r>': '{"_id":"1","a":["x",{"_k":"v","_VALUE":"y"}],"b":""}',
    '<r>\n <a>\n  <b> 007 </b><!-- c -->\n </a>\n</r>': '{"a":{"b":" 007 "}}',
    '<r><p>One <i>two</i> three<![CDATA[ <4>]]></p></r>': '{"p":{"i":"two","_VALUE":"One two three <4>"}}',
    '<r xmlns="u" xmlns:d="v"><d:t xml:lang="en"/></r>': '{"d:t":{"_xml:lang":"en"}}',
    '<r><__proto__>1</__proto__><constructor>2</constructor></r>': '{"__proto__":"1","constructor":"2"}',
    '<r k="1"><_k>2</_k></r>': '{"@k":"1","_k":"2"}',
    '<r VALUE="x">t</r>': '{"@VALUE":"x","_VALUE":"t"}',
    '<r>a<_VALUE>b</_VALUE></r>': '{"_VALUE":"b","#text":"ab"}',
    '<r><i>A</i> <b>B</b> <i>C</i></r>': '{"i":["A","C"],"b":"B","_VALUE":"A B C"}',
    '<r> <a>1</a>\n <b>2</b> </r>': '{"a":"1","b":"2"}',
    '<r><a/> <b/></r>': '{"a":"","b":""}',
    '<r>text</r>': '{"_VALUE":"text"}',
    '<r/>': '{}',
  };
  for (const [text, expected] of Object.entries(cases)) t.equal(await convert(text), expected);
});

t.test('lists by name', async (t) => {
  const text = '<r xmlns:d="v"><a>1</a><g><d:b>2</d:b><c>3</c></g></r>';
  t.equal(await convert(text, wf.XmlToJson({ list: ['a', 'b'] })), '{"a":["1"],"g":{"d:b":["2"],"c":"3"}}');
  t.throws(() => wf.XmlToJson({ list: 'g/c' }), /takes the names of elements/);
  const { items } = await enriched('<r><a>1</a></r>', wf.XmlToJson({ as: 'data' }));
  t.same([items[0].toJSON().data, items[0].value('data.a')], [{ a: '1' }, '1']);
});

t.test('mixed content that would be repeated too often is refused', async (t) => {
  const { warnings } = await enriched('<p>x'.repeat(40) + '</p>'.repeat(40), wf.XmlToJson);
  t.match(warnings, [/mixed content nests over 32 deep/]);
});

const path = scratch(t, {
  'a.xml': '<l code="A"><b id="1"><by>X</by></b><b id="2"><by>Y</by><by>Z</by><at><n>4</n></at></b></l>',
});
const xml = (line) => warcflow(['xml', 'a.xml', '--record', 'b', ...line.split(' ')], { cwd: path() });

t.test('the command writes rows after any fields, and stable columns', async (t) => {
  const [json, csv] = await Promise.all([
    xml('--to-json --field shelf=$parent/@code'),
    xml('--to-json --format csv'),
    xml('--to-json --list by -o a.parquet'),
  ]);
  t.strictSame(jsonLines(json.stdout), [
    { shelf: 'A', _id: '1', by: 'X' },
    { shelf: 'A', _id: '2', by: ['Y', 'Z'], at: { n: '4' } },
  ]);
  t.match(csv.stdout, /^_id,by,at\n1,X,\n2,/);
  const query = await openDuckDb(t);
  t.strictSame(await query('SELECT * FROM read_parquet(?)', path('a.parquet')), [
    { _id: '1', by: ['X'], at: null },
    { _id: '2', by: ['Y', 'Z'], at: { n: '4' } },
  ]);
});

t.test('what does not go together', async (t) => {
  const [list, asXml, clash] = await Promise.all(
    ['--list by', '--to-json -o b.xml', '--to-json --field by=1'].map(xml),
  );
  t.match(list, { code: 2, stderr: /no effect without --to-json/ });
  t.match(asXml, { code: 2, stderr: /choose one/ });
  t.match(clash, { code: 2, stderr: /^warcflow: .*has a by of its own; give the field another name\n$/ });
});
