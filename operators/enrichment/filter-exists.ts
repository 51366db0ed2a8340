import type { Operator } from '../../lib/plan/dataset.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { pointTo, type EnrichFunction, type FieldSource } from '../../lib/record/enrich-function.js';
import { filterByField } from '../../lib/record/field-operator.js';

/**
 * Keeps the records that have a field. A function that has not run yet is run, without adding its field.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), filterExists(Html.first('article')), count());
 * ```
 */
export function filterExists<R extends DataRecord>(field: EnrichFunction<unknown, unknown>): Operator<R>;
/** Keeps the records that have one named output of a function, as in `filterExists(WarcPayload, 'httpHeader')`. */
export function filterExists<R extends DataRecord, Outputs>(
  field: EnrichFunction<unknown, Outputs>,
  name: keyof Outputs,
): Operator<R>;
/** Keeps the records or rows that have a value at a dot path. */
export function filterExists<T>(path: string): Operator<T>;
export function filterExists<T>(field: FieldSource, name?: PropertyKey): Operator<T> {
  return filterByField('filterExists', pointTo(field, name, 'filterExists'), (value) => value !== undefined);
}
