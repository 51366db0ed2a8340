import { checkInteger } from '../lib/base/checks.js';
import type { Sink } from '../lib/plan/dataset.js';
import { leadingItems } from '../lib/plan/leading-items.js';

/**
 * Gives the first `count` items, and reads no further.
 *
 * @example
 * ```js
 * await range(1000).pipe(take(2)); // => [0, 1]
 * ```
 */
export function take<T>(count: number): Sink<T, T[]> {
  return leadingItems('take', checkInteger(count, "take's count", 0), (items: T[]) => items);
}
