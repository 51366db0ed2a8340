import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { list, readWhole } from '../../build/lib/storage/objects.js';
import { run, startWorker } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { pageRecords } from '../support/crawls.js';
import { fullOnly } from '../support/effort.js';
import { isRunning } from '../support/processes.js';
import { startS3 } from '../support/s3.js';
import { jobSource, until } from '../support/scratch.js';

const GATED = jobSource(`
  return wf.range(0, 40, 1, 40).pipe(wf.map((n) => {
    fs.appendFileSync('started', process.pid + '\\n');
    while (fs.existsSync('gate'));
    return n;
  }), wf.repartition(2), wf.saveAsJson('out.jsonl'));`);

const EVERYTHING = jobSource(`
  const numbers = wf.range(0, 3000, 1, 4);
  const pages = wf.readWarc(args.input);
  const rows = pages.pipe(wf.map(({ url }) => ({ url })));
  return {
    large: numbers.pipe(wf.map((n) => 'number ' + n), wf.sortBy((text) => text), wf.collect()),
    within: numbers.pipe(wf.coalesce(2), wf.sortWithinPartitions((n) => -n), wf.cache(), wf.take(3)),
    pairs: wf.range(0, 3, 1, 2).pipe(wf.cartesian(wf.range(0, 2, 1, 2)), wf.collect()),
    hosts: pages.pipe(wf.map(({ host }) => host), wf.countByValue()),
    parquet: rows.pipe(wf.saveAsParquet(args.out + 'rows.parquet')),
    csv: rows.pipe(wf.saveAsCsv(args.out + 'csv/', { columns: ['url'] })),
    json: rows.pipe(wf.saveAsJson(args.out + 'json/')),
    files: pages.pipe(wf.saveAsFiles(args.out + 'files/')),
    warc: pages.pipe(wf.saveAsWarc(args.out + 'copy.warc.gz')),
  };`);

const records = pageRecords(12);
const CRAWL = { 'crawl/a.warc.gz': gzipEach(records.slice(0, 6)), 'crawl/b.warc.gz': gzipEach(records.slice(6)) };
const started = (path) =>
  existsSync(path('started')) ? (readFileSync(path('started'), 'utf8').match(/\d+/g) ?? []) : [];

t.test(
  'every kind of shuffle and sink, through a folder and through S3, from the library',
  fullOnly(needsRedis),
  async (t) => {
    const s3 = await startS3(t);
    const { path, url, jobKeys } = await cluster(t, { ...CRAWL, 'job.mjs': EVERYTHING });
    const worker = await startWorker({ queue: url, jobs: path(), workers: 2 });
    t.teardown(() => worker.stop());
    const runTo = (out, options) => run(path('job.mjs'), { args: { input: path('crawl'), out }, ...options });
    const expected = await runTo(path('local/'));
    const isStable = (name) => !/copy\./.test(name);
    const filesIn = (folder) =>
      readdirSync(folder, { recursive: true })
        .filter((name) => /[._]/.test(name) && isStable(name))
        .sort()
        .map((name) => [name, readFileSync(`${folder}/${name}`)]);

    t.same(await runTo(path('queued/'), { queue: url, workDir: path('shared') }), expected);
    t.same(filesIn(path('queued')), filesIn(path('local')));
    t.same(readdirSync(path('shared')), []);

    t.same(await runTo('s3://bucket/out/', { queue: url, workDir: 's3://bucket/tmp' }), expected);
    const shuffleFiles = s3.requests.filter((request) => /^PUT .*\/tmp\/.*\/\d+-/.test(request)).length;
    const objects = (await list('s3://bucket/')).filter(({ url: name }) => isStable(name));
    const stored = await Promise.all(
      objects.map(async ({ url: name }) => [name.replace('s3://bucket/out/', ''), await readWhole(name)]),
    );
    t.same(stored, filesIn(path('local')), `the same on S3, by way of ${shuffleFiles} temporary files`);
    t.equal(
      s3.requests.filter((request) => /^PUT .*out\/json\/part.*CopyObject/.test(request)).length,
      2,
      'parts are copied inside S3',
    );
    t.same(await jobKeys(), []);
  },
);

t.test(
  'a shuffle has one file for each map task, and tasks are enqueued a few at a time',
  fullOnly(needsRedis),
  async (t) => {
    const source = jobSource(`
    const look = (n) => (fs.appendFileSync('seen', fs.readdirSync('shared/' + fs.readdirSync('shared')[0]).filter((name) => name.startsWith('0-')).length + '\\n'), n);
    return wf.range(0, 900, 1, 30).pipe(wf.repartition(30), wf.mapPartitions((items) => (look(), items)), wf.count());`);
    const { path, url, redis, start, ownWorker, untilWaiting } = await cluster(t, { 'job.mjs': source });
    const job = start(['run', 'job.mjs', '--queue', url, '--work-dir', 'shared']);
    await untilWaiting(8);
    t.equal(await redis.llen('bull:warcflow:wait'), 8);
    await ownWorker();
    t.match(await job.finished, { code: 0, stdout: '{"result":900}' });
    t.same(new Set(readFileSync(path('seen'), 'utf8').match(/\d+/g)), new Set(['30']));
  },
);

