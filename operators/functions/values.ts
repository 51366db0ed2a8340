import { after, mapInTurn } from '../../lib/base/async.js';
import { isPlainObject, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import {
  EnrichFunction,
  fieldNamed,
  pointTo,
  type EnrichSpec,
  type FieldSource,
} from '../../lib/record/enrich-function.js';
import { selecting } from '../../lib/record/selector.js';

type ValuesOf<Fields, Missing> = {
  -readonly [At in keyof Fields]: Fields[At] extends EnrichFunction<infer V, unknown> ? V | Missing : unknown;
};

/**
 * The values of other fields as one array, in the field `name`. A field that the record lacks gives null, or its
 * default if the last argument is `{ defaults }`.
 *
 * @example
 * ```js
 * const Pair = Values('pair', Author, Language, { defaults: ['unknown', 'und'] });
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Pair), take(3));
 * ```
 */
export function Values<Fields extends FieldSource[]>(
  name: string,
  ...fields: Fields
): EnrichFunction<ValuesOf<Fields, null>>;
/** The values of other fields as one array, in the field `name`, with a default for each that may be missing. */
export function Values<Fields extends FieldSource[]>(
  name: string,
  ...fields: [...Fields, { defaults: NoInfer<ValuesOf<Fields, never>> }]
): EnrichFunction<ValuesOf<Fields, never>>;
export function Values(name: string, ...rest: unknown[]): EnrichFunction<unknown> {
  const field = fieldNamed(name, 'Values');
  const last = rest.at(-1);
  const hasOptions = typeof last === 'object' && last !== null && isPlainObject(last);
  const defaults = hasOptions ? (rest.pop() as { defaults?: unknown }).defaults : rest.map(() => null);
  const fields = rest.map((one) => pointTo(one as FieldSource, undefined, 'Values'));
  if (fields.length === 0) throw new UsageError('Values takes a name and then at least one field');
  if (!Array.isArray(defaults) || defaults.length !== fields.length) {
    throw new UsageError(`Values needs one default for each of its ${fields.length} fields, not ${show(defaults)}`);
  }
  return new EnrichFunction({ label: `Values(${JSON.stringify(name)})`, field, ...gathering(fields, defaults) });
}

function gathering(fields: FieldSource[], defaults: unknown[]): Omit<EnrichSpec, 'label' | 'field'> {
  const readers = fields.map((field) => selecting<DataRecord>(field, 'Values'));
  return {
    uses: fields,
    params: [fields, defaults],
    readsPayload: fields.some((field) => typeof field !== 'string' && field.readsPayload),
    compute: (_input: unknown, record: DataRecord) =>
      after(
        mapInTurn(readers, (read) => read(record)),
        (values) => values.map((value, at) => (value === undefined ? defaults[at] : value)),
      ),
    withNamespaces: (namespaces) =>
      gathering(
        fields.map((field) => (typeof field === 'string' ? field : field.withNamespaces(namespaces))),
        defaults,
      ),
  };
}
