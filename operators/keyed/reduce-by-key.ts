import type { MaybePromise } from '../../lib/base/async.js';
import { checkFunction } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { INSTEAD_OF } from '../../lib/plan/live.js';
import type { PrefersTuples } from '../../lib/plan/prefers-tuples.js';
import { combining, writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { checkPartitions, shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Gives `[key, result]` for each key, by combining its values in their order. `reduce` must be associative, but need
 * not be commutative. Floating-point addition is not quite associative, so a sum's last digits may change with
 * `memory`.
 *
 * @example
 * ```js
 * await from([['a', 1], ['a', 2]]).pipe(reduceByKey((a, b) => a + b), collect()); // => [['a', 3]]
 * ```
 */
export function reduceByKey<K, V extends PrefersTuples>(
  reduce: (a: V, b: V) => MaybePromise<V>,
  partitions?: number,
): Operator<Pair<K, V>, [K, V]> {
  checkFunction(reduce, 'reduceByKey');
  checkPartitions(partitions, 'reduceByKey');
  const parts = combining<[K, V]>('reduceByKey', { add: reduce, merge: reduce });
  return (pairs) =>
    shuffle([pairs], {
      ...parts,
      liveAlternative: INSTEAD_OF.aggregating,
      params: [reduce],
      partitions,
      write: writePair,
    });
}
