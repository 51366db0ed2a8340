import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { types } from 'node:util';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { fullOnly } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';
import { failureOf, observe, partitionsOf } from './support.js';

const BUDGETS = ['256MB', '1KB'];
const pairs = wf.range(0, 600, 1, 3).pipe(wf.map((n) => [n % 3, n]));
const valuesOf = (key) => Array.from({ length: 200 }, (_, index) => index * 3 + key);
const byKey = (dataset, memory) =>
  dataset
    .pipe(
      wf.sortBy(([key]) => key),
      wf.collect(),
    )
    .run({ memory });
const filesIn = (folder) => readdirSync(folder, { recursive: true });

t.setTimeout(120_000);

t.test('a mutable zero is never shared, and folds keep the order of the input', async (t) => {
  const zero = { seen: [] };
  const add = (sum, n) => (sum.seen.push(n), sum);
  const merge = (a, b) => (a.seen.push(...b.seen), a);
  const later = (fold) => async (a, b) => fold(a, b);
  const expected = [0, 1, 2].map((key) => [key, { seen: valuesOf(key) }]);
  for (const memory of BUDGETS) {
    t.strictSame(await byKey(pairs.pipe(wf.aggregateByKey(zero, add, merge)), memory), expected);
    t.strictSame(
      await byKey(pairs.pipe(wf.aggregateByKey(() => ({ seen: [] }), later(add), later(merge))), memory),
      expected,
    );
  }
  t.same(zero, { seen: [] });
});

t.test('what cannot be stored fails alike with and without spills', async (t) => {
  const spoil = (bad) => wf.map(([key, n]) => (n === 400 ? bad : [key, n]));
  const cases = [
    [[spoil([1, () => {}]), wf.reduceByKey((a) => a)], /reduceByKey failed.*a function cannot be stored/],
    [[spoil([Symbol(), 1]), wf.groupByKey()], /groupByKey failed.*a symbol cannot be stored/],
    [[spoil([1, /x/]), wf.sortBy(([key]) => key)], /sortBy failed.*RegExp cannot be stored/],
    [[spoil([1, new WeakMap()]), wf.cache()], /cache failed.*WeakMap cannot be stored/],
    [[wf.reduceByKey(() => /x/)], /reduceByKey failed.*RegExp cannot be stored/],
  ];
  for (const [steps, message] of cases) {
    const errors = [];
    for (const memory of [...BUDGETS, 1])
      errors.push(await failureOf(pairs.pipe(...steps, wf.count()).run({ memory })));
    t.match(errors[0], { code: 'UNSTORABLE', message });
    t.same(
      errors.map((error) => error.message),
      Array(3).fill(errors[0].message),
    );
  }
});

t.test('an item that is no pair is named', async (t) => {
  await t.rejects(wf.parallelize(['ab']).pipe(wf.groupByKey(), wf.count()).run(), /groupByKey failed.*pairs.*ab/);
});

t.test('a group and a join side may be larger than the heap', fullOnly(), async (t) => {
  const at = scratch(t, {
    'job.mjs': jobSource(`
      const big = wf.range(0, 100_000, 1, 2).pipe(wf.map((n) => ['hot', String(n).padEnd(1000)]));
      const one = wf.parallelize([['hot', 1]]);
      const inOrder = (group) => group.reduce((next, text) => (Number(text) === next ? next + 1 : NaN), 0);
      return {
        group: big.pipe(wf.groupByKey(), wf.map(([, group]) => [group.length, inOrder(group), inOrder(group)]), wf.first()),
        left: big.pipe(wf.join(one), wf.count()),
        right: one.pipe(wf.join(big), wf.count()),
      };`),
    'main.mjs': `import { run } from '${new URL('../../dist/index.js', import.meta.url)}';
      console.log(JSON.stringify(await run(new URL('job.mjs', import.meta.url), { workers: 1, memory: '16MB' })));`,
  });
  const { stdout, stderr } = spawnSync(process.execPath, ['--max-old-space-size=40', at('main.mjs')], {
    encoding: 'utf8',
  });
  t.equal(stderr, '');
  t.same(JSON.parse(stdout), { group: [100_000, 100_000, 100_000], left: 100_000, right: 100_000 });
});

t.test('a group on disk acts as the array would, and crosses a shuffle', async (t) => {
  const groups = wf.range(40_000).pipe(
    wf.map((n) => [0, n]),
    wf.groupByKey(),
  );
  const uses = ([, group]) => [
    group.length,
    group.map((n, index) => n + index).at(-1),
    group.filter((n) => n < 2),
    group.reduce((a, b) => a + b),
    JSON.stringify(group).length,
  ];
  const small = { memory: '1MB' };
  t.equal(
    await groups
      .pipe(
        wf.map(([, group]) => types.isProxy(group)),
        wf.first(),
      )
      .run(small),
    true,
  );
  const expected = await groups.pipe(wf.map(uses), wf.first());
  t.same(await groups.pipe(wf.map(uses), wf.first()).run(small), expected);
  t.same(await groups.pipe(wf.repartition(2), wf.map(uses), wf.first()).run(small), expected);
  t.same(uses(await groups.pipe(wf.first()).run(small)), expected, 'it outlives the run');
});

