import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { jsonLines, SAMPLE, startWarcflow, warcflow } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { pageRecords } from '../support/crawls.js';
import { page, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { retryQuickly, startHttpServer } from '../support/http-server.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { jobSource, scratch, until } from '../support/scratch.js';

retryQuickly();

const withFields = (fields, cause) => Object.assign(new Error('trouble', cause && { cause }), fields);
const kept = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => /(^|\/)\.?warcflow-[^/]*$/.test(name));

t.test('the kinds of errors', async (t) => {
  const refused = withFields({ code: 'ECONNREFUSED' });
  const ours = (code, cause) => new wf.WarcflowError(code, 'trouble', { cause });
  for (const [kind, errors] of Object.entries({
    passing: [
      refused,
      withFields({ code: 'ENOSPC' }),
      withFields({ retryable: true }),
      { retryable: true },
      new TypeError('fetch failed', { cause: new AggregateError([refused]) }),
      new wf.OperatorError('map', undefined, withFields({ retryable: true })),
      ours('DISK'),
      ours('INPUT', withFields({ code: 'EIO' })),
    ],
    record: [
      new Error('HTTP 503'),
      'text',
      null,
      withFields({ code: 'ENOTFOUND' }),
      withFields({ code: 'DISK' }),
      withFields({ retryable: false }, refused),
      ours('LIMIT'),
    ],
    job: [
      ours('INPUT'),
      ours('NOT_FOUND'),
      ours('MISSING_PACKAGE'),
      ours('OUTPUT_CLOSED', withFields({ code: 'EPIPE' })),
    ],
  })) {
    t.same(
      errors.map((error) => wf.errorKind(error)),
      errors.map(() => kind),
    );
  }
  t.equal(wf.errorKind(ours('INPUT'), { live: true }), 'passing');
});

t.test("enrichment catches only the record's own errors", async (t) => {
  const throwing = (error) =>
    wf
      .readWarc(SAMPLE)
      .pipe(wf.enrich(wf.defineEnrichFunction({ name: 'x', compute: () => Promise.reject(error) })), wf.count())
      .run({ onWarning: () => {} });
  t.ok((await throwing(new Error('bad page'))) > 0);
  await t.rejects(throwing(withFields({ retryable: true })), /enrich failed on .*trouble/);
  await t.rejects(throwing(withFields({ code: 'ECONNRESET' })), /trouble/);
});

t.test("a daemon waits for a user's passing error, and sets nothing aside", async (t) => {
  const body = `return wf.readWarc(args.input).pipe(wf.map(({ url }) => {
    if (fs.existsSync('down')) throw new (class extends Error { get retryable() { return true; } })('busy');
    return { title: url.at(-1) };
  }), wf.saveAsJson(args.output));`;
  const { once, path, titles } = site(t, { 'in/a.warc': page('a'), 'job.mjs': jobSource(body), down: '' });
  t.match(await once('--job', 'job.mjs', '--outage-timeout', '1s'), { code: 1, stderr: /"paused".*busy/ });
  rmSync(path('down'));
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same(titles(), ['a']);
});

/** Six files on a server that answers `status` for the last while that is set. */
async function busyServer(t) {
  const records = pageRecords(12);
  const files = Object.fromEntries(
    [0, 1, 2, 3, 4, 5].map((n) => [`${n}.warc.gz`, gzipEach(records.slice(2 * n, 2 * n + 2))]),
  );
  const state = { status: 503 };
  const isDownload = ({ headers }) => headers.range !== 'bytes=0-0';
  const server = await startHttpServer(
    t,
    files,
    (request) => request.url === '/5.warc.gz' && isDownload(request) && { ...state },
  );
  const downloads = () => [
    ...new Set(
      server.requests
        .splice(0)
        .filter(isDownload)
        .map(({ url }) => url),
    ),
  ];
  return { state, downloads, inputs: Object.keys(files).map((name) => `${server.url}/${name}`) };
}

/** Without the id and date that each warcinfo record draws. */
const contentOf = (path) =>
  String(path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path, 'latin1')).replace(
    /<urn:uuid:.*>|WARC-Date: .*/g,
    '',
  );

