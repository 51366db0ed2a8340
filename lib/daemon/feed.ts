import type { Damage } from '../base/damage.js';
import type { Outcome, Piece } from './piece.js';

/** What is left of a batch's room. */
export interface Budget {
  bytes: number;
  files: number;
}

/** One batch, as a feed sees it. */
export interface Turn {
  readonly budget: Budget;
  damage(damage: Damage): void;
  /** Reports a file that cannot be read for now. */
  unreadable(message: string): void;
  /** Asks for the next batch to follow at once. */
  hurry(): void;
  /** What a feed holds in memory must change only once the batch is committed. */
  afterCommit(action: () => void): void;
}

/** A piece on offer, with what to do in the batch's transaction once it has been read. */
export interface Offer {
  piece: Piece;
  /** `hasSetAside` says that the daemon gave up on one of its records. */
  settle(outcome: Omit<Outcome, 'index'>, hasSetAside: boolean): void;
}

/** What has arrived and is not yet committed. */
export interface Lag {
  bytes: number;
  /** When the oldest of it was noticed, or Infinity. */
  since: number;
}

/** A record whose rest has not come yet. */
export interface Unfinished {
  msg: string;
  file: string;
  offset: number;
}

/** Finds the new input of a live source. */
export interface Feed {
  /** Called in the batch's transaction. */
  offers(turn: Turn): Promise<Offer[]>;
  readonly lag: Lag;
  unfinished?(): Unfinished[];
  /** Set by the feed that keeps the segments of its source's records. */
  readonly segmentFolder?: string;
}

/** Takes as much of the bytes from `from` to `size` as the budget allows, and gives where that ends. */
export function spend(budget: Budget, from: number, size: number): number {
  const to = Math.min(size, from + budget.bytes);
  budget.bytes -= to - from;
  budget.files--;
  return to;
}

export const isSpent = ({ bytes, files }: Budget): boolean => bytes <= 0 || files <= 0;
