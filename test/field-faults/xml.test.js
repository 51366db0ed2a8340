// XML that defeats readers which search for tags, skip the DTD or keep slices of their input.
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { fullOnly } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

const textsOf = (input, options = { record: 'row' }, run = {}) =>
  wf
    .readXml(input, options)
    .pipe(
      wf.map((record) => record.text()),
      wf.collect(),
    )
    .run({ onDamage: 'fail', ...run });
const file = (t, content, others) => scratch(t, { 'a.xml': content, ...others })('a.xml');

t.test('no row is lost, wherever the input is cut in two', async (t) => {
  const bytes = Buffer.from('<all><row a=">">é</row><rows/><row\n>two</row ><row/></all>');
  const outcomes = new Set();
  for (let at = 1; at < bytes.length; at++) {
    outcomes.add(JSON.stringify(await textsOf(Readable.from([bytes.subarray(0, at), bytes.subarray(at)]))));
  }
  t.same([...outcomes], ['["é","two",""]']);
});

t.test('no row is lost where its tag lies across two reads of a file', async (t) => {
  const expected = Array.from({ length: 150_000 }, (_, at) => String(at));
  const rows = await textsOf(file(t, `<all>${expected.map((text) => `<row>${text}</row>`).join('')}</all>`));
  t.ok(rows.join() === expected.join());
});

t.test('row tags in CDATA, comments and instructions are no rows', async (t) => {
  const xml =
    '<all><![CDATA[<row>a</row>]]><!-- <row>b</row> --><?x <row>c</row>?><row><![CDATA[</row><row>]]></row></all>';
  t.same(await textsOf(file(t, xml)), ['</row><row>']);
});

t.test('UTF-16 with a byte-order mark gives its rows, in either byte order', async (t) => {
  const little = Buffer.from('\ufeff<?xml version="1.0" encoding="UTF-16"?><all><row>猫 🐈</row></all>', 'utf16le');
  for (const bytes of [little, Buffer.from(little).swap16()]) t.same(await textsOf(file(t, bytes)), ['猫 🐈']);
});

t.test('rows match by namespace, whatever their prefix, and inherit the bindings above them', async (t) => {
  const at = scratch(t, {
    'a.xml': '<all xmlns:p="urn:rows" xmlns:v="urn:values"><p:row><v:n>1</v:n></p:row></all>',
    'b.xml': '<all xmlns="urn:rows" xmlns:w="urn:values"><row><w:n>2</w:n></row></all>',
    'c.xml':
      '<all xmlns:r="urn:other" xmlns:q="urn:rows"><r:row>no</r:row><q:row><n xmlns="urn:values">3</n></q:row></all>',
  });
  const rows = wf.readXml(at(), { record: 'r:row', namespaces: { r: 'urn:rows', x: 'urn:values' } });
  t.same(await rows.pipe(wf.evaluateXPath('/r:row/x:n', { method: 'text' }), wf.collect()), ['1', '2', '3']);
});

t.test("entities of the document's own DTD are expanded", async (t) => {
  const dtd = '<!DOCTYPE all [<!ENTITY n "noun"><!-- ] --><!ENTITY adj-n "adjectival &n;">]>';
  t.same(await textsOf(file(t, `${dtd}<all><row>&n;</row><row>&adj-n;</row></all>`)), ['noun', 'adjectival noun']);
});

t.test('a DTD beside the file may be referred to without end, while a bomb is refused', async (t) => {
  const xml = `<!DOCTYPE all SYSTEM "names.dtd"><all>${`<row>${'&oslashed;'.repeat(100)}</row>`.repeat(2000)}</all>`;
  const rows = await textsOf(file(t, xml, { 'names.dtd': '<!ENTITY oslashed "&#248;">' }));
  t.same([rows.length, [...new Set(rows)]], [2000, ['ø'.repeat(100)]]);

  const levels = Array.from({ length: 10 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`);
  const bomb = `<!DOCTYPE all [<!ENTITY e0 "boom">${levels.join('')}]><all><row>&e10;</row></all>`;
  await t.rejects(textsOf(file(t, bomb)), /maxEntityExpansion/);
});

t.test('short strings that a user keeps do not hold on to the input', fullOnly(), async (t) => {
  const filler = 'filler '.repeat(15_000);
  const rowOf = (at) =>
    `<a-row-with-a-long-name><title>The title of row number ${at}</title><p>${filler}</p></a-row-with-a-long-name>`;
  const at = scratch(t, {
    'a.xml': `<all>${Array.from({ length: 200 }, (_, at) => rowOf(at)).join('')}</all>`,
    'keep.mjs': `${jobSource('')}
      const rows = wf.readXml('a.xml', { record: 'a-row-with-a-long-name' });
      const field = (fn) => rows.pipe(wf.enrich(fn), wf.map((row) => row.value(fn)));
      const ways = {
        name: rows.pipe(wf.map((row) => row.name)),
        evaluateXPath: rows.pipe(wf.evaluateXPath('//title')),
        XPath: field(wf.XPath('//title')),
        all: field(wf.XPath.all('//title')),
        XQuery: field(wf.XQuery('for $t in //title return string($t)')),
        records: wf.readXml('a.xml', { record: 'title' }),
        filtered: wf.readXml('a.xml', { record: 'title' }).pipe(wf.filterXPath('/title')),
      };
      const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
      const held = {};
      for (const [way, dataset] of Object.entries(ways)) {
        await dataset.pipe(wf.first());
        const before = used();
        const kept = await dataset.pipe(wf.collect()).run();
        held[way] = [used() - before, kept.length];
        kept.length = 0;
      }
      console.log(JSON.stringify(held));`,
  });
  const held = JSON.parse(execFileSync(process.execPath, ['--expose-gc', 'keep.mjs'], { cwd: at() }));
  for (const [way, [bytes, count]] of Object.entries(held)) {
    t.ok(count === 200 && bytes < (200 * filler.length) / 4, `${way} holds ${bytes} bytes`);
  }
});
