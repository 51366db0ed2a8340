import type { MaybePromise } from '../../lib/base/async.js';
import { checkFunction, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { parseDuration } from '../../lib/base/interval.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { zeroMaker, zeroParam, type Zero } from '../../lib/codec/zero.js';
import type { RunContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { StateSpace } from '../../lib/plan/live.js';
import { bindSelectors, checkSelector, selecting, type Selector } from '../../lib/record/selector.js';
import { timeBy, watermarkOf } from '../../lib/time/event-time.js';
import { finiteWindows } from '../../lib/time/finite-windows.js';
import { withoutLate } from '../../lib/time/late.js';
import { statefulExchange, type GiveUp, type Judge } from '../../lib/time/stateful.js';
import { windowJudge } from '../../lib/time/window-judge.js';
import { WINDOW, type Window, type WindowRules } from '../../lib/time/windows.js';

export type { Window };

/** The options of `window`. */
export interface WindowOptions<T, Value> {
  /** The length of a window, such as `'1 hour'`. Windows are counted from 1970 in UTC. */
  size: number | string;
  /** How far apart their starts are. Default: `size`, so that they do not overlap. */
  slide?: number | string;
  /** What to group the items of a window by. Default: one group, whose key is null. */
  key?: Selector<T>;
  /** An item's event time. Default: that of `withWatermark`, or else the field `time`. */
  time?: Selector<T>;
  /** The value that `add` starts from. Without both, the value is the number of items. */
  zero?: Zero<Value>;
  /**
   * Gives the value with one more item in it. On a live source it runs in the daemon's own process, so keep it cheap.
   * An item for which it throws is set aside at once, until a replay.
   *
   * Take what you need from a record here. A value that keeps records keeps only their headers and places, so a later
   * step that needs a payload sets the item aside if the file has been renamed or deleted by then.
   */
  add?(value: Value, item: T): MaybePromise<Value>;
}

const MOST_WINDOWS_PER_ITEM = 10_000;

/**
 * Counts or folds the items of each key in each window of event time, and gives `{ start, end, key, value }` in the
 * order of `start`. On a live source it needs `withWatermark`, and a window comes out when the watermark reaches its
 * end.
 *
 * @example
 * ```js
 * const bytesPerDay = await readWarc('crawl.warc.gz').pipe(
 *   window({ size: '1 day', key: 'host', zero: 0, add: (sum, record) => sum + (record.location.length ?? 0) }),
 *   collect(),
 * );
 * ```
 */
export function window<T, Value = number>(options: WindowOptions<T, Value>): Operator<T, Window<Value>> {
  warnOfUnknownOptions('window', options, ['size', 'slide', 'key', 'time', 'zero', 'add']);
  if (typeof options !== 'object' || options === null) {
    throw new UsageError(`window takes options like { size: '1 hour', key: 'host' }, not ${show(options)}`);
  }
  const size = Math.ceil(parseDuration(options.size, "window's size"));
  const slide = options.slide === undefined ? size : Math.ceil(parseDuration(options.slide, "window's slide"));
  if (slide > size) throw new UsageError("window's slide is longer than its size, so items would fall between windows");
  if (size / slide > MOST_WINDOWS_PER_ITEM) {
    throw new UsageError(`an item may be in at most ${MOST_WINDOWS_PER_ITEM} windows; make window's slide longer`);
  }
  const needsItem = 'zero' in options || options.add !== undefined;
  if (needsItem && !('zero' in options)) throw new UsageError("window's add needs a zero to start from");
  const {
    key = () => null,
    zero = 0 as Value,
    add = needsItem ? undefined : (count: Value) => (+count + 1) as Value,
  } = options;
  checkFunction(add, "window's add");
  checkSelector(key, "window's key");

  return (items) => {
    const watermark = watermarkOf(items.node);
    const { bound, looksAt } = bindSelectors([key, options.time ?? watermark?.eventTime ?? 'time'], items.node);
    const rules: WindowRules<T, Value> = {
      ...{ name: WINDOW, params: [size, slide, ...bound, zeroParam(zero), add], looksAt, watermark },
      ...{ size, slide, needsItem, zero: zeroMaker(zero), add: add! },
      keyOf: selecting(bound[0], WINDOW),
      timeOf: timeBy(bound[1], WINDOW),
    };
    if (!items.node.isLive) return finiteWindows(items, rules);
    if (!watermark)
      throw new UsageError('on a live source, window() needs withWatermark() before it to close its windows');
    const kind = `window of ${size} ms every ${slide} ms`;
    const open = (state: StateSpace, run: RunContext, giveUp: GiveUp<T>): Judge<T, Window<Value>> =>
      windowJudge(rules, watermark.delay, state, run, giveUp);
    return withoutLate(statefulExchange(items, { ...rules, kind, readsItems: true, open }), WINDOW);
  };
}
