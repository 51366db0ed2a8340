import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { INSTEAD_OF } from '../lib/plan/live.js';

/**
 * Gives the number of items.
 *
 * @example
 * ```js
 * await range(5).pipe(count()); // => 5
 * ```
 */
export function count<T>(): Sink<T, number> {
  return defineAction<T, number, number>({
    name: 'count',
    needsEnd: true,
    liveAlternative: INSTEAD_OF.aggregating,
    transient: true,
    open() {
      let items = 0;
      return { push: () => void items++, part: () => items };
    },
    start() {
      let total = 0;
      return { add: (items) => void (total += items), result: () => total };
    },
  });
}
