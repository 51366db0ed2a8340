import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkIterable } from '../../lib/base/checks.js';
import { copyValue } from '../../lib/codec/copy.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { emitAll } from '../../lib/plan/mapping.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, pointTo, type FieldSource, type Many } from '../../lib/record/enrich-function.js';
import { defineFieldOperator } from '../../lib/record/field-operator.js';
import { checkPair, type Pair } from '../../lib/shuffle/pairs.js';

type Flat<V> = V extends readonly (infer Item)[] | ReadonlySet<infer Item> ? Item : V;
type Expand<V, U> = (value: V) => MaybePromise<Many<U>>;

/**
 * Replaces each record by the items of a field's list or set. Any other value is one item, and a record without the
 * field is dropped. Given a plain function, it works on the values of `[key, value]` pairs instead.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Domain.ofEach(Links)), countByValue());
 * ```
 */
export function flatMapValues<V>(field: EnrichFunction<V, unknown>): Operator<DataRecord, Flat<V>>;
/** Replaces each record by the items of one named output of a function, as in `flatMapValues(Entities, 'dates')`. */
export function flatMapValues<Outputs, Name extends keyof Outputs>(
  field: EnrichFunction<unknown, Outputs>,
  name: Name,
): Operator<DataRecord, Flat<Outputs[Name]>>;
/** Replaces each record or row by the items of the list at a dot path. */
export function flatMapValues<Item = unknown>(path: string): Operator<unknown, Item>;
/**
 * Replaces each `[key, value]` pair by a pair for each item of `expand(value)`.
 *
 * @example
 * ```js
 * await from([['k', 'a b']]).pipe(flatMapValues((text) => text.split(' ')), collect()); // => [['k', 'a'], ['k', 'b']]
 * ```
 */
export function flatMapValues<K, V, U>(expand: Expand<V, U>): Operator<readonly [K, V], [K, U]>;
export function flatMapValues(
  field: FieldSource | Expand<unknown, unknown>,
  name?: PropertyKey,
): Operator<never, unknown> {
  if (typeof field === 'function' && !(field instanceof EnrichFunction)) return ofPairs(field);
  return defineFieldOperator({
    name: 'flatMapValues',
    field: pointTo(field, name, 'flatMapValues'),
    handle(_record, ofRecord, emit, context) {
      if (ofRecord === undefined) return context.drop();
      const value = copyValue(ofRecord);
      return Array.isArray(value) || value instanceof Set ? emitAll<unknown>(value, emit, context) : emit(value);
    },
  });
}

function ofPairs(expand: Expand<unknown, unknown>): Operator<unknown, unknown> {
  return defineOperator({
    name: 'flatMapValues',
    params: [expand],
    open: (emit, context) => ({
      push(pair) {
        const [key, value] = checkPair(pair as Pair);
        return after(expand(value), (items) =>
          emitAll(checkIterable(items, "flatMapValues's function"), (item) => emit([copyValue(key), item]), context),
        );
      },
    }),
  });
}
