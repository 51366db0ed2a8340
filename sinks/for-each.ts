import { checkFunction } from '../lib/base/checks.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { concurrencyOf, mappingStep, type ConcurrencyOptions } from '../lib/plan/mapping.js';

/**
 * Calls `visit` for each item, in the process that reads it, and waits for what it returns. A task that is run again
 * calls it again. `concurrency` is how many calls may be under way in one task.
 *
 * @example
 * ```js
 * await from(['a', 'b']).pipe(forEach((letter) => console.log(letter)));
 * ```
 */
export function forEach<T>(visit: (item: T) => unknown, options: ConcurrencyOptions = {}): Sink<T, void> {
  warnOfUnknownOptions('forEach', options, ['concurrency']);
  checkFunction(visit, 'forEach');
  const concurrency = concurrencyOf(options);
  return defineAction<T, void, void>({
    name: 'forEach',
    params: [visit],
    keepsNothing: true,
    open: (context) => ({ ...mappingStep(visit, concurrency, ignore, context), part: ignore }),
    start: () => ({ add: ignore, result: ignore }),
  });
}

function ignore(): void {}
