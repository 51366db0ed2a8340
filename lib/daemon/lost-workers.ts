import { OUTAGE_STREAK, type Note } from '../engine/guard.js';
import type { TaskResult } from '../engine/task.js';

/** After this many records in a row, one more lost worker is no chance. */
const TELLING_STREAK = 2;

/**
 * Follows the crashes and hangs while a batch runs. Each costs a worker or a whole timeout, so the verdict at the
 * batch's commit comes too late to report an outage.
 */
export class LostWorkers {
  /** The last loss, unless a record has shown since that the job works, and how many there have been since one did. */
  latest: { cause: string; hasWaited: boolean; count: number } | undefined;
  /** What has made the batches so slow that a stop should not wait for them. */
  slowedBy: string | undefined;
  private losses = 0;
  /** The batch's new records that were at fault since any got through, and since one did that had waited. */
  private inARow = 0;
  private unanswered = 0;

  get outage(): string | undefined {
    if (this.inARow < OUTAGE_STREAK) return undefined;
    return `${OUTAGE_STREAK} or more records in a row have failed: ${this.latest!.cause}`;
  }

  /** What looks like an outage, though the job passes over some records. */
  get failing(): string | undefined {
    if (this.unanswered < OUTAGE_STREAK || this.outage) return undefined;
    return `${this.unanswered} records have failed while waiting, which looks like an outage: ${this.latest!.cause}`;
  }

  get isInStreak(): boolean {
    return Math.max(this.inARow, this.unanswered) >= TELLING_STREAK;
  }

  noteLoss(cause: string, isHang: boolean, hasWaited: boolean): void {
    this.latest = { cause, hasWaited, count: (this.latest?.count ?? 0) + 1 };
    if (++this.losses >= OUTAGE_STREAK || isHang) this.slowedBy = cause;
  }

  /** Says that the last loss was the fault of a new record. */
  blame(): void {
    this.inARow++;
    if (this.latest!.hasWaited) this.unanswered++;
  }

  noteProgress({ followsPass, followsAnswer }: Pick<Note, 'followsPass' | 'followsAnswer'>): void {
    if (followsPass) this.inARow = 0;
    if (followsAnswer) this.unanswered = 0;
    if (followsPass && this.unanswered === 0 && (followsAnswer || !this.latest?.hasWaited)) this.latest = undefined;
  }

  /** A task that was not guarded has got all its records through. */
  noteEnd({ guarded, records }: TaskResult, note: Note | undefined): void {
    if (note) this.noteProgress(note);
    else if (!guarded && records > 0) this.noteProgress({ followsPass: true, followsAnswer: true });
  }

  /** From here on, the failed items of the state tell of an outage. */
  endBatch(): void {
    this.inARow = this.unanswered = 0;
  }

  /** Called between batches, when there is no outage. */
  forget(): void {
    [this.latest, this.slowedBy, this.losses] = [undefined, undefined, 0];
  }
}
