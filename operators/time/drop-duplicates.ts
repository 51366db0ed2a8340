import { after } from '../../lib/base/async.js';
import { DUPLICATES, LATE } from '../../lib/base/counters.js';
import { parseDuration } from '../../lib/base/interval.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { bindSelectors, checkSelector, selecting, type Selector } from '../../lib/record/selector.js';
import { shuffle } from '../../lib/shuffle/shuffle.js';
import { timeBy, watermarkOf } from '../../lib/time/event-time.js';
import { ExpiringKeys } from '../../lib/time/expiring.js';
import { withoutLate } from '../../lib/time/late.js';
import { statefulExchange, Verdict, type StatefulDefinition } from '../../lib/time/stateful.js';

/** The options of `dropDuplicates`. */
export interface DropDuplicatesOptions<T> {
  /**
   * A key passes again once its event time is this far from that of the item that was kept. Default: never.
   *
   * The daemon forgets a key when the watermark is this far past it. Without `withWatermark`, the delay is 0, nothing
   * is late, and a date in the future counts as now.
   */
  within?: number | string;
  /** An item's event time. Default: that of `withWatermark`, or else the field `time`. */
  time?: Selector<T>;
}

const NAME = 'dropDuplicates';

type Rules<T> = Omit<StatefulDefinition<T, T>, 'open' | 'kind' | 'readsItems'> & { within: number };

/**
 * Keeps the first item of each key. Items whose key is null or undefined all pass. On files, the order of the items
 * changes. The daemon remembers keys on disk.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(dropDuplicates('url', { within: '7 days' }), count());
 * ```
 */
export function dropDuplicates<T>(key: Selector<T>, options: DropDuplicatesOptions<T> = {}): Operator<T> {
  warnOfUnknownOptions('dropDuplicates', options, ['within', 'time']);
  checkSelector(key, NAME);
  const within = options.within === undefined ? Infinity : parseDuration(options.within, `${NAME}'s within`);
  return (items) => {
    const watermark = within === Infinity ? undefined : watermarkOf(items.node);
    const { bound, looksAt } = bindSelectors([key, options.time ?? watermark?.eventTime ?? 'time'], items.node);
    const rules: Rules<T> = {
      ...{ name: NAME, params: [...bound, String(within)], looksAt, within, watermark },
      keyOf: selecting(bound[0], NAME),
      timeOf: within === Infinity ? () => NaN : timeBy(bound[1], NAME),
    };
    return items.node.isLive ? onLive(items, rules) : withoutLate(onFinite(items, rules), NAME);
  };
}

/** An item without a time is near to every other, and a kept one without a time stands for good. */
const isNear = (time: number, kept: number, within: number): boolean =>
  kept === Infinity || !(Math.abs(time - kept) >= within);

const keptTimeOf = (time: number): number => (Number.isNaN(time) ? Infinity : time);

function onFinite<T>(items: Dataset<T>, { keyOf, timeOf, within, ...described }: Rules<T>): Dataset<T> {
  return shuffle<T, T>([items], {
    ...{ name: NAME, params: described.params, ...described.looksAt, dropsKeys: true },
    write: (item, writer) =>
      after(keyOf(item), (key) =>
        after(timeOf(item), (time) => writer.add(key ?? null, [key == null ? null : time, item])),
      ),
    *read(keys, task) {
      while (keys.nextKey()) {
        for (let kept: number | undefined; keys.hasValue;) {
          if (kept === Infinity) {
            keys.skipValue();
            task.count(DUPLICATES);
            continue;
          }
          const [time, item] = keys.takeValue() as [number | null, T];
          if (time !== null && kept !== undefined && isNear(time, kept, within)) task.count(DUPLICATES);
          else {
            if (time !== null) kept = Math.max(keptTimeOf(time), kept ?? -Infinity);
            yield item;
          }
        }
      }
    },
  });
}

function onLive<T>(items: Dataset<T>, rules: Rules<T>): Dataset<T> {
  const { within, watermark } = rules;
  const delay = watermark?.delay ?? 0;
  const mixed = statefulExchange<T, T>(items, {
    ...{ ...rules, kind: NAME, readsItems: false },
    open(state, run) {
      const seen = new ExpiringKeys(state);
      return {
        judge({ keyHash, time, newest }) {
          if (keyHash === null) return Verdict.Passes;
          const kept = seen.timeOf(keyHash);
          if (watermark && time < newest - delay) return (run.count(LATE), Verdict.Late);
          if (kept !== undefined && isNear(time, kept, within)) return (run.count(DUPLICATES), Verdict.Taken);
          if (kept === undefined || time > kept) seen.set(keyHash, keptTimeOf(time), kept);
          return Verdict.Passes;
        },
        finish(newest) {
          // Unless the user has asked for a watermark, one false date must not wipe out every key for good.
          if (within < Infinity) seen.dropUpTo((watermark ? newest - delay : Math.min(newest, Date.now())) - within);
        },
      };
    },
  });
  return withoutLate(mixed, NAME);
}
