import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import t from '../support/tap.js';
import {
  collect,
  count,
  defineOperator,
  filter,
  flatMap,
  from,
  map,
  peekJson,
  take,
  UsageError,
} from '../../dist/index.js';
import { ENDLESS, newState, range } from './support.js';

t.test('functions may be sync, async, or each in turn', async (t) => {
  for (const wrap of [(value) => value, (value) => turn(value), (value, n) => (n % 3 ? value : turn(value))]) {
    const dataset = from(range(8)).pipe(
      filter((n) => wrap(n % 2 === 0, n)),
      flatMap((n) => wrap(n === 2 ? [] : [n, n + 1], n)),
      map((n) => wrap(n * 10, n)),
    );
    t.same([await dataset.pipe(collect()), await dataset.pipe(count())], [[0, 10, 40, 50, 60, 70], 6]);
  }
});

t.test('flatMap takes any iterable but a string, and leaves an endless one', async (t) => {
  t.same(
    await from([1]).pipe(
      flatMap((n) => new Set([n, 2])),
      collect(),
    ),
    [1, 2],
  );
  await t.rejects(
    from(['ab'])
      .pipe(
        flatMap((text) => text),
        collect(),
      )
      .run(),
    /must give an array/,
  );
  for (const [kind, open] of Object.entries(ENDLESS)) {
    const state = newState();
    t.same(
      [
        await from([0]).pipe(
          flatMap(() => open(state)),
          take(3),
        ),
        state.released,
      ],
      [[0, 1, 2], true],
      kind,
    );
  }
});

t.test('concurrency is reached, not passed, and keeps the order', async (t) => {
  let [running, most] = [0, 0];
  const slow = async (n) => {
    most = Math.max(most, ++running);
    await sleep((n * 7) % 5);
    running--;
    return n;
  };
  t.same(await from(range(60)).pipe(map(slow, { concurrency: 4 }), collect()), range(60));
  t.equal(most, 4);
  const mixed = map((n) => (n % 4 ? n : sleep(1, n)), { concurrency: 3 });
  t.same(await from(range(60)).pipe(mixed, map(turn), collect()), range(60));
  t.throws(() => map(slow, { concurrency: 0 }), UsageError);
  t.throws(() => map(slow, 4), UsageError);
});

t.test('failures under concurrency end the run once, and leave no rejection unhandled', async (t) => {
  const unhandled = [];
  process.on('unhandledRejection', (error) => unhandled.push(error));
  const fail = () => {
    throw new Error('boom');
  };
  const pipelines = [
    [map((n) => sleep(8 - (n % 8)).then(fail), { concurrency: 8 })],
    [map((n) => (n === 3 ? fail() : sleep(5).then(fail)), { concurrency: 8 })],
    [map((n) => sleep(n, n), { concurrency: 8 }), map(fail)],
    [map((n) => (n === 0 ? new Promise(() => {}) : turn().then(fail)), { concurrency: 8 })],
  ];
  for (const operators of pipelines) {
    const state = newState();
    await t.rejects(
      from(ENDLESS['Node stream'](state))
        .pipe(...operators, count())
        .run(),
      /map.*boom/,
    );
    t.ok(state.released);
  }
  await sleep(30);
  t.same(unhandled, []);
});

t.test('take reads no further than it needs', async (t) => {
  let calls = 0;
  t.same(
    [
      await from(range(1000)).pipe(
        map((n) => (calls++, n)),
        take(3),
      ),
      calls,
    ],
    [[0, 1, 2], 3],
  );
  t.same([await from([1]).pipe(take(0)), await from([1]).pipe(take(5))], [[], [1]]);
  t.throws(() => take(-1), UsageError);
});

t.test('peekJson writes what JSON.stringify cannot', async (t) => {
  const item = {
    map: new Map([['a', 1n]]),
    pairs: new Map([[[1], 2]]),
    set: new Set([2n ** 60n]),
    bytes: Buffer.from('hi'),
  };
  t.strictSame(JSON.parse(await from([item]).pipe(peekJson())), {
    map: { a: 1 },
    pairs: [[[1], 2]],
    set: ['1152921504606846976'],
    bytes: 'aGk=',
  });
  t.equal(await from([]).pipe(peekJson()), undefined);
});

t.test("a user's operator can hold items and emit at the end", async (t) => {
  const inGroups = (size) =>
    defineOperator({
      name: 'inGroups',
      params: [size],
      open(emit) {
        const group = [];
        return {
          push: (item) => (group.push(item) === size ? emit(group.splice(0)) : undefined),
          end: () => (group.length > 0 ? emit(group) : undefined),
        };
      },
    });
  t.same(await from(range(5)).pipe(inGroups(2), collect()), [[0, 1], [2, 3], [4]]);
});
