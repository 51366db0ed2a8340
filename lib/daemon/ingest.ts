import { whenAborted } from '../base/abort.js';
import { runAll } from '../base/async.js';
import { messageOf } from '../base/errors.js';
import { logTo } from '../base/log.js';
import { jobLoader } from '../engine/load-job.js';
import type { Job, JobArgs } from '../plan/job.js';
import type { IngestOptions } from './options.js';
import type { Started } from './start.js';
import { noTotals, type IngestStatus } from './status.js';

/** A running daemon. */
export interface IngestHandle {
  /** Resolves once it takes input, with the addresses that it listens on. */
  readonly ready: Promise<{ ingestUrl?: string; metricsUrl?: string }>;
  /** Settles when it has ended: after `stop()`, at the end of its input, or with the error that ended it. */
  readonly done: Promise<IngestStatus>;
  /** Gives the figures of `/metrics`, as they are now. */
  status(): IngestStatus;
  /** Commits what has arrived, and closes everything. Gives `done`. */
  stop(): Promise<IngestStatus>;
}

/**
 * Starts a daemon, which runs a job on live sources, one small batch at a time.
 *
 * Give the URL of the job's module. A job that is given as a value runs in this process, where a record that fails
 * ends the daemon. So does a module that fails to load in a worker.
 *
 * Some steps differ on a live source:
 *
 * - `saveAsCdx` and `saveAsFiles` publish each batch, even with `partAge`. A file name of your own gets the payload's
 *   MD5 added.
 * - `sample` and `randomSplit` draw by a record's place, or else by the item's value. Equal values go to the same
 *   split, and a value with the time of day in it may be drawn differently for each split.
 * - If `mapPartitions` returns early, the rest of that partition is passed over.
 * - A record that fails in one branch is left out of all branches, up to the next `dropDuplicates`, `window` or
 *   shuffle.
 *
 * @example
 * ```js
 * const urls = job(({ input, output }) => readWarc(input).pipe(map(({ url }) => ({ url })), saveAsJson(output)));
 * const { rows } = await ingest(urls, { watch: 'crawl/', state: 'state/', output: 'urls/', once: true }).done;
 * ```
 */
export function ingest<Args = JobArgs>(job: Job<Args> | URL | string, options: IngestOptions<Args>): IngestHandle {
  const cleanups: (() => unknown)[] = [];
  let started: Started | undefined;
  let isStopped = options?.signal?.aborted ?? false;
  const stop = (): void => void ((isStopped = true), started?.daemon.stop());
  const ignoreSignal = whenAborted(options?.signal, stop);
  const status = (): IngestStatus =>
    started?.daemon.status ?? {
      ...noTotals(),
      lagBytes: 0,
      lagSeconds: 0,
      stateBytes: 0,
      spoolBytes: 0,
      openBytes: 0,
      waiting: 0,
      stillSetAside: 0,
      paused: undefined,
      failing: undefined,
    };

  const starting = (async (): Promise<Started> => {
    const load = jobLoader(job as Job);
    if (!load) return new Promise(() => {});
    const { start } = await import('./start.js');
    return (started = await start(job as Job, load, options as IngestOptions, (cleanup) => cleanups.push(cleanup)));
  })();
  const close = async (): Promise<void> => {
    ignoreSignal();
    await runAll(cleanups.reverse(), (error) =>
      logTo(options.onLog)('warn', 'warning', `cleaning up failed: ${messageOf(error)}`),
    );
  };
  const done = starting
    .then(({ daemon }) => (isStopped && daemon.stop(), daemon.run()))
    .finally(close)
    .then(status);
  // A refused start has let go of the state by the time that its caller hears of it.
  const ready = starting.then(
    ({ ingestUrl, metricsUrl }) => ({ ingestUrl, metricsUrl }),
    () => done as Promise<never>,
  );
  ready.catch(() => {});
  return { ready, done, status, stop: () => (stop(), done) };
}
