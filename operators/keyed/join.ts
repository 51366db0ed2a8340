import { copyValue } from '../../lib/codec/copy.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { Grouper } from '../../lib/shuffle/group.js';
import { writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { checkDataset, checkPartitions, shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Gives `[key, [value, otherValue]]` for every two values that share a key. Keys that only one side has are dropped.
 *
 * @example
 * ```js
 * await from([['a', 1], ['b', 2]]).pipe(join(from([['a', 'x']])), collect()); // => [['a', [1, 'x']]]
 * ```
 */
export function join<K, V, W>(other: Dataset<Pair<K, W>>, partitions?: number): Operator<Pair<K, V>, [K, [V, W]]> {
  return joining('join', other, partitions, false);
}

/**
 * Joins as `join` does, and also gives `[key, [value, undefined]]` for each value whose key `other` lacks.
 *
 * @example
 * ```js
 * await from([['b', 2]]).pipe(leftJoin(from([['a', 'x']])), collect()); // => [['b', [2, undefined]]]
 * ```
 */
export function leftJoin<K, V, W>(
  other: Dataset<Pair<K, W>>,
  partitions?: number,
): Operator<Pair<K, V>, [K, [V, W | undefined]]> {
  return joining<K, V, W | undefined>('leftJoin', other, partitions, true);
}

function joining<K, V, W>(
  name: string,
  other: Dataset<Pair<K, W>>,
  partitions: number | undefined,
  keepsUnmatched: boolean,
): Operator<Pair<K, V>, [K, [V, W]]> {
  checkDataset(other, name);
  checkPartitions(partitions, name);
  return (pairs) =>
    shuffle<Pair, [K, [V, W]]>([pairs, other], {
      name,
      partitions,
      write: writePair,
      *read(keys, task) {
        const grouper = new Grouper(task);
        while (keys.nextKey()) {
          const found = yield* grouper.store<W>(keys, 1);
          const matches = found.length === 0 && keepsUnmatched ? [undefined as W] : found;
          while (keys.hasValue && matches.length > 0) {
            const key = keys.key() as K;
            const value = keys.takeValue() as V;
            // Each object goes out as it is only at its last use. Values on disk are new at each reading.
            const isNeededAgain = keys.hasValue && Array.isArray(matches);
            let left = matches.length;
            for (const stored of matches) {
              const match = isNeededAgain ? copyValue(stored) : stored;
              yield --left > 0 ? [copyValue(key), [copyValue(value), match]] : [key, [value, match]];
            }
          }
        }
      },
    });
}
