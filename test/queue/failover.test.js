import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import t from '../support/tap.js';
import { run } from '../../dist/index.js';
import { SAMPLE } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { jobSource, until } from '../support/scratch.js';

const JOB = jobSource(`
  return wf.range(0, 3, 1, 3).pipe(wf.map(async (n) => {
    if (n === 1) fs.writeFileSync(args.folder + '/started', '');
    while (n === 1 && fs.existsSync(args.folder + '/gate')) await new Promise((resolve) => setTimeout(resolve, 20));
    return n;
  }), wf.collect());`);

/** Stands for the primary's host name: open connections stay where they are, and only new ones follow it. */
async function primaryName(t, portOfPrimary) {
  const relay = createServer((client) => {
    const server = connect(portOfPrimary(), '127.0.0.1');
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => relay.close());
  return `redis://127.0.0.1:${relay.address().port}`;
}

t.test('a job goes on when its Redis becomes a replica', needsRedis, async (t) => {
  const [old, next] = await Promise.all([cluster(t, { 'job.mjs': JOB, gate: '' }), cluster(t, {})]);
  const [oldPort, nextPort] = [old, next].map(({ url }) => Number(new URL(url).port));
  let primary = oldPort;
  const queue = await primaryName(t, () => primary);
  const { path } = old;
  const worker = await old.ownWorker({ queue, lockDuration: '2s' });
  const result = run(path('job.mjs'), { queue, workDir: path('shared'), args: { folder: path() }, onWarning() {} });
  await until(() => existsSync(path('started')));

  await old.redis.replicaof('127.0.0.1', nextPort);
  await until(() => worker.log.some(({ msg }) => /read-only replica/.test(msg)), 'a line about the replica');
  primary = nextPort;
  rmSync(path('gate'));
  t.same(await result, [0, 1, 2]);
  t.equal(worker.log.filter(({ msg }) => /replica/.test(msg)).length, 1);
  await worker.stop();
});

t.test("a worker's children preload its own modules, not the coordinator's", needsRedis, async (t) => {
  const noting = (who) => `import fs from 'node:fs'; fs.appendFileSync(process.env.LOADED, '${who}\\n');`;
  const files = {
    'setup.mjs': noting('coordinator'),
    'worker1/setup.mjs': noting('worker'),
    'a.warc.gz': readFileSync(SAMPLE),
  };
  const { path, url, start, worker } = await cluster(t, files);
  await worker({ jobs: false, env: { NODE_OPTIONS: '--import ./setup.mjs', LOADED: path('loaded') } });
  const { code, stderr } = await start(['check', 'a.warc.gz', '--queue', url, '--work-dir', 'shared']).finished;
  t.equal(code, 0, stderr);
  t.same(new Set(readFileSync(path('loaded'), 'utf8').match(/\w+/g)), new Set(['worker']));
});
