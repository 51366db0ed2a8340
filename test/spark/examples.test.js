// The worked examples that Spark's guides give for RDDs and typed Datasets, with Spark's answers.
import t from '../support/tap.js';
import { z } from 'zod';
import * as wf from '../../dist/index.js';
import { partitionsOf } from '../shuffle/support.js';

const all = (dataset, ...steps) => dataset.pipe(...steps, wf.collect());
const sorted = async (...args) => (await all(...args)).sort();
const planOf = (dataset) => dataset.explain({ print: false });
const add = (a, b) => a + b;
const small = wf.parallelize([1, 2, 3, 3], 2);

t.test('transformations of one dataset', async (t) => {
  t.same(
    await all(
      wf.parallelize([1, 2, 3, 4]),
      wf.map((x) => x * x),
    ),
    [1, 4, 9, 16],
  );
  t.same(
    await all(
      small,
      wf.map((x) => x + 1),
    ),
    [2, 3, 4, 4],
  );
  t.same(
    await all(
      small,
      wf.flatMap((x) => [1, 2, 3].slice(x - 1)),
    ),
    [1, 2, 3, 2, 3, 3, 3],
  );
  t.same(
    await all(
      small,
      wf.filter((x) => x !== 1),
    ),
    [2, 3, 3],
  );
  t.same(await sorted(small, wf.distinct()), [1, 2, 3]);
  t.match((await all(small, wf.sample(false, 0.5))).join(''), /^1?2?3{0,2}$/);
});

t.test('lines into words', async (t) => {
  const lines = wf.parallelize(['hello world', 'hi']);
  const split = (line) => line.split(' ');
  const words = lines.pipe(wf.flatMap(split));
  t.equal(await words.pipe(wf.first()), 'hello');
  t.same(await words.pipe(wf.take(await words.pipe(wf.count()))), ['hello', 'world', 'hi']);
  t.same(await all(lines, wf.map(split)), [['hello', 'world'], ['hi']]);
  const sentences = wf.parallelize(['hello world', 'witaj swiecie'].map((text, id) => ({ id, text })));
  t.same(
    await all(
      sentences,
      wf.flatMap(({ text }) => split(text)),
    ),
    ['hello', 'world', 'witaj', 'swiecie'],
  );
});

t.test('transformations of two datasets', async (t) => {
  const [left, right] = [wf.parallelize([1, 2, 3], 2), wf.parallelize([3, 4, 5], 2)];
  t.same(await all(left, wf.union(right)), [1, 2, 3, 3, 4, 5]);
  t.same(await all(left, wf.intersection(right)), [3]);
  t.same(await sorted(left, wf.subtract(right)), [1, 2]);
  t.equal((await all(left, wf.cartesian(right))).join(' '), '1,3 1,4 1,5 2,3 2,4 2,5 3,3 3,4 3,5');
});

t.test('actions', async (t) => {
  t.same(await all(small), [1, 2, 3, 3]);
  t.equal(await small.pipe(wf.count()), 4);
  t.same(
    [...(await small.pipe(wf.countByValue()))],
    [
      [1, 1],
      [2, 1],
      [3, 2],
    ],
  );
  t.same(await small.pipe(wf.take(2)), [1, 2]);
  t.same(await small.pipe(wf.top(2)), [3, 3]);
  t.match((await small.pipe(wf.takeSample(false, 1))).join(), /^[123]$/);
  t.equal(await small.pipe(wf.reduce(add)), 9);
  t.equal(await small.pipe(wf.fold(0, add)), 9);
  const seen = [];
  await small.pipe(wf.forEach((x) => seen.push(x)));
  t.same(seen, [1, 2, 3, 3]);
});

t.test('a sum and a count in one pass', async (t) => {
  const sumAndCount = wf.aggregate(
    [0, 0],
    ([sum, n], x) => [sum + x, n + 1],
    (a, b) => [a[0] + b[0], a[1] + b[1]],
  );
  t.same(await small.pipe(sumAndCount), [9, 4]);
  const [sum, n] = await wf.parallelize([0, 0.1, 0.2, 0.4, 0], 2).pipe(sumAndCount);
  t.same([sum.toFixed(9), n], ['0.700000000', 5]);
});

t.test('asType, toJson and transform', async (t) => {
  const rows = ['hello', 'world!'].map((token, id) => ({ id, token }));
  t.same(await all(wf.parallelize(rows), wf.asType(z.object({ id: z.int(), token: z.string() }))), rows);
  t.same(await all(wf.parallelize(rows), wf.map(Object.values), wf.asType(z.tuple([z.int(), z.string()]))), [
    [0, 'hello'],
    [1, 'world!'],
  ]);
  t.same(await all(wf.parallelize(['hello', 'world', 'foo bar']), wf.toJson()), [
    '{"value":"hello"}',
    '{"value":"world"}',
    '{"value":"foo bar"}',
  ]);
  const withDoubled = (ids) => ids.pipe(wf.map((id) => [id, id * 2]));
  t.equal((await all(wf.range(5), wf.transform(withDoubled))).join(' '), '0,0 1,2 2,4 3,6 4,8');
});

t.test('coalesce does not shuffle, and repartition does', async (t) => {
  const five = wf.range(0, 5, 1, 8);
  for (const step of [wf.coalesce(1), wf.repartition(1)])
    t.same(await partitionsOf(five.pipe(step)), [[0, 1, 2, 3, 4]]);
  t.notMatch(planOf(five.pipe(wf.coalesce(1))), /shuffle/);
  t.match(planOf(five.pipe(wf.repartition(1))), /shuffle in turn/);
  t.same(
    (await partitionsOf(wf.range(9).pipe(wf.repartition(3)))).map((part) => part.length),
    [3, 3, 3],
  );
});

t.test('repartitionByRange and sortWithinPartitions', async (t) => {
  const ids = wf.range(0, 10, 1, 8).pipe(wf.repartitionByRange(5, (id) => id));
  t.equal((await partitionsOf(ids)).join(' '), '0,1 2,3 4,5 6,7 8,9');
  t.strictSame(
    await all(
      wf.parallelize([2, null, 1]),
      wf.repartitionByRange(2, (id) => id),
    ),
    [null, 1, 2],
  );
  t.throws(() => wf.repartitionByRange(5), /at least one key/);
  t.same(await partitionsOf(wf.parallelize([4, 2, 3, 1], 2).pipe(wf.sortWithinPartitions((x) => x))), [
    [2, 4],
    [1, 3],
  ]);
});

t.test('randomSplit takes weights that do not add up to 1', async (t) => {
  const parts = await Promise.all(
    wf
      .range(10)
      .pipe(wf.randomSplit([2, 3]))
      .map((part) => all(part)),
  );
  t.equal(parts.length, 2);
  t.same(parts.flat().sort(), await all(wf.range(10)));
});

t.test('a watermark leaves a batch as it is', async (t) => {
  const events = wf.range(0, 50, 10).pipe(wf.map((count) => ({ timestamp: new Date(1e12 - count * 1000), count })));
  const marked = events.pipe(wf.withWatermark('timestamp', '20 seconds'));
  t.same(await all(marked), await all(events));
  t.throws(() => wf.withWatermark('timestamp', '-20 seconds'), wf.UsageError);
});
