import { DUPLICATES, LATE } from '../base/counters.js';
import { isLostFile } from '../base/error-kinds.js';
import { ChildExecutor } from '../engine/children/child-executor.js';
import { runActions, type Placement } from '../engine/coordinator.js';
import { jobReferenceOf } from '../engine/run-job.js';
import type { StateSpace } from '../plan/live.js';
import type { Plan } from '../plan/plan.js';
import { getsOnlyRejects } from '../plan/rejects.js';
import type { Progress, RunOptions } from '../plan/run-options.js';
import { addFunnels, funnelOf, type Funnel } from '../writers/funnel/funnel.js';
import { GuardedExecutor } from './guarded-executor.js';
import { LiveBatch, type BatchContext } from './live-batch.js';
import { LostWorkers } from './lost-workers.js';
import type { StateStore } from './state/store.js';
import { noTotals, type IngestTotals } from './status.js';

/** A backlog is taken in batches of about the flush interval, within these sizes. */
const LEAST_BATCH_BYTES = 32 << 20;
const MOST_BATCH_BYTES = 512 << 20;
const MOST_BATCH_FILES = 2000;
/** In an outage, input is read only to find a record that gets through. */
const PROBING_BYTES = 4 << 20;
/** Each batch looks at the folders anew, so only what the state holds can miss its file this often in a row. */
const MOST_LOST_FILES = 3;
const MOST_WARNINGS_PER_BATCH = 100;

/** Undoes a batch that must run again, one task at a time. */
class Inconclusive extends Error {}

/** Runs one batch after another: read, run, commit, publish. */
export class BatchRunner {
  readonly totals = noTotals();
  readonly lost = new LostWorkers();
  funnel: Funnel | undefined;
  /** Whether the last turn has not looked at new input. */
  hasOnlyRetried = false;
  private readonly meta: StateSpace;
  private readonly children: ChildExecutor | undefined;
  private batchBytes = LEAST_BATCH_BYTES * 2;
  /** After a start or a failure, drafts may be lying in any output folder. */
  private needsRecovery = true;
  private lostFilesInARow = 0;

  constructor(
    private readonly plan: Plan,
    private readonly jobUrl: string | undefined,
    private readonly store: StateStore,
    private readonly context: BatchContext,
  ) {
    const { args, workers, run, log } = context.settings;
    this.meta = store.space('meta');
    const restoring = { settings: run, warn: (message: string) => log('warn', 'warning', message) };
    this.children = jobUrl ? new ChildExecutor(jobReferenceOf(jobUrl, args, plan), workers, restoring) : undefined;
  }

  /** Gives whether more is waiting. If it fails, nothing of the batch counts, or all of it is still published. */
  async runNext(signal: AbortSignal): Promise<boolean> {
    const { failed } = this.context;
    this.hasOnlyRetried = true;
    if (failed.hasDue || failed.outage) {
      await this.runBatch(signal, { isRetry: true });
      // New input waits behind what is due. In an outage it may hold the record that gets through.
      if (failed.hasDue || !failed.outage || failed.isFull) return true;
    } else if (failed.hasScheduled) {
      await this.runBatch(signal, { isRetry: true });
      if (failed.hasDue) return true;
    }
    this.hasOnlyRetried = false;
    try {
      return await this.runBatch(signal, {});
    } catch (error) {
      if (error instanceof Inconclusive) return this.runBatch(signal, { isSerial: true });
      throw error;
    }
  }

  /** Publishes the open parts that are due, or with `all` every one. That takes a batch number of its own. */
  async closeParts(all: boolean): Promise<void> {
    const { openParts, outbox } = this.context;
    const hasClosed = await this.commit(async (number) => (await openParts.closeDue(all, number, outbox)) || undefined);
    const parts = await this.publish();
    if (!hasClosed) return;
    openParts.sweep(this.committed);
    this.context.settings.log('info', 'published', `published ${parts} parts`, { batch: this.committed, parts });
  }

  async close(): Promise<void> {
    await this.children?.close();
  }

  private get committed(): number {
    return this.meta.get<number>(['batch']) ?? 0;
  }

