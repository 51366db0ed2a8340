import type { MaybePromise } from '../lib/base/async.js';
import { checkFunction } from '../lib/base/checks.js';
import type { Zero } from '../lib/codec/zero.js';
import { aggregating, type Combine } from '../lib/plan/aggregating.js';
import type { Sink } from '../lib/plan/dataset.js';

/**
 * Combines the items as `reduce` does, but starts from `zero`, so the dataset may be empty. `zero` is used in each
 * partition and once more where their results meet, so it should change nothing, as 0 does in a sum.
 *
 * @example
 * ```js
 * await range(5).pipe(fold(0, (a, b) => a + b)); // => 10
 * ```
 */
export function fold<T>(zero: NoInfer<Zero<MaybePromise<T>>>, combine: Combine<T, T>): Sink<T, T> {
  checkFunction(combine, 'fold');
  return aggregating<T, T>('fold', zero, combine, combine);
}
