import t from '../support/tap.js';
import { copyValue } from '../../build/lib/codec/copy.js';
import * as wf from '../../dist/index.js';
import { SAMPLE } from '../support/cli.js';

const objectsIn = (value) =>
  typeof value === 'object' && value !== null ? [value, ...Object.values(value).flatMap(objectsIn)] : [];
const repeatsIn = (value) => objectsIn(value).length - new Set(objectsIn(value)).size;

t.test('no built-in step gives an object twice', async (t) => {
  const rows = wf.parallelize([{ n: [1] }, { n: [1] }, { n: [2] }], 2);
  const pairs = rows.pipe(wf.keyBy(() => ({ key: [0] })));
  const links = wf.readWarc(SAMPLE).pipe(wf.enrich(wf.Links));
  for (const [name, action] of Object.entries({
    join: pairs.pipe(wf.join(pairs), wf.collect()),
    leftJoin: pairs.pipe(wf.leftJoin(pairs), wf.collect()),
    cartesian: rows.pipe(wf.cartesian(rows), wf.collect()),
    union: rows.pipe(wf.union(rows, rows), wf.collect()),
    subtract: rows.pipe(wf.subtract(wf.parallelize([])), wf.collect()),
    sample: rows.pipe(wf.sample(true, 5, 1), wf.collect()),
    takeSample: rows.pipe(wf.takeSample(true, 9, 1)),
    flatMapValues: pairs.pipe(
      wf.flatMapValues(() => [1, 2]),
      wf.collect(),
    ),
    mapValues: links.pipe(wf.mapValues(wf.Links), wf.union(links.pipe(wf.flatMapValues(wf.Links))), wf.collect()),
    'fields in two branches': links.pipe(
      wf.union(links),
      wf.map((page) => page.value(wf.Links)),
      wf.collect(),
    ),
    from: wf.from([{}, {}]).pipe(wf.collect()),
  })) {
    const twice = [await action.run(), await action.run()];
    t.ok(twice[0].length > 1, name);
    t.equal(repeatsIn(twice), 0, name);
  }
});

t.test('a join gives the same to a function that changes its rows, whether or not a side spills', async (t) => {
  const left = wf.parallelize([1, 2, 3].map((n) => ['k', n]));
  const right = wf.range(3000).pipe(wf.map((id) => ['k', { id, total: 0, pad: 'x'.repeat(200) }]));
  const sum = left.pipe(
    wf.join(right),
    wf.map(([, [n, row]]) => (row.total += n)),
    wf.reduce((a, b) => a + b),
  );
  t.same([await sum.run(), await sum.run({ memory: '2MB' })], [18_000, 18_000]);
});

t.test("a branch that changes its items leaves its sibling's alone, in either order", async (t) => {
  const rows = wf.range(1, 4).pipe(wf.map((n) => ({ n })));
  const [top, total] = [rows.pipe(wf.top(3, ({ n }) => n)), rows.pipe(wf.reduce((a, b) => ((a.n += b.n), a)))];
  for (const outputs of [
    { top, total },
    { total, top },
  ]) {
    t.same(await wf.run(wf.job(() => outputs)), { top: [{ n: 3 }, { n: 2 }, { n: 1 }], total: { n: 6 } });
  }
});

t.test('a copy is equal and apart, with its cycles', async (t) => {
  const inner = { list: [1, undefined, { deep: true }] };
  const value = { inner, again: inner, when: new Date(5), bytes: Buffer.from('ab'), floats: Float64Array.of(1.5) };
  Object.assign(value, {
    self: value,
    map: new Map([[inner, [1]]]),
    set: new Set([inner]),
    match: /(?<x>b)/.exec('ab'),
  });
  Object.assign(value, {
    bare: Object.assign(Object.create(null), { inner }),
    odd: JSON.parse('{"__proto__":{"a":1}}'),
  });
  const copy = copyValue(value);
  t.strictSame(copy, value);
  for (const key of Object.keys(value)) t.not(copy[key], value[key], key);
  t.ok(copy.self === copy && copy.again === copy.inner && copy.map.has(copy.inner) && copy.set.has(copy.inner));
  t.same([copy.match.index, copy.match.groups.x], [1, 'b']);

  const shared = { frozen: Object.freeze({}), url: new URL('http://example.org'), fn() {} };
  for (const key of Object.keys(shared)) t.equal(copyValue(shared)[key], shared[key], `${key} is shared`);
  let chain = {};
  for (let n = 0; n < 100_000; n++) chain = { chain };
  t.not(copyValue(chain).chain, chain.chain);
});