t.test('a busy task keeps its lock, SIGTERM drains a worker, and Ctrl-C cancels a job', needsRedis, async (t) => {
  const { path, url, redis, start, worker, jobKeys } = await cluster(t, { 'job.mjs': GATED, gate: '' });
  const first = await worker({ flags: ['--lock-duration', '1m'] });
  const job = start(['run', 'job.mjs', '--queue', url, '--work-dir', 'shared']);
  await until(() => started(path).length === 1);
  first.child.kill('SIGTERM');
  const [lock] = await redis.keys('*:lock');
  for (const renewal of ['first', 'second']) {
    await redis.pexpire(lock, 30_000);
    await until(async () => (await redis.pttl(lock)) > 30_000, `the ${renewal} renewal`);
  }
  rmSync(path('gate'));
  t.equal((await first.finished).code, 0);
  t.same(
    first.log().map(({ event }) => event),
    ['started', 'stopped'],
  );
  t.equal(started(path).length, 1, 'it finished its task, and took no other');
  await until(() => readdirSync(path('shared', readdirSync(path('shared'))[0])).length === 2, 'its shuffle file');

  writeFileSync(path('gate'), '');
  const second = await worker();
  await until(() => started(path).length === 2);
  job.child.kill('SIGINT');
  t.equal((await job.finished).signal, 'SIGINT');
  await until(() => !isRunning(Number(started(path)[1])), 'the cancelled task to end');
  await until(() => second.temporary().length === 0);
  t.same([await jobKeys(), readdirSync(path('shared')), existsSync(path('out.jsonl'))], [[], [], false]);
});

t.test(
  'a new run clears away a killed one, and a resumption without Redis destroys nothing',
  fullOnly(needsRedis),
  async (t) => {
    const { path, url, start, ownWorker, untilWaiting, jobKeys } = await cluster(t, { 'job.mjs': GATED });
    const launch = (queue, ...more) => start(['run', 'job.mjs', '--queue', queue, '--work-dir', 'shared', ...more]);
    const killed = launch(url);
    await untilWaiting();
    killed.child.kill('SIGKILL');
    await killed.finished;
    t.match(await launch(`${url}/99`, '--resume').finished, { code: 1, stderr: /cannot use the queue/ });
    t.match(await start(['run', 'job.mjs', '--resume']).finished, { code: 1, stderr: /the setting workDir was/ });
    const [left] = readdirSync(path('shared'));
    const again = launch(url);
    await until(() => !existsSync(path('shared', left)));
    await ownWorker();
    t.equal((await again.finished).code, 0);
    t.same([await jobKeys(), readdirSync(path('shared')), started(path).length], [[], [], 40]);
  },
);

t.test('a large pool fills up before any task has finished', needsRedis, async (t) => {
  const { path, url, redis, untilWaiting } = await cluster(t, { 'job.mjs': GATED });
  const controller = new AbortController();
  const job = run(path('job.mjs'), { queue: url, signal: controller.signal, onWarning() {} });
  await untilWaiting(8);
  // As eight workers with long tasks would.
  for (let task = 0; task < 8; task++) await redis.rpoplpush('bull:warcflow:wait', 'bull:warcflow:active');
  await untilWaiting(16);
  controller.abort();
  await t.rejects(job, { name: 'AbortError' });
  t.same(await redis.keys('*'), []);
});

t.test('workers need not have the folder in which a command was given', needsRedis, async (t) => {
  const { path, url, start, ownWorker, untilWaiting } = await cluster(t, { ...CRAWL, 'here/file': '' });
  const args = ['derive', 'html', '../crawl', '--files', '../files', '-o', '../rows.csv', '--work-dir', '../shared'];
  const job = start([...args, '--queue', url], { cwd: path('here') });
  await untilWaiting();
  renameSync(path('here'), path('there'));
  await ownWorker();
  t.match(await job.finished, { code: 0, stderr: /12 r/ });
  t.equal(readdirSync(path('files')).filter((name) => name.endsWith('.html')).length, 12);
});

t.test(
  'a task that kills its process is tried three times, and an error of the job once',
  fullOnly(needsRedis),
  async (t) => {
    const source = jobSource(`return wf.range(1).pipe(wf.forEach(() => {
    fs.appendFileSync('started', '1\\n');
    if (args.how === 'throw') throw new Error('my own error');
    process.exit(7);
  }));`);
    const { path, url, start, ownWorker, jobKeys } = await cluster(t, { 'job.mjs': source });
    await ownWorker();
    const launch = (how) => start(['run', 'job.mjs', '--queue', url, '--arg', `how=${how}`]).finished;
    t.match(await launch('exit'), { code: 1, stderr: /every attempt has failed.*exited with code 7/ });
    t.equal(started(path).length, 3);
    t.match(await launch('throw'), { code: 1, stderr: /forEach failed.*my own error/ });
    t.same([started(path).length, await jobKeys()], [4, []]);
  },
);
