import type { MaybePromise } from '../lib/base/async.js';
import { checkFunction } from '../lib/base/checks.js';
import { aggregating, type Combine } from '../lib/plan/aggregating.js';
import type { Sink } from '../lib/plan/dataset.js';

/**
 * Adds each partition's items to a total with `add`, and combines the totals in order with `merge`. Each partition, and
 * the merge, starts from its own copy of `zero`. A function as `zero` is called to make that.
 *
 * @example
 * ```js
 * await from(['one', 'three']).pipe(aggregate(0, (sum, word) => sum + word.length, (a, b) => a + b)); // => 8
 * ```
 */
export function aggregate<T, Total>(
  zero: (() => MaybePromise<Total>) | Total,
  add: Combine<Total, T>,
  merge: Combine<Total, Total>,
): Sink<T, Total> {
  checkFunction(add, "aggregate's second argument");
  checkFunction(merge, "aggregate's third argument");
  return aggregating<T, Total>('aggregate', zero, add, merge);
}
