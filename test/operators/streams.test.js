import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import highland from 'highland';
import t from '../support/tap.js';
import {
  collect,
  count,
  filter,
  from,
  fromHighland,
  map,
  through,
  toHighland,
  toTransform,
  UsageError,
} from '../../dist/index.js';
import { until } from '../support/scratch.js';
import { ENDLESS, newState, range, readWhenStill } from './support.js';

const MOST_AHEAD = 300;
const same = (n) => n;
const nodeStream = ENDLESS['Node stream'];
const failAt = (last) => (n) => {
  if (n === last) throw new Error('boom');
  return n;
};

function piped(state, operator, options) {
  const transform = toTransform(operator);
  pipeline(nodeStream(state), transform, options).catch(() => {});
  return transform;
}

/** Each route leads an endless source through an operator to an async iterable. */
const ROUTES = {
  ...Object.fromEntries(
    Object.entries(ENDLESS).map(([kind, open]) => [
      `from a ${kind}`,
      (state, operator, options) => from(open(state)).pipe(operator).iterate(options),
    ]),
  ),
  toReadable: (state, operator, options) => from(nodeStream(state)).pipe(operator).toReadable(options),
  toTransform: piped,
  fromHighland: (state, operator, options) =>
    fromHighland(highland(nodeStream(state)).map(same))
      .pipe(operator)
      .iterate(options),
  toHighland: (state, operator, options) =>
    fromHighland(from(nodeStream(state)).pipe(operator, toHighland(options)).map(same)),
  'through a function': (state, operator, options) =>
    from(nodeStream(state))
      .pipe(
        through((stream) => stream.map(same)),
        operator,
      )
      .iterate(options),
  'through a pipeline': (state, operator, options) =>
    from(nodeStream(state))
      .pipe(operator, through(highland.pipeline(highland.map(same))))
      .iterate(options),
};

for (const [name, route] of Object.entries(ROUTES)) {
  t.test(name, async (t) => {
    const [stalled, failed, aborted] = [newState(), newState(), newState()];
    const seen = [];
    for await (const n of route(stalled, map(same), {})) {
      if (seen.push(n) < 3) continue;
      t.ok((await readWhenStill(stalled, MOST_AHEAD)) <= MOST_AHEAD, 'a slow reader slows the source');
      break;
    }
    t.same(seen, [0, 1, 2]);
    await t.rejects(
      from(route(failed, map(failAt(5)), {}))
        .pipe(count())
        .run(),
      /boom/,
    );
    const controller = new AbortController();
    const abortAtFive = map((n) => (n === 5 && controller.abort(), n));
    await t.rejects(
      from(route(aborted, abortAtFive, { signal: controller.signal }))
        .pipe(count())
        .run(),
      /abort/i,
    );
    await t.resolves(until(() => stalled.released && failed.released && aborted.released, 'the release of the source'));
  });
}

t.test("a source's own error fails the run", async (t) => {
  const broken = () => Readable.from(range(9)).map(failAt(4));
  await t.rejects(from(broken()).pipe(count()).run(), /boom/);
  await t.rejects(fromHighland(highland(broken())).pipe(count()).run(), /boom/);
  await t.rejects(
    from(range(9))
      .pipe(
        through((stream) => stream.map(failAt(4))),
        count(),
      )
      .run(),
    /boom/,
  );
  await t.rejects(pipeline(broken(), toTransform(map(same)).resume()), /boom/);
});

t.test('an abort ends the wait for a silent source', async (t) => {
  for (const open of [from, (stream) => fromHighland(highland(stream)), (stream) => from(stream).pipe(through(same))]) {
    const silent = new PassThrough({ objectMode: true });
    const controller = new AbortController();
    silent.write(1);
    const abortSoon = map(() => void setImmediate(() => controller.abort()));
    await t.rejects(open(silent).pipe(abortSoon, count()).run({ signal: controller.signal }), /abort/i);
    t.ok(silent.destroyed);
  }
});

t.test('a stream is read once, and says so the second time', async (t) => {
  for (const dataset of [from(Readable.from([1])), from([1].values()), fromHighland(highland([1]))]) {
    t.equal(await dataset.pipe(count()), 1);
    await t.rejects(dataset.pipe(count()).run(), /only once/);
  }
  const readyMade = from([1]).pipe(through(highland.pipeline(highland.map(same))), collect());
  t.same(await readyMade.run(), [1]);
  await t.rejects(readyMade.run(), /one partition only/);
});

t.test('finite input comes out whole', async (t) => {
  const odd = range(200).filter((n) => n % 2);
  const isOdd = filter(async (n) => n % 2);
  t.same(await from(range(200)).pipe(isOdd).toReadable().toArray(), odd);
  t.same(await pipeline(range(200), toTransform(isOdd, map(same)), (items) => items.toArray()), odd);
  t.same(await toHighland(from(odd)).collect().toPromise(Promise), odd);
  t.same(
    await from(odd).pipe(
      through((stream) => stream.ratelimit(25, 2)),
      collect(),
    ),
    odd,
  );
});

t.test('batchWithTimeOrCount flushes while the source is silent', async (t) => {
  const source = new PassThrough({ objectMode: true });
  range(4).forEach((n) => source.write(n));
  const batches = [];
  for await (const batch of from(source).pipe(through((stream) => stream.batchWithTimeOrCount(100, 3)))) {
    if (batches.push(batch) === 2) break;
  }
  t.same([batches, source.destroyed], [[[0, 1, 2], [3]], true]);
});

t.test("highland's take releases the source", async (t) => {
  const firstTwo = (stream) => stream.map(same).take(2);
  const routes = [
    (source) => from(source).pipe(through(firstTwo), collect()),
    (source) => from(source).pipe(through(highland.pipeline(highland.take(2))), collect()),
    (source) =>
      firstTwo(toHighland(from(source)))
        .collect()
        .toPromise(Promise),
    (source) => fromHighland(firstTwo(highland(source))).pipe(collect()),
  ];
  for (const route of routes) {
    const state = newState();
    t.same(await route(nodeStream(state)), [0, 1]);
    await until(() => state.released, 'the release of the source');
  }
});

t.test('misuse is named', async (t) => {
  for (const call of [() => from(5), () => fromHighland([1]), () => through(5), () => toTransform(count())])
    t.throws(call, UsageError);
  await t.rejects(
    from([1])
      .pipe(
        through(() => {}),
        count(),
      )
      .run(),
    /must give a highland stream/,
  );
  await t.rejects(from([null]).toReadable().toArray(), /cannot carry null/);
});
