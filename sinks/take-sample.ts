import { checkInteger } from '../lib/base/checks.js';
import { checkWithReplacement, randomNumbers, seedOf } from '../lib/base/random.js';
import { copyValue } from '../lib/codec/copy.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { HighestRanked, type Ranked } from '../lib/plan/highest-ranked.js';
import { INSTEAD_OF } from '../lib/plan/live.js';
import { ResultBudget } from '../lib/plan/result-budget.js';

interface Part<T> {
  chosen: Ranked<number, T>[];
  seen: number;
}

const BYTES_PER_DRAW = 8;

/**
 * Gives `count` items at random, in random order. Without replacement, a smaller dataset gives all that it has. A
 * `seed` makes the choice repeatable.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(map((record) => record.url), takeSample(false, 3, 42));
 * ```
 */
export function takeSample<T>(withReplacement: boolean, count: number, seed?: number): Sink<T, T[]> {
  checkWithReplacement(withReplacement, 'takeSample');
  checkInteger(count, "takeSample's count", 0);
  const ownSeed = seedOf(seed, 'takeSample');
  // Each item gets a random rank. Those of highest rank are a uniform sample, however the input is cut.
  return defineAction<T, Part<T>, T[]>({
    name: 'takeSample',
    needsEnd: true,
    liveAlternative: INSTEAD_OF.collecting,
    params: [withReplacement, count, seed],
    seed: ownSeed,
    open(context) {
      const random = randomNumbers(context.seed, `takeSample ${context.partition}`);
      const chosen = new HighestRanked<number, T>(count, new ResultBudget('takeSample', context.settings));
      let seen = 0;
      return {
        push(item) {
          seen++;
          chosen.offer(random(), item);
        },
        part: () => ({ chosen: chosen.sorted(), seen }),
      };
    },
    start(run) {
      const budget = new ResultBudget('takeSample', run.settings);
      if (withReplacement) budget.add(count * BYTES_PER_DRAW);
      const chosen = new HighestRanked<number, T>(count, budget);
      let seen = 0;
      return {
        satisfied: count === 0,
        add(part) {
          seen += part.seen;
          for (const [rank, item] of part.chosen) chosen.offer(rank, item);
        },
        result() {
          const items = chosen.sorted().map(([, item]) => item);
          if (!withReplacement || seen === 0) return items;
          return drawWithReplacement(items, seen, count, randomNumbers(ownSeed, 'takeSample draws'));
        },
      };
    },
  });
}

/** Each draw from `population` hits an item drawn before, or else a new one, for which the next of `shuffled` stands. */
function drawWithReplacement<T>(shuffled: T[], population: number, count: number, random: () => number): T[] {
  let drawn = 0;
  return Array.from({ length: count }, () => {
    const index = Math.floor(random() * population);
    return index < drawn ? copyValue(shuffled[index]) : shuffled[drawn++];
  });
}
