import { untilAborted, Wakeup } from '../base/async.js';
import { messageOf, WarcflowError } from '../base/errors.js';
import type { RangeEnd, RangeReport, Settings } from '../plan/context.js';
import type { Split } from '../plan/nodes.js';
import type { Plan } from '../plan/plan.js';
import type { Commits, Leaf } from './commits.js';
import type { ProgressTracker } from './progress.js';
import type { Checkpoints } from './resume/checkpoints.js';
import { runTask } from './run-task.js';
import { describeTask, LostWorkerError, type Executor, type Task, type TaskProgress, type TaskResult } from './task.js';

/** What the stages of one run share. */
export interface RunState {
  plan: Plan;
  counts: number[];
  settings: Settings;
  runId: string;
  signal: AbortSignal;
  commits: Commits;
  tracker: ProgressTracker;
  checkpoints: Checkpoints;
  /** Without one, tasks run in this process. */
  executor: Executor | undefined;
  /** All inputs are paced. Their records may be fetched after a shuffle too, so that holds for every stage. */
  isPaced?: boolean;
  onCommit?(task: Pick<Task, 'stage' | 'partition' | 'split'>, result: TaskResult): void;
}

const MOST_LOST_WORKERS_PER_TASK = 3;
/** Bounds the finished output that waits behind a slow task or a slow reader. */
const WAITING_RESULTS_PER_SLOT = 16;

/** Runs the tasks of one stage side by side, and commits them in order. */
export class StageRun {
  private readonly run: RunState;
  private readonly stage: number;
  private readonly splitOf: (partition: number) => Split;
  private readonly partitions: number;
  private readonly results = new Map<number, TaskResult>();
  private readonly attempts = new Map<number, number>();
  private readonly losses = new Map<number, number>();
  private readonly running = new Set<Promise<void>>();
  private readonly again: number[] = [];
  private readonly news = new Wakeup();
  private nextToStart = 0;
  private nextToCommit = 0;
  /** Results that hold output. Ranges in the middle of one huge record do not. */
  private waiting = 0;
  /** Where the last committed byte range ended. */
  private rangeEnd = 0;
  private lastRange: { file: string; end: RangeEnd } | undefined;
  private over = false;
  private failure: { error: unknown } | undefined;

  constructor(run: RunState, stage: number, splitOf: (partition: number) => Split) {
    this.run = run;
    this.stage = stage;
    this.splitOf = splitOf;
    this.partitions = run.counts[run.plan.idOf(run.plan.stages[stage].head)];
  }

  async complete(): Promise<void> {
    const { signal, commits, tracker } = this.run;
    const leaves = this.leaves(0);
    this.run.executor?.onMoreSlots?.(() => this.news.wake());
    try {
      while (this.nextToCommit < this.partitions && commits.wanted(leaves)) {
        signal.throwIfAborted();
        if (this.failure) throw this.failure.error;
        const result = this.results.get(this.nextToCommit);
        if (result) {
          await untilAborted(this.settle(this.nextToCommit, result), signal);
        } else {
          this.startTasks();
          await untilAborted(this.news.wait(), signal);
        }
      }
    } finally {
      this.over = true;
      tracker.endStage();
    }
    // Tasks that nobody waits for would keep workers from the next stage.
    const isLast = this.stage === this.run.plan.stages.length - 1;
    if (this.running.size > 0 && !isLast) await this.run.executor?.abandon?.(this.stage);
  }

  /** Resolves when no task of this stage runs any more. */
  async idle(): Promise<void> {
    await Promise.all(this.running);
  }

  private startTasks(): void {
    const slots = this.run.executor?.slots ?? 1;
    while (!this.over && this.running.size < slots) {
      let partition = this.again.shift();
      if (partition === undefined) {
        if (this.nextToStart === this.partitions || this.waiting >= slots * WAITING_RESULTS_PER_SLOT) return;
        // A stream is read once, straight into the outputs, so it waits for its turn, as paced tasks do.
        if (this.nextToStart > this.nextToCommit && this.takesTurns(this.splitOf(this.nextToStart))) return;
        partition = this.nextToStart++;
      }
      this.start(this.makeTask(partition));
    }
  }

  private takesTurns({ live, paced }: Split): boolean {
    return Boolean(live || paced || this.run.isPaced);
  }

  private makeTask(partition: number): Task {
    const { counts, settings, runId, commits } = this.run;
    const attempt = (this.attempts.get(partition) ?? 0) + 1;
    this.attempts.set(partition, attempt);
    const split = this.splitOf(partition);
    const knownStart = exactStartOf(split) ?? (partition === this.nextToCommit ? this.rangeEnd : undefined);
    const collectors = this.leaves(partition).map(({ node }) => commits.collectorOf(node));
    const [shared, partsDirs] = [collectors.map((each) => each?.shared), collectors.map((each) => each?.partsDir)];
    const lastRange = split.range?.from && this.lastRange?.file === fileOf(split) ? this.lastRange?.end : undefined;
    const place = { stage: this.stage, partition, attempt, split, knownStart, ...(lastRange && { lastRange }) };
    return { ...place, counts, shared, partsDirs, settings, runId };
  }

