import { toJsonText } from '../../lib/codec/json.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';

/**
 * Replaces each item by its JSON text. As in Spark, what is not an object goes under `value`.
 *
 * A `Map` becomes an object, or a list of pairs if its keys need that. A `Set` becomes a list, and bytes outside a
 * record's fields become base64.
 *
 * @example
 * ```js
 * await from([{ a: 1 }, 2]).pipe(toJson(), collect()); // => ['{"a":1}', '{"value":2}']
 * ```
 */
export function toJson<T>(): Operator<T, string> {
  return defineOperator<T, string>({
    name: 'toJson',
    transient: true,
    open: (emit) => ({
      push(item) {
        const text = toJsonText(item);
        return emit(text.startsWith('{') ? text : `{"value":${text}}`);
      },
    }),
  });
}
