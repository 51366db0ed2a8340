import type { Sink } from '../lib/plan/dataset.js';
import { countsAsMap } from '../lib/shuffle/counting.js';
import { checkPair, type Pair } from '../lib/shuffle/pairs.js';

/**
 * Gives a `Map` of how many `[key, value]` pairs have each key, in the order of the keys.
 *
 * @example
 * ```js
 * await from([['a', 1], ['b', 2], ['a', 3]]).pipe(countByKey()); // => new Map([['a', 2], ['b', 1]])
 * ```
 */
export function countByKey<K>(): Sink<Pair<K>, Map<K, number>> {
  return countsAsMap('countByKey', (pair: Pair<K>) => checkPair(pair)[0]);
}
