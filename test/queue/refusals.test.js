import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { Queue } from 'bullmq';
import t from '../support/tap.js';
import { findModule } from '../../build/lib/engine/queue/job-modules.js';
import { run } from '../../dist/index.js';
import { SAMPLE, warcflow } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { fullOnly } from '../support/effort.js';
import { listen } from '../support/http-server.js';
import { lacks } from '../support/programs.js';
import { freePort } from '../support/redis.js';
import { jobSource, scratch } from '../support/scratch.js';

const JOB = jobSource('return wf.range(5).pipe(wf.count());');

t.test('a worker refuses, by name, what it must not or cannot run', needsRedis, async (t) => {
  const { path, url, redis, start, ownWorker, untilWaiting, jobKeys } = await cluster(t, {
    'job.mjs': JOB,
    'a.warc.gz': readFileSync(SAMPLE),
  });
  const launch = (...args) => start([...args, '--queue', url, '--work-dir', 'shared']);
  const refusal = async (job, options, change = () => {}) => {
    await untilWaiting();
    await change();
    const refusing = await ownWorker(options);
    const { code, stderr } = await job.finished;
    await refusing.stop();
    t.same([code, stderr.includes(`:${process.pid} `), await jobKeys()], [1, true, []]);
    return stderr;
  };

  t.match(
    await refusal(launch('run', 'job.mjs'), { jobs: false }),
    /only built-in commands; start it with --jobs DIR, where DIR holds job.mjs/,
  );
  t.match(await refusal(launch('run', 'job.mjs'), { jobs: {} }), /job.mjs is not in its --jobs folder/);
  t.match(
    await refusal(launch('run', 'job.mjs'), { jobs: { 'job.mjs': JOB.replace('5', '6') } }),
    /another version of the job job.mjs/,
  );

  const pretendVersion = async () => {
    const queue = new Queue('warcflow', { connection: redis });
    for (const job of await queue.getJobs(['wait'])) await job.updateData({ ...job.data, version: '99.0.0' });
    await queue.close();
  };
  t.match(
    await refusal(launch('check', 'a.warc.gz'), {}, pretendVersion),
    /it runs warcflow \d.*the job comes from warcflow 99.0.0/,
  );
  t.match(
    await refusal(launch('check', 'a.warc.gz'), {}, () => renameSync(path('shared'), path('elsewhere'))),
    /cannot see the job's work folder .*shared.*--work-dir/,
  );
  t.match(
    await refusal(launch('check', 'a.warc.gz'), {}, () => rmSync(path('a.warc.gz'))),
    `cannot see ${path('a.warc.gz')}`,
  );
  t.match(await launch('check', '-').finished, { code: 2, stderr: /cannot see a stream/ });
});

t.test('no description leads out of the jobs folder', async (t) => {
  const path = scratch(t, { 'outside.mjs': JOB });
  mkdirSync(path('jobs'));
  symlinkSync(path('outside.mjs'), path('jobs/link.mjs'));
  for (const names of [['..', 'outside.mjs'], ['link.mjs'], ['../outside.mjs']]) {
    t.throws(() => findModule({ path: names, codeHash: '' }, path('jobs')), /is not in its --jobs folder/);
  }
  t.throws(() => findModule({ builtIn: '../main' }, undefined), /has no command/);
});

