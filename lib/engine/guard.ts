import { closeSync, readFileSync } from 'node:fs';
import { show } from '../base/checks.js';
import { errorKind, isLostFile } from '../base/error-kinds.js';
import { shortHash } from '../base/hash.js';
import { OperatorError } from '../base/operator-error.js';
import { copyValue } from '../codec/copy.js';
import type { SetAside } from '../plan/live.js';
import { DataRecord } from '../record/data-record.js';
import { openForWriting, writeFully } from '../storage/disk.js';
import { CopyWriter, readCopy, type Copy } from './item-copies.js';
import { StepTree } from './step-tree.js';
import { TaskScope } from './task-scope.js';
import { ANY_OUTPUT } from './trail.js';

/** This many items in a row that fail, with none that gets past the same step, are an outage. */
export const OUTAGE_STREAK = 10;
/** Past that many, a task tries only about as many more, spread over its input, and sets the others aside untried. */
const PROBE_GROWTH = 1.5;
/** A task reports at least this many of its last attempts. */
export const LATEST_ATTEMPTS = 300;

/** Makes a task take one item at a time, and go on without those that fail. */
export interface Guard {
  /** Where it notes the item that it is at, so that the note outlives a crash. */
  notePath: string;
  /** Where the copies of failed items go. */
  keepIn: string;
  /** The items that earlier attempts have failed on, by their ids. They are not tried again. */
  known: Record<string, Fault>;
  /** Items from earlier batches, which come before the task's own. `isDoubted` ones may be left untried in an outage. */
  replayed: { id: string; copy: Copy; isDoubted: boolean }[];
  /** A file that cannot be found has not just been renamed, so that is the fault of the record that needs it. */
  areFilesGoneForGood: boolean;
}

export interface Fault {
  /** The key of the step that threw. */
  step: string;
  cause: string;
  /** When, by `preciseTime`. */
  time: number;
  /** It was passed over in an outage, and shares the step and cause of the item before it. */
  isUntried?: boolean;
  /** See `Attempt`. */
  hasWaited?: boolean;
}

/** An item that a task has left out. One that is replayed keeps its id and its copy. */
export interface Failure extends Fault, Omit<SetAside, 'cause'> {
  id: string;
  copy?: Copy;
}

/** How the first try of an item went. */
export interface Attempt {
  /** The keys of the steps that it has entered. */
  steps: string[];
  fault: Fault | undefined;
  /** Whether a step has waited for something outside the process, such as a server. */
  hasWaited: boolean;
}

export interface GuardReport {
  failures: Failure[];
  attempts: Attempt[];
  /** For the key of each step, when the last item began that got past it. */
  passed: Record<string, number>;
  /** An output had taken something of an item before that failed, so the task must run again without it. */
  isSpoiled: boolean;
}

/** Comparable between the processes of one machine. */
export const preciseTime = (): number => Number(process.hrtime.bigint()) / 1e6;

/** Where a guarded task is, or was when it ended. */
export interface Note {
  /** The id of its item. Empty between two items. */
  id: string;
  /** See `Attempt`. */
  hasWaited: boolean;
  /** Whether an item has reached an output since the last failure, with no known one ahead. */
  followsPass: boolean;
  /** Whether such an item has waited. */
  followsAnswer: boolean;
}

export function readNote(notePath: string): Note | undefined {
  try {
    const [line] = readFileSync(notePath, 'utf8').split('\n', 1);
    const [hasWaited, followsPass, followsAnswer] = [...line.slice(0, 3)].map((flag) => flag === '1');
    return line ? { id: line.slice(3), hasWaited, followsPass, followsAnswer } : undefined;
  } catch {
    return undefined;
  }
}

/** Pushes the items of one guarded task. */
export class GuardedPush {
  readonly report: GuardReport = { failures: [], attempts: [], passed: {}, isSpoiled: false };
  private readonly fd: number;
  private readonly copies: CopyWriter;
  private ordinal = 0;
  /** Whether the item that was pushed last has waited. */
  private hasWaited = false;
  /** The failures since an item last got past their step, untried ones included. */
  private streak: { last: Fault; length: number; nextProbe: number } | undefined;
  private readonly noted: Note = { id: '', hasWaited: false, followsPass: false, followsAnswer: false };
  private knownAhead: number;

  constructor(
    private readonly guard: Guard,
    private readonly steps: StepTree,
    private readonly scope: TaskScope,
  ) {
    this.knownAhead = Object.keys(guard.known).length;
    this.fd = openForWriting(guard.notePath);
    scope.defer(() => closeSync(this.fd));
    this.copies = new CopyWriter(guard.keepIn, scope.uniqueName());
    scope.defer(() => this.copies.close());
  }

