import { packError, unpackError, type PackedError } from '../lib/base/error-transport.js';
import { registerStorable, Storable } from '../lib/codec/storable.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineOperator } from '../lib/plan/define.js';
import { leadingItems } from '../lib/plan/leading-items.js';
import { checkRecord, type DataRecord } from '../lib/record/data-record.js';

/** An error that stays the very same in this process, and can still leave a worker. */
class Caught extends Storable {
  constructor(readonly error: Error) {
    super();
  }

  toStored(): [string, unknown] {
    return ['caught', packError(this.error)];
  }

  static {
    registerStorable('caught', (packed: PackedError) => new Caught(unpackError(packed)));
  }
}

/**
 * Gives the first error that the last `enrich` caught, or undefined if it caught none. It reads no further than that
 * record.
 *
 * @example
 * ```js
 * const error = await readWarc('crawl.warc.gz').pipe(keepValidPages(), enrich(Json), lastException());
 * ```
 */
export function lastException(): Sink<DataRecord, Error | undefined> {
  const exceptions = defineOperator<DataRecord, Caught>({
    name: 'exceptions',
    open: (emit) => ({
      push(record) {
        const error = checkRecord(record).lastException;
        if (error) return emit(new Caught(error));
      },
    }),
  });
  const firstError = leadingItems('lastException', 1, (items: Caught[]) => items.at(0)?.error);
  return (input) => firstError(exceptions(input));
}
