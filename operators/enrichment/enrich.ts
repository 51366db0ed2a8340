import { listOf, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { canonicalText, shortHash } from '../../lib/base/hash.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { concurrencyOf, mappingStep, type ConcurrencyOptions } from '../../lib/plan/mapping.js';
import { checkRecord, type DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, type AnyEnrichFunction } from '../../lib/record/enrich-function.js';
import { enrichRecord } from '../../lib/record/enriching.js';
import { bindSelectors } from '../../lib/record/selector.js';

/**
 * Gives each record anew with the fields of one enrich function, or of an array of them. `concurrency` (default 1) says
 * how many records may be under way in one task. The order is kept.
 *
 * What a function depends on runs first, at most once for each record, and stays hidden. It is not made at all unless
 * something asks for it: a page's text needs neither its string nor its markup.
 *
 * If a function throws, the record goes on without that field, unless the run has `catchExceptions: false`. The error
 * is in `record.lastException` until the next `enrich` or `mapEnrich`. After a shuffle it is a copy, without its class.
 *
 * @example
 * ```js
 * const Title = HtmlText.of(Html.first('title'));
 * await readWarc('crawl/').pipe(keepValidPages(), enrich([Title, Language]), saveAsJson('titles.jsonl'));
 * ```
 */
export function enrich<R extends DataRecord>(
  functions: OneOrMany<AnyEnrichFunction>,
  options: ConcurrencyOptions = {},
): Operator<R> {
  const list = listOf(functions);
  for (const fn of list) {
    if (!(fn instanceof EnrichFunction)) throw new UsageError(`enrich takes enrich functions, not ${show(fn)}`);
  }
  if (options instanceof EnrichFunction) throw new UsageError('enrich takes several functions as an array');
  warnOfUnknownOptions('enrich', options, ['concurrency']);
  const concurrency = concurrencyOf(options);
  return (input) => {
    const { bound, looksAt } = bindSelectors(list, input.node);
    return defineOperator<R>({
      name: 'enrich',
      params: bound,
      derives: bound
        .flatMap((fn) => fn.usersFunctions)
        .map((fn) => ({ stamp: fn.stamp, textHash: shortHash(canonicalText(fn)) })),
      ...looksAt,
      needs: list.some((fn) => fn.readsPayload) ? ['payload'] : [],
      transient: concurrency === 1 && list.every((fn) => fn.builtIn),
      open: (emit, context) =>
        mappingStep((record: R) => enrichRecord(checkRecord(record), bound, context), concurrency, emit, context),
    })(input);
  };
}
