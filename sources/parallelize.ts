import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { ByteWriter } from '../lib/base/byte-writer.js';
import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { copies } from '../lib/codec/copy.js';
import { writeValue } from '../lib/codec/value-codec.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { sliceCount, slices, type Slice } from '../lib/plan/slices.js';

const HASHED_AT_ONCE = 1 << 16;

/**
 * Makes a dataset from an array or another finite iterable, cut into contiguous partitions. In a job, every worker must
 * build the same items.
 *
 * @param partitions Default: one for each 65,536 items, and 256 at most. It may be up to 1,000,000.
 *
 * @example
 * ```js
 * await parallelize([1, 2, 3, 4], 2).pipe(reduce((a, b) => a + b)); // => 10
 * ```
 */
export function parallelize<T>(items: Iterable<T>, partitions?: number): Dataset<T> {
  if (typeof items !== 'object' || items === null || !(Symbol.iterator in items)) {
    throw new UsageError(`parallelize takes an array or another iterable, not ${show(items)}; from() takes streams`);
  }
  const all = Array.from(items);
  const count = sliceCount(all.length, partitions, 'parallelize');
  let hash: string | undefined;
  return defineSource<T, Slice>({
    name: 'parallelize',
    // Each worker builds the items for itself. They are hashed only if a fingerprint is asked for.
    params: [all.length, count, { toJSON: () => (hash ??= hashOf(all)) }],
    list: () => slices(all.length, count),
    read: ({ data: [from, to] }) => [copies(all.slice(from, to))],
  });
}

function hashOf(items: readonly unknown[]): string {
  const hash = createHash('sha256');
  const writer = new ByteWriter();
  for (const item of items) {
    const start = writer.length;
    try {
      writeValue(writer, item);
    } catch {
      // An item that cannot be stored may still be mapped to one that can.
      writer.length = start;
      writeValue(writer, typeof item === 'function' ? String(item) : inspect(item, { depth: 6 }));
    }
    if (writer.length < HASHED_AT_ONCE) continue;
    hash.update(writer.view());
    writer.length = 0;
  }
  return hash.update(writer.view()).digest('hex');
}
