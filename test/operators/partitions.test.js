import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { z } from 'zod';
import * as wf from '../../dist/index.js';
import { jobSource, scratch } from '../support/scratch.js';

const { asType, collect, map, mapPartitions, parallelize, range, take, union } = wf;

const all = (dataset, ...operators) => dataset.pipe(...operators, collect()).run();
const byPartition = mapPartitions(async (items, index) => {
  const held = [];
  for await (const item of items) held.push(item);
  return [[index, held]];
});
const partitionsOf = async (dataset) => (await all(dataset, byPartition)).map(([, items]) => items);

t.test('parallelize cuts contiguous slices from a copy of the items', async (t) => {
  t.strictSame(await partitionsOf(parallelize([1, 2, 3, 4, 5], 2)), [
    [1, 2],
    [3, 4, 5],
  ]);
  t.strictSame(await partitionsOf(parallelize(new Set('ab'), 4)), [[], ['a'], [], ['b']]);
  t.strictSame(await partitionsOf(parallelize([])), [[]]);
  const items = [Math.max, new URL('http://a.example/')];
  const dataset = parallelize(items);
  const expected = items.splice(0);
  t.strictSame([await all(dataset), await all(dataset)], [expected, expected]);
});

t.test('range', async (t) => {
  t.strictSame(await all(range(5)), [0, 1, 2, 3, 4]);
  t.strictSame(await all(range(0, 50, 10)), [0, 10, 20, 30, 40]);
  t.strictSame(await partitionsOf(range(5, -3, -3, 2)), [[5], [2, -1]]);
  t.strictSame([await all(range(3, 3)), await all(range(-2)), await all(range(0, 4, -1))], [[], [], []]);
  t.equal(await range(200_001).pipe(wf.count()), 200_001);
  t.strictSame(await range(Number.MAX_SAFE_INTEGER).pipe(take(2)), [0, 1]);
});

t.test('children start only for many items, and must build the same ones', async (t) => {
  const pid = 'wf.mapPartitions(() => [process.pid]), wf.first()';
  const at = scratch(t, {
    'few.mjs': jobSource(`return wf.parallelize([1, new URL('http://a.example/')], 2).pipe(${pid});`),
    'many.mjs': jobSource(`return wf.range(1e7).pipe(${pid});`),
  });
  t.equal(await wf.run(at('few.mjs')), process.pid);
  t.not(await wf.run(at('few.mjs'), { workers: 2 }), process.pid);
  t.equal((await wf.run(at('many.mjs'))) === process.pid, (await import('node:os')).availableParallelism() === 1);
  writeFileSync(at('other.mjs'), jobSource('return wf.parallelize([1, process.pid], 2).pipe(wf.collect());'));
  await t.rejects(wf.run(at('other.mjs'), { workers: 2 }), /differ|another|same/);
});

t.test('mapPartitions takes every kind of result, and may stop early', async (t) => {
  const numbers = range(0, 100, 1, 2);
  const firsts = mapPartitions(async function* (items) {
    for await (const item of items) return yield item;
  });
  t.strictSame(await all(numbers, firsts), [0, 50]);
  t.strictSame(
    await all(
      numbers,
      mapPartitions((_, index) => new Set([index])),
    ),
    [0, 1],
  );
  t.strictSame(
    await all(
      numbers,
      mapPartitions((items) => items),
    ),
    await all(numbers),
  );
  t.strictSame(
    await all(
      numbers,
      mapPartitions((items) => Readable.from(items)),
    ),
    await all(numbers),
  );
  await t.rejects(
    all(
      numbers,
      mapPartitions(async () => 7),
    ),
    /must give an array or another iterable, not 7/,
  );
});

t.test('a partition that is treated as an array says to use for await', async (t) => {
  const mistakes = [
    (items) => [...items],
    (items) => Array.from(items),
    (items) => [items.length],
    function* (items) {
      for (const item of items) yield item;
    },
  ];
  for (const mistake of mistakes) await t.rejects(all(range(3), mapPartitions(mistake)), /mapPartitions.*for await/);
});

t.test('union keeps order, duplicates and partitions', async (t) => {
  const [left, right] = [parallelize([1, 2, 3], 2), parallelize([3, 4, 5], 1)];
  t.strictSame(await all(left, union(right)), [1, 2, 3, 3, 4, 5]);
  const both = left.pipe(union(right, left));
  t.strictSame(await all(both, byPartition), [
    [0, [1]],
    [1, [2, 3]],
    [2, [3, 4, 5]],
    [3, [1]],
    [4, [2, 3]],
  ]);
  const iterated = [];
  for await (const item of both) iterated.push(item);
  t.strictSame(iterated, [1, 2, 3, 3, 4, 5, 1, 2, 3]);
  for (const count of [1, 4, 7, 20]) t.strictSame(await both.pipe(take(count)), iterated.slice(0, count));
  t.strictSame(await left.pipe(union(right.pipe(map(() => t.fail('read too far')))), take(3)), [1, 2, 3]);
  const huge = range(1e15);
  t.strictSame(await huge.pipe(union(huge), take(2)), [0, 1]);
});