t.test('a password works, and no credentials reach a log or Redis', needsRedis, async (t) => {
  const password = 'p@ss/w0rd#secret';
  const { url, redis, start, worker, untilWaiting } = await cluster(t, {}, { password });
  const bare = url.replace(/\/\/.*@/, '//');
  const site = await listen(t, (_request, response) => response.end(readFileSync(SAMPLE)));
  const job = start(['check', `${site.replace('//', '//me:websecret@')}/a.warc.gz`, '--queue', url]);
  await untilWaiting();
  const [id] = await redis.lrange('bull:warcflow:wait', 0, -1);
  t.same(
    Object.keys(JSON.parse(await redis.hget(`bull:warcflow:${id}`, 'data')).task),
    ['file'],
    'the task stays out of Redis',
  );
  const working = await worker({ queue: bare, env: { WARCFLOW_REDIS_PASSWORD: password } });
  const results = [
    await job.finished,
    await start(['check', SAMPLE, '--queue', bare]).finished,
    await start(['worker', '--queue', bare.replace('//', '//:wrongsecret@')]).finished,
    await start(['worker', '--queue', bare.replace('//', '//:a#secret@')]).finished,
    await (working.child.kill('SIGTERM'), working.finished),
  ];
  t.match(results, [
    { code: 0 },
    { code: 1, stderr: /needs a password/ },
    { code: 1, stderr: /password is wrong/ },
    { code: 2, stderr: /percent-encode/ },
    { code: 0 },
  ]);
  t.notMatch(JSON.stringify(results.map(({ stdout, stderr }) => stdout + stderr)), 'secret');
});

t.test('the rights that the manual names are enough, and too few are an error', needsRedis, async (t) => {
  const { path, url, redis, ownWorker } = await cluster(t, { 'job.mjs': JOB });
  const manual = readFileSync(new URL('../../docs/clusters.md', import.meta.url), 'utf8');
  const [, user, rules] = /^ACL SETUSER (\w+) (.*)$/m.exec(manual);
  await redis.acl('SETUSER', user, ...rules.split(' '));
  const queue = url.replace('//', `//${user}:PASSWORD@`);
  const worker = await ownWorker({ queue });
  t.equal(await run(path('job.mjs'), { queue }), 5);
  await worker.stop();
  t.same([await redis.acl('LOG'), await redis.keys('*')], [[], []]);

  for (const less of ['resetkeys', '-info', '-eval', '-hmset']) {
    await redis.acl('SETUSER', user, ...rules.split(' '), less);
    await t.rejects(run(path('job.mjs'), { queue }), /its user needs the rights/, less);
  }
});

t.test('a job that is edited under a worker is not loaded again', fullOnly(needsRedis), async (t) => {
  const source = jobSource(`return wf.range(0, 2, 1, 2).pipe(wf.forEach(() => {
    fs.appendFileSync(new URL(import.meta.url), '// edited');
    process.exit(1);
  }));`);
  const { path, url, ownWorker } = await cluster(t, { 'job.mjs': source });
  await ownWorker();
  await t.rejects(run(path('job.mjs'), { queue: url }), /refuses it.*another version of the job/);
});

t.test('TLS', { skip: needsRedis.skip || lacks('openssl') }, async (t) => {
  const keys = scratch(t);
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', keys('key')];
  execFileSync('openssl', ['req', '-x509', ...newKey, ...subject, '-out', keys('cert')], { stdio: 'ignore' });
  const port = await freePort();
  const flags = [
    '--tls-port',
    port,
    '--tls-cert-file',
    keys('cert'),
    '--tls-key-file',
    keys('key'),
    '--tls-auth-clients',
    'no',
  ];
  const { start, worker } = await cluster(t, {}, { flags });
  const [queue, env] = [`rediss://127.0.0.1:${port}`, { NODE_EXTRA_CA_CERTS: keys('cert') }];
  t.match(await start(['check', SAMPLE, '--queue', queue]).finished, {
    code: 1,
    stderr: /certificate.*NODE_EXTRA_CA_CERTS/,
  });
  await worker({ queue, env });
  t.match(await start(['check', SAMPLE, '--queue', queue], { env }).finished, { code: 0, stdout: /"damaged":0/ });
});

t.test('wrong usage, and no Redis', async (t) => {
  t.match(await warcflow(['check', SAMPLE, '--queue', `redis://127.0.0.1:${await freePort()}`]), {
    code: 1,
    stderr: /cannot use the queue.*ECONNREFUSED/,
  });
  t.match(await warcflow(['check', SAMPLE, '--queue', 'host']), { code: 2, stderr: /must be redis:/ });
  t.match(await warcflow(['check', SAMPLE, '--work-dir', 'tmp']), { code: 2, stderr: /is for a run on a queue/ });
  t.match(await warcflow(['worker']), { code: 2, stderr: /--queue/ });
});
