import { UsageError } from '../base/errors.js';
import type { ActionNode, ExchangeNode, Split } from './nodes.js';

/** What a daemon gives its job as `input`. Plain data, since workers get it too. */
export interface LiveInput {
  /** Tells it from a path or a stream. */
  isLiveInput: true;
  /** The folders that the daemon watches. */
  folders: string[];
  /** Whether it includes what pipes and uploads bring. */
  inbox: boolean;
}

/** Tells the daemon what to follow for a source. */
export interface Following extends Omit<LiveInput, 'isLiveInput'> {
  format: 'warc' | 'xml';
  /** Milliseconds. Default: the daemon's. */
  idleTimeout?: number;
}

/** Marks an exchange that keeps state. State outlives a change of the job only for one of the same `kind`. */
export interface Stateful {
  kind: string;
}

export type StateKey = (string | number)[];

/** A sorted table in the daemon's state. Changes count only if their batch is committed. */
export interface StateSpace {
  get<V>(key: StateKey): V | undefined;
  put(key: StateKey, value: unknown): void;
  remove(key: StateKey): void;
  /** The keys that begin with `prefix`, in order. The table may be changed meanwhile. */
  keys(prefix: StateKey): Iterable<StateKey>;
}

/** A record that the daemon has given up on. */
export interface SetAside {
  /** Its file, offset and URL, or the start of an item that has no place. */
  place: string;
  file?: string;
  offset?: number | null;
  cause: string;
}

/** Where a sink makes the files of one batch. */
export interface Drafts {
  /** For temporary files. */
  scratch: string;
  /** What is left here is published. */
  ready: string;
  /** The name of the batch's nth part, without its ending. */
  nameOf(index: number): string;
}

/** Bytes of a file. */
export interface Extent {
  path: string;
  start: number;
  size: number;
}

/** Whole rows or records on their way into a part. */
export interface Span extends Extent {
  /** What an archive must know of the records besides their bytes. */
  notes?: Extent;
}

/** Where a sink leaves its rows when parts stay open for several batches. */
export interface Holding {
  /** For the files that spans lie in. */
  scratch: string;
  /** `recipe` is plain data that says how spans become a file. `folder` is empty, or ends in a slash. */
  hold(recipe: object, folder: string, spans: Span[]): void;
}

/** What a daemon offers to the run of one batch. */
export interface Batch {
  readonly number: number;
  /** The size at which a sink begins another part. */
  readonly partSize: number;
  readonly holdsParts: boolean;
  splitsOf(source: Following): Split[];
  stateOf(exchange: Stateful): StateSpace;
  /** `target` is the sink's folder. */
  draftsFor(target: string): Drafts;
  /** For a daemon whose settings say `holdsParts`. */
  holdingFor(target: string): Holding;
  /** Gives up on an item that reached a stateful operator. With `--replay`, it comes back from `replayedAt`. */
  setAside(exchange: Stateful, record: SetAside, item: unknown): Promise<void>;
  replayedAt(exchange: Stateful): Iterable<unknown>;
  /** Whether it tries failed items again, instead of taking new input. */
  readonly isCatchingUp: boolean;
  /** Whether items that have failed are expected in a later batch, as after an outage. */
  awaitsItems(): boolean;
}

export function isLiveInput(value: unknown): value is LiveInput {
  return (value as Partial<LiveInput> | null | undefined)?.isLiveInput === true;
}

const IN_WINDOWS = 'aggregate with window() after withWatermark()';
const AFTERWARDS = 'save the items, and run a batch job over the parts';

/** The `liveAlternative` of each kind of step that needs the end of its input. */
export const INSTEAD_OF = {
  deduplicating: 'use dropDuplicates()',
  sorting: `sort each batch with sortWithinPartitions(), ${IN_WINDOWS}, or ${AFTERWARDS}`,
  aggregating: IN_WINDOWS,
  collecting: 'use forEach(), or a sink that writes a folder',
};

/** Refuses a step that would wait for ever. */
export function checkOnLive<N extends ExchangeNode | ActionNode>(node: N): N {
  if (!node.isLive || !node.needsEnd) return node;
  throw new UsageError(
    `${node.name}() needs the end of its input, and a live source has none; instead, ${node.liveAlternative ?? AFTERWARDS}`,
  );
}
