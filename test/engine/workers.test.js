import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { DamageError, OperatorError, run } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { jsonLines, startWarcflow } from '../support/cli.js';
import { nestedCrawl, pageRecords, pageUrl } from '../support/crawls.js';
import { effort, fullOnly, sample } from '../support/effort.js';
import { isRunning } from '../support/processes.js';
import { jobSource, scratch, until } from '../support/scratch.js';

const urlsUpTo = (count) => Array.from({ length: count }, (_, index) => pageUrl(index));

/** A job that saves a row for each record, after running `hook` on it. */
const savingJob = (hook = '') =>
  jobSource(`return wf.readWarc(args.input, { splitSize: 3000 }).pipe(
    wf.map((record) => { ${hook}; return { url: record.url, ...record.location }; }),
    wf.saveAsJson(args.output));`);

const WORKERS = effort({ quick: [1, 2], full: [1, 2, 5] });
const records = pageRecords(90);
const inputs = {
  'gzip per record': gzipEach(records),
  plain: Buffer.concat(records),
  'whole-file gzip': gzipSync(Buffer.concat(records)),
  'archives as payloads': nestedCrawl(90),
  'plain archives as payloads': gunzipSync(nestedCrawl(90)),
};

for (const [name, bytes] of sample(Object.entries(inputs), 3)) {
  t.test(`${name}: the same bytes with ${WORKERS.join(', ')} workers`, async (t) => {
    const at = scratch(t, { in: bytes, 'job.mjs': savingJob() });
    const outputs = [];
    for (const workers of WORKERS) {
      const output = at(`${workers}.jsonl.gz`);
      const onDamage = (damage) => t.fail('a false boundary is not damage', damage);
      t.equal(await run(at('job.mjs'), { args: { input: at('in'), output }, workers, onDamage }), 90);
      outputs.push(readFileSync(output));
    }
    t.same(
      jsonLines(gunzipSync(outputs[0])).map((row) => row.url),
      urlsUpTo(90),
    );
    t.ok(outputs.every((output) => output.equals(outputs[0])));
  });
}

t.test(
  'a function that throws only on records behind a false boundary does not fail the job',
  fullOnly(),
  async (t) => {
    const hook = `if (record.host === 'inner.example') { fs.writeFileSync(args.input + '.seen', ''); throw new Error('x'); }`;
    const at = scratch(t, { in: nestedCrawl(90), 'job.mjs': savingJob(hook) });
    t.equal(await run(at('job.mjs'), { args: { input: at('in'), output: at('out') }, workers: 3 }), 90);
    t.ok(existsSync(at('in.seen')), 'some range did start at a false boundary');
  },
);

t.test('damage is reported once and in order, whatever the workers', async (t) => {
  const members = records.map((record) => gzipSync(record));
  for (const index of [10, 12, 50]) members[index][40] ^= 0xff;
  const at = scratch(t, { in: Buffer.concat(members), 'job.mjs': savingJob() });
  const offsets = [10, 12, 50].map((index) => Buffer.concat(members.slice(0, index)).length);
  for (const workers of effort({ quick: [2], full: [1, 3] })) {
    const seen = [];
    const args = { input: at('in'), output: at(`out${workers}`) };
    t.equal(await run(at('job.mjs'), { args, workers, onDamage: ({ offset }) => seen.push(offset) }), 87);
    t.same(seen, offsets);
    const error = await t.rejects(
      run(at('job.mjs'), { args: { ...args, output: at('no') }, workers, onDamage: 'fail' }),
    );
    t.ok(error instanceof DamageError);
    t.equal(error.damage.offset, offsets[0]);
    t.notOk(existsSync(at('no')));
  }
});

t.test('a worker that is killed midway changes nothing', async (t) => {
  const hook = `if (args.kill && record.url.endsWith('/47') && !fs.existsSync(args.kill)) {
    fs.writeFileSync(args.kill, ''); process.kill(process.pid, 'SIGKILL'); }`;
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': savingJob(hook) });
  await run(at('job.mjs'), { args: { input: at('in'), output: at('calm') }, workers: 1 });
  const warnings = [];
  const args = { input: at('in'), output: at('rough'), kill: at('killed') };
  await run(at('job.mjs'), { args, workers: 2, onWarning: (message) => warnings.push(message) });
  t.same(readFileSync(at('rough')), readFileSync(at('calm')));
  t.match(warnings, [/a worker was killed by SIGKILL; running bytes \d+ to \d+ of .*in again/]);
  t.same(readdirSync(at()).sort(), ['calm', 'in', 'job.mjs', 'killed', 'rough']);
});

