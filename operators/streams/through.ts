import { checkFunction, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { highlandOf, isHighlandStream, itemsOf, type HighlandStream } from '../../lib/base/highland.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { pullingStep } from '../../lib/plan/pulling.js';
import { useOnce } from '../../lib/storage/inputs.js';

type HighlandPipeline<T, U> = (stream: HighlandStream<T>) => HighlandStream<U>;

/**
 * Passes each partition through highland, for example to batch by time or to limit a rate.
 *
 * For files, give it a function. A ready-made `_.pipeline(...)` is a stream, and so serves one partition of one run.
 * Highland's `fork`, `flatMap` and `merge` hide their source, so call `destroy()` on that source yourself when you stop
 * early behind one of them.
 *
 * @example
 * ```js
 * const batched = through((stream) => stream.batchWithTimeOrCount(1000, 2).ratelimit(5, 1000));
 * await from(['a', 'b', 'c']).pipe(batched, collect()); // => [['a', 'b'], ['c']]
 * ```
 */
export function through<T, U>(pipeline: HighlandPipeline<T, U> | HighlandStream<U>): Operator<T, U> {
  const isStream = isHighlandStream(pipeline);
  if (!isStream) checkFunction(pipeline, 'through');
  const apply = (input: HighlandStream<T>): HighlandStream<U> => {
    if (typeof pipeline === 'function') {
      const output = pipeline(input);
      if (isHighlandStream(output)) return output;
      throw new UsageError(`through's function must give a highland stream, not ${show(output)}`);
    }
    try {
      return input.through(useOnce(pipeline, 'the pipeline') as never);
    } catch {
      throw new UsageError('a highland pipeline serves one partition only; give through() a function of the stream');
    }
  };
  return defineOperator<T, U>({
    name: 'through',
    params: isStream ? [] : [pipeline],
    open: (emit, context) => pullingStep((items) => itemsOf(apply(highlandOf(items))), emit, context),
  });
}
