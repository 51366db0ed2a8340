import { UsageError } from '../../lib/base/errors.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { lateOf } from '../../lib/time/late.js';

/**
 * Gives the items that the nearest `window` or `dropDuplicates` before it left out as late, as they were given to
 * that. They are also counted in the run's `counters.late`, and in the daemon's `warcflow_late_records_total`.
 *
 * @example
 * ```js
 * const visits = parallelize([{ time: '2024-03-01T09:00:00Z' }, { time: 'unknown' }]);
 * await visits.pipe(window({ size: '1 day' }), lateItems(), collect()); // [{ time: 'unknown' }]
 * ```
 */
export function lateItems<Item = unknown>(): Operator<unknown, Item> {
  return (items) => {
    const late = lateOf(items.node);
    if (late) return late as Dataset<Item>;
    throw new UsageError('lateItems() must follow window() or dropDuplicates(), which decide what is late');
  };
}
