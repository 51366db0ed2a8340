import type { Operator } from '../../lib/plan/dataset.js';
import type { Selector } from '../../lib/record/selector.js';
import { orderingOf, sortByRange, type SortOptions } from '../../lib/shuffle/sorting.js';

/**
 * Sorts the whole dataset by one key or several, each a function, an enrich function or a dot path. The last argument
 * may be `{ descending, partitions }`. Items with equal keys keep their order.
 *
 * Keys of different types sort in this order: undefined, null, booleans, numbers (with NaN last), bigints, dates,
 * strings, bytes, arrays, objects, Maps, Sets, records. Strings sort by UTF-16 unit as `<` does, with no locale, and
 * lone surrogates are kept.
 *
 * @example
 * ```js
 * await from(['to', 'sea']).pipe(sortBy((word) => word.length, { descending: true }), collect()); // => ['sea', 'to']
 * ```
 */
export function sortBy<T>(key: Selector<T>, ...more: (Selector<T> | SortOptions)[]): Operator<T> {
  const ordering = orderingOf('sortBy', [key, ...more]);
  return (items) => sortByRange(items, ordering);
}
