import { checkFunction } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { concurrencyOf, mappingStep, type ConcurrencyOptions } from '../../lib/plan/mapping.js';
import type { PrefersTuples } from '../../lib/plan/prefers-tuples.js';

/**
 * Replaces each item by what `convert` gives. `convert` may be async, and `concurrency` (default 1) says how many calls
 * may be under way in one task. The order is kept either way.
 *
 * @example
 * ```js
 * await range(3).pipe(map((n) => n * 10), collect()); // => [0, 10, 20]
 * ```
 */
export function map<T, U extends PrefersTuples>(
  convert: (item: T) => U,
  options: ConcurrencyOptions = {},
): Operator<T, Awaited<U>> {
  warnOfUnknownOptions('map', options, ['concurrency']);
  checkFunction(convert, 'map');
  const concurrency = concurrencyOf(options);
  return defineOperator<T, Awaited<U>>({
    name: 'map',
    params: [convert],
    open: (emit, context) => mappingStep(convert as (item: T) => Awaited<U>, concurrency, emit, context),
  });
}
