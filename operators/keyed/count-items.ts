import type { Operator } from '../../lib/plan/dataset.js';
import { countBy } from '../../lib/shuffle/counting.js';
import { sortByRange } from '../../lib/shuffle/sorting.js';

/**
 * Gives `[item, count]` for each distinct item, commonest first. Equal counts come in the order of their items.
 *
 * @example
 * ```js
 * await from(['a', 'b', 'b']).pipe(countItems(), collect()); // => [['b', 2], ['a', 1]]
 * ```
 */
export function countItems<T>(): Operator<T, [T, number]> {
  return (items) =>
    sortByRange(
      countBy('countItems', items, (item) => item),
      { name: 'countItems', keyOf: ([item, count]) => [-count, item] },
    );
}
