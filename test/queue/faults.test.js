import { readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { list } from '../../build/lib/storage/objects.js';
import { gzipEach } from '../support/archives.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { pageRecords } from '../support/crawls.js';
import { fullOnly } from '../support/effort.js';
import { listen } from '../support/http-server.js';
import { startS3 } from '../support/s3.js';
import { jobSource, until } from '../support/scratch.js';

const JOIN = jobSource(`
  const pages = wf.readWarc([args.first, 'second.warc.gz']);
  const sizes = pages.pipe(wf.map((page) => [page.host, 1]), wf.reduceByKey((a, b) => a + b, 2));
  const rows = wf.map(async ([, [page, size]]) => [page.url, (await page.bytes()).length, size]);
  return pages.pipe(wf.keyBy((page) => page.host), wf.join(sizes, 2), rows, wf.saveAsJson(args.output));`);

const records = pageRecords(40);
const FIRST = gzipEach(records.slice(0, 20));
const FILES = { 'join.mjs': JOIN, 'second.warc.gz': gzipEach(records.slice(20)) };

const COMMANDS = {
  extract: (first, output) => ['extract', first, 'second.warc.gz', '-o', output],
  count: (first, output) => ['count', '--by', 'host', first, 'second.warc.gz', '-o', output],
  index: (first, output) => ['index', first, 'second.warc.gz', '-o', output],
  join: (first, output) => ['run', 'join.mjs', '--arg', `first=${first}`, '--arg', `output=${output}`],
};
const NAMES = Object.keys(COMMANDS);

/** Serves each job its first file. A closed gate holds downloads back, so that a fault meets a running task of each. */
async function startGate(t) {
  let held;
  let downloads = [];
  process.env.WARCFLOW_IDLE_TIMEOUT_MS = '200000';
  const site = await listen(t, ({ url, headers }, response) => {
    const [, from = 0, to] = /(\d+)-(\d*)/.exec(headers.range) ?? [];
    const part = FIRST.subarray(from, to ? Number(to) + 1 : undefined);
    const range = `bytes ${from}-${Number(from) + part.length - 1}/${FIRST.length}`;
    if (headers.range) response.writeHead(206, { 'content-range': range, 'content-length': part.length });
    const isWhole = part.length === FIRST.length;
    if (isWhole) downloads.push(url.split('/')[1]);
    if (held && isWhole) held.push(response);
    else response.end(part);
  });
  const attempts = () => NAMES.map((name) => downloads.filter((each) => each === name).length);
  return {
    attempts,
    urlFor: (name) => `${site}/${name}/first.warc.gz`,
    hasAttempts: (count) => attempts().every((each) => each >= count),
    close: () => void ([held, downloads] = [[], []]),
    open() {
      for (const response of held ?? []) response.end(FIRST);
      held = undefined;
    },
  };
}

t.test('four jobs on three workers give the bytes of a local run, whatever fails', fullOnly(needsRedis), async (t) => {
  const [gate] = await Promise.all([startGate(t), startS3(t)]);
  const { path, url, redis, start, worker, jobKeys, restartRedis } = await cluster(t, FILES);
  const command = (name, folder) => COMMANDS[name](gate.urlFor(name), `${folder}/${name}`);
  await Promise.all(NAMES.map((name) => start(command(name, 'local')).finished));
  const newWorker = () => worker({ flags: ['--workers', '4', '--lock-duration', '3s'] });
  const workers = await Promise.all([newWorker(), newWorker(), newWorker()]);

  /** The fault comes while the first worker holds a task of each job. */
  const scenario = (title, fault) =>
    t.test(title, async (t) => {
      const launch = (...more) =>
        NAMES.map((name) =>
          start([...command(name, title), '--queue', url, '--work-dir', 's3://bucket/tmp/', ...more]),
        );
      const [holder, ...others] = workers;
      gate.close();
      for (const { child } of others) child.kill('SIGSTOP');
      const runs = launch();
      // A stopped worker may have swallowed the queue's wake-up call.
      await until(() => redis.zadd('bull:warcflow:marker', 0, '0').then(() => gate.hasAttempts(1)), 'first attempts');
      for (const { child } of others) child.kill('SIGCONT');
      await fault({ holder, runs, launch });
      gate.open();

      for (const [index, name] of NAMES.entries()) {
        const { code, stderr } = await runs[index].finished;
        t.equal(code, 0, `${name}: ${code ? stderr : 'done'}`);
        t.notMatch(stderr, /nothing to resume|cannot resume/);
        t.ok(readFileSync(path(title, name)).equals(readFileSync(path('local', name))), `${name}: the same bytes`);
      }
      t.same(readdirSync(path(title)).sort(), NAMES.toSorted());
      await until(async () => (await list('s3://bucket/')).length === 0, 'an empty bucket');
      t.same(await jobKeys(), []);
    });
  const secondAttempts = () => until(() => gate.hasAttempts(2), 'second attempts');

  await scenario('nothing', () => {});

  await scenario('a worker is killed', async ({ holder }) => {
    holder.child.kill('SIGKILL');
    workers[0] = await newWorker();
    await secondAttempts();
  });

  await scenario('a worker is frozen past its lock', async ({ holder, runs }) => {
    holder.child.kill('SIGSTOP');
    await secondAttempts();
    // Both attempts finish, and the frozen worker wakes to results that it must not commit.
    for (const { child } of runs) child.kill('SIGSTOP');
    gate.open();
    await until(
      async () => (await redis.zcard('bull:warcflow:completed')) >= NAMES.length,
      'the results of the second attempts',
    );
    for (const { child } of [holder, ...runs]) child.kill('SIGCONT');
  });

  await scenario('Redis restarts without its data', async () => {
    await restartRedis();
    await secondAttempts();
  });

  await scenario('the coordinators are killed and resumed', async ({ runs, launch }) => {
    await Promise.all(runs.map(({ child, finished }) => (child.kill('SIGKILL'), finished)));
    runs.splice(0, runs.length, ...launch('--resume'));
  });
  t.same(gate.attempts(), [1, 1, 1, 1], 'the resumed runs have taken over the tasks that were under way');
});
