import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { Grouper, type Group } from '../../lib/shuffle/group.js';
import { writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { checkDataset, checkPartitions, shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Gives `[key, [group, otherGroup]]` for each key of either dataset. See `groupByKey` for groups that outgrow memory.
 *
 * @example
 * ```js
 * await from([['a', 1], ['a', 2]]).pipe(cogroup(from([['a', 'x']])), collect()); // => [['a', [[1, 2], ['x']]]]
 * ```
 */
export function cogroup<K, V, W>(
  other: Dataset<Pair<K, W>>,
  partitions?: number,
): Operator<Pair<K, V>, [K, [Group<V>, Group<W>]]> {
  checkDataset(other, 'cogroup');
  checkPartitions(partitions, 'cogroup');
  return (pairs) =>
    shuffle<Pair, [K, [Group<V>, Group<W>]]>([pairs, other], {
      name: 'cogroup',
      partitions,
      write: writePair,
      *read(keys, task) {
        const grouper = new Grouper(task);
        while (keys.nextKey()) {
          const key = keys.key() as K;
          const right = yield* grouper.take<W>(keys, 1);
          yield [key, [yield* grouper.take<V>(keys, 0), right]];
        }
      },
    });
}
