import { checkFunction } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { filteringStep } from '../../lib/plan/mapping.js';

/**
 * Keeps the items that pass a type guard, and narrows their type. Any other test works too, and may be async.
 *
 * @example
 * ```js
 * await from([1, 'two']).pipe(filter((item) => typeof item === 'string'), collect()); // => ['two']
 * ```
 */
export function filter<T, Kept extends T>(test: (item: T) => item is Kept): Operator<T, Kept>;
/**
 * Keeps the items for which `test` gives a true value. `test` may be async.
 *
 * @example
 * ```js
 * await range(5).pipe(filter((n) => n % 2 === 0), collect()); // => [0, 2, 4]
 * ```
 */
export function filter<T>(test: (item: T) => unknown): Operator<T>;
export function filter<T>(test: (item: T) => unknown, options?: object): Operator<T> {
  warnOfUnknownOptions('filter', options, []);
  checkFunction(test, 'filter');
  return defineOperator<T>({
    name: 'filter',
    params: [test],
    rejects: true,
    open: (emit, context) => filteringStep(test, emit, context),
  });
}
