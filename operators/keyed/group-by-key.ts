import type { Operator } from '../../lib/plan/dataset.js';
import { INSTEAD_OF } from '../../lib/plan/live.js';
import { Grouper, type Group } from '../../lib/shuffle/group.js';
import { writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { checkPartitions, shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Gives `[key, group]` for each key, where the group is an array of its values in their order.
 *
 * A group that is larger than a quarter of the run's `memory` lies on disk, and remembers only the first 16 and the
 * latest 16 objects that you have read. Any other value is a new object at each reading, so compare by fields and not
 * with `===`. To change the objects freely, take `[...group]` and use only that array. With a group on disk:
 *
 * - `length`, an index, a loop and the methods that only read work from disk. Going in order is fastest.
 * - `sort`, `push` or another change to the array loads it first, and fails if that would take most of Node's heap. A
 *   loop that is under way sees the change.
 * - A change to an object holds while the object is remembered. After that, reading it again fails with the code
 *   `GROUP`, and so may reading others.
 * - A change to an object that is no longer remembered, as in `group.filter(test).forEach(change)`, **may be lost
 *   without an error**.
 * - `indexOf` and `includes` fail for an object that was read long before.
 * - Writing the group as JSON, or sending it through a shuffle or to another process, loads it whole.
 *
 * @example
 * ```js
 * await from([['a', 1], ['a', 2]]).pipe(groupByKey(), collect()); // => [['a', [1, 2]]]
 * ```
 */
export function groupByKey<K, V>(partitions?: number): Operator<Pair<K, V>, [K, Group<V>]> {
  checkPartitions(partitions, 'groupByKey');
  return (pairs) =>
    shuffle<Pair, [K, Group<V>]>([pairs], {
      name: 'groupByKey',
      liveAlternative: INSTEAD_OF.aggregating,
      partitions,
      write: writePair,
      *read(keys, task) {
        const grouper = new Grouper(task);
        while (keys.nextKey()) yield [keys.key() as K, yield* grouper.take<V>(keys, 0)];
      },
    });
}
