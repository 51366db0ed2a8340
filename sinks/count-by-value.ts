import type { Sink } from '../lib/plan/dataset.js';
import { countsAsMap } from '../lib/shuffle/counting.js';

/**
 * Gives a `Map` of how often each item occurs, sorted by item. For more distinct items than fit in memory, use
 * `countItems` and a file sink.
 *
 * @example
 * ```js
 * await from(['a', 'b', 'a']).pipe(countByValue()); // => new Map([['a', 2], ['b', 1]])
 * ```
 */
export function countByValue<T>(): Sink<T, Map<T, number>> {
  return countsAsMap('countByValue', (item: T) => item);
}
