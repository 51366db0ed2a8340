import { after } from '../../lib/base/async.js';
import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { parseInterval } from '../../lib/base/interval.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { bindSelectors, type Selector } from '../../lib/record/selector.js';
import { clockOf, timeBy, type Watermark } from '../../lib/time/event-time.js';

/** A delay must never be shorter than was asked for. */
const LONGEST_MONTH = 31 * 86_400_000;

/**
 * Declares how late an item may come to `window` and `dropDuplicates`. No item of a finite input is behind the
 * watermark.
 *
 * `eventTime` is a field name or a function. `delay` is spelled as in Spark, such as `'20 seconds'` or `'interval 1
 * week 2 days'`. It must not be negative, and a month counts as 31 days. Within one batch of the daemon, an item is
 * late only behind earlier items of its own file.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(withWatermark('time', '20 seconds'), window({ size: '1 hour' }), collect());
 * ```
 */
export function withWatermark<T>(eventTime: Selector<T>, delay: string): Operator<T> {
  const isName = typeof eventTime === 'string' && eventTime !== '';
  if (!isName && typeof eventTime !== 'function' && !(eventTime instanceof EnrichFunction)) {
    throw new UsageError(`withWatermark's event time is a field name or a function, not ${show(eventTime)}`);
  }
  const interval = parseInterval(delay, "withWatermark's delay");
  if (interval.months < 0 || interval.milliseconds < 0) {
    throw new UsageError(`withWatermark's delay must not be negative, as ${show(delay)} is`);
  }
  return (items) => {
    const [bound] = bindSelectors([eventTime], items.node).bound;
    const watermark = { eventTime: bound, delay: interval.months * LONGEST_MONTH + interval.milliseconds } as Watermark;
    const timeOf = items.node.isLive ? timeBy(bound, 'withWatermark') : undefined;
    return defineOperator<T>({
      ...{ name: 'withWatermark', params: [eventTime, interval], watermark, transient: !timeOf },
      open(emit, context) {
        if (!timeOf) return { push: emit };
        const clock = clockOf(watermark, context);
        return {
          push: (item) => after(timeOf(item), (time) => (time > clock.newest && (clock.newest = time), emit(item))),
        };
      },
    })(items);
  };
}
