import { setTimeout as sleep } from 'node:timers/promises';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { crawlOf, ENDLESS, newState } from '../operators/support.js';
import { responseRecord } from '../support/archives.js';
import { seededRandom } from '../support/crawls.js';
import { jobSource, scratch } from '../support/scratch.js';

const { aggregate, collect, first, fold, map, parallelize, range, reduce, top } = wf;
const add = (a, b) => a + b;

t.test('the basic actions on 1, 2, 3, 3', async (t) => {
  for (const partitions of [1, 2, 7]) {
    const items = parallelize([1, 2, 3, 3], partitions);
    const sumAndCount = aggregate(
      [0, 0],
      ([sum, n], item) => [sum + item, n + 1],
      (a, b) => [a[0] + b[0], a[1] + b[1]],
    );
    const actions = [first(), top(2), reduce(add), fold(0, add), sumAndCount];
    t.strictSame(await Promise.all(actions.map((action) => items.pipe(action))), [1, [3, 3], 9, 9, [9, 4]]);
  }
  const durations = parallelize([0, 0.1, 0.2, 0.4, 0], 2);
  const [sum, count] = await durations.pipe(
    aggregate(
      [0, 0],
      (a, item) => [a[0] + item, a[1] + 1],
      (a, b) => [a[0] + b[0], a[1] + b[1]],
    ),
  );
  t.same([sum.toFixed(9), count], ['0.700000000', 5]);
});

t.test('empty datasets, and items that look like none', async (t) => {
  await t.rejects(range(0).pipe(first()).run(), { code: 'EMPTY' });
  await t.rejects(range(0).pipe(reduce(add)).run(), { code: 'EMPTY' });
  t.strictSame([await range(0).pipe(fold(0, add)), await range(0).pipe(top(2))], [0, []]);
  for (const action of [first(), reduce(add)]) t.equal(await parallelize([undefined], 2).pipe(action), undefined);
});

t.test('first stops reading', async (t) => {
  const state = newState();
  t.equal(await wf.from(ENDLESS.generator(state)).pipe(first()), 0);
  t.same(state, { read: 1, released: true });
});

t.test('async functions combine in partition order', async (t) => {
  const letters = parallelize([...'abcde'], 3);
  const join = async (a, b) => a + b;
  for (const action of [reduce(join), fold('', join), aggregate(async () => '', join, join)]) {
    t.equal(await letters.pipe(action), 'abcde');
  }
  await t.rejects(letters.pipe(reduce(() => Promise.reject(new Error('no')))).run(), /reduce failed: no/);
});

t.test('a zero is never shared or changed', async (t) => {
  const zero = { seen: new Set() };
  const note = (total, item) => (total.seen.add(item), total);
  const merge = (total, part) => (total.seen.add(part.seen.size), total);
  const action = range(0, 5, 1, 2).pipe(aggregate(zero, note, merge));
  const expected = { seen: new Set([2, 3]) };
  t.strictSame([await action.run(), await action.run(), zero], [expected, expected, { seen: new Set() }]);
});

t.test('top equals a stable sort', async (t) => {
  const random = seededRandom(5);
  const rows = Array.from({ length: 300 }, (_, id) => ({ id, score: Math.floor(random() * 30) - 15 }));
  const sorted = rows.toSorted((a, b) => b.score - a.score);
  for (const count of [0, 1, 17, 400]) {
    t.same(await parallelize(rows, 5).pipe(top(count, async (row) => row.score)), sorted.slice(0, count));
  }
  t.strictSame(await parallelize([10, '9', null, 'é', 9]).pipe(top(5)), ['é', '9', 10, 9, null]);
});

t.test('forEach waits for its calls, and bounds them', async (t) => {
  const calls = { open: 0, most: 0, done: 0 };
  const visit = async () => {
    calls.most = Math.max(calls.most, ++calls.open);
    await sleep(1);
    calls.open--;
    calls.done++;
  };
  t.equal(await range(10).pipe(wf.forEach(visit, { concurrency: 3 })), undefined);
  t.same(calls, { open: 0, most: 3, done: 10 });
  await t.rejects(
    range(2)
      .pipe(wf.forEach(() => Promise.reject(new Error('no')), { concurrency: 3 }))
      .run(),
    /forEach failed: no/,
  );
});

const tooLarge = { code: 'MEMORY', message: /sink such as saveAsJson.*memory setting/ };
const small = { memory: '1MB' };

t.test('a result past memory fails early', async (t) => {
  const endless = range(1e15).pipe(map((n) => ({ text: String(n).padEnd(10_000) })));
  for (const action of [collect(), wf.take(1e6), top(1e6), wf.takeSample(false, 1e6), wf.takeSample(true, 1e12)]) {
    await t.rejects(endless.pipe(action).run(small), tooLarge);
  }
  const records = crawlOf(t, Array(30).fill(responseRecord('http://a.example/', 'x'.repeat(700_000))));
  await t.rejects(records.pipe(collect()).run(small), tooLarge);
  t.equal((await records.pipe(collect()).run({ memory: '32MB' })).length, 30);
});

t.test('only what is kept counts', async (t) => {
  const rising = range(3000).pipe(map((n) => [n, ' '.repeat(10_000)]));
  t.equal((await rising.pipe(top(2, ([n]) => n)).run(small))[0][0], 2999);
  const shared = {
    table: Buffer.alloc(1 << 20),
    get broken() {
      throw new Error('not to be read');
    },
  };
  shared.self = shared;
  t.equal(
    (
      await range(1000)
        .pipe(
          map(() => ({ shared, add })),
          collect(),
        )
        .run({ memory: '4KB' })
    ).length,
    1000,
  );
});

t.test('with workers: the same results, and the limit holds over all partitions', async (t) => {
  const at = scratch(t, {
    'large.mjs': jobSource("return wf.range(0, 20, 1, 10).pipe(wf.map(() => 'x'.repeat(1 << 20)), wf.collect());"),
    'job.mjs': jobSource(`const numbers = wf.range(0, 6, 1, 8);
      return { top: numbers.pipe(wf.top(3, (n) => n % 2)), reduced: numbers.pipe(wf.map(String), wf.reduce((a, b) => a + b)),
        all: numbers.pipe(wf.aggregate([], (a, n) => (a.push(n), a), (a, b) => (a.push(...b), a))),
        nothing: numbers.pipe(wf.forEach(() => {})) };`),
  });
  const expected = { top: [1, 3, 5], reduced: '012345', all: [0, 1, 2, 3, 4, 5], nothing: undefined };
  t.strictSame(await wf.run(at('job.mjs'), { workers: 3 }), expected);
  await t.rejects(wf.run(at('large.mjs'), { workers: 2, ...small }), tooLarge);
});
