import { availableParallelism } from 'node:os';
import { checkInteger } from '../base/checks.js';
import { messageOf, UsageError } from '../base/errors.js';
import { warnOfOption, warnOfUnknownOptions, withOptionWarnings } from '../base/options.js';
import { fingerprint } from '../plan/fingerprint.js';
import { Job, type JobArgs } from '../plan/job.js';
import type { ActionNode, Split } from '../plan/nodes.js';
import type { Plan } from '../plan/plan.js';
import { RUN_OPTIONS, type RunOptions } from '../plan/run-options.js';
import { ChildExecutor } from './children/child-executor.js';
import { isWorker, type JobReference } from './children/messages.js';
import { runActions } from './coordinator.js';
import { jobLoader, jobUrlOf } from './load-job.js';
import { MissingArgs } from './missing-args.js';
import { sourceHashOf } from './modules/job-code.js';

/** The options of `run`: those of any run, and where its tasks run. */
export interface JobOptions<Args = JobArgs> extends RunOptions {
  /** What the job's function gets. It must be plain data, since every worker gets it too. */
  args?: Args;
  /** How many processes run tasks; 1 means this one. Default: the cores, or 1 for small input. */
  workers?: number;
  /**
   * Runs the tasks on the workers of this Redis instead: `redis://[user:password@]host[:port][/database]`.
   *
   * If no worker takes tasks, the run says so after 2 s, or once a dead worker's locks expire, and then each minute.
   * Aborting kills its running tasks within about a second. If this process is killed, workers finish what is queued,
   * and the next run takes that over with `resume` or else clears it away.
   *
   * Redis holds at most 16 KB for each queued task and result. A job that ends leaves no keys, though running workers
   * keep up to three. If Redis is away at the end, the run warns, workers refuse the tasks that are left, and later
   * jobs clear those away.
   */
  queue?: string | URL;
  /**
   * With `queue`: a folder that all workers share, or `s3://bucket/prefix/`. Default: `spillDir`, which suits one
   * machine.
   */
  workDir?: string;
}

/** Below this, starting children takes longer than the work that they would share. */
const SMALL_INPUT_BYTES = 8 << 20;

/**
 * Runs a job in this process, and gives its results. For several workers, give the job's module instead.
 *
 * @example
 * ```js
 * const counting = job(({ end }) => range(end).pipe(count()));
 * await run(counting, { args: { end: 10 } }); // => 10
 * ```
 */
export function run<Args, Results>(job: Job<Args, Results>, options?: JobOptions<Args>): Promise<Results>;
/**
 * Runs the job that a module exports by default, on several workers or a queue, and gives its results.
 *
 * @example
 * ```js no-run
 * await run(new URL('./job.js', import.meta.url), { args: { input: 'crawl/' }, workers: 8 });
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a module's results are not known from its URL
export function run<Results = any>(module: URL | string, options?: JobOptions): Promise<Results>;
export async function run(source: Job | URL | string, options: JobOptions = {}): Promise<unknown> {
  const { args = {}, workers, queue, onWarning } = options;
  const url = source instanceof Job ? undefined : jobUrlOf(source);
  const load = jobLoader(source);
  if (!load) return new Promise(() => {});
  const warn = onWarning ?? warnOfOption;
  warnOfUnknownOptions('run', options, [...RUN_OPTIONS, 'args', 'workers', 'queue', 'workDir'], warn);
  checkPlacement(options, url);
  if (queue !== undefined && workers !== undefined) {
    warn('workers (--workers) has no effect on a queue; give it to each worker, as in warcflow worker --workers 8');
  }

  const missing = new MissingArgs(args, url);
  const built = await withOptionWarnings(onWarning, async () => missing.build(await load()));
  try {
    return built.shape(await runBuilt(url, built.actions, args, options));
  } catch (error) {
    throw missing.explain(error);
  }
}

function checkPlacement({ workers, queue, workDir }: JobOptions, url: string | undefined): void {
  if (queue === undefined && workDir !== undefined) {
    throw new UsageError('workDir (--work-dir) is for a run on a queue; a local run has spillDir (--spill-dir)');
  }
  if (workers !== undefined) checkInteger(workers, 'workers', 1);
  if (url === undefined && (queue !== undefined || (workers ?? 1) > 1)) {
    throw new UsageError("workers need the URL of the job's module");
  }
}

async function runBuilt(
  url: string | undefined,
  actions: readonly ActionNode[],
  args: JobArgs,
  options: JobOptions,
): Promise<unknown[]> {
  const { workers, queue } = options;
  if (url === undefined) return runActions(actions, options, undefined, args);
  if (queue !== undefined) {
    const { runOnQueue } = await import('./queue/run-on-queue.js');
    return runOnQueue(url, actions, args, options);
  }
  return runActions(
    actions,
    options,
    {
      jobUrl: url,
      chooseExecutor({ plan, inputs, mostPartitions, context }) {
        const slots = workers ?? (isSmall(inputs) ? 1 : Math.min(availableParallelism(), mostPartitions));
        if (slots <= 1) return undefined;
        return new ChildExecutor(jobReferenceOf(url, args, plan), slots, context);
      },
    },
    args,
  );
}

/** What workers need in order to build `plan` for themselves. */
export function jobReferenceOf(url: string, args: JobArgs, plan: Plan): JobReference {
  if (isWorker()) {
    throw new UsageError(
      "a worker cannot start workers; await run() at the top level of the job's module, or call it from another module",
    );
  }
  return { url, args: cloneArgs(args), fingerprint: fingerprint(plan, sourceHashOf(url)) };
}

function isSmall(inputs: readonly Split[]): boolean {
  // A split of unknown size, unless it is a stream, was made on purpose to be run side by side.
  const sizes = inputs.map((split) => (split.live ? 0 : (split.weight ?? split.bytes ?? Infinity)));
  return sizes.reduce((sum, size) => sum + size, 0) < SMALL_INPUT_BYTES;
}

function cloneArgs(args: JobArgs): JobArgs {
  try {
    return structuredClone(args);
  } catch (error) {
    throw new UsageError(`a job's args must be plain data to reach its workers: ${messageOf(error)}`);
  }
}
