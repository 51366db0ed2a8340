import { DOMParser } from '@xmldom/xmldom';
import t from '../support/tap.js';
import xpath from 'xpath';
import { parseDocument } from '../../build/lib/formats/xml/parse-document.js';
import { compileXPath } from '../../build/lib/formats/xpath/compile.js';
import { effort } from '../support/effort.js';
import { generator } from './generate.js';

const namespaces = { p: 'urn:p' };
const evaluate = (xml, expression, method = 'xml', language = 'XPath') => {
  const compiled = compileXPath(expression, { namespaces }, language);
  return compiled.serialize(parseDocument(xml, { projection: compiled.projection }), method);
};

t.test('pruned trees, whole trees and xmldom with xpath agree', async (t) => {
  const random = generator(5);
  const mismatches = [];
  let prunedWithMatches = 0;
  const rounds = effort({ quick: 8, full: 40 });
  for (let round = 0; round < rounds; round++) {
    const xml = random.document();
    const whole = parseDocument(xml);
    const node = new DOMParser().parseFromString(xml, 'text/xml');
    for (let index = 0; index < 50; index++) {
      const expression = random.expression();
      const value = xpath.parse(expression).evaluate({ node, namespaces });
      const texts = value.toArray?.().map((one) => value.stringForNode(one)) ?? [value.stringValue()];
      const compiled = compileXPath(expression, { namespaces });
      const pruned = parseDocument(xml, { projection: compiled.projection });
      const forTest = parseDocument(xml, { projection: compiled.testProjection });
      const truth = value.booleanValue();
      const found = [compiled.texts(whole), compiled.texts(pruned), compiled.test(whole), compiled.test(forTest)];
      const same = JSON.stringify(found) === JSON.stringify([texts, texts, truth, truth]);
      if (!same || compiled.serialize(pruned, 'xml') !== compiled.serialize(whole, 'xml')) mismatches.push(expression);
      if (truth && !compiled.projection.everything) prunedWithMatches++;
    }
  }
  t.same(mismatches, []);
  t.ok(prunedWithMatches > 7.5 * rounds, `${prunedWithMatches} expressions found something in a pruned tree`);
});

t.test('plain paths with *:name give what fontoxpath gives', async (t) => {
  const random = generator(7);
  const documents = Array.from({ length: 8 }, random.document);
  const paths = ['//*:a', '//*:a//*:c', '/*:r/*:a/b', '//*:a[*:c = "1" or not(p:a)]/@k', '//*:b != "*:x"'];
  const results = (wrap) =>
    paths.map((path) => {
      const compiled = compileXPath(wrap(path), { namespaces });
      return documents.map((xml) => compiled.texts(parseDocument(xml, { projection: compiled.projection })));
    });
  t.same(
    results(String),
    results((path) => `(${path}, ())`),
  );
  t.notOk(paths.some((path) => compileXPath(path, { namespaces }).projection.everything));
});

t.test('a tree holds only what is named, and the way to it', async (t) => {
  const { projection } = compileXPath('//a[@k]/b');
  const tree = parseDocument('<r>t<x><a k="1">u<b>v<i/></b><c/></a></x><y><z/></y></r>', { projection });
  t.equal(compileXPath('/').serialize(tree, 'xml'), '<r><x><a k="1"><b>v<i/></b></a></x></r>');
});

t.test('results are serialized', async (t) => {
  const xml =
    '<r xmlns:p="urn:p" xmlns:q="urn:q"><p:a k="&quot;&#10;">A&amp;<![CDATA[<]]><e/></p:a><b>1</b><b>2</b></r>';
  const cases = [
    ['//p:a', '<p:a xmlns:p="urn:p" xmlns:q="urn:q" k="&quot;&#xA;">A&amp;&lt;<e/></p:a>'],
    ['//p:a', 'A&<', 'text'],
    ['//p:a/@k', '"\n'],
    ['count(//p:a/text())', '1'],
    ['count(/r/@*)', '0'],
    ['count(/*:r/@*)', '0'],
    ['/r/namespace::q', 'urn:q'],
    ['//none', ''],
    ['1 div 2', '0.5'],
    ['(1, 2, 3)', '123'],
    ['lower-case(//*:a)', 'a&amp;&lt;'],
    ['string-join(//b[matches(., "\\d")], "-")', '1-2'],
    ['xs:date("2020-01-02")', '2020-01-02'],
    ['let $n := <n k="v">a<m/></n> return ($n/m, $n/@k)', '<m/>v', 'xml', 'XQuery'],
    ['(1, 2)', '1 2', 'xml', 'XQuery'],
    [
      'for $b in //b order by $b descending return <n v="{$b}">{$b/text()}</n>',
      '<n v="2">2</n><n v="1">1</n>',
      'xml',
      'XQuery',
    ],
    ['<p:w>{//b[1]}<!--c--></p:w>', '<p:w xmlns:p="urn:p"><b>1</b><!--c--></p:w>', 'xml', 'XQuery'],
  ];
  t.same(
    cases.map(([expression, , ...rest]) => evaluate(xml, expression, ...rest)),
    cases.map(([, expected]) => expected),
  );
  t.equal(evaluate('<r xmlns="urn:p"><a><b xmlns=""/></a></r>', '//p:a'), '<a xmlns="urn:p"><b xmlns=""/></a>');
});

t.test('mistakes are found when compiling', async (t) => {
  const cases = [
    ['//a[', /syntax error/],
    ['', /not empty/],
    ['//a[nope(.)]', /nope/],
    ['//a[contains(.)]', /contains/],
    ['//a[$v]', /XPST0008/],
    ['//a[sideways::b]', /syntax error/],
    ['//a[q:b]', /prefix q is not declared/],
    ['//*:a[q:b]', /prefix q is not declared/],
    ['//a[constructor:b]', /prefix constructor is not declared/],
    ...['doc', 'unparsed-text', 'collection', 'json-doc'].map((name) => [`${name}("a.xml")`, /XPST0017/]),
  ];
  for (const [expression, message] of cases) t.throws(() => compileXPath(expression), { name: 'UsageError', message });
});
