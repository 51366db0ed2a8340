import type { Pending } from '../../lib/base/async.js';
import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { checkWithReplacement, seedOf } from '../../lib/base/random.js';
import { copyValue } from '../../lib/codec/copy.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { filteringStep } from '../../lib/plan/mapping.js';
import type { Emit, Step } from '../../lib/plan/nodes.js';
import { drawsOf } from './draws.js';

type Random = () => number;

/**
 * Keeps each item with the probability `fraction`. With replacement, `fraction` is the mean number of copies of an
 * item. A `seed` makes the choice repeatable. For an exact number of items, use `takeSample`.
 *
 * @example
 * ```js
 * await range(1000).pipe(sample(false, 0.1, 42), count()); // about 100
 * ```
 */
export function sample<T>(withReplacement: boolean, fraction: number, seed?: number): Operator<T> {
  checkWithReplacement(withReplacement, 'sample');
  if (!Number.isFinite(fraction) || fraction < 0 || (fraction > 1 && !withReplacement)) {
    const allowed = withReplacement ? 'of at least 0' : 'from 0 to 1';
    throw new UsageError(`sample's fraction must be a number ${allowed}, not ${show(fraction)}`);
  }
  return defineOperator<T>({
    name: 'sample',
    params: [withReplacement, fraction, seed],
    seed: seedOf(seed, 'sample'),
    transient: true,
    rejects: true,
    open(emit, context) {
      const draws = drawsOf(context, 'sample', seed);
      // Equal items that come of different records are drawn for each.
      const randomFor = (item: T): Random => draws([context.origin, item]);
      if (withReplacement) return poissonStep(fraction, randomFor, emit, context);
      return filteringStep((item) => randomFor(item)() < fraction, emit, context);
    },
  });
}

/** The number of exponential gaps that fit into `mean` has a Poisson distribution. */
function poissonStep<T>(mean: number, randomFor: (item: T) => Random, emit: Emit<T>, context: StepContext): Step<T> {
  const gap = (random: Random): number => -Math.log(1 - random());
  const emitCopies = (item: T, elapsed: number, random: Random): Pending => {
    while (elapsed < mean && !context.stopped) {
      elapsed += gap(random);
      const pending = emit(elapsed < mean ? copyValue(item) : item) ?? context.pace();
      if (pending) return pending.then(() => emitCopies(item, elapsed, random));
    }
  };
  context.drop(0);
  return {
    push(item) {
      const random = randomFor(item);
      const first = gap(random);
      return first < mean ? emitCopies(item, first, random) : context.reject(item);
    },
  };
}
