import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { checkDataset, checkPartitions } from '../../lib/shuffle/shuffle.js';
import { compareItems } from './items-as-keys.js';

/**
 * Gives the items that are not in `other`, with their repeats and in hash order. Items compare as in `distinct`.
 *
 * @example
 * ```js
 * await from([1, 1, 2]).pipe(subtract(from([2, 3])), collect()); // => [1, 1]
 * ```
 */
export function subtract<T>(other: Dataset<T>, partitions?: number): Operator<T> {
  checkDataset(other, 'subtract');
  checkPartitions(partitions, 'subtract');
  return (items) => compareItems('subtract', [items, other], partitions, (here, inOther) => (inOther > 0 ? 0 : here));
}
