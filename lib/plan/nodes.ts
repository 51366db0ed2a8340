import type { MaybePromise, Pending } from '../base/async.js';
import type { Projection } from '../formats/xml/tree/projection.js';
import type { RunContext, Settings, SourceContext, StepContext } from './context.js';
import type { DeclaredWatermark, Lineage } from './lineage.js';
import type { Following, Stateful } from './live.js';

/** Hands an item on. If it returns a promise, wait for that before the next item. */
export type Emit<T> = (item: T) => Pending;

/** One operator at work on one partition. */
export interface Step<T> {
  /** Takes the next item. If it gives a promise, the item after it waits for that. */
  push(item: T): Pending;
  /** The partition is over. The step may still emit. */
  end?(): Pending;
}

/** The last step of a pipeline. Its part is the only thing that reaches the coordinator. */
export interface Writer<T, Part> extends Step<T> {
  part(): MaybePromise<Part>;
}

export interface Described {
  name: string;
  /** The arguments that decide the result. Workers and resumed runs compare them. */
  params?: unknown[];
  /** A seed that may have been drawn at random. Steps get the coordinator's, so that all workers agree. */
  seed?: number;
  /** What a step looks at in XML records, so that their source can build that much of a tree as it reads. */
  xmlProjection?: Projection;
  /** The dot paths that it looks up in records. A hidden field that one of them reaches crosses shuffles. */
  readsPaths?: readonly string[];
}

/** What a step declares of the records that it reads. */
export type LooksAt = Pick<Described, 'xmlProjection' | 'readsPaths'>;

/** What one task reads. Plain data. */
export interface Split<Data = unknown> {
  /** What `read` needs to know. It may go to another process. */
  data: Data;
  /** Its size, for progress and for the default number of workers. */
  bytes?: number;
  /** How many bytes it may lead to, if that is many more than its own, as with an index. */
  weight?: number;
  /** A share of a file. It must continue where the split before it ended, unless it begins at 0 or is `exact`. */
  range?: { from: number; to: number; exact?: boolean };
  /** Readable only in the process that listed it, and only once, as a stream is. */
  live?: boolean;
  /** @internal It asks a server that takes only so many requests, so it runs alone, and in one process if it can. */
  paced?: boolean;
  /**
   * @internal It comes from a listing that may differ each time, so a resumed run takes the saved run's in its place.
   * Such splits are JSON, and come after the source's others.
   */
  snapshot?: boolean;
  /** The files read, each with a value that changes when its content does. */
  versions?: Record<string, string>;
}

export type Batches<T> = AsyncIterable<Iterable<T>> | Iterable<Iterable<T>>;

export interface SourceDefinition<T, Data> extends Described {
  /** URIs by prefix, for later XPath steps that have none of their own. */
  namespaces?: Record<string, string>;
  /** Set for a live source, whose splits come from the daemon. */
  following?: Following;
  /** Called once, by the coordinator. */
  list(run: RunContext): MaybePromise<Split<Data>[]>;
  read(split: Split<Data>, task: SourceContext): Batches<T>;
}

/**
 * What a step reads of web records besides the fields that an index has. With `payload`, records that lack theirs are
 * fetched in batches just before it. With `stored`, a reader also hands on each record's bytes as they are stored.
 */
export type Need = 'payload' | 'stored';

export interface OperatorDefinition<T, U> extends Described {
  needs?: readonly Need[];
  /** Promises that neither the step nor a function that it calls keeps an item after `push` has settled. */
  transient?: boolean;
  /** Promises that what it emits refers to no item that it was given, so later steps may keep that. */
  detaches?: boolean;
  /** Says that it gives what it drops to `context.reject`. A function gives the node of its rejects instead. */
  rejects?: boolean | ((self: PlanNode) => PlanNode);
  /** @internal It gets what its input rejects, and not what that emits. */
  takesRejects?: boolean;
  /** @internal The users' enrich functions whose fields it puts on records, each with a hash of its text. */
  derives?: readonly { stamp: string; textHash: string }[];
  /** @internal */
  watermark?: DeclaredWatermark;
  open(emit: Emit<U>, context: StepContext): Step<T>;
}

