import { inspect, isDeepStrictEqual, types } from 'node:util';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { sample } from '../support/effort.js';

const SIZE = 5000;
const groups = wf.range(SIZE).pipe(
  wf.map((n) => ['key', { n, pad: 'x'.repeat(60) }]),
  wf.groupByKey(),
);
const [IN_MEMORY, ON_DISK] = [{}, { memory: '1MB' }];
const ask = (question, options) =>
  groups
    .pipe(
      wf.map(([, group]) => question(group)),
      wf.first(),
    )
    .run(options);
const numbers = (values) => Array.from(values, ({ n }) => n);

t.test('a group on disk answers as an array does', async (t) => {
  t.same([await ask(types.isProxy, IN_MEMORY), await ask(types.isProxy, ON_DISK)], [false, true]);
  for (const question of sample(
    [
      (group) => [group[0], group[SIZE - 1], group[SIZE], group[-1], group['01'], group.at(-2), group[1234]],
      (group) => [Array.isArray(group), group instanceof Array, 0 in group, SIZE in group, Object.hasOwn(group, 7)],
      (group) => [Object.keys(group).length, Object.values(group)[9], JSON.stringify({ group }), String(group).length],
      (group) => [[].concat(group).length, [group].flat().length, group.slice(10, 12), group.toReversed()[0]],
      (group) => [group.find(({ n }) => n > 99), group.findLastIndex(({ n }) => n < 5), group.some(({ n }) => n < 0)],
      (group) => [group.reduce((sum, { n }, at, all) => sum + n * at + all.length, 0), group.reduceRight((a) => a)],
      (group) => [group.map(({ n }, at, all) => n - (all[at - 1]?.n ?? 0)), group.filter((_, at) => at % 999 === 0)],
      (group) => [
        group[3] === group[3],
        group.indexOf(group[3]),
        group.includes(5),
        (([first]) => first === group[0])(group),
      ],
      (group) => numbers(group.sort((a, b) => b.n - a.n)),
      (group) => [group.pop(), group.push({ n: -1 }), group.shift(), group.length, numbers(group)],
      (group) => ((group[0].n = -1), numbers(group)),
      (group) => Array.from(group, ({ n }) => (n === 100 && group.push({ n: -1 }), n)),
      (group) => Array.from(group, ({ n }) => (n === 100 && group.splice(200, 300), n)),
      (group) => Array.from(group, ({ n }) => (n === SIZE - 1 && group.push({ n: -1 }), n)),
      (group) => [group.reduce((a, b) => ((a.n += b.n), a)).n, group[0].n],
      (group) => group.map((value) => ((value.n *= 2), value.n)),
      (group) => (group.forEach(({ n }, at) => (group[at] = { n: n + 1 })), numbers(group)),
    ],
    5,
  )) {
    const [small, large] = [await ask(question, IN_MEMORY), await ask(question, ON_DISK)];
    t.ok(isDeepStrictEqual(large, small), String(question));
  }
  t.equal(await ask(inspect, ON_DISK), '[5,000 values on disk]');
});

t.test('what it cannot answer alike is an error', async (t) => {
  for (const question of [
    (group) => (group.forEach((value) => value.n++), numbers(group)),
    (group) => ([...group].forEach((value) => value.n++), numbers(group)),
    (group) => group.indexOf([...group][2000]),
  ]) {
    await t.rejects(
      ask(question, ON_DISK),
      { code: 'GROUP', message: /5,000 values lies on disk.*memory/ },
      String(question),
    );
  }
});

t.test('it passes through branches, shuffles and sinks as an array', async (t) => {
  const outputs = {
    sorted: groups.pipe(
      wf.map(([, group]) => group.reverse()[0].n),
      wf.first(),
    ),
    first: groups.pipe(
      wf.map(([, group]) => group[0].n),
      wf.first(),
    ),
    flat: groups.pipe(
      wf.flatMap(([, group]) => group),
      wf.count(),
    ),
    shuffled: groups.pipe(
      wf.repartition(1),
      wf.map(([, group]) => group.length),
      wf.first(),
    ),
    json: groups.pipe(
      wf.toJson(),
      wf.map((text) => JSON.parse(text).value[1].length),
      wf.first(),
    ),
  };
  t.same(
    await wf.run(
      wf.job(() => outputs),
      ON_DISK,
    ),
    { sorted: SIZE - 1, first: 0, flat: SIZE, shuffled: SIZE, json: SIZE },
  );
});
