import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { filteringStep } from '../../lib/plan/mapping.js';
import { checkRecord, type DataRecord } from '../../lib/record/data-record.js';

/**
 * Keeps the records for which no function of the last `enrich` or `mapEnrich` threw.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepMimeTypes('application/json'), enrich(Json), filterNoException(), count());
 * ```
 */
export function filterNoException<R extends DataRecord>(): Operator<R> {
  return defineOperator<R>({
    name: 'filterNoException',
    transient: true,
    rejects: true,
    open: (emit, context) => filteringStep((record: R) => !checkRecord(record).lastException, emit, context),
  });
}
