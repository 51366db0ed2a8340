import { statSync } from 'node:fs';
import { availableParallelism, hostname, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkInteger } from '../../base/checks.js';
import { isPassing } from '../../base/error-kinds.js';
import { codeOf, messageOf, UsageError } from '../../base/errors.js';
import { packageVersion } from '../../base/installation.js';
import { parseDuration } from '../../base/interval.js';
import { logTo, type LogEntry } from '../../base/log.js';
import { warnOfUnknownOptions } from '../../base/options.js';
import { watchServers } from '../../storage/patience.js';
import { sweep } from '../resume/sweep.js';
import { MAY_PASS, QUEUE_NAME, type Parcel } from './messages.js';
import { connectRedis, parseRedisUrl, promptly, removeQueueIfEmpty } from './redis.js';
import { asReminders } from './reminders.js';
import { TaskRunner } from './task-runner.js';
import type { QueuedTask } from './task-taker.js';

/** The options of `startWorker`. */
export interface WorkerOptions {
  /** `redis://[user:password@]host[:port][/database]`, or `rediss://` for TLS. Each database is a pool of its own. */
  queue: string | URL;
  /**
   * The folder from which it may run users' jobs, which need the same relative imports as on the coordinator. Without
   * it, it runs only the built-in commands. If a job is edited, running processes keep the old code, and a task that
   * needs a new process is refused.
   */
  jobs?: string;
  /** How many tasks it runs at once, each in a child process. Default: the cores. */
  workers?: number;
  /** Where its temporary files go. Default: the system's temporary folder. */
  spillDir?: string;
  /** How long after its death its tasks go to other workers. Default `'10s'`. */
  lockDuration?: number | string;
  /** Gets each line of its log. Without it, warnings and errors become process warnings. */
  onLog?: (entry: LogEntry) => void;
}

/** A running worker. */
export interface WorkerHandle {
  /** Takes no more tasks, and resolves once those under way are handed in. Without Redis, it drops them within 5 s. */
  stop(): Promise<void>;
}

/** A cancelled task is noticed when its lock is next renewed. */
const LONGEST_RENEWAL_MS = 1000;
const MOST_STALLS_PER_TASK = 5;
const DRAIN_PING_MS = 250;
/** How long BullMQ gets to close once no task runs. It never does if Redis was away when it began. */
const CLOSE_MS = 2000;

/**
 * Takes tasks from a queue until it is stopped. Several jobs share the pool in turns.
 *
 * Tasks run in the coordinator's current folder if this machine has it too, and what they print appears here. Modules
 * that Node preloads, as with `NODE_OPTIONS`, come from the worker's own folder. If the worker is killed, its children
 * end with it, and the next worker on the machine removes its temporary files.
 *
 * @example
 * ```js no-run
 * const worker = await startWorker({ queue: 'redis://localhost', jobs: '/srv/jobs' });
 * process.once('SIGTERM', () => worker.stop());
 * ```
 */
export async function startWorker(options: WorkerOptions): Promise<WorkerHandle> {
  const address = parseRedisUrl(options?.queue);
  const concurrency = checkInteger(options.workers ?? availableParallelism(), 'workers', 1);
  const lockDuration = Math.ceil(parseDuration(options.lockDuration ?? '10s', 'lockDuration'));
  const jobsFolder = options.jobs === undefined ? undefined : resolve(options.jobs);
  if (jobsFolder && !statSync(jobsFolder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`jobs (--jobs) must be a folder, and ${options.jobs} is none`);
  }
  const log = logTo(options.onLog);
  warnOfUnknownOptions(
    'startWorker',
    options,
    ['queue', 'jobs', 'workers', 'spillDir', 'lockDuration', 'onLog'],
    (message) => log('warn', 'warning', message),
  );
  const name = `${hostname()}:${process.pid}`;
  const spillDir = resolve(options.spillDir ?? tmpdir());
  sweep(spillDir, '', false);

  const warn = (message: string): void => log('warn', 'disconnected', message);
  const [{ TaskTaker, UnrecoverableError }, redis] = await Promise.all([
    import('./task-taker.js'),
    connectRedis(address, warn),
  ]);
  const runner = new TaskRunner({ name, jobsFolder, spillDir });
  const running = new Set<Promise<unknown>>();

  const take = async (task: QueuedTask): Promise<Parcel> => {
    const signal = worker.signalOf(task);
    const reply = runner.run(task.data, signal);
    running.add(reply);
    try {
      return await reply;
    } catch (error) {
      const [code, facts] = [codeOf(error), { task: task.id }];
      if (signal.aborted || code === 'OVER')
        log('info', 'dropped', 'dropped a task that was cancelled, or will run again', facts);
      else log('error', code === 'REFUSED' ? 'refused' : 'failed', messageOf(error), facts);
      if (code === 'REFUSED') throw new UnrecoverableError(`the worker ${name} refuses it: ${messageOf(error)}`);
      throw new Error(
        `every attempt has failed; the last, on ${name}: ${messageOf(error)}${isPassing(error) ? MAY_PASS : ''}`,
      );
    } finally {
      running.delete(reply);
    }
  };
  const worker = new TaskTaker(QUEUE_NAME, take, {
    ...{ connection: redis, concurrency, lockDuration, maxStalledCount: MOST_STALLS_PER_TASK, runRetryDelay: 1000 },
    lockRenewTime: Math.min(LONGEST_RENEWAL_MS, lockDuration / 4),
    stalledInterval: Math.ceil(lockDuration / 2),
  });
  worker.on('lockRenewalFailed', (ids) => worker.drop(ids));
  const complain = asReminders((message) => log('warn', 'queue', message));
  worker.on('error', ({ message }) => {
    const isExpected = redis.status !== 'ready' || /ECONN|EPIPE|\block|Missing key/i.test(message);
    if (!isExpected) complain(`${address.name} says: ${message}`);
  });
  await worker.waitUntilReady();
  const stopWatching = watchServers({ onWait: (line) => log('warn', 'waiting', line) });
  log('info', 'started', `${name} takes ${concurrency} tasks at a time from ${address.name}`, {
    version: packageVersion(),
  });

  /** Gives whether Redis is still there. If not, results cannot be handed in, and their tasks will run again. */
  const drain = async (): Promise<boolean> => {
    const closed = worker.close().then(() => true);
    for (let lastBusy = Date.now(); Date.now() - lastBusy < CLOSE_MS;) {
      if (await Promise.race([closed, sleep(DRAIN_PING_MS, false)])) break;
      if (!(await promptly(redis, redis.ping()).catch(() => false))) return false;
      if (worker.isBusy) lastBusy = Date.now();
    }
    return redis.status === 'ready';
  };
  const stop = async (): Promise<void> => {
    const hasRedis = await drain();
    await worker.abandon();
    if (hasRedis) await removeQueueIfEmpty(redis);
    redis.disconnect();
    await Promise.allSettled(running);
    stopWatching();
    await runner.close();
    log('info', 'stopped', `${name} ${hasRedis ? 'has finished its tasks' : 'has stopped without Redis'}`);
  };
  let stopping: Promise<void> | undefined;
  return { stop: () => (stopping ??= stop()) };
}
