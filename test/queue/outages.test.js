import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Queue } from 'bullmq';
import t from '../support/tap.js';
import { list } from '../../build/lib/storage/objects.js';
import { run } from '../../dist/index.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { fullOnly } from '../support/effort.js';
import { isRunning } from '../support/processes.js';
import { startS3 } from '../support/s3.js';
import { jobSource, until } from '../support/scratch.js';

// Its last task waits while the file `gate` exists.
const JOB = jobSource(`
  return wf.range(0, 3, 1, 3).pipe(wf.map(async (n) => {
    if (n === 2) fs.appendFileSync(args.folder + '/started', process.pid + '\\n');
    while (n === 2 && fs.existsSync(args.folder + '/gate')) await new Promise((resolve) => setTimeout(resolve, 20));
    return n;
  }), wf.saveAsJson(args.folder + '/out.jsonl'));`);

async function gated(t, options) {
  const pool = await cluster(t, { 'job.mjs': JOB, gate: '', started: '' }, options);
  const { path, url, start } = pool;
  const started = () => (readFileSync(path('started'), 'utf8').match(/\d+/g) ?? []).map(Number);
  const runOptions = { queue: url, workDir: path('shared'), args: { folder: path() } };
  return {
    ...{ ...pool, started, runOptions },
    launch: (...more) =>
      start(['run', 'job.mjs', '--queue', url, '--work-dir', 'shared', '--arg', 'folder=.', ...more]),
    untilStarted: (count = 1) => until(() => started().length >= count, `attempt ${count}`),
    open: () => rmSync(path('gate')),
    output: () => readFileSync(path('out.jsonl'), 'utf8'),
  };
}

// They mostly wait.
t.jobs = 4;

