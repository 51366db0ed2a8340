import type { MaybePromise } from '../../lib/base/async.js';
import { checkFunction } from '../../lib/base/checks.js';
import { zeroMaker, zeroParam, type Zero } from '../../lib/codec/zero.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { INSTEAD_OF } from '../../lib/plan/live.js';
import { combining, writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { checkPartitions, shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Gives `[key, sum]` for each key, where a sum may have another type than the values. `add` takes a value into a sum,
 * and `merge` joins two sums. `merge` must be associative, but need not be commutative.
 *
 * `zero` must be neutral, since one key may start from it many times. Each start gets its own copy, which `add` may
 * change. `zero` may also be a function that makes one.
 *
 * An object that one sum holds in two places stays one object, whatever the memory and the workers. One that is held
 * twice by a `zero` that is not a function, or by two sums, becomes two equal objects.
 *
 * @example
 * ```js
 * const sets = aggregateByKey(new Set(), (set, n) => set.add(n), (a, b) => new Set([...a, ...b]));
 * await from([['a', 1], ['a', 2], ['a', 1]]).pipe(sets, collect()); // => [['a', new Set([1, 2])]]
 * ```
 */
export function aggregateByKey<K, V, Sum>(
  zero: Zero<Sum>,
  add: (sum: Sum, value: V) => MaybePromise<Sum>,
  merge: (a: Sum, b: Sum) => MaybePromise<Sum>,
  partitions?: number,
): Operator<Pair<K, V>, [K, Sum]> {
  for (const fn of [add, merge]) checkFunction(fn, 'aggregateByKey');
  checkPartitions(partitions, 'aggregateByKey');
  const newZero = zeroMaker(zero);
  const parts = combining<[K, Sum]>('aggregateByKey', { first: (value: V) => add(newZero(), value), add, merge });
  return (pairs) =>
    shuffle([pairs], {
      ...parts,
      liveAlternative: INSTEAD_OF.aggregating,
      params: [zeroParam(zero), add, merge],
      partitions,
      write: writePair,
    });
}