t.test('cache runs its input once across actions', async (t) => {
  let calls = 0;
  const cached = pairs.pipe(
    wf.map((pair) => (calls++, pair)),
    wf.cache(),
  );
  t.equal(await cached.pipe(wf.count()), 600);
  t.same(await partitionsOf(cached), await partitionsOf(pairs));
  t.same(
    [...(await cached.pipe(wf.countByKey()))],
    [
      [0, 200],
      [1, 200],
      [2, 200],
    ],
  );
  t.equal(calls, 600);
});

t.test('outputs share one pass over the source', async (t) => {
  let calls = 0;
  const seen = pairs.pipe(wf.map((pair) => (calls++, pair)));
  const sums = seen.pipe(wf.reduceByKey((a, b) => a + b));
  const outputs = {
    all: seen.pipe(wf.count()),
    keys: sums.pipe(wf.count()),
    joined: seen.pipe(wf.join(sums), wf.count()),
  };
  t.same(await wf.run(wf.job(() => outputs)), { all: 600, keys: 3, joined: 600 });
  t.equal(calls, 600);
});

t.test('empty inputs give empty results', async (t) => {
  const none = wf.parallelize([]);
  const steps = [
    wf.reduceByKey(Math.max),
    wf.groupByKey(),
    wf.distinct(),
    wf.countItems(),
    wf.sortBy('a', { partitions: 3 }),
    wf.sortWithinPartitions('a'),
    wf.repartition(3),
    wf.coalesce(2),
    wf.cache(),
    wf.join(pairs),
    wf.leftJoin(pairs),
    wf.cogroup(none),
    wf.intersection(pairs),
    wf.subtract(pairs),
    wf.cartesian(pairs),
  ];
  t.same(
    await Promise.all(steps.map((step) => none.pipe(step, wf.count()))),
    steps.map(() => 0),
  );
  const against = [wf.join, wf.leftJoin, wf.cogroup, wf.intersection, wf.subtract, wf.cartesian];
  t.same(await Promise.all(against.map((step) => pairs.pipe(step(none), wf.count()))), [0, 600, 3, 0, 600, 0]);
  t.equal((await none.pipe(wf.countByValue())).size, 0);
});

t.test('cartesian reads a large other side again for each item', async (t) => {
  const product = wf.parallelize(['a', 'b']).pipe(wf.cartesian(wf.range(0, 500, 1, 3)), wf.collect());
  const expected = ['a', 'b'].flatMap((letter) => Array.from({ length: 500 }, (_, n) => [letter, n]));
  for (const memory of BUDGETS) t.same(await product.run({ memory }), expected);
});

t.test('spill files are gone after success, failure, abort and an early stop', async (t) => {
  const options = { memory: '1KB', spillDir: scratch(t)() };
  let most;
  const sorted = (hook) =>
    pairs.pipe(
      wf.sortBy(([, n]) => -n),
      wf.map(async () => ((most = filesIn(options.spillDir).length), hook())),
    );
  const isClean = (name) => {
    t.same({ wrote: most > 1, left: filesIn(options.spillDir) }, { wrote: true, left: [] }, name);
    most = 0;
  };
  t.ok((await observe(sorted(() => 1).pipe(wf.count()), options)).counters.spills > 0);
  isClean('success');
  await t.rejects(
    sorted(() => Promise.reject(new Error('broken')))
      .pipe(wf.count())
      .run(options),
    /broken/,
  );
  isClean('failure');
  const abort = new AbortController();
  await t.rejects(
    sorted(() => abort.abort())
      .pipe(wf.count())
      .run({ ...options, signal: abort.signal }),
    { name: 'AbortError' },
  );
  isClean('abort');
  for await (const item of sorted(() => 1).iterate(options)) if (item) break;
  isClean('early stop');
});

t.test('explain shows stages and shuffles', async (t) => {
  const plan = pairs.pipe(wf.reduceByKey(Math.max), wf.sortBy('1'));
  t.same(plan.explain({ print: false }).split('\n'), [
    'Stage 1: range',
    '  -> map',
    '  -> reduceByKey: shuffle by key, to stage 2',
    'Stage 2: result of reduceByKey',
    '  -> sortBy: shuffle by range, to stage 3',
    'Stage 3: result of sortBy',
    '  -> output',
  ]);
});