t.test('a task that always ends its worker fails the job', async (t) => {
  const at = scratch(t, {
    in: gzipEach(records),
    'job.mjs': savingJob(`if (record.url.endsWith('/47')) process.exit(7)`),
  });
  const running = run(at('job.mjs'), { args: { input: at('in'), output: at('out') }, workers: 2, onWarning() {} });
  await t.rejects(running, /of .*in ended its worker 3 times; the last time, a worker exited with code 7/);
  t.same(readdirSync(at()).sort(), ['in', 'job.mjs']);
});

t.test("a function's exception arrives with its stack, operator and record", async (t) => {
  const body = `return wf.readWarc(args.input, { splitSize: 3000 }).pipe(wf.map((r) => r.url),
    wf.filter(function picky(url) { if (url.endsWith('/47')) throw new RangeError('not this'); }), wf.count());`;
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': jobSource(body) });
  const offset = gzipEach(records.slice(0, 47)).length;
  for (const workers of [1, 2]) {
    const error = await t.rejects(run(at('job.mjs'), { args: { input: at('in') }, workers }));
    t.ok(error instanceof OperatorError);
    t.equal(error.message, `filter failed on ${at('in')} at offset ${offset} (${pageUrl(47)}): not this`);
    t.match(error.stack, /at picky \(.*job\.mjs:\d+/);
    t.ok(error.cause instanceof RangeError);
  }
});

t.test('records come back from workers with their fields, and can still be read', async (t) => {
  const body = `const pages = wf.readWarc(args.input, { splitSize: 3000 });
    return { all: pages.pipe(wf.enrich(wf.HtmlText.of(wf.Html.first('title'))), wf.collect()), few: pages.pipe(wf.take(2)) };`;
  for (const name of sample(['gzip per record', 'plain', 'whole-file gzip'], 1)) {
    const at = scratch(t, { in: inputs[name], 'job.mjs': jobSource(body) });
    const [here, there] = [1, 2].map((workers) => run(at('job.mjs'), { args: { input: at('in') }, workers }));
    const [{ all: expected }, { all, few }] = await Promise.all([here, there]);
    t.equal(JSON.stringify(all), JSON.stringify(expected), name);
    t.equal(all[80].value('payload.string.html.title.text'), 'Page 80');
    t.same(await all[80].bytes(), await expected[80].bytes());
    t.same(
      few.map((record) => record.url),
      urlsUpTo(2),
    );
  }
});

t.test('a job that builds another plan in a worker is refused', async (t) => {
  const body = `return wf.readWarc(args.input).pipe(wf.keepUrls('http://x/' + process.pid), wf.count());`;
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': jobSource(body) });
  await t.rejects(run(at('job.mjs'), { args: { input: at('in') }, workers: 2 }), /built another pipeline in a worker/);
});

t.test('small input starts no children unless asked to', async (t) => {
  const body = `return wf.readWarc(args.input, { splitSize: 3000 }).pipe(wf.map(() => process.pid), wf.collect());`;
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': jobSource(body) });
  t.same(new Set(await run(at('job.mjs'), { args: { input: at('in') } })), new Set([process.pid]));
  const pids = new Set(await run(at('job.mjs'), { args: { input: at('in') }, workers: 2 }));
  t.equal(pids.size, 2);
  t.same([...pids].filter(isRunning), []);
});

const spinningJob = savingJob(`fs.writeFileSync(args.pids + '/' + process.pid, ''); for (;;);`);
const twoPids = (folder) =>
  until(() => readdirSync(folder).length === 3 && readdirSync(folder).map(Number).filter(Boolean));

t.test('an abort ends busy children and leaves nothing', async (t) => {
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': spinningJob, 'pids/x': '' });
  const controller = new AbortController();
  const args = { input: at('in'), output: at('out/'), pids: at('pids') };
  const running = run(at('job.mjs'), { args, workers: 2, signal: controller.signal });
  const pids = await twoPids(at('pids'));
  controller.abort();
  await t.rejects(running, { name: 'AbortError' });
  t.same(pids.filter(isRunning), []);
  t.same(readdirSync(at()).sort(), ['in', 'job.mjs', 'pids']);
});

t.test('children in an endless loop do not outlive a killed parent', async (t) => {
  const at = scratch(t, { in: gzipEach(records), 'job.mjs': spinningJob, 'pids/x': '' });
  const args = ['input=in', 'output=out', 'pids=pids'].flatMap((arg) => ['--arg', arg]);
  const { child, finished } = startWarcflow(['run', 'job.mjs', ...args, '--workers', '2', '--spill-dir', '.'], {
    cwd: at(),
  });
  const pids = await twoPids(at('pids'));
  t.teardown(() => pids.filter(isRunning).forEach((pid) => process.kill(pid, 'SIGKILL')));
  child.kill('SIGKILL');
  await until(() => !pids.some(isRunning), 'the children to end');
  await finished;
  t.notOk(existsSync(at('out')), 'nothing was published');
});