for (const [command, output, files, ...flags] of sample(
  [
    ['extract', 'out/', ['out/part-00000.jsonl', 'out/part-00005.jsonl'], '--workers', '1'],
    ['extract', 'out.parquet', ['out.parquet'], '--workers', '2'],
    ['filter', 'out.warc.gz', ['out.warc.gz', 'out.cdxj'], '--workers', '1'],
    [
      'filter',
      'out.warc.gz',
      ['out-00000.warc.gz', 'out-00003.warc.gz', 'out.cdxj'],
      '--workers',
      '2',
      '--max-size',
      '2KB',
    ],
    ['report', 'out.html', ['out.html'], '--workers', '1'],
  ],
  2,
)) {
  t.test(`${command} -o ${output} ${flags.join(' ')} keeps its tasks through a 503`, async (t) => {
    const { state, downloads, inputs } = await busyServer(t);
    const [at, unbroken] = [scratch(t), scratch(t)];
    const run = (cwd, ...more) =>
      warcflow([command, ...inputs, '-o', output, '--spill-dir', 'spill', '-q', ...flags, ...more], { cwd });
    t.match(await run(at()), { code: 1, stderr: /503.*\nwarcflow: kept 5 of \d+ tasks in .*--resume/ });
    state.status = undefined;
    downloads();
    t.match(await run(at(), '--resume'), { code: 0, stderr: /^$/ });
    t.same(downloads(), ['/5.warc.gz']);
    t.same(kept(at()), []);
    await run(unbroken());
    for (const file of files) t.equal(contentOf(at(file)), contentOf(unbroken(file)), file);
  });
}

t.test('a refusal is no passing error, and keeps tasks only with --resume', fullOnly(), async (t) => {
  const { state, inputs } = await busyServer(t);
  state.status = 403;
  const at = scratch(t);
  const run = (...more) =>
    warcflow(['extract', ...inputs, '-o', 'out.jsonl', '--workers', '1', ...more], { cwd: at() });
  t.notMatch((await run()).stderr, 'kept');
  t.same(kept(at()), []);
  t.match((await run('--resume')).stderr, 'kept 5 of 6 tasks');
  state.status = undefined;
  t.match(await run(), { code: 0 });
  t.same(kept(at()), [], 'a run that does not resume clears them away');
});

t.test('a failed upload keeps the work, and the next run only uploads', fullOnly(), async (t) => {
  const s3 = await startMemoryS3(t);
  const at = scratch(t);
  const run = (...more) =>
    warcflow(['filter', SAMPLE, '-o', 's3://bucket/a.warc.gz', '--max-size', '1GB', '--spill-dir', at(), ...more]);
  s3.faultOf = ({ method, key }) => method === 'PUT' && key === 'a.cdxj' && { status: 503, code: 'SlowDown' };
  t.match(await run(), { code: 1, stderr: 'kept 1 of 1 task' });
  t.same([...s3.objects.keys()], []);
  s3.faultOf = () => {};
  t.match(await run('--resume'), { code: 0, stderr: 'reused 1 of 1' });
  t.same([...s3.objects.keys()], ['a.warc.gz', 'a.cdxj']);
});

t.test('a service resumes in its own process after a failure or an abort', async (t) => {
  const at = scratch(t);
  const [visits, warnings] = [[], []];
  let trouble;
  const saved = wf.range(0, 6, 1, 6).pipe(
    wf.map((n) => (trouble?.(n), visits.push(n), n)),
    wf.saveAsJson(at('out.jsonl')),
  );
  const options = { resume: true, spillDir: at('spill'), onWarning: (message) => warnings.push(message) };

  trouble = (n) => n === 2 && JSON.parse('');
  await t.rejects(saved.run({ spillDir: at('spill') }), /JSON/);
  t.same(kept(at()), [], 'without resume nothing stays');
  visits.length = 0;
  await t.rejects(saved.run(options), /JSON/);
  t.match(warnings.at(-1), /kept 2 of 6 tasks.*resume/);

  const controller = new AbortController();
  trouble = (n) => n === 4 && controller.abort(new Error('stop'));
  let work;
  await t.rejects(saved.run({ ...options, signal: controller.signal, onKept: (told) => (work = told) }), /stop/);
  t.match(work, { tasks: 4, totalTasks: 6 });

  trouble = undefined;
  t.equal(await saved.run(options), 6);
  t.same(visits, [0, 1, 2, 3, 4, 4, 5]);
  t.same(jsonLines(readFileSync(at('out.jsonl'))), [0, 1, 2, 3, 4, 5]);
  t.same(kept(at()), []);
});

