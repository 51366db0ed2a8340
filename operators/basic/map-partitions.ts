import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkFunction, checkIterable } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { pullingStep, type Items } from '../../lib/plan/pulling.js';

/** Without these, `Array.from(items)` and a loop up to `items.length` would see an empty partition. */
const ARRAY_MEMBERS = [Symbol.iterator, 'length', 'map', 'flatMap', 'filter', 'forEach', 'reduce'];

/**
 * Calls `convert` once for each partition, empty ones too, and passes on the items that it gives. Use it for work that
 * needs setting up, such as a connection. `items` is not an array: read it with `for await`.
 *
 * @example
 * ```js
 * async function* total(items) {
 *   let sum = 0;
 *   for await (const n of items) sum += n;
 *   yield sum;
 * }
 * await parallelize([1, 2, 3, 4], 2).pipe(mapPartitions(total), collect()); // => [3, 7]
 * ```
 */
export function mapPartitions<T, U>(
  convert: (items: AsyncIterable<T>, partitionIndex: number) => MaybePromise<Items<U>>,
): Operator<T, U> {
  checkFunction(convert, 'mapPartitions');
  return defineOperator<T, U>({
    name: 'mapPartitions',
    params: [convert],
    open: (emit, context) =>
      pullingStep<T, U>(
        (items) =>
          after(convert(asyncOnly(items), context.partition), (made) => checkIterable(made, "mapPartitions' function")),
        emit,
        context,
      ),
  });
}

function asyncOnly<T>(items: AsyncIterable<T>): AsyncIterable<T> {
  for (const member of ARRAY_MEMBERS) {
    if (!(member in items))
      Object.defineProperty(items, member, member === 'length' ? { get: refuse } : { value: refuse });
  }
  return items;
}

function refuse(): never {
  throw new TypeError(
    "a partition's items arrive over time and are not an array; " +
      'read them with `for await (const item of items)` in an async function or async generator',
  );
}
