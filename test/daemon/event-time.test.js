import { appendFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { page, rowsIn, site } from '../support/daemon.js';

const at = (seconds) => new Date(Date.UTC(2024, 0) + seconds * 1000).toISOString();
const brief = ({ start, end, key, value }) => [
  ...[start, end].map((time) => (new Date(time) - Date.UTC(2024, 0)) / 1000),
  key,
  value,
];
const nameOf = (record) => record.url.split('/').at(-1);

/** Each call appends `name@seconds` events, and runs a new daemon on the same state. */
function feeding(t, ...operators) {
  const { path } = site(t);
  const job = wf.job(({ input }) => {
    const items = wf.readWarc(input).pipe(
      wf.map((record) => ({ name: nameOf(record), time: record.time })),
      ...operators,
    );
    return {
      out: items.pipe(wf.saveAsJson(path('out/'))),
      late: items.pipe(wf.lateItems(), wf.saveAsJson(path('late/'))),
    };
  });
  return async (...files) => {
    for (const [index, events] of files.entries()) {
      for (const [name, seconds] of events.split(' ').map((event) => event.split('@'))) {
        appendFileSync(path('in', `${index}.warc`), page(name, { date: seconds ? at(+seconds) : 'none' }));
      }
    }
    const before = ['out', 'late'].map((folder) => rowsIn(path(folder)).length);
    const log = [];
    const status = await wf.ingest(job, {
      watch: path('in'),
      state: path('state'),
      once: true,
      onLog: (entry) => log.push(entry.msg),
    }).done;
    const [out, late] = ['out', 'late'].map((folder, index) => rowsIn(path(folder)).slice(before[index]));
    return { out, late: late.map(({ name }) => name), names: out.map(({ name }) => name), status, log };
  };
}

t.test('the watermark closes tumbling windows, across restarts', async (t) => {
  const feed = feeding(t, wf.withWatermark('time', '20 seconds'), wf.window({ size: '1 minute' }));
  t.same((await feed('a@0 b@59 c@79 d@30')).out, [], 'nothing closes before the watermark has reached its end');
  t.same((await feed('e@80')).out.map(brief), [[0, 60, null, 3]]);
  const { out, late, status } = await feed('f@59 g@61 h@200 i@119');
  t.same([out.map(brief), late, status.late], [[[60, 120, null, 3]], ['f', 'i'], 2]);
  t.match(await feed('undated'), { late: ['undated'], log: [/started/, /no readable event time/] });
});

t.test('sliding windows by key are the same on live and finite input', async (t) => {
  const steps = [
    wf.withWatermark('time', '10 seconds'),
    wf.window({
      size: '20s',
      slide: '10s',
      key: 'name',
      zero: [],
      add: async (times, { time }) => [...times, (time / 1000) % 60],
    }),
  ];
  const feed = feeding(t, ...steps);
  const live = [...(await feed('a@5 b@12 a@3')).out, ...(await feed('a@25 end@100')).out].map(brief);
  const events = Object.entries({ 5: 'a', 12: 'b' })
    .concat([
      [3, 'a'],
      [25, 'a'],
    ])
    .map(([seconds, name]) => ({ name, time: Date.parse(at(seconds)) }));
  const finite = (await wf.parallelize(events, 3).pipe(...steps, wf.collect())).map(brief);
  const expected = [
    [-10, 10, 'a', [5, 3]],
    [0, 20, 'a', [5, 3]],
    [0, 20, 'b', [12]],
    [10, 30, 'a', [25]],
    [10, 30, 'b', [12]],
    [20, 40, 'a', [25]],
  ];
  const ordered = (rows) => rows.toSorted((a, b) => a[0] - b[0] || a[2].localeCompare(b[2]));
  t.same(ordered(live), expected);
  t.same(ordered(finite), expected);
  t.same(
    finite.map(([start]) => start),
    expected.map(([start]) => start),
    'in the order of time',
  );
});

t.test('files of one batch do not make each other late, and dropped items still move the watermark', async (t) => {
  const feed = feeding(
    t,
    wf.withWatermark('time', '0 seconds'),
    wf.filter(({ name }) => name !== 'dropped'),
    wf.window({ size: '1m' }),
  );
  t.same((await feed('a@0 b@70', 'c@10 d@75')).out.map(brief), [[0, 60, null, 2]]);
  t.same((await feed('dropped@120')).out.map(brief), [[60, 120, null, 2]]);
});

t.test('dropDuplicates keeps the first, for good or within a time', async (t) => {
  const forGood = feeding(t, wf.dropDuplicates('name'));
  t.same((await forGood('a@9 b@1 a@0')).out, [
    { name: 'a', time: Date.parse(at(9)) },
    { name: 'b', time: Date.parse(at(1)) },
  ]);
  t.match(await forGood('b@99999 c@0'), { names: ['c'], status: { duplicates: 1 } });

  const steps = [wf.withWatermark('time', '10 seconds'), wf.dropDuplicates('name', { within: '1 minute' })];
  const feed = feeding(t, ...steps);
  t.same((await feed('a@0 a@59 b@59')).names, ['a', 'b']);
  const { names, late } = await feed('a@60 b@100 c@80 a@119 b@119');
  t.same([names, late], [['a', 'b'], ['c']]);

  const items = [0, 59, 60, 119]
    .map((seconds) => ({ name: 'a', time: at(seconds) }))
    .concat({ name: null }, { name: null });
  const kept = await wf.parallelize(items, 2).pipe(
    ...steps,
    wf.map(({ time }) => time ?? ''),
    wf.collect(),
  );
  t.same(kept.sort(), ['', '', at(0), at(60)], 'on finite input too; items without a key all pass');
});

t.test('the watermark evicts keys, so the state stops growing', async (t) => {
  const feed = feeding(t, wf.dropDuplicates('name', { within: '10s' }));
  const sizes = [];
  for (let round = 0; round < 12; round++) {
    const events = Array.from({ length: 500 }, (_, index) => `${round}-${index}@${round * 100}`);
    sizes.push((await feed(events.join(' '))).status.stateBytes);
  }
  t.ok(sizes.at(-1) < sizes[4] * 1.3, `${sizes}`);
});

t.test('what cannot work is refused, with the alternative', async (t) => {
  const live = wf.watchWarc('crawl');
  t.throws(
    () => live.pipe(wf.sortBy('url')),
    /sortBy\(\) needs the end of its input.*sortWithinPartitions.*window\(\)/,
  );
  t.throws(() => live.pipe(wf.distinctValue('url')), /use dropDuplicates/);
  t.throws(
    () =>
      live.pipe(
        wf.keyBy(({ host }) => host),
        wf.reduceByKey((a) => a),
      ),
    /window\(\)/,
  );
  t.throws(() => live.pipe(wf.count()), /window\(\)/);
  t.throws(() => live.pipe(wf.collect()), /forEach/);
  t.throws(() => live.pipe(wf.window({ size: '1h' })), /needs withWatermark/);
  t.throws(() => live.pipe(wf.lateItems()), /must follow window/);
  t.throws(() => wf.window({ size: '1 month' }), /months/);
  t.throws(() => wf.window({ size: '1s', slide: '2s' }), /between windows/);
  t.throws(() => wf.window({ size: '1d', slide: '1s' }), /at most 10000 windows/);
  t.throws(() => wf.window({ size: '1s', add: () => 0 }), /needs a zero/);
  t.throws(() => wf.dropDuplicates('url', { within: '-1 hour' }), /above zero/);
  await t.rejects(live.pipe(wf.forEach(() => {})).run(), /never ends.*ingest\(\)/);
});