t.test('Ctrl-C keeps the tasks of a command with --resume', async (t) => {
  const body = `return wf.range(0, 4, 1, 4).pipe(wf.map(async (n) => {
    if (n === 3 && !fs.existsSync('waited')) await new Promise(() => (fs.writeFileSync('waited', ''), setInterval(() => {}, 1000)));
    return n;
  }), wf.saveAsJson('out.jsonl'));`;
  const at = scratch(t, { 'job.mjs': jobSource(body) });
  const args = ['run', 'job.mjs', '--resume', '--workers', '1'];
  const { child, finished } = startWarcflow(args, { cwd: at() });
  await until(() => readdirSync(at()).includes('waited'));
  child.kill('SIGINT');
  t.match(await finished, { signal: 'SIGINT', stderr: 'kept 3 of 4 tasks' });
  t.match(await warcflow(args, { cwd: at() }), { code: 0, stderr: 'reused 3 of 4' });
});

t.test('a run on a queue keeps its tasks too', needsRedis, async (t) => {
  const { state, downloads, inputs } = await busyServer(t);
  const { start, ownWorker, url, path } = await cluster(t, {});
  await ownWorker();
  const run = (...more) =>
    start(['count', '--by', 'host', ...inputs, '-o', 'out.jsonl', '--queue', url, ...more]).finished;
  t.match(await run(), { code: 1, stderr: /503.*\nwarcflow: kept 5 of/ });
  state.status = undefined;
  downloads();
  t.match(await run('--resume'), { code: 0 });
  t.same(downloads(), ['/5.warc.gz']);
  t.equal(
    jsonLines(readFileSync(path('out.jsonl'))).reduce((sum, { count }) => sum + count, 0),
    12,
  );
  t.same(kept(path('coordinator')), []);
});

t.test('a script is not resumed with other command-line arguments', fullOnly(), async (t) => {
  const index = JSON.stringify(new URL('../../dist/index.js', import.meta.url).href);
  const at = scratch(t, {
    'main.mjs': `import * as wf from ${index};
      const label = process.argv[2];
      const row = (n) => (n === 2 && process.env.DIE ? process.kill(process.pid, 'SIGKILL') : label);
      const onProgress = ({ tasksReused }) => (process.exitCode = 10 + tasksReused);
      await wf.range(0, 4, 1, 4).pipe(wf.map(row), wf.saveAsJson('out.jsonl')).run({ resume: process.argv.includes('--resume'), onProgress });`,
  });
  const run = (args, env) =>
    spawnSync(process.execPath, ['main.mjs', ...args], {
      cwd: at(),
      env: { ...process.env, ...env },
      encoding: 'utf8',
    });
  run(['old'], { DIE: '1' });
  t.match(run(['new', '--resume']), { status: 1, stderr: 'other command-line arguments' });
  t.equal(run(['old', '--resume']).status, 12, 'the flag that asks to resume is no other argument');
  t.same(jsonLines(readFileSync(at('out.jsonl'))), ['old', 'old', 'old', 'old']);
});

t.test('a timeout is passing, and a missing module fails the run', async (t) => {
  const signal = AbortSignal.timeout(0);
  await until(() => signal.aborted);
  t.same(
    [signal.reason, withFields({}, signal.reason)].map((error) => wf.errorKind(error)),
    ['passing', 'passing'],
  );
  t.equal(wf.errorKind(AbortSignal.abort().reason), 'record');

  const missing = 'no-such-package-here';
  const lacking = wf.defineEnrichFunction({ name: 'x', compute: () => import(missing) });
  const error = await wf
    .readWarc(SAMPLE)
    .pipe(wf.enrich(lacking), wf.count())
    .run()
    .catch((failure) => failure);
  t.match([error.message, wf.errorKind(error)], [/Cannot find package 'no-such-package-here'/, 'job']);
});
