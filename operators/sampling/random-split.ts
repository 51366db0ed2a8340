import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { seedOf } from '../../lib/base/random.js';
import type { Dataset } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { drawsOf } from './draws.js';

/**
 * Splits a dataset at random into an array of datasets, one for each weight. Every item is in exactly one of them.
 * Without a `seed`, one is drawn when the pipeline is built.
 *
 * @example
 * ```js
 * const [training, test] = range(100).pipe(randomSplit([0.8, 0.2], 42));
 * (await training.pipe(count())) + (await test.pipe(count())); // => 100
 * ```
 */
export function randomSplit<T>(weights: readonly number[], seed?: number): (input: Dataset<T>) => Dataset<T>[] {
  const bounds = boundsOf(weights);
  const sharedSeed = seedOf(seed, 'randomSplit');
  const parts = weights.map((_, index) => {
    const [from, to] = bounds.slice(index);
    return defineOperator<T>({
      name: 'randomSplit',
      params: [from, to, seed],
      seed: sharedSeed,
      transient: true,
      open(emit, context) {
        const draws = drawsOf(context, 'randomSplit', seed);
        return {
          push(item) {
            const drawn = draws(item)();
            if (drawn >= from && drawn < to) return emit(item);
          },
        };
      },
    });
  });
  return (input) => parts.map((part) => part(input));
}

/** From exactly 0 to exactly 1. */
function boundsOf(weights: readonly number[]): number[] {
  const sums = [0];
  for (const weight of Array.isArray(weights) ? weights : []) {
    sums.push(Number.isFinite(weight) && weight >= 0 ? sums.at(-1)! + weight : NaN);
  }
  const total = sums.at(-1)!;
  if (total > 0 && total < Infinity) return sums.map((sum) => sum / total);
  throw new UsageError(`randomSplit takes an array of weights, none negative and not all 0, not ${show(weights)}`);
}