t.test('toJson gives objects', async (t) => {
  t.strictSame(await all(parallelize(['hello', 'foo bar', '{', null, [1n], { id: 1 }]), wf.toJson()), [
    '{"value":"hello"}',
    '{"value":"foo bar"}',
    '{"value":"{"}',
    '{"value":null}',
    '{"value":[1]}',
    '{"id":1}',
  ]);
});

t.test('transform, keyBy and mapValues', async (t) => {
  const withDoubled = (ids) => ids.pipe(map((id) => ({ id, doubled: id * 2 })));
  t.strictSame(await all(range(1, 3), wf.transform(withDoubled)), [
    { id: 1, doubled: 2 },
    { id: 2, doubled: 4 },
  ]);
  for (const wrap of [(value) => value, async (value) => value]) {
    const pairs = await all(
      range(2, 4),
      wf.keyBy((n) => wrap(n % 2)),
      wf.mapValues((n) => wrap(n * n)),
    );
    t.strictSame(pairs, [
      [0, 4],
      [1, 9],
    ]);
  }
  await t.rejects(
    all(parallelize(['ab']), wf.mapValues(String)),
    /mapValues.*pairs, as keyBy makes them, and got 'ab'/,
  );
});

t.test('asType converts, and names the path and cause of a mismatch', async (t) => {
  const Token = z.object({ id: z.coerce.number(), token: z.string() });
  t.strictSame(await all(parallelize([{ id: '0', token: 'hello' }]), asType(Token)), [{ id: 0, token: 'hello' }]);
  await t.rejects(all(parallelize([{ rows: [{ id: 1, token: 2 }] }]), asType(z.object({ rows: z.array(Token) }))), {
    code: 'SCHEMA',
    message: /^asType failed.*rows\.0\.token: .*expected string/i,
  });
  const Small = z.number().refine(async (n) => n < 2, 'too large');
  t.strictSame(await all(range(2), asType(Small)), [0, 1]);
  await t.rejects(all(range(3), asType(Small)), /2 does not fit the schema: too large/);
});

t.test('withWatermark passes finite input through', async (t) => {
  const everyUnit = '0 years 0 months 1 week 0 days 0 hours 1 minute 20 seconds 0 milliseconds 0 microseconds';
  for (const delay of ['20 seconds', everyUnit, ' INTERVAL 1.5 Second', '1 hour - 5 minutes', '0 days']) {
    t.strictSame(await all(range(50, 0, -20), wf.withWatermark('timestamp', delay)), [50, 30, 10]);
  }
  for (const delay of ['-1 second', '1 minute -61 seconds', '-1 month 40 days']) {
    t.throws(() => wf.withWatermark('timestamp', delay), /must not be negative/);
  }
  for (const delay of ['', 'interval', '20', 'seconds', '1.5 hours', '1 fortnight', '1 day 2', 20]) {
    t.throws(() => wf.withWatermark('timestamp', delay), /must be an interval/);
  }
});

t.test('misuse is refused when the pipeline is built', async (t) => {
  const mistakes = [
    () => parallelize('text'),
    () => parallelize([1], 0),
    () => parallelize([1], 1e9),
    () => range(),
    () => range(1.5),
    () => range(0, 5, 0),
    () => range(-(2 ** 52), 2 ** 52),
    () => mapPartitions(),
    () => union([1]),
    () => asType({}),
    () => asType(),
    () => range(1).pipe(wf.transform(() => [])),
    () => wf.withWatermark('', '1 day'),
    () => wf.keyBy('id'),
    () => wf.mapValues(),
    () => wf.sample(0.5),
    () => wf.sample(false, 1.1),
    () => wf.sample(true, NaN),
    () => wf.sample(true, 1, 'seed'),
    () => wf.randomSplit([]),
    () => wf.randomSplit([0]),
    () => wf.randomSplit([2, -1]),
    () => wf.randomSplit(2),
    () => wf.top(-1),
    () => wf.top(1, 'id'),
    () => wf.takeSample(3),
    () => wf.reduce(),
    () => wf.fold(0),
    () => wf.aggregate(0, Math.max),
    () => wf.fold(new URL('http://a.example/'), Math.max),
    () => wf.forEach(String, { concurrency: 0 }),
  ];
  for (const mistake of mistakes) t.throws(mistake, { code: 'USAGE' }, String(mistake));
});
