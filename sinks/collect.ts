import type { Sink } from '../lib/plan/dataset.js';
import { leadingItems } from '../lib/plan/leading-items.js';

/**
 * Gives all items as an array, in order. It fails with the code `MEMORY` once they pass the run's `memory`, or 16 MB if
 * that is more. Use a file sink or `for await` for larger results.
 *
 * @example
 * ```js
 * await range(3).pipe(collect()); // => [0, 1, 2]
 * ```
 */
export function collect<T>(): Sink<T, T[]> {
  return leadingItems('collect', Infinity, (items: T[]) => items);
}
