import { join } from 'node:path';
import { CAUGHT_EXCEPTIONS } from '../../lib/base/counters.js';
import type { RunContext } from '../../lib/plan/context.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { defineExchange, defineSource } from '../../lib/plan/define.js';
import { readItems } from '../../lib/spill/cursor.js';
import { fetchPartitions, storePartition, type StoredPartition } from '../../lib/spill/stored-partition.js';
import { NamelessFile } from '../../lib/storage/nameless-file.js';
import { copyOut } from '../../lib/storage/part-file.js';

/** What a run has let pass that a stricter one would fail on. */
interface Lapses {
  damage: boolean;
  exceptions: boolean;
}

/** Those of the caches that a run reads, by its signal. They lie behind any cache that it makes. */
const inherited = new WeakMap<AbortSignal, Lapses[]>();

/**
 * Keeps the items on disk, so that later actions in this process skip the steps before it.
 *
 * The items stay as the run that filled the cache made them, and later runs do not report its damage and warnings
 * again. If it skipped damage or caught an exception, a run with `onDamage: 'fail'` or `catchExceptions: false` does
 * not use the cache.
 *
 * Items are stored as in any shuffle. An object that an item holds twice comes back as two equal objects. The match of
 * a regular expression keeps `groups`, `index`, `indices` and an `input` of up to 4,096 characters; reading a longer
 * one fails with the code `UNSTORABLE`. Other arrays lose their named properties.
 *
 * @example
 * ```js
 * const texts = readWarc('crawl/').pipe(keepValidPages(), mapValues(HtmlText), cache());
 * await texts.pipe(count()); // reads the crawl
 * await texts.pipe(take(3)); // reads the cache
 * ```
 */
export function cache<T>(): Operator<T> {
  return (items) => {
    let cached: { items: Dataset<T>; lapses: Lapses } | undefined;
    return defineExchange<T, T, StoredPartition, StoredPartition>([items], {
      name: 'cache',
      movement: 'kept on disk',
      partitions: ([same]) => same,
      write: (_input, _count, context) => storePartition(context),
      async arrange([parts], _count, run) {
        if (run.planOutlivesRun) {
          const lapses = lapsesOf(run);
          cached = { items: await keep(parts, lapses, run), lapses };
        }
        return (partition) => parts[partition];
      },
      async *read(part, task) {
        yield* await fetchPartitions<T>([part], task);
      },
      replacement({ failOnDamage, catchExceptions }) {
        if (!cached) return undefined;
        const { damage, exceptions } = cached.lapses;
        return (damage && failOnDamage) || (exceptions && !catchExceptions) ? undefined : cached.items.node;
      },
    });
  };
}

function lapsesOf(run: RunContext): Lapses {
  const { damaged, counters } = run.account().progress;
  const earlier = inherited.get(run.signal) ?? [];
  return {
    damage: damaged > 0 || earlier.some(({ damage }) => damage),
    exceptions: counters[CAUGHT_EXCEPTIONS] > 0 || earlier.some(({ exceptions }) => exceptions),
  };
}

/** Copies the parts to a file without a name, which goes when the dataset or the process does. */
async function keep<T>(parts: readonly StoredPartition[], lapses: Lapses, run: RunContext): Promise<Dataset<T>> {
  const spool = new NamelessFile(run.settings.spillDir);
  const splits: { data: { start: number; end: number } }[] = [];
  for (const { name, size } of parts) {
    const start = spool.size;
    if (size > 0) await copyOut(join(run.workDir(), name), size, (bytes) => spool.append(bytes));
    splits.push({ data: { start, end: spool.size } });
  }
  return defineSource({
    name: 'cache',
    list({ signal }) {
      inherited.set(signal, [...(inherited.get(signal) ?? []), lapses]);
      return splits;
    },
    read: ({ data }, task) => [readItems<T>({ ...data, read: (target, at) => spool.readFully(target, at) }, task)],
  });
}
