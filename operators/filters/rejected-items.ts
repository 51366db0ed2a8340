import { UsageError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { rejectsOf, type Rejected } from '../../lib/plan/rejects.js';

/**
 * Gives what the nearest filter before it drops, as `{ reason, item }`, and after `cleanCorpus` also with the `step`.
 * After `filter`, `keep…` and `discard…` the reason is the filter's name.
 *
 * No shuffle or union may lie between the two. A job that takes both sides runs the filter once.
 *
 * @example
 * ```js
 * const dropped = from(['Too short.']).pipe(gopherQuality(), rejectedItems());
 * await dropped.pipe(collect()); // => [{ reason: 'gopher_short_doc', item: 'Too short.' }]
 * ```
 */
export function rejectedItems<Item = unknown>(): Operator<unknown, Rejected<Item>> {
  return (items) => {
    const rejects = rejectsOf<Item>(items.node);
    if (rejects) return rejects;
    throw new UsageError(
      'rejectedItems() must follow a filter, such as gopherQuality(), keepDomains() or dropNearDuplicates(), ' +
        'with no shuffle or union between them',
    );
  };
}
