import { inspect, isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import t from '../support/tap.js';
import { encodeKey } from '../../build/lib/codec/key-codec.js';
import * as wf from '../../dist/index.js';
import { compare } from './support.js';

const order = (a, b) => Buffer.compare(encodeKey(a), encodeKey(b));
/** Unlike deep equality, this sees the order of insertion, and takes two invalid dates as equal. */
const shown = (value) => inspect(value, { depth: null });
const units = [0, 1, 2, 0x61, 0x7f, 0x80, 0xff, 0x7ff, 0x800, 0xd800, 0xdc00, 0xe000, 0xffff];
const texts = fc.array(fc.constantFrom(...units), { maxLength: 4 }).map((codes) => String.fromCharCode(...codes));
const bytes = fc.array(fc.constantFrom(0, 1, 2, 255), { maxLength: 4 }).map((list) => Buffer.from(list));

function holds(t, name, ...property) {
  const result = fc.check(fc.property(...property), { seed: 1, numRuns: 1500 });
  t.equal(result.failed, false, fc.defaultReportMessage(result) ?? name);
}

t.test('within a type, keys sort as < does', async (t) => {
  const types = {
    texts,
    numbers: fc.double({ noNaN: true }),
    bigints: fc.oneof(fc.bigInt(), fc.bigInt(-300n, 300n)),
    dates: fc.date({ noInvalidDate: true }),
  };
  for (const [name, keys] of Object.entries(types)) holds(t, name, keys, keys, (a, b) => order(a, b) === compare(a, b));
  holds(t, 'bytes', bytes, bytes, (a, b) => order(a, b) === Buffer.compare(a, b));
  const pairs = fc.tuple(texts, texts);
  holds(t, 'arrays', pairs, pairs, (a, b) => order(a, b) === (compare(a[0], b[0]) || compare(a[1], b[1])));
});

t.test('bytes are equal exactly when keys are, and no key begins another', async (t) => {
  const values = [fc.constantFrom(null, undefined, 1, '1', 1n, '', '\0', NaN)];
  const keys = fc.anything({
    values,
    key: fc.constantFrom('a', 'b', ''),
    maxDepth: 2,
    maxKeys: 2,
    withMap: true,
    withSet: true,
  });
  const samples = fc.sample(keys, { seed: 1, numRuns: 400 }).map((key) => [key, encodeKey(key).toString('latin1')]);
  const wrong = samples.flatMap(([a, x]) =>
    samples.filter(([b, y]) => x.startsWith(y) !== isDeepStrictEqual(a, b)).map(([b]) => [a, b]),
  );
  t.same(wrong, []);
});

/** In ascending order. The keys within one row are equal. */
// prettier-ignore
const LADDER = [
  [undefined], [null], [false], [true], [-Infinity], [-0, 0], [1], [Infinity], [NaN, -NaN], [-(2n ** 70n)], [1n],
  [new Date(1), new Date(1)], [new Date(NaN)], [''], ['\0'], ['1'], ['\ud800'], ['😀'], ['\udc00'], ['\ufffd'],
  [Buffer.from('1'), Uint8Array.of(49)], [[]], [[0], [-0]], [[1]], [[1, '\0é', [null]]], [{}],
  [{ a: 1, b: 2 }, { b: 2, a: 1 }], [new Map()], [new Map([[1, 2], [3, 4]]), new Map([[3, 4], [1, 2]])],
  [new Set()], [new Set([1, 'a']), new Set(['a', 1])],
];

for (const memory of ['256MB', 200]) {
  t.test(`every type of key crosses a shuffle, with memory ${memory}`, async (t) => {
    const keys = wf.parallelize(LADDER.toReversed().flat(), 3);
    const sorted = await keys
      .pipe(
        wf.sortBy((key) => key),
        wf.collect(),
      )
      .run({ memory });
    t.equal(shown(sorted), shown(LADDER.flat()));
    const counts = await keys
      .pipe(
        wf.countItems(),
        wf.sortBy(([key]) => key),
        wf.collect(),
      )
      .run({ memory });
    t.equal(shown(counts), shown(LADDER.map((row) => [row[0], row.length])), 'the first of equal keys stays');
  });
}

t.test('long common prefixes, and keys larger than memory', async (t) => {
  for (const [length, count] of [
    [125, 2000],
    [3000, 300],
    [1_000_000, 6],
  ]) {
    const prefix = 'x'.repeat(length);
    const suffixes = Array.from({ length: count }, (_, n) => String((n * 7919) % (count / 2)));
    const keys = wf.parallelize(suffixes, 3).pipe(wf.map((suffix) => prefix + suffix));
    const run = (...steps) =>
      keys
        .pipe(
          ...steps,
          wf.map((key) => key.slice(length)),
          wf.collect(),
        )
        .run({ memory: '100KB' });
    t.same(await run(wf.sortBy((key) => key, { descending: true })), suffixes.toSorted().reverse());
    t.same((await run(wf.distinct())).sort(), [...new Set(suffixes)].sort());
  }
});
