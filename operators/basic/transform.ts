import { checkFunction, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';

/**
 * Applies a function from dataset to dataset. It is called when the pipeline is built, and cannot be async.
 *
 * @example
 * ```js
 * const hosts = (records) => records.pipe(map((record) => record.host), distinct());
 * await readWarc('crawl/').pipe(transform(hosts), collect());
 * ```
 */
export function transform<T, U>(build: (input: Dataset<T>) => Dataset<U>): Operator<T, U> {
  checkFunction(build, 'transform');
  return (input) => {
    const output = build(input);
    if (output instanceof Dataset) return output;
    throw new UsageError(`transform's function must return a dataset, and cannot be async; it gave ${show(output)}`);
  };
}
