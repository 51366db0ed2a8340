import { WarcflowError } from '../lib/base/errors.js';
import type { Sink } from '../lib/plan/dataset.js';
import { leadingItems } from '../lib/plan/leading-items.js';

/**
 * Gives the first item, and reads no further. An empty dataset is an error, which `take(1)` avoids.
 *
 * @example
 * ```js
 * await from(['a', 'b']).pipe(first()); // => 'a'
 * ```
 */
export function first<T>(): Sink<T, T> {
  return leadingItems('first', 1, (items: T[]) => {
    if (items.length > 0) return items[0];
    throw new WarcflowError('EMPTY', 'first() found the dataset empty; take(1) allows for that');
  });
}
