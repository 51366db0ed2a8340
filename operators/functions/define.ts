import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, pointTo, userSpec, type Convert, type FieldSource } from '../../lib/record/enrich-function.js';
import type { WebRecord } from '../../lib/record/web-record.js';

interface Definition<Input, V, R> {
  /** The name of its field, under the source's. */
  name: string;
  /**
   * Gets the input and the record, and may be async. It is not called where the input is missing. Giving `undefined`
   * leaves the record without the field.
   */
  compute: Convert<Input, V, R>;
}

/**
 * Makes an enrich function of your own. Its input is the value of `source`, which is another enrich function or a dot
 * path. Without a `source`, the input is the record.
 *
 * @example
 * ```js
 * const Words = defineEnrichFunction({ name: 'words', source: HtmlText, compute: (text) => text.split(/\s+/).length });
 * const Server = defineEnrichFunction({ name: 'server', compute: (record) => record.httpHeaders?.get('server') });
 * await readWarc('crawl/').pipe(keepValidPages(), enrich([Words, Server]), saveAsJson('words.jsonl'));
 * ```
 */
export function defineEnrichFunction<Input, V, R extends DataRecord = DataRecord>(
  definition: Definition<NoInfer<Input>, V, R> & { source: EnrichFunction<Input, unknown> },
): EnrichFunction<V>;
/** Makes an enrich function of your own, whose input is the record. */
export function defineEnrichFunction<V, R extends DataRecord = WebRecord>(
  definition: Definition<R, V, R> & { source?: undefined },
): EnrichFunction<V>;
/** Makes an enrich function of your own, whose input is the value at the dot path `source`. */
export function defineEnrichFunction<Input, V, R extends DataRecord = DataRecord>(
  definition: Definition<Input, V, R> & { source: string },
): EnrichFunction<V>;
export function defineEnrichFunction(
  definition: Definition<never, unknown, never> & { source?: FieldSource },
): EnrichFunction<unknown> {
  const subject = 'defineEnrichFunction';
  if (typeof definition !== 'object' || definition === null) {
    throw new UsageError(`${subject} takes { name, source, compute }, not ${show(definition)}`);
  }
  const { name, source, compute } = definition;
  return new EnrichFunction(
    userSpec(subject, name, compute, source === undefined ? source : pointTo(source, undefined, subject)),
  );
}
