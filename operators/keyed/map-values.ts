import { after } from '../../lib/base/async.js';
import { copyValue } from '../../lib/codec/copy.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, pointTo, type FieldSource } from '../../lib/record/enrich-function.js';
import { defineFieldOperator } from '../../lib/record/field-operator.js';
import { checkSelector } from '../../lib/record/selector.js';
import { checkPair, type Pair } from '../../lib/shuffle/pairs.js';

/**
 * Replaces each record by a copy of a field's value, and drops the records without the field. Given a plain function,
 * it works on the values of `[key, value]` pairs instead.
 *
 * The field is an enrich function, which is run if need be, or a dot path to what the record has been enriched with. A
 * path gives `unknown` unless you name the type, as in `mapValues<string>(path)`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(HtmlText.of(Html.first('title'))), take(10));
 * ```
 */
export function mapValues<V>(field: EnrichFunction<V, unknown>): Operator<DataRecord, V>;
/** Replaces each record by a copy of one named output of a function, as in `mapValues(WarcPayload, 'httpHeader')`. */
export function mapValues<Outputs, Name extends keyof Outputs>(
  field: EnrichFunction<unknown, Outputs>,
  name: Name,
): Operator<DataRecord, Outputs[Name]>;
/** Replaces each record or row by a copy of the value at a dot path, and drops those that have none. */
export function mapValues<V = unknown>(path: string): Operator<unknown, V>;
/**
 * Replaces the value of each `[key, value]` pair.
 *
 * @example
 * ```js
 * await from([['a', 1]]).pipe(mapValues((n) => n + 1), collect()); // => [['a', 2]]
 * ```
 */
export function mapValues<K, V, U>(convert: (value: V) => U): Operator<readonly [K, V], [K, Awaited<U>]>;
export function mapValues(
  field: FieldSource | ((value: unknown) => unknown),
  name?: PropertyKey,
): Operator<never, unknown> {
  checkSelector(field, 'mapValues');
  if (typeof field === 'function' && !(field instanceof EnrichFunction)) return ofPairs(field);
  return defineFieldOperator({
    name: 'mapValues',
    field: pointTo(field, name, 'mapValues'),
    handle: (_record, value, emit, context) => (value === undefined ? context.drop() : emit(copyValue(value))),
  });
}

function ofPairs(convert: (value: unknown) => unknown): Operator<unknown, unknown> {
  return defineOperator({
    name: 'mapValues',
    params: [convert],
    open: (emit) => ({
      push(item) {
        const pair = checkPair(item as Pair);
        return after(convert(pair[1]), (value) => emit([pair[0], value]));
      },
    }),
  });
}
