import { copyValue } from '../../lib/codec/copy.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { defineExchange } from '../../lib/plan/define.js';
import { checkDataset } from '../../lib/shuffle/shuffle.js';
import { fetchPartitions, storePartition, type StoredPartition } from '../../lib/spill/stored-partition.js';

type Sides = [left: StoredPartition, right: StoredPartition[]];

/** Items are several times larger as objects than on disk. */
const MEMORY_PER_STORED_BYTE = 8;

/**
 * Gives `[item, otherItem]` for every two items, in the order of this dataset and then of `other`.
 *
 * @example
 * ```js
 * await from([1, 2]).pipe(cartesian(from(['a'])), collect()); // => [[1, 'a'], [2, 'a']]
 * ```
 */
export function cartesian<T, U>(other: Dataset<U>): Operator<T, [T, U]> {
  checkDataset(other, 'cartesian');
  return (items) =>
    defineExchange<T | U, [T, U], StoredPartition, Sides>([items, other], {
      name: 'cartesian',
      movement: 'shuffle of the other dataset to every partition',
      partitions: ([left]) => left,
      write: (_input, _count, context) => storePartition(context),
      arrange:
        ([left, right]) =>
        (partition) => [left[partition], right.filter(({ size }) => size > 0)],
      async *read([left, right], task) {
        const [items, ...others] = await fetchPartitions([left, ...right], task);
        const fits = right.reduce((sum, { size }) => sum + size, 0) * MEMORY_PER_STORED_BYTE <= task.memory;
        yield combinations(items as Iterable<T>, (fits ? others.map((part) => [...part]) : others) as Iterable<U>[]);
      },
    });
}

function* combinations<T, U>(items: Iterable<T>, others: Iterable<U>[]): Generator<[T, U]> {
  for (const item of items) {
    for (const part of others) {
      // Items on disk are new at each reading.
      for (const other of part) yield [copyValue(item), Array.isArray(part) ? copyValue(other) : other];
    }
  }
}
