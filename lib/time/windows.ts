import type { MaybePromise } from '../base/async.js';
import type { RunContext } from '../plan/context.js';
import type { StatefulDefinition } from './stateful.js';

export const WINDOW = 'window';

/** What `window` gives for one key in one span of event time. */
export interface Window<Value = number> {
  /** The first moment that is in it. */
  start: Date;
  /** The first moment that is not in it. */
  end: Date;
  /** What its items have in common, or null without the option `key`. */
  key: unknown;
  /** The number of its items, or what `add` has made of them. */
  value: Value;
}

export interface WindowRules<T, Value> extends Omit<
  StatefulDefinition<T, Window<Value>>,
  'open' | 'kind' | 'readsItems'
> {
  size: number;
  slide: number;
  /** True if `add` looks at the item. */
  needsItem: boolean;
  zero(): Value;
  add(value: Value, item: T): MaybePromise<Value>;
}

/** Earliest first. None for NaN. */
export function startsOf(time: number, size: number, slide: number): number[] {
  const starts: number[] = [];
  for (let start = Math.floor(time / slide) * slide; start > time - size; start -= slide) starts.push(start);
  return starts.reverse();
}

export function windowOf<Value>(start: number, size: number, key: unknown, value: Value): Window<Value> {
  return { start: new Date(start), end: new Date(start + size), key, value };
}

export function warnOfNoTime(count: number, context: Pick<RunContext, 'warn'>): void {
  if (count > 0) context.warn(`window: ${count} of the items have no readable event time, and count as late`);
}
