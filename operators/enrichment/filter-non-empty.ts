import { isPlainObject } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { pointTo, type EnrichFunction, type FieldSource } from '../../lib/record/enrich-function.js';
import { filterByField } from '../../lib/record/field-operator.js';

/**
 * Drops the records whose field is missing, null, or an empty string, list, collection or object. A function that has
 * not run yet is run, without adding its field.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), filterNonEmpty(Links), count());
 * ```
 */
export function filterNonEmpty<R extends DataRecord>(field: EnrichFunction<unknown, unknown>): Operator<R>;
/** Drops the records for which one named output of a function is missing, null or empty. */
export function filterNonEmpty<R extends DataRecord, Outputs>(
  field: EnrichFunction<unknown, Outputs>,
  name: keyof Outputs,
): Operator<R>;
/** Drops the records or rows whose value at a dot path is missing, null or empty. */
export function filterNonEmpty<T>(path: string): Operator<T>;
export function filterNonEmpty<T>(field: FieldSource, name?: PropertyKey): Operator<T> {
  return filterByField('filterNonEmpty', pointTo(field, name, 'filterNonEmpty'), (value) => !isEmpty(value));
}

function isEmpty(value: unknown): boolean {
  if (value === undefined || value === null) return true;
  if (typeof value === 'string' || Array.isArray(value)) return value.length === 0;
  if (ArrayBuffer.isView(value)) return value.byteLength === 0;
  if (value instanceof Set || value instanceof Map) return value.size === 0;
  return typeof value === 'object' && isPlainObject(value) && Object.keys(value).length === 0;
}
