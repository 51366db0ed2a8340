import { highlandOf, type HighlandStream } from '../lib/base/highland.js';
import { Dataset } from '../lib/plan/dataset.js';
import type { RunOptions } from '../lib/plan/run-options.js';

/**
 * Gives a dataset as a highland stream, with options for the run. `dataset.pipe(toHighland())` does so too.
 *
 * @example
 * ```js
 * await toHighland(range(3)).collect().toPromise(Promise); // => [0, 1, 2]
 * ```
 */
export function toHighland<T>(dataset: Dataset<T>, options?: RunOptions): HighlandStream<T>;
export function toHighland<T>(options?: RunOptions): (dataset: Dataset<T>) => HighlandStream<T>;
export function toHighland<T>(first?: Dataset<T> | RunOptions, options?: RunOptions): unknown {
  if (first instanceof Dataset) return highlandOf(first.iterate(options));
  return (dataset: Dataset<T>) => toHighland(dataset, first);
}
