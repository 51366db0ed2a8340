import { setTimeout as sleep } from 'node:timers/promises';
import { isPassing } from '../base/error-kinds.js';
import { codeOf, messageOf, WarcflowError } from '../base/errors.js';
import { OUTAGE_STREAK } from '../engine/guard.js';
import type { BatchRunner } from './batch-runner.js';
import type { Feed } from './feed.js';
import type { Inbox } from './inbox/inbox.js';
import { OpenParts } from './open-parts.js';
import type { IngestSettings } from './options.js';
import { FailedItems } from './set-aside/failed-items.js';
import type { StateStore } from './state/store.js';
import type { IngestStatus } from './status.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** A daemon that is told to stop does not wait for a recovery. */
const MOST_FAILURES_WHEN_STOPPING = 3;
/** A file that is renamed while it is read fails one batch, which is no trouble yet. */
const FAILURES_TO_PAUSE = 2;
/** How often a running batch is looked at. */
const WATCH_MS = 100;

const NOTHING_LOST = 'nothing is lost, and the next start goes on from here';

/** Undoes a batch that a stop or the outage timeout cannot wait for. */
class CutShort extends WarcflowError {}

export interface DaemonParts {
  settings: IngestSettings;
  store: StateStore;
  runner: BatchRunner;
  inbox: Inbox;
  failed: FailedItems;
  openParts: OpenParts;
  feeds: Feed[];
  /** Whether it follows folders, which never end. */
  hasFolders: boolean;
}

/** How a turn has ended. `trouble` is what is in the way, if that may pass. */
interface Ending {
  trouble?: unknown;
  hasMore: boolean;
  isCutShort?: boolean;
}

/** Decides when batches run, and when the last has. */
export class Daemon {
  private isStopping = false;
  private isBackingOff = false;
  private paused: string | undefined;
  /** When the first of the turns in a row that had trouble began to have it. */
  private failingSince: number | undefined;
  /** Since when an outage has been crashing or hanging the workers. */
  private stalledSince: number | undefined;
  private alarm = new AbortController();

  constructor(private readonly parts: DaemonParts) {}

  get status(): IngestStatus {
    const { runner, feeds, store, inbox, failed, openParts } = this.parts;
    const lags = feeds.map(({ lag }) => lag);
    return {
      ...runner.totals,
      damaged: runner.totals.damaged + inbox.damaged,
      lagBytes: lags.reduce((sum, { bytes }) => sum + bytes, 0),
      lagSeconds: Math.max(0, ...lags.map(({ since }) => Date.now() - since)) / 1000,
      stateBytes: store.size,
      spoolBytes: inbox.spool.size,
      openBytes: openParts.size,
      waiting: failed.waiting,
      stillSetAside: failed.newlyListed.size,
      paused: this.paused ?? failed.outage,
      failing: failed.failing ?? runner.lost.failing,
      ...(runner.funnel && { funnel: runner.funnel }),
    };
  }

  async run(): Promise<void> {
    const { settings, inbox, runner, failed, hasFolders } = this.parts;
    const { endsByItself } = this;
    for (let failures = 0; ;) {
      const started = Date.now();
      this.alarm = new AbortController();
      const { isStopping } = this;
      if (isStopping) await inbox.stop();
      const isEnding = isStopping || (inbox.hasEnded && (endsByItself || !hasFolders || inbox.failure !== undefined));
      // A backlog in a folder can wait for the next start.
      const isLast = (hasMore: boolean): boolean =>
        isEnding && (!hasMore || (isStopping && !inbox.hasWork && !failed.hasDue && !runner.hasOnlyRetried));
      const { trouble, hasMore, isCutShort } = await this.takeTurn(isLast);
      if (trouble === undefined) {
        this.resume('the batch has gone through');
        [this.failingSince, failures] = [undefined, 0];
        if (isLast(hasMore)) break;
        await this.sleep(hasMore ? 0 : started + settings.flushInterval - Date.now());
        continue;
      }
      failures++;
      const timeLeft = this.timeLeftSince((this.failingSince ??= this.stalledSince ?? Date.now()));
      const stops = isCutShort
        ? this.isStopping
        : isStopping && (this.paused !== undefined || failures >= MOST_FAILURES_WHEN_STOPPING);
      const givesUp = isCutShort || (timeLeft <= 0 && failures >= FAILURES_TO_PAUSE);
      if (stops) await inbox.stop();
      await this.closePartsIfPossible(stops || givesUp);
      if (stops) return this.stopPaused(trouble);
      if (givesUp)
        throw endedBy(trouble, `gave up after ${settings.outageTimeout / 1000} s (outageTimeout, --outage-timeout)`);
      await this.pause(trouble, failures, timeLeft);
    }
    if (inbox.failure) throw inbox.failure.error;
    if (endsByItself) this.warnOfLeftovers();
  }

  /** Asks for one last batch. */
  stop(): void {
    this.isStopping = true;
    this.alarm.abort();
  }

  /** Starts the next batch without waiting for the interval. */
  wake(): void {
    if (!this.isBackingOff) this.alarm.abort();
  }

