import type { Operator } from '../../lib/plan/dataset.js';
import type { Selector } from '../../lib/record/selector.js';
import { orderingOf, sortByRange } from '../../lib/shuffle/sorting.js';

/**
 * Makes partitions of about equal size that hold ascending ranges of keys, with nulls first. A key is a function, an
 * enrich function or a dot path.
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(repartitionByRange(2, 'url'), saveAsJson('by-url/'));
 * ```
 */
export function repartitionByRange<T>(...keys: Selector<T>[]): Operator<T>;
/** Makes so many partitions of about equal size, which hold ascending ranges of keys. */
export function repartitionByRange<T>(partitions: number, ...keys: Selector<T>[]): Operator<T>;
export function repartitionByRange<T>(...args: (number | Selector<T>)[]): Operator<T> {
  const partitions = typeof args[0] === 'number' ? (args.shift() as number) : undefined;
  const ordering = orderingOf('repartitionByRange', [...(args as Selector<T>[]), { partitions }]);
  return (items) => sortByRange(items, ordering);
}
