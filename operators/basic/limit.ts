import { checkInteger } from '../../lib/base/checks.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineExchange } from '../../lib/plan/define.js';
import { fetchPartitions, storePartition, type StoredPartition } from '../../lib/spill/stored-partition.js';

interface Part extends StoredPartition {
  items: number;
}

/**
 * Passes on the first `count` items and stops the reading. Unlike `take`, it can stand before a sink.
 *
 * The items are the same on any number of workers. They pass through disk, and go on in one partition once all are
 * found. A live source is refused.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepPages(), limit(5), saveAsWarc('sample.warc.gz')); // => 5
 * ```
 */
export function limit<T>(count: number): Operator<T> {
  checkInteger(count, "limit's count", 0);
  return (items) =>
    defineExchange<T, T, Part, Part[]>([items], {
      name: 'limit',
      params: [count],
      movement: 'the first items, in one partition',
      liveAlternative: 'leave a for await loop when it has enough, or stop the daemon',
      quota: { items: count, itemsIn: (part) => part.items },
      partitions: () => 1,
      // A task is not told what earlier ones have found. How far it reads, and so the damage that it reports, would
      // then depend on the workers.
      write(_input, _count, context) {
        const stored = storePartition<T>(context);
        let taken = 0;
        if (count === 0) context.stop();
        return {
          push(item) {
            if (taken === count) return;
            if (++taken === count) context.stop();
            return stored.push(item);
          },
          part: async () => ({ ...(await stored.part()), items: taken }),
        };
      },
      arrange([parts]) {
        const needed: Part[] = [];
        for (let at = 0, lacking = count; lacking > 0 && at < parts.length; lacking -= parts[at++].items) {
          if (parts[at].items > 0) needed.push(parts[at]);
        }
        return () => needed;
      },
      async *read(parts, task) {
        let lacking = count;
        function* leading(stored: Iterable<T>): Generator<T> {
          for (const item of stored) {
            yield item;
            if (--lacking === 0) return;
          }
        }
        yield* (await fetchPartitions<T>(parts, task)).map(leading);
      },
    });
}
