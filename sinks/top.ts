import { after } from '../lib/base/async.js';
import { ByteWriter } from '../lib/base/byte-writer.js';
import { checkFunction, checkInteger } from '../lib/base/checks.js';
import { writeKey } from '../lib/codec/key-codec.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { HighestRanked, type Ranked } from '../lib/plan/highest-ranked.js';
import { INSTEAD_OF } from '../lib/plan/live.js';
import { ResultBudget } from '../lib/plan/result-budget.js';

/**
 * Gives the `count` largest items by `keyOf`, largest first. Equal ones keep their order.
 *
 * @example
 * ```js
 * await from(['one', 'three', 'four']).pipe(top(2, (word) => word.length)); // => ['three', 'four']
 * ```
 */
export function top<T>(count: number, keyOf: (item: T) => unknown = (item) => item): Sink<T, T[]> {
  checkInteger(count, "top's count", 0);
  checkFunction(keyOf, "top's key");
  return defineAction<T, Ranked<string, T>[], T[]>({
    name: 'top',
    needsEnd: true,
    liveAlternative: INSTEAD_OF.aggregating,
    params: [count, keyOf],
    open(context) {
      const largest = new HighestRanked<string, T>(count, new ResultBudget('top', context.settings));
      const writer = new ByteWriter();
      // As Latin-1 text, a key's bytes compare with `<`.
      const rankOf = (key: unknown): string => {
        writer.length = 0;
        writeKey(writer, key);
        return writer.bytes.toString('latin1', 0, writer.length);
      };
      return {
        push: (item) => after(keyOf(item), (key) => largest.offer(rankOf(key), item)),
        part: () => largest.sorted(),
      };
    },
    start(run) {
      const largest = new HighestRanked<string, T>(count, new ResultBudget('top', run.settings));
      return {
        satisfied: count === 0,
        add: (part) => part.forEach(([rank, item]) => largest.offer(rank, item)),
        result: () => largest.sorted().map(([, item]) => item),
      };
    },
  });
}