  private get endsByItself(): boolean {
    return this.parts.settings.once || this.parts.settings.replay;
  }

  private timeLeftSince(time: number): number {
    return this.endsByItself ? time + this.parts.settings.outageTimeout - Date.now() : Infinity;
  }

  /** Runs a batch, and publishes the parts that are due. */
  private async takeTurn(isLast: (hasMore: boolean) => boolean): Promise<Ending> {
    const { inbox, runner, failed, settings } = this.parts;
    const cut = new AbortController();
    const watch = setInterval(() => {
      try {
        const trouble = this.watchBatch();
        if (trouble) cut.abort(new CutShort('OPERATOR', trouble));
      } catch (error) {
        // From the user's `onLog`.
        cut.abort(error);
      }
    }, WATCH_MS);
    try {
      // An earlier run may have left parts open, whose rows come first.
      if (settings.partAge === undefined) await runner.closeParts(true);
      inbox.seal();
      const hasMore = await runner.runNext(cut.signal);
      if (failed.outage) return { trouble: new WarcflowError('OPERATOR', failed.outage), hasMore };
      if (settings.partAge !== undefined) await runner.closeParts(isLast(hasMore));
      return { hasMore };
    } catch (error) {
      if (error instanceof CutShort) return { trouble: error, hasMore: true, isCutShort: true };
      if (!isPassing(error, { live: true })) throw error;
      return { trouble: error, hasMore: true };
    } finally {
      clearInterval(watch);
      if (!failed.outage && !failed.failing) {
        runner.lost.forget();
        this.stalledSince = undefined;
      }
    }
  }

  /** Reports an outage that crashes or hangs the workers of the running batch. Gives why to cut it short, if at all. */
  private watchBatch(): string | undefined {
    const { runner, failed, settings } = this.parts;
    const { lost } = runner;
    const losses = failed.hasAsked ? 0 : (lost.latest?.count ?? 0);
    // While other records get through, a few losses may be those of bad records, which the batch must get past.
    const known = (losses > 0 ? failed.outage : undefined) ?? (losses >= OUTAGE_STREAK ? failed.failing : undefined);
    const stall = known ?? lost.outage ?? lost.failing;
    if (lost.outage || (known && failed.outage)) this.notePause(failed.outage ?? lost.outage!);
    else if (stall && !known && this.stalledSince === undefined) settings.log('error', 'failing', stall);
    if (!stall && this.failingSince === undefined) this.resume('a record has got through');
    this.stalledSince = stall ? (this.stalledSince ?? Date.now()) : undefined;
    if (this.isStopping) return stall ?? lost.slowedBy;
    if (!stall || this.timeLeftSince(this.failingSince ?? this.stalledSince!) > 0) return undefined;
    return `${stall}; a longer wait may get past records that are bad themselves`;
  }

  /** An exit with 0 must not pass for a sign that all input has arrived. */
  private warnOfLeftovers(): void {
    const { feeds, failed, settings } = this.parts;
    for (const { msg, ...place } of feeds.flatMap((feed) => feed.unfinished?.() ?? []))
      settings.log('warn', 'left-pending', msg, place);
    failed.warnOfEarlier();
  }

  private notePause(message: string): void {
    if (this.paused === undefined)
      this.parts.settings.log('error', 'paused', `${message}; nothing is lost, and the batch is tried again`);
    this.paused = message;
  }

  private resume(why: string): void {
    if (this.paused) this.parts.settings.log('info', 'resumed', `${why}, and the daemon goes on`);
    this.paused = undefined;
  }

  /** What holds up the batches, such as a database, need not hold up the rows that are committed. */
  private async closePartsIfPossible(all: boolean): Promise<void> {
    try {
      await this.parts.runner.closeParts(all);
    } catch (error) {
      if (!isPassing(error, { live: true })) throw error;
    }
  }

  private stopPaused(trouble: unknown): void {
    const { inbox, settings } = this.parts;
    if (inbox.failure) throw inbox.failure.error;
    // A state or an output that cannot be written needs the attention that a failed stop gets.
    if (codeOf(trouble) !== 'OPERATOR') throw endedBy(trouble, 'stopping while paused');
    this.paused = messageOf(trouble);
    settings.log('warn', 'stopped-paused', `stopping while paused: ${this.paused}; ${NOTHING_LOST}`);
  }

  private async pause(error: unknown, failures: number, timeLeft: number): Promise<void> {
    if (failures >= FAILURES_TO_PAUSE || this.parts.failed.outage) this.notePause(messageOf(error));
    // Input that keeps coming must not cut the pause short.
    this.isBackingOff = true;
    await this.sleep(Math.min(timeLeft, LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (failures - 1)));
    this.isBackingOff = false;
  }

  private async sleep(ms: number): Promise<void> {
    await sleep(Math.max(0, ms), undefined, { signal: this.alarm.signal }).catch(() => {});
  }
}

function endedBy(trouble: unknown, what: string): WarcflowError {
  const message = `${messageOf(trouble)}; ${what}; ${NOTHING_LOST}`;
  return new WarcflowError(trouble instanceof WarcflowError ? trouble.code : 'OPERATOR', message, { cause: trouble });
}
