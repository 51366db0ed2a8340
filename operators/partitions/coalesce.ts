import { checkInteger } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineExchange } from '../../lib/plan/define.js';
import { fetchPartitions, storePartition, type StoredPartition } from '../../lib/spill/stored-partition.js';

/**
 * Joins neighbouring partitions until there are at most `partitions`, for example to write fewer parts. The items keep
 * their order and pass through disk. The steps before it still run side by side.
 *
 * @example
 * ```js
 * await range(0, 100, 1, 10).pipe(coalesce(2), saveAsJson('numbers/')); // two parts
 * ```
 */
export function coalesce<T>(partitions: number): Operator<T> {
  checkInteger(partitions, 'the number of partitions of coalesce', 1);
  return (items) =>
    defineExchange<T, T, StoredPartition, StoredPartition[]>([items], {
      name: 'coalesce',
      params: [partitions],
      movement: 'neighbouring partitions joined in order',
      perBatch: true,
      partitions: ([before]) => Math.min(before, partitions),
      write: (_input, _count, context) => storePartition(context),
      arrange([parts], count) {
        const first = (partition: number): number => Math.floor((partition * parts.length) / count);
        return (partition) => parts.slice(first(partition), first(partition + 1));
      },
      async *read(parts, task) {
        yield* await fetchPartitions<T>(parts, task);
      },
    });
}
