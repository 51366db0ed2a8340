import { getEventListeners } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { pageRecords } from '../support/crawls.js';
import { scratch } from '../support/scratch.js';

const crawl = gzipEach(pageRecords(200));

function* naturals() {
  for (let number = 0; ; number++) yield number;
}

t.test('a pipeline is lazy, runs once when awaited, and anew at each run()', async (t) => {
  let calls = 0;
  const action = wf.from([1, 2, 3]).pipe(
    wf.map(() => calls++),
    wf.count(),
  );
  await sleep(5);
  t.equal(calls, 0);
  t.same([await action, await action, calls], [3, 3, 3]);
  t.same([await action.run(), calls], [3, 6]);
});

t.test('pipe explains its misuse', async (t) => {
  t.throws(() => wf.from([]).pipe(wf.count(), wf.collect()), /count\(\) ends a pipeline/);
  t.throws(() => wf.from([]).pipe(wf.collect), /must be called first, as in collect\(\)/);
  t.throws(() => wf.from([]).pipe(3), /argument 1 of pipe\(\) is not an operator/);
  await t.rejects(wf.run(wf.job(() => wf.from([]))), /must return an action/);
  await t.rejects(wf.from([]).pipe(wf.count()).run({ memory: 'lots' }), /memory must be a size/);
});

t.test("a job's outputs share one pass, and each stops by itself", async (t) => {
  let calls = 0;
  const numbers = wf.from([1, 2, 3, 4]).pipe(wf.map((number) => (calls++, number)));
  const outputs = {
    two: numbers.pipe(wf.take(2)),
    odd: numbers.pipe(
      wf.filter(async (n) => n % 2),
      wf.collect(),
    ),
  };
  t.same(await wf.run(wf.job(() => outputs)), { two: [1, 2], odd: [1, 3] });
  t.equal(calls, 4);
});

t.test('one failing output keeps the others from being published', async (t) => {
  const at = scratch(t);
  const failing = wf.from([1]).pipe(
    wf.map(() => assertNever()),
    wf.count(),
  );
  const assertNever = () => Promise.reject(new Error('no'));
  await t.rejects(
    wf.run(wf.job(() => ({ saved: wf.from([1]).pipe(wf.saveAsJson(at('a'))), failing }))),
    /map failed: no/,
  );
  t.same(readdirSync(at()), []);
  const twice = wf.job(() => ({
    a: wf.from([1]).pipe(wf.saveAsJson(at('a'))),
    b: wf.from([2]).pipe(wf.saveAsJson(at('a'))),
  }));
  await t.rejects(wf.run(twice), /both written to/);
});

t.test('progress never falls, and ends with the totals', async (t) => {
  const at = scratch(t, { in: crawl });
  const reports = [];
  const pages = wf
    .readWarc(at('in'), { splitSize: 10_000 })
    .pipe(wf.keepDomains('site0.example'), wf.keepHttpStatus(200));
  await pages
    .pipe(
      wf.map(() => sleep(10)),
      wf.count(),
    )
    .run({ onProgress: (progress) => reports.push(progress) });
  t.ok(reports.length > 2);
  t.ok(reports.every((report, index) => index === 0 || report.bytesRead >= reports[index - 1].bytesRead));
  const tasks = Math.ceil(crawl.length / 10_000);
  t.has(reports.at(-1), {
    records: 200,
    bytesRead: crawl.length,
    totalBytes: crawl.length,
    tasksDone: tasks,
    totalTasks: tasks,
  });
  t.same(reports.at(-1).dropped, [
    { filter: 'keepDomains', count: 171 },
    { filter: 'keepHttpStatus', count: 0 },
  ]);
});

t.test('an abort stops endless synchronous work, and a function that never settles', async (t) => {
  const endless = [
    wf.from(naturals()),
    wf.from([1]).pipe(wf.flatMap(naturals)),
    wf.from([1]).pipe(wf.map(() => new Promise(() => {}))),
  ];
  for (const dataset of endless) {
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('enough')), 20);
    await t.rejects(dataset.pipe(wf.count()).run({ signal: controller.signal }), /enough/);
    t.equal(getEventListeners(controller.signal, 'abort').length, 0);
  }
  await t.rejects(wf.from([1]).pipe(wf.count()).run({ signal: AbortSignal.abort() }), { name: 'AbortError' });
});

t.test(
  'no file stays open after success, failure, an early stop or an abort',
  { skip: !existsSync('/proc/self/fd') },
  async (t) => {
    const at = scratch(t, { in: crawl });
    const pages = wf.readWarc(at('in'));
    const openFiles = () => readdirSync('/proc/self/fd').length;
    await pages.pipe(wf.saveAsJson(at('warm.gz')));
    const before = openFiles();
    await pages.pipe(wf.take(1));
    await t.rejects(
      pages
        .pipe(
          wf.map((record) => record.missing.field),
          wf.saveAsJson(at('a')),
        )
        .run(),
    );
    for await (const record of pages) if (record) break;
    const controller = new AbortController();
    const stuck = wf.map(() => (controller.abort(), new Promise(() => {})));
    await t.rejects(pages.pipe(stuck, wf.saveAsJson(at('b/'))).run({ signal: controller.signal }));
    t.equal(openFiles(), before);
    t.same(readdirSync(at()).sort(), ['in', 'warm.gz']);
  },
);

t.test('without a callback, damage is a process warning', async (t) => {
  const at = scratch(t, { in: crawl.subarray(0, -20) });
  const warnings = t.capture(process, 'emitWarning');
  t.equal(await wf.readWarc(at('in')).pipe(wf.count()), 199);
  t.match(warnings.args(), [[/skipped damaged input: .*in at offset \d+/, { code: 'WARCFLOW_DAMAGE' }]]);
});

t.test("a user's own source, operator and sink have the powers of ours", async (t) => {
  const at = scratch(t);
  const source = wf.defineSource({
    name: 'pairs',
    list: () => [{ data: 1 }, { data: 10 }],
    read: ({ data }) => [[data, data * 2]],
  });
  const sums = wf.defineOperator({
    name: 'sums',
    open(emit, { partition }) {
      let sum = 0;
      return { push: (number) => void (sum += number), end: () => emit(`${partition}:${sum}`) };
    },
  });
  const format = {
    name: 'saveAsList',
    extension: '.txt',
    header: '[\n',
    footer: ']\n',
    write: (item, out) => out.line(item),
  };
  t.equal(await source.pipe(sums, wf.defineFileSink(at('one'), {}, format)), 2);
  t.equal(readFileSync(at('one'), 'utf8'), '[\n0:3\n1:30\n]\n');
  await source.pipe(sums, wf.defineFileSink(at('parts/'), {}, format));
  t.equal(readFileSync(at('parts/part-00001.txt'), 'utf8'), '[\n1:30\n]\n');
});

t.test('an action that has enough does not wait for a silent source', async (t) => {
  const silent = new PassThrough({ objectMode: true });
  for (const number of [1, 2]) silent.write(number);
  const late = wf.map((number) => sleep(5, number), { concurrency: 4 });
  t.same(await wf.from(silent).pipe(late, wf.take(2)), [1, 2]);
  t.ok(silent.destroyed);
});
