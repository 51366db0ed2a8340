import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { defineUnion } from '../../lib/plan/define.js';

type ItemOf<Items> = Items extends AsyncIterable<infer Item> ? Item : never;

/**
 * Appends the partitions of other datasets to those of this one. Duplicates stay.
 *
 * @example
 * ```js
 * await from([1, 2]).pipe(union(from([2, 3])), collect()); // => [1, 2, 2, 3]
 * ```
 */
export function union<T, Others extends Dataset<unknown>[]>(
  ...others: Others
): Operator<T, T | ItemOf<Others[number]>> {
  for (const other of others as unknown[]) {
    if (!(other instanceof Dataset)) throw new UsageError(`union takes datasets, not ${show(other)}`);
  }
  return (input) => defineUnion([input, ...others]);
}
