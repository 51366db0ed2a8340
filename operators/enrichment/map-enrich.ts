import type { MaybePromise } from '../../lib/base/async.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { ConcurrencyOptions } from '../../lib/plan/mapping.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, pointTo, userSpec, type FieldSource } from '../../lib/record/enrich-function.js';
import { enrich } from './enrich.js';

type Derive<V, R> = (value: V, record: R) => MaybePromise<unknown>;

/**
 * Adds what `convert` makes of a field's value as a new field, named `target`, under that field.
 *
 * @example
 * ```js
 * const measured = readWarc('crawl/').pipe(mapEnrich(StringContent, 'length', (text) => text.length));
 * await measured.pipe(mapValues('payload.string.length'), collect());
 * ```
 */
export function mapEnrich<R extends DataRecord, V>(
  source: EnrichFunction<V, unknown>,
  target: string,
  convert: Derive<NoInfer<V>, R>,
  options?: ConcurrencyOptions,
): Operator<R>;
/** Adds what `convert` makes of one named output of a function as a new field, `target`, under that output. */
export function mapEnrich<R extends DataRecord, Outputs, Name extends keyof Outputs>(
  source: EnrichFunction<unknown, Outputs>,
  name: Name,
  target: string,
  convert: Derive<Outputs[Name], R>,
  options?: ConcurrencyOptions,
): Operator<R>;
/** Adds what `convert` makes of the value at a dot path as a new field, `target`, under it. */
export function mapEnrich<R extends DataRecord, V = unknown>(
  path: string,
  target: string,
  convert: Derive<V, R>,
  options?: ConcurrencyOptions,
): Operator<R>;
export function mapEnrich<R extends DataRecord>(source: FieldSource, ...rest: unknown[]): Operator<R> {
  const name = typeof rest[1] === 'string' ? (rest.shift() as string) : undefined;
  const [target, convert, options] = rest as [string, Derive<unknown, R>, ConcurrencyOptions?];
  const fn = new EnrichFunction(userSpec('mapEnrich', target, convert, pointTo(source, name, 'mapEnrich')));
  warnOfUnknownOptions('mapEnrich', options, ['concurrency']);
  const enriching = enrich<R>(fn, { concurrency: options?.concurrency });
  return (input) => enriching(input).named('mapEnrich');
}
