import type { Pending } from '../lib/base/async.js';
import { checkFunction } from '../lib/base/checks.js';
import { WarcflowError } from '../lib/base/errors.js';
import { sharing, unmarked, type Sharing } from '../lib/codec/sharing.js';
import { Accumulator, type Combine } from '../lib/plan/aggregating.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { INSTEAD_OF } from '../lib/plan/live.js';

/**
 * Combines the items of each partition, and then the partitions' results, in order. An empty dataset is an error, which
 * `fold` avoids.
 *
 * @example
 * ```js
 * await from([3, 9, 4]).pipe(reduce((a, b) => Math.max(a, b))); // => 9
 * ```
 */
export function reduce<T>(combine: Combine<T, T>): Sink<T, T> {
  checkFunction(combine, 'reduce');
  return defineAction<T, (T | Sharing<T>)[], T>({
    name: 'reduce',
    needsEnd: true,
    liveAlternative: INSTEAD_OF.aggregating,
    params: [combine],
    open() {
      const partition = new Reduction(combine);
      return { push: (item) => partition.add(item), part: async () => (await partition.outcome()).map(sharing) };
    },
    start() {
      const all = new Reduction(combine);
      return {
        add: (part) => (part.length > 0 ? all.add(unmarked(part[0])) : undefined),
        async result() {
          const outcome = await all.outcome();
          if (outcome.length > 0) return outcome[0];
          throw new WarcflowError('EMPTY', 'reduce() found the dataset empty; fold() takes a value to start from');
        },
      };
    },
  });
}

class Reduction<T> {
  private accumulator: Accumulator<T, T> | undefined;

  constructor(private readonly combine: Combine<T, T>) {}

  add(item: T): Pending {
    if (this.accumulator) return this.accumulator.add(item);
    this.accumulator = new Accumulator(item, this.combine);
  }

  /** One value, or none if nothing was added. */
  async outcome(): Promise<T[]> {
    return this.accumulator ? [await this.accumulator.total] : [];
  }
}
