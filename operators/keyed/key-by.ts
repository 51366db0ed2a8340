import { after } from '../../lib/base/async.js';
import { checkFunction } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';

/**
 * Replaces each item by the pair `[key, item]`, which the keyed operators take.
 *
 * @example
 * ```js
 * await from(['tea']).pipe(keyBy((word) => word.length), collect()); // => [[3, 'tea']]
 * ```
 */
export function keyBy<T, K>(keyOf: (item: T) => K): Operator<T, [Awaited<K>, T]> {
  checkFunction(keyOf, 'keyBy');
  return defineOperator<T, [Awaited<K>, T]>({
    name: 'keyBy',
    params: [keyOf],
    open: (emit) => ({ push: (item) => after(keyOf(item), (key) => emit([key as Awaited<K>, item])) }),
  });
}
