import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { checkDataset, checkPartitions } from '../../lib/shuffle/shuffle.js';
import { compareItems } from './items-as-keys.js';

/**
 * Gives the items that are also in `other`, each once and in hash order. Items compare as in `distinct`.
 *
 * @example
 * ```js
 * await from([1, 2, 2]).pipe(intersection(from([2, 3])), collect()); // => [2]
 * ```
 */
export function intersection<T>(other: Dataset<T>, partitions?: number): Operator<T> {
  checkDataset(other, 'intersection');
  checkPartitions(partitions, 'intersection');
  return (items) => compareItems('intersection', [items, other], partitions, (_here, inOther) => Math.min(inOther, 1));
}
