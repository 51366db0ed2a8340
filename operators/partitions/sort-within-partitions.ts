import { UsageError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { Selector } from '../../lib/record/selector.js';
import { inPlace } from '../../lib/shuffle/partitioner.js';
import { shuffle } from '../../lib/shuffle/shuffle.js';
import { orderingOf, reordering, type SortOptions } from '../../lib/shuffle/sorting.js';

/**
 * Sorts each partition by itself, with the keys of `sortBy`. The last argument may be `{ descending }`.
 *
 * @example
 * ```js
 * await parallelize([4, 3, 2, 1], 2).pipe(sortWithinPartitions((n) => n), collect()); // => [3, 4, 1, 2]
 * ```
 */
export function sortWithinPartitions<T>(
  key: Selector<T>,
  ...more: (Selector<T> | Omit<SortOptions, 'partitions'>)[]
): Operator<T> {
  const ordering = orderingOf('sortWithinPartitions', [key, ...more]);
  if (ordering.partitions) throw new UsageError('sortWithinPartitions keeps the partitions as they are');
  return (items) =>
    shuffle([items], {
      ...reordering(items, ordering),
      perBatch: true,
      partitioner: inPlace,
      partitions: (same) => same,
    });
}
