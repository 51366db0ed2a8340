import { setTimeout as sleep } from 'node:timers/promises';
import { isPassing } from '../base/error-kinds.js';
import { codeOf, messageOf, WarcflowError } from '../base/errors.js';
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

const NOTHING_LOST = 'nothing is lost, and the next start goes on from here';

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

/** Decides when batches run, and when the last has. */
export class Daemon {
  private isStopping = false;
  private isBackingOff = false;
  private paused: string | undefined;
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
      paused: this.paused,
      failing: failed.failing,
      ...(runner.funnel && { funnel: runner.funnel }),
    };
  }

  async run(): Promise<void> {
    const { settings, inbox, runner, failed, hasFolders } = this.parts;
    const endsByItself = settings.once || settings.replay;
    for (let [failures, failingSince] = [0, 0]; ;) {
      const started = Date.now();
      this.alarm = new AbortController();
      const { isStopping } = this;
      if (isStopping) await inbox.stop();
      const isEnding = isStopping || (inbox.hasEnded && (endsByItself || !hasFolders || inbox.failure !== undefined));
      // A backlog in a folder can wait for the next start.
      const isLast = (hasMore: boolean): boolean =>
        isEnding && (!hasMore || (isStopping && !inbox.hasWork && !failed.hasDue && !runner.hasOnlyRetried));
      const { trouble, hasMore } = await this.takeTurn(isLast);
      if (trouble === undefined) {
        if (this.paused) settings.log('info', 'resumed', 'the batch has gone through, and the daemon goes on');
        [this.paused, failures] = [undefined, 0];
        if (isLast(hasMore)) break;
        await this.sleep(hasMore ? 0 : started + settings.flushInterval - Date.now());
        continue;
      }
      if (failures++ === 0) failingSince = Date.now();
      const stops = isStopping && (this.paused !== undefined || failures >= MOST_FAILURES_WHEN_STOPPING);
      const timeLeft = endsByItself ? failingSince + settings.outageTimeout - Date.now() : Infinity;
      const givesUp = timeLeft <= 0 && failures >= FAILURES_TO_PAUSE;
      await this.closePartsIfPossible(stops || givesUp);
      if (stops) return this.stopPaused(trouble);
      if (givesUp)
        throw endedBy(trouble, `gave up after ${settings.outageTimeout / 1000} s (outageTimeout, --outage-timeout)`);
      await this.pause(trouble, failures, timeLeft);
    }
    if (inbox.failure) throw inbox.failure.error;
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

  /** Runs a batch, and publishes the parts that are due. Gives what is in the way, if that may pass. */
  private async takeTurn(isLast: (hasMore: boolean) => boolean): Promise<{ trouble?: unknown; hasMore: boolean }> {
    const { inbox, runner, failed, settings } = this.parts;
    try {
      // An earlier run may have left parts open, whose rows come first.
      if (settings.partAge === undefined) await runner.closeParts(true);
      inbox.seal();
      const hasMore = await runner.runNext();
      if (failed.outage) return { trouble: new WarcflowError('OPERATOR', failed.outage), hasMore };
      if (settings.partAge !== undefined) await runner.closeParts(isLast(hasMore));
      return { hasMore };
    } catch (error) {
      if (!isPassing(error, { live: true })) throw error;
      return { trouble: error, hasMore: true };
    }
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
    const { settings, failed } = this.parts;
    const message = messageOf(error);
    if (failures >= FAILURES_TO_PAUSE || failed.outage) {
      if (this.paused === undefined)
        settings.log('error', 'paused', `${message}; nothing is lost, and the batch is tried again`);
      this.paused = message;
    }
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
