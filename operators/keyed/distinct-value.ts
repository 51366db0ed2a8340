import type { MaybePromise } from '../../lib/base/async.js';
import { checkFunction } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { INSTEAD_OF } from '../../lib/plan/live.js';
import { bindSelectors, checkSelector, selecting, type Selector } from '../../lib/record/selector.js';
import { combining, writeBy } from '../../lib/shuffle/pairs.js';
import { shuffle } from '../../lib/shuffle/shuffle.js';

/**
 * Keeps one item for each value of `field`, which is a function, an enrich function or a dot path. `choose` gets the
 * earlier and the later of two items and gives the one to keep. It must be associative. By default the first stays.
 *
 * @example
 * ```js
 * const latest = (a, b) => (b.time > a.time ? b : a);
 * await readWarc('crawl/').pipe(distinctValue((record) => record.surtUrl, latest), count());
 * ```
 */
export function distinctValue<T>(
  field: Selector<T>,
  choose: (a: T, b: T) => MaybePromise<T> = (first) => first,
): Operator<T> {
  checkFunction(choose, 'distinctValue');
  checkSelector(field, 'distinctValue');
  const parts = combining<T>('distinctValue', { add: choose, merge: choose }, { dropsKeys: true });
  return (items) => {
    const { bound, looksAt } = bindSelectors([field], items.node);
    const write = writeBy(selecting(bound[0], 'distinctValue'));
    return shuffle([items], {
      ...parts,
      liveAlternative: INSTEAD_OF.deduplicating,
      params: [...bound, choose],
      ...looksAt,
      write,
    });
  };
}
