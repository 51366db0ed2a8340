import type { Operator } from '../../lib/plan/dataset.js';
import { checkPartitions } from '../../lib/shuffle/shuffle.js';
import { compareItems } from './items-as-keys.js';

/**
 * Gives each item once, in hash order. Items compare by value, as the keys of every shuffle do:
 *
 * - Values of different types are never equal, so `1`, `1n` and `'1'` are three.
 * - `-0` equals `0`, and `NaN` equals itself.
 * - Bytes and arrays compare item by item. Objects, Maps and Sets compare by content, in any order of insertion.
 * - Records compare by their location, headers and enrichments.
 *
 * @example
 * ```js
 * await from([{ a: 1, b: 2 }, { b: 2, a: 1 }]).pipe(distinct(), count()); // => 1
 * ```
 */
export function distinct<T>(partitions?: number): Operator<T> {
  checkPartitions(partitions, 'distinct');
  return (items) => compareItems('distinct', [items], partitions, () => 1);
}
