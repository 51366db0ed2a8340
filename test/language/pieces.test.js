import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { eld } from 'eld/medium';
import fc from 'fast-check';
import t from '../support/tap.js';
import { startWasm } from '../../build/lib/base/wasm.js';
import { PieceTable, TABLED, tableFile } from '../../build/lib/text/language/piece-table.js';
import { LONG_SAMPLE } from '../../build/lib/text/language/sample.js';
import { pieceScorer } from '../../build/lib/text/language/wasm-pieces.js';
import { declarations } from './declaration.js';
import { TEXTS } from './texts.js';

const noise = (unit) => fc.sample(fc.string({ unit, maxLength: 400, size: 'max' }), { seed: 3, numRuns: 50 });

const SAMPLES = [
  ...Object.values(TEXTS).flat(),
  ...declarations(['arb', 'hin', 'heb', 'tha', 'vie', 'ukr']).map(({ text }) => text.slice(0, LONG_SAMPLE)),
  ...noise('binary'),
  ...noise(fc.constantFrom(..."aaeBÉệжЖ1'’ ")),
  ...['', "'", 'a', 'ệ', 'a ', 'กข '].map((unit) => ''.padEnd(LONG_SAMPLE, unit)),
];

for (const script of Object.keys(TABLED)) {
  t.test(`${script} scores in WebAssembly are those of the plain table`, async (t) => {
    const [wasm, plain] = [pieceScorer(script), new PieceTable(script)];
    t.notOk(wasm instanceof PieceTable);
    t.same(
      SAMPLES.filter((sample) => !isDeepStrictEqual(wasm.score(sample), plain.score(sample))),
      [],
    );
    const { MAX_TABLE_SIZE, MAX_LENGTH } = startWasm('pieces', { fold: () => 0 }).exports;
    t.ok(statSync(tableFile(script)).size < MAX_TABLE_SIZE.value && LONG_SAMPLE <= MAX_LENGTH.value, 'there is room');
  });
}

t.test('the leader is the one that eld finds', async (t) => {
  const texts = TABLED.Latin.flatMap((language) => TEXTS[language] ?? []).map((text) => text.slice(0, 60));
  const leaders = texts.map((text) => {
    const { points } = pieceScorer('Latin').score(text);
    return TABLED.Latin[points.indexOf(Math.max(...points))];
  });
  t.ok(texts.length > 20);
  t.same(
    leaders,
    texts.map((text) => eld.detect(text).language),
  );
});
