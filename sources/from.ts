import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { copies } from '../lib/codec/copy.js';
import type { SourceContext } from '../lib/plan/context.js';
import { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { holdErrors, useOnce } from '../lib/storage/inputs.js';

/**
 * Makes a dataset of one partition from an iterable, an async iterable, or a Node or web stream. A collection can be
 * run again, and each run gets copies of its items. A stream or an iterator can be run only once.
 *
 * @example
 * ```js
 * await from(['a', 'b']).pipe(map((letter) => letter.toUpperCase()), collect()); // => ['A', 'B']
 * ```
 */
export function from<T>(items: Iterable<T> | AsyncIterable<T>): Dataset<T> {
  if (items instanceof Dataset) return items;
  if (!(Symbol.iterator in Object(items) || Symbol.asyncIterator in Object(items))) {
    throw new UsageError(`from takes an iterable or a stream, not ${show(items)}`);
  }
  const source = holdErrors(Object(items) as typeof items);
  const isStream = 'destroy' in source || 'getReader' in source || 'next' in source;
  return defineSource<T, null>({
    name: 'from',
    list: () => [{ data: null, live: true }],
    read(_split, task) {
      if (isStream) useOnce(source, 'a stream or iterator given to from()');
      if (Symbol.asyncIterator in source) return oneByOne(source, task);
      // A collection keeps its items, and the next run reads them again.
      return [isStream ? source : copies(source)];
    },
  });
}

async function* oneByOne<T>(source: AsyncIterable<T>, task: SourceContext): AsyncGenerator<T[]> {
  const iterator = 'getReader' in source ? readerOf(source as ReadableStream<T>) : source[Symbol.asyncIterator]();
  let state: 'waiting' | 'between' | 'done' = 'between';
  task.defer(async () => {
    if (state === 'done') return;
    (source as { destroy?: () => void }).destroy?.();
    const returned = Promise.resolve(iterator.return?.()).catch(() => {});
    // A generator that waits for its next item cannot return before it has one.
    if (state === 'between') await returned;
  });
  for (;;) {
    state = 'waiting';
    const { done, value } = await iterator.next();
    state = done ? 'done' : 'between';
    if (done) return;
    yield [value];
  }
}

/** A web stream's own iterator cannot be cancelled while it waits, but its reader can. */
function readerOf<T>(stream: ReadableStream<T>): AsyncIterator<T> {
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<T>>,
    return: async () => (await reader.cancel(), { done: true, value: undefined }),
  };
}
