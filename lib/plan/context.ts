import type { Pending } from '../base/async.js';
import type { Damage } from '../base/damage.js';
import type { Limits } from '../base/limits.js';
import type { FieldStamps } from '../codec/storable.js';
import type { Projection } from '../formats/xml/tree/projection.js';
import type { RemoteCopies } from '../storage/remote-copies.js';
import type { Batch } from './live.js';
import type { Need } from './nodes.js';
import type { Progress } from './run-options.js';

/** The options of a run once checked. Plain data, the same in every worker. */
export interface Settings {
  memory: number;
  spillDir: string;
  limits: Limits;
  failOnDamage: boolean;
  catchExceptions: boolean;
  /** The user's choice, by the Encoding standard's name. */
  charset?: string;
  overwrite: boolean;
  /** The seeds of the coordinator's plan, by the id of their node. */
  seeds: Record<number, number>;
  /** Set on a queue: the run's folder or S3 prefix, where one stage leaves its files for the next. */
  sharedDir?: string;
  /** Set in a daemon: the size at which a sink begins another part. */
  partSize?: number;
  /** Set in a daemon whose parts stay open for several batches. */
  holdsParts?: boolean;
  /** Overrules `concurrency` while the daemon looks for the record that ends a worker. */
  oneAtATime?: boolean;
}

/** What the coordinator offers to sources and actions. */
export interface RunContext {
  /** The run's options, once checked. */
  readonly settings: Settings;
  /** @internal */
  readonly fieldStamps: FieldStamps;
  /** Aborts when the run is stopped. */
  readonly signal: AbortSignal;
  /** False when the plan comes from a job's module, and so is built anew for each run. */
  readonly planOutlivesRun: boolean;
  /** @internal Whether a later run may take over the parts that collectors are given. */
  readonly isResumable: boolean;
  /** @internal Whether to list all before work starts, for the sake of resuming, where one task could read as it lists. */
  readonly wantsSmallTasks: boolean;
  /** @internal The run's figures so far, and the first places of damage. */
  account(): { progress: Progress; firstDamage: Damage[] };
  /** Set when the run is one batch of a daemon. */
  readonly batch?: Batch;
  /** @internal Set if a listing may fetch the remote files that will be read whole. */
  readonly copies?: RemoteCopies;
  /** This run's folder for spill files. It is removed when the run ends. */
  workDir(): string;
  /** A hidden folder of this run inside `parent`, from which output is published by a rename. */
  stagingDir(parent: string): string;
  /** Gives the user a warning. */
  warn(message: string): void;
  /** Adds to a named figure of the run's progress and summary. */
  count(name: string, amount?: number): void;
}

/** What all parts of a running task share. */
export interface TaskContext {
  /** The run's options, once checked. */
  readonly settings: Settings;
  /** @internal */
  readonly fieldStamps: FieldStamps;
  /** Aborts when the task is stopped. */
  readonly signal: AbortSignal;
  /** The share of `settings.memory` that one spilling step of this task may hold. */
  readonly memory: number;
  /** A file name that no other task, attempt or call gets. */
  uniqueName(): string;
  /** The run's folder for spill files. */
  workDir(): string;
  /** Runs `cleanup` when the task ends, however it ends. */
  defer(cleanup: () => Pending): void;
  /** Gives the user a warning. */
  warn(message: string): void;
  /** Call it in a long loop. Now and then it gives a promise, while timers, sockets and signals get their turn. */
  pace(): Pending;
  /** Reports lost bytes. Throws under `onDamage: 'fail'`. */
  damage(damage: Damage): void;
  /** Adds to a named figure of the run's progress and summary. */
  count(name: string, amount?: number): void;
}

/** What a task has read of its byte range. */
export interface RangeReport {
  /** Where it began. Null: no record begins here. */
  readonly start: number | null;
  /** Where the next range must begin. */
  readonly next: number;
  /** @internal For a format in which a place alone does not say how to read on: what it took to hold at `start`. */
  readonly assumed?: string;
  /** @internal What holds at `next`. The next range counts only if it has assumed this. */
  readonly state?: string;
  /** @internal How many lines lie between the two places. */
  readonly lines?: number;
}

/** Where a range has ended, and in which state. */
export interface RangeEnd {
  next: number;
  state: string;
  /** From the start of the file. */
  lines: number;
}

/** What a task offers to the `read` of a source. */
export interface SourceContext extends TaskContext {
  /** True when no step keeps an item, so that the source may reuse the memory of earlier batches. */
  readonly transient: boolean;
  /** What the steps of this task read of a record. */
  readonly needs: ReadonlySet<Need>;
  /** What they look at in XML records. */
  readonly xmlProjections: readonly Projection[];
  /** Where the previous byte range ended. Without it, the source guesses where its own begins. */
  readonly knownStart: number | undefined;
  /** The end of the last range of this file that is done. With `knownStart`, that is the one right before. */
  readonly lastRange: RangeEnd | undefined;
  /** @internal */
  readonly partition: number;
  /** @internal How many of the source's items the steps have taken. */
  readonly itemsTaken: number;
  /** Set by a source of byte ranges. */
  range?: RangeReport | undefined;
  /** Set by a live source: how far it has come. Plain data. */
  reached?: unknown;
  /** Set by a source for the progress bar. */
  bytesRead: number;
  /** Set by a source whose items do not know their own place: names the place of its nth item. */
  locate?: ((ordinal: number) => string | undefined) | undefined;
}

/** What a task offers to an operator or action. */
export interface StepContext extends TaskContext {
  /** The number of this partition, from 0. */
  readonly partition: number;
  /** Where an action writes files for its collector, which finds them in its own `partsDir` on whatever machine. */
  partsDir(): string;
  /** The `seed` of this step's definition as the coordinator has it, or 0. */
  readonly seed: number;
  /** @internal On a live source: a name for the steps that share this one's seed, which outlasts a restart. */
  readonly liveSeedName: string | undefined;
  /** Stands for the source item that is now in the pipeline. */
  readonly origin: unknown;
  /** True when nothing after this step wants more items, or the task is aborted. */
  readonly stopped: boolean;
  /** Lets an operator that emits late say which source item an error message should name. */
  onBehalfOf<T>(origin: unknown, work: () => T): T;
  /** Counts items that this operator drops. A filter drops 0 when it opens, so that the summary lists it. */
  drop(count?: number): void;
  /** Drops one item, and hands it to `rejectedItems()`. The summary counts each `reason`. */
  reject(item: unknown, reason?: string): Pending;
  /**
   * An operator wants no more items of this partition; an action wants none of later partitions either.
   * Reading stops once no step wants more.
   */
  stop(): void;
  /** Fails the task from outside a call of `push`. `earlier` is how many items before this one may be the cause. */
  fail(error: unknown, earlier?: number): void;
}