  private async runBatch(signal: AbortSignal, { isRetry = false, isSerial = false }): Promise<boolean> {
    const { outbox, settings, failed } = this.context;
    const started = Date.now();
    const trial = failed.beginTrial(isRetry, isSerial, isRetry || this.lostFilesInARow >= MOST_LOST_FILES);
    const bytes = failed.outage ? PROBING_BYTES : this.batchBytes;
    let batch!: LiveBatch;
    const result = await this.commit(async (number) => {
      batch = new LiveBatch(number, { bytes, files: MOST_BATCH_FILES }, trial, this.context);
      if (!(await batch.gather(settings.takesInput && !isRetry))) return undefined;
      const { funnel, ...figures } = await this.run(batch, signal);
      const changes = trial.judge();
      if (!isRetry && trial.isInconclusive(changes)) throw new Inconclusive();
      trial.secure();
      // Rows that come of no record would come again with every look at a file that ends inside one.
      if (figures.records > 0 || batch.isCatchingUp) batch.holdRows();
      else {
        outbox.discard(number);
        figures.rows = figures.rejects = 0;
      }
      batch.settleOffers();
      return { figures, funnel, changes, announce: failed.write(changes, trial) };
    })
      .catch((error: unknown) => {
        if (isLostFile(error)) this.lostFilesInARow++;
        throw error;
      })
      .finally(() => (trial.close(), this.lost.endBatch()));
    if (!isRetry) this.lostFilesInARow = 0;

    const added = { ...result?.figures, bytes: batch.bytes, damaged: batch.damaged, setAside: result?.announce() ?? 0 };
    for (const [name, amount] of Object.entries(added)) this.totals[name as keyof IngestTotals] += amount;
    const funnel = result?.funnel;
    if (funnel) this.funnel = this.funnel ? addFunnels(this.funnel, funnel) : funnel;
    batch.committed();
    if (result && (trial.hasFindings || batch.isCatchingUp)) failed.entries.sweep(result.changes.removed);
    const parts = await this.publish();

    const ms = Date.now() - started;
    if (batch.budget.bytes <= 0 && bytes === this.batchBytes) {
      const fitting = Math.round((this.batchBytes * settings.flushInterval) / Math.max(1, ms));
      this.batchBytes = Math.max(LEAST_BATCH_BYTES, Math.min(MOST_BATCH_BYTES, this.batchBytes * 4, fitting));
    }
    const arrived = result?.changes.removed.length ?? 0;
    // A try that changes nothing, as in an outage, is no news.
    if (result && (!isRetry || arrived + added.setAside + result.figures.rows > 0)) {
      const { records, rows, rejects } = result.figures;
      const work = isRetry
        ? `tried ${trial.retries.entries.length} records again, got ${arrived} through`
        : `read ${records} records`;
      const message = `batch ${batch.number}: ${work} and wrote ${rows} rows${rejects > 0 ? ` and ${rejects} rejects` : ''}`;
      settings.log('info', 'committed', message, {
        batch: batch.number,
        ...added,
        batches: undefined,
        parts,
        ms,
        ...(funnel && { funnel }),
      });
    }
    return batch.isHurried || failed.hasDue || failed.hasWoken;
  }

  /** Runs `work` in a transaction, under the next number. That is used up unless it gives undefined. */
  private async commit<T>(work: (number: number) => Promise<T | undefined>): Promise<T | undefined> {
    const { outbox, openParts, failed } = this.context;
    this.store.checkPlace();
    if (this.needsRecovery) {
      this.totals.parts += await outbox.settle(true);
      openParts.sweep(this.committed);
      failed.entries.sweep([]);
    }
    this.needsRecovery = true;
    const number = this.committed + 1;
    try {
      return await this.store.transaction(async () => {
        const result = await work(number);
        if (result === undefined) return undefined;
        outbox.secure(number);
        outbox.noteCommit(number);
        return result;
      });
    } catch (error) {
      // A move explains any other error, and what lies at the old path is not ours to sweep.
      this.store.checkPlace();
      // On a full disk, the drafts are in the way of the user who comes to make room.
      await outbox
        .settle(false)
        .then(() => openParts.sweep(this.committed))
        .catch(() => {});
      throw error;
    }
  }

  /** Follows each commit, and gives the number of new parts. */
  private async publish(): Promise<number> {
    const parts = await this.context.outbox.settle(false);
    this.totals.parts += parts;
    this.context.failed.writeLists();
    this.context.openParts.measure();
    this.needsRecovery = false;
    return parts;
  }

  private async run(
    batch: LiveBatch,
    signal: AbortSignal,
  ): Promise<Omit<IngestTotals, 'bytes' | 'damaged' | 'setAside' | 'parts'> & { funnel?: Funnel }> {
    const { plan, children } = this;
    const { given, run, log, recordTimeout, args } = this.context.settings;
    let progress!: Progress;
    let warnings = 0;
    const warn = given.onWarning ?? ((message: string): void => log('warn', 'warning', message));
    const options: RunOptions = {
      ...given,
      // The user's signal is a stop, which lets a healthy batch finish.
      signal,
      spillDir: run.spillDir,
      charset: run.charset,
      onDamage: run.failOnDamage ? 'fail' : (damage) => batch.damage(damage),
      onWarning: (message) => void (++warnings <= MOST_WARNINGS_PER_BATCH && warn(message)),
      onProgress: (latest) => void (progress = latest),
    };
    const placement: Placement = {
      jobUrl: this.jobUrl,
      batch,
      chooseExecutor: () => children && new GuardedExecutor(children, batch.trial, this.lost, recordTimeout, log),
    };
    const results = await runActions(plan.actions, options, placement, args);
    if (warnings > MOST_WARNINGS_PER_BATCH) warn(`${warnings - MOST_WARNINGS_PER_BATCH} more warnings in this batch`);
    const written = { rows: 0, rejects: 0 };
    for (const [at, result] of results.entries()) {
      if (typeof result === 'number') written[getsOnlyRejects(plan.actions[at]) ? 'rejects' : 'rows'] += result;
    }
    const { [LATE]: late = 0, [DUPLICATES]: duplicates = 0 } = progress.counters;
    return { batches: 1, records: progress.records, ...written, late, duplicates, funnel: funnelOf(progress) };
  }
}
