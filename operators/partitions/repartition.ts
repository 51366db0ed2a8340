import type { Operator } from '../../lib/plan/dataset.js';
import type { Selector } from '../../lib/record/selector.js';
import { byHash, inTurn } from '../../lib/shuffle/partitioner.js';
import { shuffle } from '../../lib/shuffle/shuffle.js';
import { orderingOf, reordering } from '../../lib/shuffle/sorting.js';

/**
 * Moves the items into new partitions. With a number alone it deals them out in turn. With keys, items whose keys are
 * equal share a partition. A key is a function, an enrich function or a dot path.
 *
 * @example
 * ```js
 * await range(100).pipe(repartition(4), saveAsJson('numbers/')); // four parts of 25
 * ```
 */
export function repartition<T>(...keys: Selector<T>[]): Operator<T>;
/** Makes so many partitions. Items with equal keys share one, and without keys the items are dealt out in turn. */
export function repartition<T>(partitions: number, ...keys: Selector<T>[]): Operator<T>;
export function repartition<T>(...args: (number | Selector<T>)[]): Operator<T> {
  const partitions = typeof args[0] === 'number' ? (args.shift() as number) : undefined;
  const evenly = partitions !== undefined && args.length === 0;
  const ordering = orderingOf('repartition', [...(evenly ? [() => null] : (args as Selector<T>[])), { partitions }]);
  const partitioner = evenly ? inTurn : byHash;
  return (items) => shuffle([items], { ...reordering(items, ordering), partitioner, perBatch: true });
}
