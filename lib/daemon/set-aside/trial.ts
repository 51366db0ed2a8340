import { randomUUID } from 'node:crypto';
import type { RestoreContext } from '../../codec/storable.js';
import type { Guard } from '../../engine/guard.js';
import { CopyWriter, readCopy } from '../../engine/item-copies.js';
import type { Task, TaskResult } from '../../engine/task.js';
import type { SetAside, Stateful } from '../../plan/live.js';
import type { Plan } from '../../plan/plan.js';
import type { Guarding } from '../guarded-executor.js';
import type { Attempts } from './alarm.js';
import type { Changes, Entries, Entry } from './entries.js';
import { insideKeyOf, stageKeysOf } from './stage-keys.js';
import { isOutage, judge, streaksOf, type Finding, type Verdicts } from './verdicts.js';

/** How long the watermark waits for a few failed items that no later one has told from an outage. */
const LONGEST_DOUBT_MS = 600_000;

/** What is to be tried again in a batch. */
export interface Retries {
  entries: Entry[];
  /** The ids of those that the user has asked for. */
  asked: ReadonlySet<number>;
  /** The ids of those that the schedule has named. */
  scheduled: ReadonlySet<number>;
}

/** Gives the tasks of one batch the items that they try again, and gathers what fails and what gets through. */
export class Trial implements Guarding {
  readonly keepIn: string;
  readonly began = Date.now();
  /** What each task has done with new items. */
  readonly attempts: Attempts[] = [];
  private readonly stageKeys: string[];
  /** Whether a task has got items through after the last one that had a failure. */
  private hasLaterSuccess = false;
  private readonly findings: Finding[] = [];
  private readonly passed = new Map<string, number>();
  /** When an item last failed at each step. */
  private readonly failed = new Map<string, number>();
  private readonly headsRun = new Set<string | undefined>();
  private copies: CopyWriter | undefined;

  constructor(
    private readonly entries: Entries,
    private readonly plan: Plan,
    readonly retries: Retries,
    readonly isSerial: boolean,
    readonly areFilesGoneForGood: boolean,
    private readonly context: RestoreContext,
    /** While the alarm is on, a batch without failures may hold only items that the job passes over. */
    private readonly isAlarmed: boolean,
  ) {
    this.keepIn = entries.itemFolder;
    this.stageKeys = stageKeysOf(plan);
    for (const { standing, step } of entries.open.values()) if (standing === 'suspect') this.failed.set(step, 0);
  }

  get isWatchful(): boolean {
    const isUnexplained = ([step, time]: [string, number]): boolean => !((this.passed.get(step) ?? 0) > time);
    return (
      this.isSerial ||
      this.isAlarmed ||
      this.areFilesGoneForGood ||
      this.retries.entries.length > 0 ||
      [...this.failed].some(isUnexplained)
    );
  }

  /** Whether any task has had cause to write a copy. */
  get hasFindings(): boolean {
    return this.findings.length > 0;
  }

  replayedIn({ stage, partition }: Task): Guard['replayed'] {
    const { asked } = this.retries;
    return (partition === 0 ? this.retriesAt(this.stageKeys[stage]) : []).map(({ id, copy, standing }) => ({
      ...{ id: String(id), copy: copy! },
      isDoubted: standing === 'suspect' && !asked.has(id),
    }));
  }

  /** Takes the result of a task that counts. `savedIn` names the spool files that hold an item. */
  note(
    { stage, partition }: Pick<Task, 'stage' | 'partition'>,
    { guarded, records }: TaskResult,
    savedIn: (record: SetAside) => string[] | undefined,
  ): void {
    const head = this.stageKeys[stage];
    const { failures = [], passed = {} } = guarded ?? {};
    if (partition === 0) this.headsRun.add(head);
    this.attempts.push(guarded?.attempts ?? records);
    for (const [step, time] of Object.entries(passed))
      this.passed.set(step, Math.max(time, this.passed.get(step) ?? 0));
    for (const failure of failures) {
      const { id, step, time } = failure;
      // The ids of a task's own items are unique only within the task.
      this.findings.push({
        ...failure,
        id: id.includes(' ') ? `${stage} ${partition} ${id}` : id,
        head,
        savedIn: savedIn(failure),
      });
      this.failed.set(step, Math.max(time, this.failed.get(step) ?? 0));
    }
    if (this.findings.at(-1)?.head !== head || records === 0) return;
    const isAfterFailure = this.findings.length > failures.length;
    this.hasLaterSuccess ||= isAfterFailure && records > failures.length;
  }

  async giveUp(exchange: Stateful, record: SetAside, item: unknown): Promise<void> {
    const copy = await (this.copies ??= new CopyWriter(this.keepIn, randomUUID())).add(item, this.areFilesGoneForGood);
    const head = this.keyOf(exchange);
    this.findings.push({
      ...record,
      id: `${head} ${this.findings.length}`,
      head,
      step: head,
      time: 0,
      copy,
      isCertain: true,
    });
  }

  *replayedAt(exchange: Stateful): Generator<unknown> {
    const head = this.keyOf(exchange);
    for (const { copy } of this.retriesAt(head)) yield readCopy(this.keepIn, copy!, this.context);
    this.headsRun.add(head);
  }

  /** What follows from the tasks so far. */
  judge(): Verdicts {
    const { entries, findings, passed, retries } = this;
    const retried = retries.entries.filter(({ head }) => this.headsRun.has(head));
    return judge(entries.open, entries.nextId, { ...retries, retried, findings, passed });
  }

  /** Whether items that have failed so far are still expected to arrive. */
  awaitsItems(): boolean {
    const { saved, removed } = this.judge();
    const settled = new Set([...saved, ...removed].map(({ id }) => id));
    const unchanged = [...this.entries.open.values()].filter(({ id }) => !settled.has(id));
    // Those that later stages are yet to try have been through every stage before.
    const retried = new Set(this.retries.entries.map(({ id }) => id));
    const isAwaited = ({ id, isListed, standing, strikes, time, head }: Entry): boolean =>
      (!isListed || (standing !== 'confirmed' && strikes === 0 && Date.now() - time < LONGEST_DOUBT_MS)) &&
      !(retried.has(id) && !this.headsRun.has(head));
    return [...saved, ...unchanged].some(isAwaited);
  }

  /** Tasks that ran side by side cannot tell whether the later records got through after the earlier ones failed. */
  isInconclusive({ saved }: Changes): boolean {
    return !this.isSerial && this.hasLaterSuccess && streaksOf(saved).some(isOutage);
  }

  /** Makes the copies that this process has written outlast a power cut. */
  secure(): void {
    this.copies?.secure();
  }

  close(): void {
    this.copies?.close();
  }

  private retriesAt(key: string): Entry[] {
    return this.retries.entries.filter(({ head }) => head === key);
  }

  private keyOf(exchange: Stateful): string {
    const stage = this.plan.stages.findIndex(({ head }) => head.kind === 'exchange' && head.stateful === exchange);
    return insideKeyOf(this.stageKeys[stage]);
  }
}
