import { checkFunction } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { pointTo, type EnrichFunction, type FieldSource } from '../../lib/record/enrich-function.js';
import { filterByField } from '../../lib/record/field-operator.js';

type Test<V> = (value: V | undefined) => unknown;

/**
 * Keeps the records whose field passes `test`, which gets `undefined` for a missing field. A function that has not run
 * yet is run, without adding its field.
 *
 * @example
 * ```js
 * const Title = HtmlText.of(Html.first('title'));
 * await readWarc('crawl/').pipe(filterValue(Title, (title) => title?.includes('News')), count());
 * ```
 */
export function filterValue<R extends DataRecord, V>(
  field: EnrichFunction<V, unknown>,
  test: Test<NoInfer<V>>,
): Operator<R>;
/** Keeps the records for which one named output of a function passes `test`. A missing one is `undefined`. */
export function filterValue<R extends DataRecord, Outputs, Name extends keyof Outputs>(
  field: EnrichFunction<unknown, Outputs>,
  name: Name,
  test: Test<Outputs[Name]>,
): Operator<R>;
/** Keeps the records or rows whose value at a dot path passes `test`. A missing one is `undefined`. */
export function filterValue<T, V = unknown>(path: string, test: Test<V>): Operator<T>;
export function filterValue<T>(field: FieldSource, ...rest: unknown[]): Operator<T> {
  const test = rest.pop() as Test<unknown>;
  checkFunction(test, 'filterValue');
  return filterByField('filterValue', pointTo(field, rest[0] as string | undefined, 'filterValue'), test, test);
}