  async replay(): Promise<void> {
    for (const { id, copy, isDoubted } of this.guard.replayed) {
      const item = (this.scope.origin = readCopy(this.guard.keepIn, copy, this.scope));
      const fault = await this.offer(item, id, isDoubted, true);
      if (fault) this.report.failures.push({ ...fault, ...describeItem(item), id, copy });
    }
  }

  readonly push = async (item: unknown): Promise<void> => {
    const where = describeItem(item);
    const id = `${++this.ordinal} ${shortHash(where.place)}`;
    const fault = await this.offer(item, id, true, false);
    if (!fault?.isUntried) this.noteAttempt(fault);
    if (!fault) return;
    const copy = await this.copies.add(item, this.guard.areFilesGoneForGood);
    this.report.failures.push({ ...fault, ...where, id, copy });
  };

  finish(): void {
    this.copies.secure();
  }

  private async offer(
    item: unknown,
    id: string,
    mayPassOver: boolean,
    isReplayed: boolean,
  ): Promise<Fault | undefined> {
    const { streak } = this;
    const known: Fault | undefined = this.guard.known[id];
    if (!known && mayPassOver && streak && streak.length < streak.nextProbe && streak.length >= OUTAGE_STREAK) {
      streak.length++;
      return { ...streak.last, isUntried: true };
    }
    // A known fault counts as happening now, after the items before it have got through again.
    // The steps may change what they are given, and the item may have to be kept as it was.
    const fault = known ? { ...known, time: preciseTime() } : await this.attempt(copyValue(item), id, isReplayed);
    if (known) this.knownAhead--;
    if (fault) {
      this.note({ id: '', followsPass: false, followsAnswer: false });
      const length = streak?.last.step === fault.step ? streak.length + 1 : 1;
      const beyond = Math.max(0, length - OUTAGE_STREAK);
      this.streak = { last: fault, length, nextProbe: OUTAGE_STREAK + Math.floor(beyond * PROBE_GROWTH) };
    }
    return fault;
  }

  private async attempt(item: unknown, id: string, isReplayed: boolean): Promise<Fault | undefined> {
    const { steps, scope, report } = this;
    const began = preciseTime();
    steps.trail!.clear();
    this.note({ id, hasWaited: false });
    // The next tick comes once all promises have settled that can do so without waiting.
    let hasTicked = false;
    let isPushing = true;
    process.nextTick(() => {
      hasTicked = true;
      try {
        if (isPushing) this.note({ hasWaited: true });
      } catch {
        // The next note meets the same trouble, where it can be thrown.
      }
    });
    try {
      await steps.push(item);
      isPushing = false;
      this.hasWaited = hasTicked;
      // What the item has left to the next turn, such as a rejected promise, is still its own.
      await scope.giveWay();
    } catch (error) {
      isPushing = false;
      const hasWaited = hasTicked;
      const isOwnFault =
        (isReplayed ? errorKind(error) !== 'passing' : errorKind(error, { live: true }) === 'record') ||
        (this.guard.areFilesGoneForGood && isLostFile(error));
      if (scope.signal.aborted || !(error instanceof OperatorError) || !isOwnFault) throw error;
      report.isSpoiled ||= steps.trail!.hasKept;
      await scope.giveWay();
      return { step: steps.trail!.failedAt ?? ANY_OUTPUT, cause: error.message, time: preciseTime(), hasWaited };
    }
    const isNews = this.knownAhead === 0 && steps.trail!.steps.has(ANY_OUTPUT);
    this.noted.followsPass ||= isNews;
    this.noted.followsAnswer ||= isNews && this.hasWaited;
    this.note({ id: '' });
    for (const step of steps.trail!.steps) report.passed[step] = began;
    if (this.streak && steps.trail!.steps.has(this.streak.last.step)) this.streak = undefined;
  }

  private noteAttempt(fault: Fault | undefined): void {
    const { attempts } = this.report;
    const hasWaited = fault ? (fault.hasWaited ?? false) : this.hasWaited;
    attempts.push({ steps: fault ? [] : [...this.steps.trail!.steps], fault, hasWaited });
    if (attempts.length === 2 * LATEST_ATTEMPTS) attempts.splice(0, LATEST_ATTEMPTS);
  }

  private note(changes: Partial<Note>): void {
    const { id, hasWaited, followsPass, followsAnswer } = Object.assign(this.noted, changes);
    const flags = [hasWaited, followsPass, followsAnswer].map(Number).join('');
    writeFully(this.fd, this.guard.notePath, Buffer.from(`${flags}${id}\n`), 0);
  }
}

function describeItem(item: unknown): Omit<SetAside, 'cause'> {
  const record = Array.isArray(item) ? (item as unknown[]).find((part) => part instanceof DataRecord) : item;
  if (!(record instanceof DataRecord)) return { place: `the item ${show(item)}` };
  const { file, offset } = (record as { location?: Pick<SetAside, 'file' | 'offset'> }).location ?? {};
  return { place: record.place, file, offset };
}
