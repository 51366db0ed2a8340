import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { sliceCount, slices, type Slice } from '../lib/plan/slices.js';

const BATCH_ITEMS = 4096;

/**
 * Makes a dataset of the whole numbers from 0 up to but not including `end`. They are made as they are read.
 *
 * @example
 * ```js
 * await range(3).pipe(collect()); // => [0, 1, 2]
 * ```
 */
export function range(end: number): Dataset<number>;
/**
 * Makes a dataset of the whole numbers from `start` up to but not including `end`.
 *
 * @param partitions Default: one for each 65,536 numbers, and 256 at most. It may be up to 1,000,000.
 *
 * @example
 * ```js
 * await range(10, 0, -4).pipe(collect()); // => [10, 6, 2]
 * ```
 */
export function range(start: number, end: number, step?: number, partitions?: number): Dataset<number>;
export function range(first: number, second?: number, step: number = 1, partitions?: number): Dataset<number> {
  const [start, end] = second === undefined ? [0, first] : [first, second];
  for (const [name, value] of Object.entries({ start, end, step })) {
    if (!Number.isSafeInteger(value))
      throw new UsageError(`range's ${name} must be a whole number, not ${show(value)}`);
  }
  if (step === 0) throw new UsageError("range's step must not be 0");
  if (!Number.isSafeInteger(end - start)) throw new UsageError("range's start and end must be less than 2^53 apart");
  const length = Math.max(0, Math.ceil((end - start) / step));
  const count = sliceCount(length, partitions, 'range');
  return defineSource<number, Slice>({
    name: 'range',
    params: [start, end, step, count],
    list: () => slices(length, count),
    *read({ data: [from, to] }) {
      for (let index = from; index < to;) {
        const batch: number[] = [];
        while (index < to && batch.length < BATCH_ITEMS) batch.push(start + index++ * step);
        yield batch;
      }
    },
  });
}
