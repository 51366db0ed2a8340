import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { closerOf, isHighlandStream, itemsOf, type HighlandStream } from '../lib/base/highland.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { useOnce } from '../lib/storage/inputs.js';

/**
 * Makes a dataset of one partition from a highland stream. It can be run once, and an error in the stream fails the
 * run.
 *
 * @example
 * ```js
 * const stream = toHighland(range(3));
 * await fromHighland(stream).pipe(collect()); // => [0, 1, 2]
 * ```
 */
export function fromHighland<T>(stream: HighlandStream<T>): Dataset<T> {
  if (!isHighlandStream(stream)) throw new UsageError(`fromHighland takes a highland stream, not ${show(stream)}`);
  return defineSource<T, null>({
    name: 'fromHighland',
    list: () => [{ data: null, live: true }],
    async *read(_split, task) {
      useOnce(stream, 'a highland stream');
      task.defer(closerOf(stream));
      for await (const item of itemsOf(stream)) yield [item];
    },
  });
}
