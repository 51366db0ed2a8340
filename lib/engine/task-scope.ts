import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runAll, type Pending } from '../base/async.js';
import { DamageError, type Damage } from '../base/damage.js';
import { workDirOf } from '../base/run-id.js';
import type { FieldStamps } from '../codec/storable.js';
import type { Projection } from '../formats/xml/tree/projection.js';
import type { Settings, SourceContext } from '../plan/context.js';
import type { Need } from '../plan/nodes.js';
import { DataRecord } from '../record/data-record.js';
import { makeFolder } from '../storage/disk.js';
import { filePrefixOf, LEAF_FOLDER, type Task, type TaskProgress, type TaskResult } from './task.js';

/** Set for a task that runs in the coordinator and cannot be discarded, so that its reports need not wait. */
export interface Reporter {
  damage(damage: Damage): void;
  warn(message: string): void;
}

const MOST_WARNINGS_KEPT = 20;
/** Reading and operators are synchronous, so a task must give way to timers, sockets and signals. */
const TURN_MS = 20;
/** Reading the clock for every item would cost more than many operators do. */
const MOST_ITEMS_PER_CLOCK_CHECK = 64;

/** The resources and tallies of one running task. */
export class TaskScope implements SourceContext {
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly knownStart: number | undefined;
  readonly lastRange: SourceContext['lastRange'];
  readonly partition: number;
  readonly result: TaskResult = {
    parts: [],
    records: 0,
    bytesRead: 0,
    dropped: {},
    counters: {},
    damage: [],
    warnings: [],
  };
  memory: number;
  transient = true;
  readonly needs = new Set<Need>();
  readonly xmlProjections: Projection[] = [];
  range: SourceContext['range'];
  locate: SourceContext['locate'];
  reached: unknown;
  bytesRead = 0;
  /** The source record now in the pipeline, or its ordinal if it is no record. */
  origin: unknown;
  private readonly task: Task;
  private readonly reporter: Reporter | undefined;
  private readonly controller = new AbortController();
  private cleanups: (() => Pending)[] | undefined = [];
  private names = 0;
  private warnings = 0;
  private turnEnds = Date.now() + TURN_MS;
  private checkEvery = 1;
  private untilCheck = 1;
  private readonly onProgress: (progress: TaskProgress) => void;

  constructor(
    task: Task,
    readonly fieldStamps: FieldStamps,
    onProgress: (progress: TaskProgress) => void,
    reporter?: Reporter,
  ) {
    this.onProgress = onProgress;
    this.task = task;
    this.reporter = reporter;
    if (reporter) this.result.reported = true;
    this.settings = task.settings;
    this.memory = task.settings.memory;
    this.knownStart = task.knownStart;
    this.lastRange = task.lastRange;
    this.partition = task.partition;
    this.signal = this.controller.signal;
  }

  uniqueName(): string {
    return filePrefixOf(this.task) + this.names++;
  }

  workDir(): string {
    this.signal.throwIfAborted();
    return makeFolder(workDirOf(this.settings.spillDir, this.task.runId));
  }

  /** A queue's worker writes locally, and the files travel afterwards. */
  partsDir(leaf: number): string {
    const wanted = this.task.partsDirs[leaf];
    if (wanted === undefined) return this.workDir();
    return this.settings.sharedDir ? makeFolder(join(this.workDir(), LEAF_FOLDER + leaf)) : wanted;
  }

  defer(cleanup: () => Pending): void {
    if (this.cleanups) this.cleanups.push(cleanup);
    else void runQuietly([cleanup]);
  }

  get itemsTaken(): number {
    return this.result.records;
  }

  count(name: string, amount: number = 1): void {
    this.result.counters[name] = (this.result.counters[name] ?? 0) + amount;
  }

  warn(message: string): void {
    this.reporter?.warn(message);
    if (++this.warnings <= MOST_WARNINGS_KEPT) this.result.warnings.push(message);
    else this.result.warnings[MOST_WARNINGS_KEPT] = `${this.warnings - MOST_WARNINGS_KEPT} more, up to: ${message}`;
  }

  damage({ file, offset, line, cause, truncated }: Damage): void {
    const damage = { file, offset, ...(line !== undefined && { line }), cause, ...(truncated && { truncated }) };
    if (this.settings.failOnDamage) throw new DamageError(damage);
    this.reporter?.damage(damage);
    // The journal needs the list too, except for a stream, which has no journal and may never end.
    if (!this.reporter || !this.task.split.live) this.result.damage.push(damage);
  }

  pace(): Pending {
    if (--this.untilCheck > 0) return;
    const due = Date.now() >= this.turnEnds;
    this.untilCheck = this.checkEvery = due ? 1 : Math.min(this.checkEvery * 2, MOST_ITEMS_PER_CLOCK_CHECK);
    if (due) return this.giveWay();
  }

  async giveWay(): Promise<void> {
    this.onProgress({ records: this.result.records, bytesRead: this.bytesRead });
    await nextTurn();
    this.signal.throwIfAborted();
    this.turnEnds = Date.now() + TURN_MS;
  }

  placeOf(item: unknown, origin: unknown): string | undefined {
    if (item instanceof DataRecord) return item.place;
    if (origin instanceof DataRecord) return origin.place;
    return typeof origin === 'number' ? this.locate?.(origin) : undefined;
  }

  abort(reason: unknown): void {
    this.controller.abort(reason);
  }

  async close(): Promise<void> {
    const cleanups = this.cleanups ?? [];
    this.cleanups = undefined;
    await runQuietly(cleanups.reverse());
  }
}

/** A failed cleanup must not hide the task's outcome, and nothing more can be done for its resource. */
const runQuietly = (cleanups: (() => Pending)[]): Promise<void> => runAll(cleanups, () => {});
