import t from '../support/tap.js';
import { collect, parallelize, randomSplit, range, run, sample, take, takeSample } from '../../dist/index.js';
import { effort } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

const numbers = range(0, 20_000, 1, 4);
const all = (...operators) => numbers.pipe(...operators, collect());
const tally = (items) => items.reduce((counts, item) => counts.set(item, (counts.get(item) ?? 0) + 1), new Map());
/** Within four standard deviations. */
const isNear = (count, trials, chance) =>
  Math.abs(count - trials * chance) <= 4 * Math.sqrt(trials * chance * (1 - chance));

t.test('sample without replacement', async (t) => {
  const kept = await all(sample(false, 0.3, 1));
  t.ok(isNear(kept.length, 20_000, 0.3));
  t.equal(new Set(kept).size, kept.length);
  t.equal(String(await all(sample(false, 0.3, 1))), String(kept));
  t.not(String(await all(sample(false, 0.3, 2))), String(kept));
  t.ok(isNear(new Set(kept.map((item) => item % 5000)).size, 5000, 1 - 0.7 ** 4), 'partitions are independent');
  t.same([(await all(sample(false, 0))).length, (await all(sample(false, 1))).length], [0, 20_000]);
});

t.test('sample with replacement gives a Poisson number of copies', async (t) => {
  const copies = tally([...tally(await all(sample(true, 2, 1))).values()]);
  for (const [count, factorial] of [
    [1, 1],
    [2, 2],
    [3, 6],
    [4, 24],
  ]) {
    t.ok(isNear(copies.get(count), 20_000, (2 ** count * Math.exp(-2)) / factorial), `${count} copies`);
  }
  t.same(await range(1).pipe(sample(true, 1e15), take(2)), [0, 0]);
});

t.test('randomSplit is disjoint and complete, with or without a seed', async (t) => {
  for (const seed of [7, undefined]) {
    const parts = await Promise.all(numbers.pipe(randomSplit([2, 0, 3], seed)).map((part) => part.pipe(collect())));
    t.same([parts.flat().length, new Set(parts.flat()).size, parts[1].length], [20_000, 20_000, 0]);
    if (seed) t.ok(isNear(parts[0].length, 20_000, 0.4));
  }
});

t.test('takeSample gives every outcome the same chance, over uneven partitions', async (t) => {
  for (const [withReplacement, outcomes] of [
    [false, 6],
    [true, 9],
  ]) {
    const [samples, draws] = [[], effort({ quick: 150, full: 900 })];
    for (let seed = 0; seed < draws; seed++) {
      samples.push(String(await parallelize([1, 2, 3], 2).pipe(takeSample(withReplacement, 2, seed))));
    }
    const counts = [...tally(samples).values()];
    t.same(
      counts.map((count) => isNear(count, draws, 1 / outcomes)),
      Array(outcomes).fill(true),
    );
  }
  t.same((await range(3).pipe(takeSample(false, 9))).sort(), [0, 1, 2]);
  t.same(await range(1).pipe(takeSample(true, 3)), [0, 0, 0]);
  t.same([await range(0).pipe(takeSample(true, 3)), await range(3).pipe(takeSample(false, 0))], [[], []]);
});

t.test('workers agree on seeds', async (t) => {
  const job = jobSource(`const numbers = wf.range(0, 300, 1, 7);
    const [a, b] = numbers.pipe(wf.randomSplit([1, 1]));
    return { a: a.pipe(wf.collect()), b: b.pipe(wf.collect()),
      sampled: numbers.pipe(wf.union(numbers), wf.sample(true, 0.5, 3), wf.collect()),
      taken: numbers.pipe(wf.takeSample(true, 20, 3)) };`);
  const path = scratch(t, { 'job.mjs': job })('job.mjs');
  const [one, three] = [await run(path, { workers: 1 }), await run(path, { workers: 3 })];
  t.same([three.sampled, three.taken], [one.sampled, one.taken]);
  t.same(
    [...three.a, ...three.b].sort((x, y) => x - y),
    await range(300).pipe(collect()),
  );
});