t.test('without Redis, a worker and a coordinator still end when asked, and by themselves', needsRedis, async (t) => {
  const { path, runOptions, started, untilStarted, stopRedis } = await gated(t);
  const script = `
    import { run, startWorker } from '${new URL('../../dist/index.js', import.meta.url)}';
    const options = ${JSON.stringify(runOptions)};
    const worker = await startWorker({ queue: options.queue, jobs: '.', workers: 2, onLog() {} });
    const controller = new AbortController();
    const onWarning = (message) => /lost/.test(message) && controller.abort();
    const ended = run('job.mjs', { ...options, signal: controller.signal, onWarning }).catch(({ name }) => name);
    await new Promise((resolve) => controller.signal.addEventListener('abort', resolve));
    await worker.stop();
    console.log(await ended);`;
  writeFileSync(path('main.mjs'), script);
  const child = spawn(process.execPath, ['main.mjs'], { cwd: path(), stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => child.kill('SIGKILL'));
  await untilStarted();
  await stopRedis();
  const [said, [code]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
  t.same([String(said), code, isRunning(started()[0]), readdirSync(path('shared'))], ['AbortError\n', 0, false, []]);
});

t.test('Redis comes back with data that is out of date', needsRedis, async (t) => {
  const { redis, launch, ownWorker, untilWaiting, untilStarted, open, output, ...pool } = await gated(t);
  const job = launch();
  await untilWaiting(3);
  await redis.save();
  const worker = await ownWorker({ lockDuration: '2s' });
  await untilStarted();
  await pool.restartRedis();
  await untilStarted(2);
  open();
  t.equal((await job.finished).code, 0);
  await worker.stop();
  t.same([output(), await redis.keys('*'), readdirSync(pool.path('shared'))], ['0\n1\n2\n', [], []]);
});

t.test('a result whose files are gone is made again', fullOnly(needsRedis), async (t) => {
  const { path, redis, launch, ownWorker, untilWaiting, open, output } = await gated(t);
  open();
  const killed = launch();
  await untilWaiting(3);
  await (killed.child.kill('SIGKILL'), killed.finished);
  await ownWorker();
  await until(async () => (await redis.zcard('bull:warcflow:completed')) === 3);
  const shared = path('shared', readdirSync(path('shared'))[0]);
  rmSync(`${shared}/${readdirSync(shared).find((name) => name.startsWith('0-1-'))}`);
  t.match(await launch('--resume').finished, { code: 0, stderr: /result is gone.*running partition 1/ });
  t.equal(output(), '0\n1\n2\n');
});

t.test('the death of the last worker is reported, and the next one clears up after it', needsRedis, async (t) => {
  const { path, launch, worker, ownWorker, started, untilStarted, open, output } = await gated(t);
  const first = await worker();
  const job = launch();
  await untilStarted();
  first.child.kill('SIGKILL');
  await job.said(/no worker is taking tasks from redis:\/\/127.0.0.1:\d+; waiting for one/);
  await until(() => !isRunning(started()[0]), 'the end of its child');
  open();
  await ownWorker({ spillDir: path('worker1/tmp'), lockDuration: '2s' });
  t.same([(await job.finished).code, output()], [0, '0\n1\n2\n']);
  await until(() => first.temporary().length === 0, 'an empty temporary folder');
});

t.test('a worker that wakes after the end of the job leaves nothing', fullOnly(needsRedis), async (t) => {
  const { path, redis, runOptions, worker, ownWorker, untilStarted, open, output } = await gated(t);
  const frozen = await worker();
  const job = run(path('job.mjs'), { ...runOptions, onWarning() {} });
  await untilStarted();
  frozen.child.kill('SIGSTOP');
  open();
  const other = await ownWorker({ lockDuration: '2s' });
  await job.then(other.stop);
  frozen.child.kill('SIGCONT');
  await frozen.said(/"dropped"/);
  await (frozen.child.kill('SIGTERM'), frozen.finished);
  t.same([output(), await redis.keys('*'), readdirSync(path('shared')), frozen.temporary()], ['0\n1\n2\n', [], [], []]);
});

t.test(
  'a worker that gets the same task twice keeps the lock of the newer attempt',
  fullOnly(needsRedis),
  async (t) => {
    const { path, redis, runOptions, ownWorker, started, untilStarted, open, output } = await gated(t);
    await ownWorker({ workers: 2 });
    const job = run(path('job.mjs'), runOptions);
    await untilStarted();
    await until(async () => (await redis.llen('bull:warcflow:active')) === 1);
    const [id] = await redis.lrange('bull:warcflow:active', 0, -1);
    const key = (name) => `bull:warcflow:${name}`;
    // What BullMQ does with a task that has stalled.
    await redis
      .multi()
      .del(key(`${id}:lock`))
      .rpoplpush(key('active'), key('wait'))
      .zadd(key('marker'), 0, '0')
      .exec();
    await untilStarted(2);
    await until(() => !isRunning(started()[0]), 'the end of the older attempt');
    await redis.pexpire(key(`${id}:lock`), 8000);
    await until(async () => (await redis.pttl(key(`${id}:lock`))) > 8000, 'a renewal');
    open();
    await job;
    t.same([output(), started().length], ['0\n1\n2\n', 2]);
  },
);

t.test('a later job clears away the failures that nobody has collected', fullOnly(needsRedis), async (t) => {
  const { path, redis, runOptions, ownWorker, open, jobKeys } = await gated(t);
  const queue = new Queue('warcflow', { connection: redis });
  const { id } = await queue.add('task', { version: '0' }, { jobId: 'left' });
  await queue.close();
  await ownWorker();
  await until(() => redis.zcard('bull:warcflow:failed'));
  await redis.multi().zadd('bull:warcflow:failed', 1, id).hset(`bull:warcflow:${id}`, 'finishedOn', 1).exec();
  open();
  await run(path('job.mjs'), runOptions);
  t.same(await jobKeys(), []);
});

t.test("a worker's passing trouble with S3 costs an attempt, and not the job", needsRedis, async (t) => {
  const s3 = await startS3(t);
  const source = jobSource('return wf.range(5).pipe(wf.repartition(1), wf.count());');
  const { path, url, worker } = await cluster(t, { 'job.mjs': source });
  const troubles = [/\/job\b/, /\/0-0-/];
  s3.faultOf = ({ method, url }) => method === 'GET' && troubles[0]?.test(url) && troubles.shift() && { status: 503 };
  await worker({ env: { WARCFLOW_RETRIES: '0' } });
  t.equal(await run(path('job.mjs'), { queue: url, workDir: 's3://bucket/tmp' }), 5);
  t.same([troubles, await list('s3://bucket/')], [[], []]);
});
