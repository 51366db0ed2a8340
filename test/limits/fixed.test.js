// The limits that have no setting, at their value and beyond.
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { HtmlPage } from '../../build/lib/formats/html/index.js';
import { linksOf } from '../../build/lib/formats/html/links.js';
import { compileSelector } from '../../build/lib/formats/html/selector.js';
import { collect, count, from, map, range, readXml, repartition, saveAsCsv } from '../../dist/index.js';
import { readAll, resource } from '../formats/archive-support.js';
import { httpResponse } from '../support/archives.js';
import { captureOf, chunked } from '../support/captures.js';
import { fullOnly } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { zstdFrame } from '../support/zstd.js';

const times = (length, make) => Array.from({ length }, (_, at) => make(at));

async function xmlDamage(t, text) {
  const causes = [];
  const records = readXml(scratch(t, { a: text })('a'), { record: 'r' });
  await records.pipe(count()).run({ onDamage: ({ cause }) => causes.push(cause) });
  return causes;
}

t.test('entities within entities', async (t) => {
  const file = (depth) =>
    `<!DOCTYPE r [<!ENTITY e0 "x">${times(depth, (at) => `<!ENTITY e${at + 1} "&e${at};">`).join('')}]><r>&e${depth};</r>`;
  t.same(await xmlDamage(t, file(64)), []);
  t.match(await xmlDamage(t, file(20_000)), [/nest over 64 deep/]);
});

t.test('attributes outside the records', async (t) => {
  const file = (size) => `<all${' a=""'.repeat(size)}><r/></all>`;
  t.same(await xmlDamage(t, file(100_000)), []);
  t.match(await xmlDamage(t, file(100_001)), [/malformed tag "<all/]);
});

t.test('codings and chunk lines', async (t) => {
  const read = (headers, body) => {
    const capture = captureOf(httpResponse(body, { headers }));
    return [capture.bytesSync().toString('latin1'), ...capture.warnings];
  };
  const layered = (layers) =>
    read(
      { 'Content-Encoding': 'gzip,'.repeat(layers) },
      times(layers, Number).reduce((body) => gzipSync(body), 'x'),
    );
  t.same(layered(5), ['x']);
  t.match(layered(200), ['\x1f\x8b', /200 codings; 5 are undone/]);
  const extended = (size) => {
    const second = chunked('b', 1, { extension: ';'.repeat(size - '1\r\n'.length) });
    return read({ 'Transfer-Encoding': 'chunked' }, `1\r\na\r\n${second}`);
  };
  t.same(extended(4096), ['ab']);
  t.match(extended(1 << 20), [/^a$/, /unreadable chunk size/]);
});

t.test('Zstandard windows and dictionaries', async (t) => {
  const frame = (windowLog) => zstdFrame(resource('a', 'x')).fill((windowLog - 10) << 3, 5, 6);
  t.match(await readAll(frame(27)), { records: { length: 1 }, damage: { length: 0 } });
  t.match((await readAll(frame(31))).damage, [{ cause: /window over 128 MB/ }]);
  const withDictionary = (size) => {
    const dictionary = Buffer.alloc(size);
    dictionary.writeUInt32LE(0x184d2a5d);
    dictionary.writeUInt32LE(size - 8, 4);
    return readAll(Buffer.concat([dictionary, frame(17)]));
  };
  t.match(await withDictionary(32 << 20), { records: { length: 1 }, damage: { length: 0 } });
  t.match((await withDictionary((32 << 20) + 1)).damage, [{ cause: /larger than 32 MB/ }]);
});

t.test('bytes before the first record', fullOnly(), async (t) => {
  const after = (size) => readAll(Buffer.concat([Buffer.alloc(size, '.'), resource('a', 'x')]));
  t.match(await after((64 << 20) - 1), { records: { length: 1 }, damage: { length: 1 } });
  await t.rejects(after(64 << 20), { code: 'NOT_ARCHIVE' });
});

t.test('HTML nesting and host names', async (t) => {
  const leaves = (depth) => compileSelector('div:empty').all(HtmlPage.fromString('<div>'.repeat(depth))).length;
  t.same([510, 5000].map(leaves), [1, 4490]);
  const links = (size) => linksOf(HtmlPage.fromString(`<a href="//${'é'.repeat(size)}">`), 'http://a.test/').length;
  t.same([1024, 1025].map(links), [1, 0]);
});

t.test('partitions', async (t) => {
  t.doesNotThrow(() => [range(0, 1, 1, 1_000_000), repartition(100_000)]);
  t.throws(() => range(0, 1, 1, 1e12), /at most 1000000 partitions/);
  t.throws(() => repartition(1e12), /at most 100000 partitions/);
});

t.test('nested values and wide rows', async (t) => {
  const nested = (depth) => times(depth, Number).reduce((inner) => [inner], 0);
  const shuffle = (depth) => from([depth]).pipe(map(nested), repartition(2), collect()).run();
  t.equal(JSON.stringify(await shuffle(500)), JSON.stringify([nested(500)]));
  await t.rejects(shuffle(100_000), /nested deeper than 500/);
  const at = scratch(t);
  const save = (width) =>
    from([Object.fromEntries(times(width, (key) => [`k${key}`, 1]))])
      .pipe(saveAsCsv(at(`${width}.csv`)))
      .run();
  t.equal(await save(16_384), 1);
  await t.rejects(save(100_000), /over 16384 different keys/);
});
