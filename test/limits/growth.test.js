// Costs that are small for each record or link, and that an input can repeat.
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, enrich, Links, map, readFiles, readWarc, readXml } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

async function xmlRecords(t, text, limits = { maxEntityExpansion: 20_000 }) {
  const causes = [];
  const records = await readXml(scratch(t, { 'a.xml': text })('a.xml'), { record: 'r' })
    .pipe(
      map((record) => record.xml),
      collect(),
    )
    .run({ limits, onDamage: ({ cause }) => causes.push(cause) });
  return { records, causes };
}

const levels = (declare) => [1, 2, 3, 4].map((level) => declare(level, level - 1)).join('');

t.test('joined documents share one allowance for entities', async (t) => {
  const general = `<!ENTITY e0 "x">${levels((level, below) => `<!ENTITY e${level} "${`&e${below};`.repeat(10)}">`)}`;
  const parameters = `<!ENTITY % p0 "     ">${levels((level, below) => `<!ENTITY % p${level} "${`%p${below};`.repeat(10)}">`)}`;
  for (const [subset, limit] of [
    [general, 20_000],
    [`${parameters}<!ENTITY e4 "x">`, 60_000],
  ]) {
    const document = `<!DOCTYPE r [${subset}]><r>&e4;</r>`;
    const limits = { maxEntityExpansion: limit };
    t.same((await xmlRecords(t, document, limits)).causes, []);
    const { records, causes } = await xmlRecords(t, document.repeat(200), limits);
    t.ok(records.length < 150);
    t.equal(records.length + causes.length, 200);
    t.match(causes[0], 'maxEntityExpansion');
  }
});

t.test('an entity cannot hide that it refers to itself', async (t) => {
  for (const [name, value] of [
    ['a', '<?a <!-- ?>&a;'],
    ['a#b', '<i/>&a#b;'],
  ]) {
    const { causes } = await xmlRecords(t, `<!DOCTYPE r [<!ENTITY ${name} "${value}">]><r>&${name};</r>`);
    t.match(causes, [/refers to itself/]);
  }
});

t.test('inherited namespaces', async (t) => {
  const file = (count) => {
    const declarations = Array.from({ length: count }, (_, at) => ` xmlns:p${at}="urn:${'x'.repeat(1000)}"`);
    return `<all${declarations.join('')}>${'<r/>'.repeat(3000)}</all>`;
  };
  t.match(await xmlRecords(t, file(3)), { records: { length: 3000 }, causes: { length: 0 } });
  t.match((await xmlRecords(t, file(20))).causes, [/rest of the input is not read.*namespaces.*maxEntityExpansion/]);
});

t.test('sound records survive among many that run on', async (t) => {
  const { records, causes } = await xmlRecords(t, `<all>${'<r><![CDATA[</r><r><rr/>sound</r>'.repeat(500)}</all>`);
  t.same(records, Array(500).fill('<r><rr/>sound</r>'));
  t.equal(causes.length, 500);
  t.match(causes.at(-1), 'still open at the next record');
});

t.test('a streamed payload has no cap, but a compressed layer inside another has', async (t) => {
  const layer = Buffer.concat(Array(1000).fill(gzipSync('x'.repeat(1000))));
  const http = { headers: { 'Content-Encoding': 'gzip, gzip' } };
  const at = scratch(t, { a: responseRecord('http://a.test/', gzipSync(layer), { http }) });
  const sizes = (maxPayloadSize) =>
    readWarc(at('a'))
      .pipe(
        map(async (record) => (await buffer(record.stream())).length),
        collect(),
      )
      .run({ limits: { maxPayloadSize } });
  t.same(await sizes(layer.length), [1_000_000]);
  await t.rejects(sizes(layer.length / 2), /maxPayloadSize/);
});

t.test('ZIP entries that share their bytes', async (t) => {
  const zip = await zipOf({ 'a.txt': 'x'.repeat(10_000) });
  const [directory, end] = ['PK\x01\x02', 'PK\x05\x06'].map((signature) => zip.lastIndexOf(signature));
  zip.writeUInt16LE(100, end + 8);
  const at = scratch(t, {
    a: Buffer.concat([zip.subarray(0, end), ...Array(99).fill(zip.subarray(directory, end)), zip.subarray(end)]),
  });
  const causes = [];
  const sizes = await readFiles(at('a'), { unzip: true })
    .pipe(
      map(async (file) => (await file.bytes().catch((error) => causes.push(error.message))).length),
      collect(),
    )
    .run({ onDamage: ({ cause }) => causes.push(cause) });
  t.equal(sizes.length, 1);
  t.match(causes, [/entries overlap/]);
});

t.test('the links of a page', async (t) => {
  const page = (count) => `<base href="/${'a'.repeat(1 << 20)}/">${'<a href=x></a>'.repeat(count)}`;
  const at = scratch(t, { a: Buffer.concat([31, 32].map((count) => responseRecord('http://a.test/', page(count)))) });
  const read = (limits) =>
    readWarc(at('a'))
      .pipe(enrich(Links), collect())
      .run({ limits, onWarning() {} });
  const [fits, beyond] = await read();
  t.equal(fits.value(Links).length, 31);
  t.match(beyond.lastException.message, /links is larger than 32 MB.*maxPayloadSize/);
  t.equal((await read({ maxPayloadSize: '40MB' }))[1].value(Links).length, 32);
});