  private start(task: Task): void {
    const finished: Promise<void> = this.execute(task)
      .then((result) => this.accept(task, result))
      .catch((error: unknown) => this.retryOrFail(task, error))
      .then(() => {
        this.running.delete(finished);
        // Workers go on while the coordinator is busy with a commit. In this process, each task awaits the last commit.
        if (this.run.executor && !this.failure) this.startTasks();
      })
      .catch((error: unknown) => void (this.failure ??= { error }))
      .then(() => this.news.wake());
    this.running.add(finished);
  }

  private async execute(task: Task): Promise<TaskResult> {
    const { plan, executor, signal, tracker, commits, checkpoints } = this.run;
    const saved = checkpoints.replay(task);
    if (saved) return saved;
    const onProgress = (progress: TaskProgress): void => {
      if (!this.over) tracker.advance(task, progress);
    };
    // A queue's tasks leave their files where only its workers put them.
    const staysHere = task.settings.sharedDir ? task.split.live : this.takesTurns(task.split);
    if (executor && !staysHere) return executor.run(task, onProgress);
    const leaves = this.leaves(task.partition);
    return runTask(plan, task, {
      signal,
      onProgress,
      reporter: tracker,
      direct: (leaf, context) => commits.openDirect(leaves[leaf], context),
    });
  }

  private accept(task: Task, result: TaskResult): void {
    if (this.over) return;
    const { checkpoints, commits } = this.run;
    const leaves = this.leaves(task.partition);
    if (!result.reused) checkpoints.record(task, leaves, result, commits.repeatable(leaves));
    this.results.set(task.partition, result);
    if (result.records > 0) this.waiting++;
  }

  private retryOrFail(task: Task, error: unknown): void {
    if (this.over) return;
    if (!(error instanceof LostWorkerError)) throw error;
    const losses = (this.losses.get(task.partition) ?? 0) + 1;
    this.losses.set(task.partition, losses);
    const what = describeTask(task);
    if (losses === MOST_LOST_WORKERS_PER_TASK) {
      throw new WarcflowError('WORKER', `${what} ended its worker ${losses} times; the last time, ${messageOf(error)}`);
    }
    this.run.tracker.warn(`${messageOf(error)}; running ${what} again`);
    this.again.push(task.partition);
  }

  /** Commits a result, or runs its task again if it began at a false record boundary. */
  private async settle(partition: number, result: TaskResult): Promise<void> {
    this.results.delete(partition);
    if (result.records > 0) this.waiting--;
    const split = this.splitOf(partition);
    if (!this.continuesRange(split, result)) {
      this.again.unshift(partition);
      return;
    }
    if (result.failure) throw result.failure.error;
    this.run.tracker.commit({ stage: this.stage, partition, split }, result);
    this.run.onCommit?.({ stage: this.stage, partition, split }, result);
    const leaves = this.leaves(partition);
    for (const [index, leaf] of leaves.entries()) await this.run.commits.add(leaf, result.parts[index]);
    if (result.range && result.range.start !== null) this.passRange(split, result.range);
    this.attempts.delete(partition);
    // Past a range that stopped early there is no known boundary, and no action wants what lies there.
    this.nextToCommit = split.range && result.stopped ? this.partitions : partition + 1;
  }

  private continuesRange(split: Split, result: TaskResult): boolean {
    const { range } = split;
    if (!range || exactStartOf(split) !== undefined || !result.range) return true;
    const { start, assumed } = result.range;
    if (start === null) return this.rangeEnd >= range.to;
    return start === this.rangeEnd && assumed === this.lastRange?.end.state;
  }

  private passRange(split: Split, { next, state, lines = 0 }: RangeReport): void {
    const before = split.range?.from ? (this.lastRange?.end.lines ?? 0) : 0;
    this.rangeEnd = next;
    this.lastRange =
      state === undefined ? undefined : { file: fileOf(split), end: { next, state, lines: before + lines } };
  }

  private leaves(partition: number): Leaf[] {
    const { plan, counts } = this.run;
    return plan.leaves(plan.stages[this.stage].branches, partition, counts);
  }
}

const fileOf = ({ versions }: Split): string => JSON.stringify(versions);

function exactStartOf({ range }: Split): number | undefined {
  return range?.from === 0 || range?.exact ? range.from : undefined;
}
