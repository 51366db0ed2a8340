import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, evaluateString, filterString, from, readXml, saveAsXml, XPathProcessor } from '../../dist/index.js';
import { startS3 } from '../support/s3.js';
import { scratch } from '../support/scratch.js';

const JOHN = '<name>john</name>';
const SPACED = '<name xmlns="namespace1">john</name>';
t.beforeEach(() => XPathProcessor.clear());

t.test('filter and evaluate as spark-xml-utils does', async (t) => {
  const logs = t.capture(console, 'error');
  const namespaces = { ns: 'namespace1', other: 'namespace2' };
  const book = '<book id="1"><title>A &amp; B</title><note/></book>';
  const cases = [
    [JOHN, "/name[.='john']", true, JOHN],
    [JOHN, "name[.='john']", true, JOHN],
    [JOHN, "/name[.='joe']", false, ''],
    [SPACED, "/ns:name[.='john']", true, SPACED],
    [SPACED, "/*:name[.='john']", true, SPACED],
    [SPACED, "/other:name[.='john']", false, ''],
    [SPACED, "/name[.='john']", false, ''],
    [`<!DOCTYPE books SYSTEM "books.dtd"><books>${book}</books>`, '/books/book', true, book],
    [book, '//title/text()', true, 'A &amp; B'],
    [book, 'count(/book/*)', true, '2'],
  ];
  const results = cases.map(([xml, xpath]) => [
    xml,
    xpath,
    filterString(xml, xpath, { namespaces }),
    evaluateString(xml, xpath, { namespaces }),
  ]);
  t.strictSame(results, cases);
  t.equal(evaluateString(book, '//title', { method: 'text' }), 'A & B');
  t.equal(evaluateString(book, '(1,2,3)'), '123');
  t.same(logs(), []);
});

t.test('an error is logged, and gives false or nothing', async (t) => {
  const logs = t.capture(console, 'error');
  for (const args of [['<a>', '/a'], [JOHN, '/name['], [JOHN, '/x:name'], [null, '/a'], [JOHN]]) {
    t.strictSame([filterString(...args), evaluateString(...args), logs().length], [false, '', 2]);
  }
  t.equal(await XPathProcessor.filter(scratch(t)('missing.xml'), '/a'), false);
  t.match(logs()[0].args[0], /missing\.xml/);
});

t.test('a namespace file, however it is saved, takes effect at once', async (t) => {
  t.capture(console, 'error');
  const text = '\ufeff# prefixes\r\n\r\n  a = urn:x?é=1#  \r\nxmlns:ns="namespace1" # ours\r\n';
  const utf16 = Buffer.from(text, 'utf16le');
  const files = {
    utf8: text,
    utf16,
    bigEndian: Buffer.from(utf16).swap16(),
    unmarked: utf16.subarray(2),
    latin1: Buffer.from(text.slice(1).replaceAll('\n', ''), 'latin1'),
  };
  const path = scratch(t, { ...files, bad: 'a=urn:a\n\nb urn:b\n', twice: 'a=urn:a\na=urn:b' });
  const matches = () => XPathProcessor.filterString('<r xmlns="urn:x?é=1#">' + SPACED + '</r>', '/a:r/ns:name');
  for (const name of Object.keys(files)) {
    void XPathProcessor.init(path(name));
    t.ok(matches(), name);
    XPathProcessor.clear();
    t.notOk(matches());
  }
  await t.rejects(XPathProcessor.init(path('bad')), /bad, line 3: expected prefix=uri/);
  await t.rejects(XPathProcessor.init(path('twice')), /twice, line 2: the prefix a is already/);
  await t.rejects(XPathProcessor.init(path('missing')), /missing/);
});

t.test('prefixes and documents from S3 and from paths', async (t) => {
  const s3 = await startS3(t);
  await s3.put('prefixes', 'ns=namespace1');
  await s3.put('docs/john.xml', SPACED);
  await XPathProcessor.init();
  void XPathProcessor.init('bucket', 'prefixes');
  t.equal(await XPathProcessor.filter('bucket', 'docs/john.xml', '/ns:name'), true);
  XPathProcessor.clear();
  await XPathProcessor.init('s3://bucket/prefixes');
  t.equal(await XPathProcessor.evaluate('s3://bucket/docs/john.xml', '/ns:name', { method: 'text' }), 'john');
  t.equal(await XPathProcessor.evaluate(scratch(t, { 'a.gz': gzipSync(SPACED) })('a.gz'), '/ns:name'), SPACED);
});

t.test('saveAsXml writes strings that read back, and refuses others', async (t) => {
  const path = scratch(t);
  const strings = [`\ufeff<?xml version="1.0"?>\n${JOHN}`, '<!DOCTYPE name [<!ENTITY j "john">]><name>&j;</name>'];
  t.equal(await from(strings).pipe(saveAsXml(path('a.xml.gz'), { root: 'people' })), 2);
  const records = await readXml(path('a.xml.gz'), { record: 'name' }).pipe(collect());
  t.same(
    records.map(({ xml }) => xml),
    [JOHN, JOHN],
  );
  await from([]).pipe(saveAsXml(path('empty.xml')));
  t.ok(filterString(readFileSync(path('empty.xml')), '/records[not(*)]'));
  for (const item of ['<a>', 'A & B', '</_><_>', '\0', 5]) {
    await t.rejects(
      from([item])
        .pipe(saveAsXml(path('bad.xml')))
        .run(),
      /saveAsXml/,
    );
  }
  t.throws(() => saveAsXml('-', { root: 'a b' }), /root must be an element name/);
});
