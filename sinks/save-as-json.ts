import { warnOfUnknownOptions } from '../lib/base/options.js';
import { writeJson } from '../lib/codec/json-writer.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineFileSink, type SaveOptions } from '../lib/publish/file-sink.js';
import { OutputTarget } from '../lib/publish/target.js';
import { partitionedLines, type PartitionOptions } from '../lib/writers/parts/gathering-sink.js';

/**
 * Writes one line of JSON for each item, and gives their number. The path is a file, a `folder/` of parts, either on
 * `s3://`, or `-` for standard output. The endings `.gz` and `.zst` compress it.
 *
 * @example
 * ```js
 * await from([{ id: 1 }, { id: 2 }]).pipe(saveAsJson('rows.jsonl.gz')); // => 2
 * ```
 */
export function saveAsJson<T>(path: string | URL, options: SaveOptions & PartitionOptions = {}): Sink<T, number> {
  warnOfUnknownOptions('saveAsJson', options, ['overwrite', 'gzip', 'partitionBy']);
  const described = { name: 'saveAsJson', extension: '.jsonl' };
  if (options.partitionBy === undefined) {
    return defineFileSink<T>(path, options, {
      ...described,
      transient: true,
      escapesOnTerminal: true,
      write: (item, out) => out.json(item),
    });
  }
  return partitionedLines(new OutputTarget(path, described.name), options, described, (item, out) => {
    writeJson(item, out);
    out.utf8('\n');
  });
}