/** A stage boundary: tasks write all of its inputs to disk, and later tasks read them in other partitions. */
export interface ExchangeDefinition<T, U, Part, Data> extends Described {
  /** How data moves, for `explain`. */
  movement: string;
  /** On a live source, it is of use within each batch. */
  perBatch?: boolean;
  stateful?: Stateful;
  /** What to use in its place on a live source. */
  liveAlternative?: string;
  /** It has one input, and wants no partition after those that hold this many items. */
  quota?: { items: number; itemsIn(part: Part): number };
  partitions(inputPartitions: number[]): number;
  write(input: number, partitions: number, context: StepContext): Writer<T, Part>;
  /** Called by the coordinator with every input's parts in order. Gives the data of each partition in turn. */
  arrange(parts: Part[][], partitions: number, run: RunContext): MaybePromise<(partition: number) => Data>;
  read(data: Data, task: SourceContext): Batches<U>;
  /** What a later run in this process, with these settings, reads in its place, without running its inputs. */
  replacement?(settings: Settings): PlanNode | undefined;
}

/** What every node knows from the moment that it is made, so that no question about it needs a walk upstream. */
export interface NodeFacts {
  /** Its input has no end. */
  isLive: boolean;
  /** It gives nothing before its input has ended. */
  needsEnd: boolean;
  lineage: Lineage;
}

export type SourceNode = { kind: 'source'; inputs: [] } & SourceDefinition<unknown, unknown> & NodeFacts;
export type OperatorNode = { kind: 'operator'; inputs: [PlanNode] } & OperatorDefinition<unknown, unknown> & NodeFacts;
export type UnionNode = { kind: 'union'; inputs: PlanNode[] } & Described & NodeFacts;
export type ExchangeNode = { kind: 'exchange'; inputs: PlanNode[] } & ExchangeDefinition<
  unknown,
  unknown,
  unknown,
  unknown
> &
  NodeFacts;
export type PlanNode = SourceNode | OperatorNode | UnionNode | ExchangeNode;

/** The coordinator's side of an action. */
export interface Collector<T, Part, Result> {
  /** Plain data for the action's writers. */
  readonly shared?: unknown;
  /** Where it wants the files of its writers. Default: the run's work folder. */
  readonly partsDir?: string;
  /** True once further parts would change nothing. */
  readonly satisfied?: boolean;
  /** Set when a part is used up by adding it, so that a resumed run must make it again. */
  readonly consumesParts?: boolean;
  /** A writer for a partition that runs in this process and is the next to be added. */
  openDirect?(context: StepContext): Writer<T, Part>;
  /** Takes each partition's part exactly once, in order. */
  add(part: Part, partition: number): Pending;
  result(): MaybePromise<Result>;
  /** Makes output visible. Called once every action of the job has its result. */
  publish?(): Pending;
  close?(): Pending;
}

export interface ActionDefinition<T, Part, Result> extends Described {
  transient?: boolean;
  needs?: readonly Need[];
  /** The path that it writes. */
  target?: string;
  isFolder?: boolean;
  /** @internal It may well want only the start of its input. */
  stopsEarly?: boolean;
  /** Needs its partitions one after another, even at the price of reading a source twice. */
  ordered?: boolean;
  /** Its result means nothing before its input has ended, so it is refused on a live source. */
  needsEnd?: boolean;
  /** @internal Its part does not depend on its items, so one that fails halfway leaves nothing in it. */
  keepsNothing?: boolean;
  /** What that refusal advises in its place. */
  liveAlternative?: string;
  start(run: RunContext): MaybePromise<Collector<T, Part, Result>>;
  open(context: StepContext, shared: unknown): Writer<T, Part>;
}

export type ActionNode = { kind: 'action'; inputs: [PlanNode] } & ActionDefinition<unknown, unknown, unknown> &
  NodeFacts;
