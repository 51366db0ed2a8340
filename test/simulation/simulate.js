// Runs a drawn job through drawn faults, and checks that each record is in each output exactly once, or listed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startWarcflow, warcflow } from '../support/cli.js';
import { seededRandom } from '../support/crawls.js';
import { page } from '../support/daemon.js';
import { startCrawl } from './crawler.js';
import { drawJob, idsIn, isDatabase, publishedBy, takes } from './jobs.js';

/** Room for a whole backlog as one file for each page, since a slow machine commits little between kills. */
const DISK_SIZE = 192 << 20;
const LONGEST_WAIT_MS = 3000;

/** Gives what happened, and the `problems`. The seed fixes the job and the faults, but not how they meet the daemon. */
export async function simulate({ seed, kills, folder }) {
  const path = (...names) => join(folder, ...names);
  for (const name of ['in', 'disk']) mkdirSync(path(name), { recursive: true });
  // Without the right to mount, the disk never fills.
  const hasDisk = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_SIZE}`, 'tmpfs', path('disk')]).status === 0;
  try {
    return await run(seed, kills, path, hasDisk);
  } finally {
    if (hasDisk) spawnSync('umount', ['-l', path('disk')]);
  }
}

async function run(seed, kills, path, hasDisk) {
  const random = seededRandom(seed);
  const job = drawJob(seed, random);
  writeFileSync(path('job.mjs'), job.source);
  const args = ['ingest', '--job', 'job.mjs', '--watch', 'in', '--state', 'disk/state', '--flush-interval', '20ms'];
  args.push('--workers', String(1 + (seed % 2)), ...(random() < 0.6 ? ['--part-age', '1s'] : []));
  const counts = { daemonKills: 0, workerKills: 0, outages: 0, fullDisks: 0, renames: 0, commits: 0 };
  const problems = [];
  const crawl = startCrawl(path('in'), seededRandom(seed + 1e6));
  const during = async (name, begin) => {
    begin(path(name));
    await sleep(100 + random() * 700);
    // The daemon may be killed with the trouble still on.
    if (random() < 0.3) await restart(false);
    rmSync(path(name));
  };

  let daemon;
  const restart = async (waits = true) => {
    if (daemon) {
      daemon.child.kill('SIGKILL');
      const { signal, stderr } = await daemon.finished;
      counts.commits += stderr.split('"event":"committed"').length - 1;
      if (signal === 'SIGKILL') counts.daemonKills++;
      else if (!/disk is full/.test(stderr)) problems.push(`the daemon ended by itself: ${stderr.slice(-600)}`);
    }
    daemon = startWarcflow(args, { cwd: path() });
    const event = waits && random() < 0.8 ? /"(committed|paused)"/ : /"started"/;
    const logged = new Promise((resolve) => daemon.child.stderr.on('data', (text) => event.test(text) && resolve()));
    await Promise.race([logged, daemon.finished, sleep(LONGEST_WAIT_MS, undefined, { ref: false })]);
  };
  const killWorker = () => {
    const workers = workersOf(daemon.child.pid);
    if (workers.length > 0 && signal(workers[Math.floor(random() * workers.length)])) counts.workerKills++;
  };
  const outage = (kind) => () => (counts.outages++, during(`down-${kind}`, (file) => writeFileSync(file, '')));
  const faults = [restart, restart, restart, killWorker, killWorker, killWorker, outage('plain'), outage('passing')];
  faults.push(() => (counts.renames++, crawl.rename()));
  if (job.sinks.includes('picky-database')) faults.push(outage('database'), outage('database'));
  if (hasDisk) faults.push(() => (counts.fullDisks++, during('disk/filler', fill)));

  const timer = setInterval(crawl.write, 25);
  try {
    await restart();
    while (counts.daemonKills + counts.workerKills < kills && problems.length === 0) {
      await sleep(random() * 250);
      await faults[Math.floor(random() * faults.length)]();
    }
  } finally {
    clearInterval(timer);
    daemon.child.kill('SIGKILL');
    await daemon.finished;
  }
  crawl.finish();

  const check = async (when, ...flags) => {
    const { code, stderr } = await warcflow([...args, '--once', ...flags], { cwd: path() });
    if ((code !== 0 && code !== 3) || /"event":"damage"/.test(stderr))
      problems.push(`${when}: ${code}, ${stderr.slice(-600)}`);
  };
  const compare = async (when) => {
    const list = path('disk/state/set-aside.jsonl');
    const lines = existsSync(list) ? readFileSync(list, 'utf8').trim().split('\n') : [];
    const listed = lines.map((line) => idsIn(JSON.parse(line).place)[0]);
    const stranded = lines.filter((line) => line.includes('HTTP 503') && idsIn(line)[0].startsWith('page'));
    if (stranded.length > 0) problems.push(`${when}, an outage has left ${stranded.length} good pages set aside`);
    for (const sink of job.sinks) {
      const times = new Map(crawl.ids.filter((id) => takes(sink, id)).map((id) => [id, 0]));
      const published = (await publishedBy(sink, path())).filter((id) => !(isDatabase(sink) && listed.includes(id)));
      for (const id of [...published, ...listed]) if (times.has(id)) times.set(id, times.get(id) + 1);
      const wrong = [...times].filter(([, count]) => count !== 1).map(([id, count]) => `${id} ${count} times`);
      if (wrong.length > 0) problems.push(`${when}, ${sink} and the list have ${wrong.slice(0, 10).join(', ')}`);
    }
    return listed.length;
  };
  await check('catching up');
  // A page from the far future closes every window but its own.
  writeFileSync(path('in/last.warc'), page('last0', { date: '2030-01-01T00:00:00Z' }));
  await check('closing the windows');
  const setAside = await compare('at the end');
  writeFileSync(path('mended'), '');
  await check('replaying', '--replay');
  if ((await compare('after the replay')) > 0) problems.push('the replay has left records set aside');
  return {
    ...counts,
    records: crawl.ids.length,
    setAside,
    parts: job.parts,
    problems: problems.map((text) => `seed ${seed}: ${text}`),
  };
}

function fill(path) {
  try {
    writeFileSync(path, Buffer.alloc(DISK_SIZE + 1));
  } catch (error) {
    if (error.code !== 'ENOSPC') throw error;
  }
}

/** None on a system without /proc, or once the daemon has ended. */
function workersOf(pid) {
  const list = `/proc/${pid}/task/${pid}/children`;
  return existsSync(list) ? (readFileSync(list, 'latin1').match(/\d+/g) ?? []).map(Number) : [];
}

/** False if the worker has just ended by itself. */
function signal(pid) {
  try {
    return process.kill(pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
    return false;
  }
}
