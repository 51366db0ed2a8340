import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorKind } from '../base/error-kinds.js';
import { messageOf, WarcflowError } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { OperatorError } from '../base/operator-error.js';
import type { ChildExecutor } from '../engine/children/child-executor.js';
import { preciseTime, readNote, type Guard } from '../engine/guard.js';
import { LostWorkerError, type Executor, type Task, type TaskProgress, type TaskResult } from '../engine/task.js';
import { ANY_OUTPUT } from '../engine/trail.js';
import type { LostWorkers } from './lost-workers.js';

/** A worker may be lost by chance, so a record must end two in a guarded task, unless it goes on a streak. */
const STRIKES = 2;
const MOST_UNEXPLAINED = 3;

class HungWorkerError extends LostWorkerError {}

/** What a batch tells its executor. */
export interface Guarding {
  /** The folder for copies of failed items. */
  keepIn: string;
  /** Tasks run one after another, so that their items are tried in the order of the input. */
  isSerial: boolean;
  /** Whether tasks are guarded from their first attempt, since it matters which steps their items get past. */
  readonly isWatchful: boolean;
  readonly areFilesGoneForGood: boolean;
  replayedIn(task: Task): Guard['replayed'];
}

/** Runs tasks in children, and finds and leaves out the items that crash a worker, hang it or make the job throw. */
export class GuardedExecutor implements Executor {
  readonly slots: number;
  private readonly running = new Map<AbortController, Promise<unknown>>();
  private attempts = 0;
  private isClosed = false;

  /** One is made for each batch. The children outlive it. */
  constructor(
    private readonly children: ChildExecutor,
    private readonly guarding: Guarding,
    private readonly lost: LostWorkers,
    private readonly recordTimeout: number,
    private readonly log: Log,
  ) {
    this.slots = guarding.isSerial ? 1 : children.slots;
  }

  async run(given: Task, onProgress: (progress: TaskProgress) => void): Promise<TaskResult> {
    const { keepIn, isWatchful, areFilesGoneForGood } = this.guarding;
    const { lost } = this;
    const notePath = join(given.settings.spillDir, `guard-${given.stage}-${given.partition}`);
    const guard: Guard = {
      notePath,
      keepIn,
      known: {},
      replayed: this.guarding.replayedIn(given),
      areFilesGoneForGood,
    };
    const guarded = { ...given, settings: { ...given.settings, oneAtATime: true }, guard };
    const strikes = new Map<string, number>();
    let unexplained = 0;
    for (let task = isWatchful || guard.replayed.length > 0 ? guarded : given; ; task = guarded) {
      const outcome = await this.attempt({ ...task, attempt: ++this.attempts }, onProgress);
      const note = task.guard && readNote(notePath);
      const suspect = note?.id;
      if (task.guard) rmSync(notePath, { force: true });
      if (this.isClosed) throw new Error('the batch is over');
      const error = outcome instanceof Error ? outcome : outcome.failure?.error;
      if (error === undefined) {
        lost.noteEnd(outcome as TaskResult, note);
        const report = (outcome as TaskResult).guarded;
        if (!report?.isSpoiled) return outcome as TaskResult;
        for (const { id, step, cause, time, isUntried, hasWaited } of report.failures)
          guard.known[id] = { step, cause, time, isUntried, hasWaited };
        continue;
      }
      const mayBeRecord =
        error instanceof LostWorkerError ||
        (error instanceof OperatorError && errorKind(error, { live: true }) === 'record');
      if (!mayBeRecord || (!suspect && ++unexplained === MOST_UNEXPLAINED)) {
        if (outcome instanceof Error)
          throw new WarcflowError('WORKER', `${messageOf(outcome)}, and no record is at fault`);
        return outcome;
      }
      if (!task.guard) this.log('warn', 'retry', `${messageOf(error)}; running the task again, a record at a time`);
      if (note) lost.noteProgress(note);
      const [cause, hasWaited] = [messageOf(error), note?.hasWaited ?? false];
      lost.noteLoss(cause, error instanceof HungWorkerError, hasWaited);
      if (!suspect) continue;
      unexplained = 0;
      strikes.set(suspect, (strikes.get(suspect) ?? 0) + 1);
      // Items that are tried again have been gathered for failing, so a streak of them says nothing.
      const isNew = !guard.replayed.some(({ id }) => id === suspect);
      if (strikes.get(suspect)! < STRIKES && !(isNew && lost.isInStreak)) continue;
      guard.known[suspect] = { step: ANY_OUTPUT, cause, time: preciseTime(), hasWaited };
      if (isNew) lost.blame();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const controller of this.running.keys()) controller.abort();
    await Promise.allSettled(this.running.values());
  }

  private async attempt(
    task: Task,
    onProgress: (progress: TaskProgress) => void,
  ): Promise<TaskResult | LostWorkerError> {
    const controller = new AbortController();
    let last: TaskProgress | undefined;
    const timer = setTimeout(() => {
      // Between two records it is our own code that takes the time, as in passing a huge one.
      if (task.guard && !readNote(task.guard.notePath)?.id) timer.refresh();
      else controller.abort();
    }, this.recordTimeout);
    const watch = (progress: TaskProgress): void => {
      if (progress.records !== last?.records || progress.bytesRead !== last.bytesRead) timer.refresh();
      const note = task.guard && this.lost.latest && readNote(task.guard.notePath);
      if (note) this.lost.noteProgress(note);
      onProgress((last = progress));
    };
    const result = this.children.run(task, watch, controller.signal);
    this.running.set(controller, result);
    try {
      return await result;
    } catch (error) {
      if (!(error instanceof LostWorkerError)) throw error;
      const hung = `a worker hung for ${this.recordTimeout / 1000} s (recordTimeout, --record-timeout)`;
      return controller.signal.aborted ? new HungWorkerError(hung) : error;
    } finally {
      clearTimeout(timer);
      this.running.delete(controller);
    }
  }
}
