import type { MaybePromise } from '../../lib/base/async.js';
import { checkFunction, checkIterable } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { emitAll, mappingStep } from '../../lib/plan/mapping.js';
import type { PrefersTuples } from '../../lib/plan/prefers-tuples.js';

/**
 * Replaces each item by any number of items. `expand` gives an array, an iterable or an async iterable, and may be
 * async.
 *
 * @example
 * ```js
 * await from(['a b', 'c']).pipe(flatMap((line) => line.split(' ')), collect()); // => ['a', 'b', 'c']
 * ```
 */
export function flatMap<T, U extends PrefersTuples>(
  expand: (item: T) => MaybePromise<Iterable<U> | AsyncIterable<U>>,
): Operator<T, U>;
export function flatMap<T, U>(
  expand: (item: T) => MaybePromise<Iterable<U> | AsyncIterable<U>>,
  options?: object,
): Operator<T, U> {
  warnOfUnknownOptions('flatMap', options, []);
  checkFunction(expand, 'flatMap');
  return defineOperator<T, U>({
    name: 'flatMap',
    params: [expand],
    open: (emit, context) =>
      mappingStep(expand, 1, (items) => emitAll(checkIterable(items, "flatMap's function"), emit, context), context),
  });
}
