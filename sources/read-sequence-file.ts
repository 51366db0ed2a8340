import { warnOfUnknownOptions } from '../lib/base/options.js';
import { SequenceFileReader } from '../lib/formats/sequence-file/reader.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { splitFiles } from '../lib/record/file-splits.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import { checkSplitSize } from '../lib/record/xml/options.js';
import { watchReads } from '../lib/storage/byte-source.js';
import { checkInputs, describeInputs, listInputs, type Inputs, type ListedInput } from '../lib/storage/inputs.js';
import { withEntries } from '../lib/storage/unpack/list-entries.js';

/** The options of `readSequenceFile`. */
export interface ReadSequenceFileOptions {
  /** How much of a large file one task reads. Default: 1/256 of all input, from 4 MB to 1 GB. */
  splitSize?: number | string;
}

/**
 * Reads the `[key, value]` pairs of Hadoop sequence files. They may be compressed by record or by block, with zlib,
 * gzip, bzip2, Snappy or Zstandard. Workers share a file at its sync marks, and after damage reading goes on at the
 * next one.
 *
 * `Text` gives a string, `BooleanWritable` a boolean, `NullWritable` null, and the numeric classes a number, or a
 * bigint past 2⁵³. `BytesWritable` gives a Buffer of its content, and any other class a Buffer of its stored bytes.
 *
 * @example
 * ```js no-run
 * const articles = readSequenceFile('s3://bucket/articles/');
 * await articles.pipe(map(([id, xml]) => [id, evaluateString(xml, '//title')]), saveAsJson('titles.jsonl'));
 * ```
 */
export function readSequenceFile<Key = unknown, Value = unknown>(
  inputs: Inputs,
  options: ReadSequenceFileOptions = {},
): Dataset<[Key, Value]> {
  const name = 'readSequenceFile';
  const checked = checkInputs(inputs, name);
  warnOfUnknownOptions(name, options, ['splitSize']);
  const splitSize = checkSplitSize(options);
  return defineSource<unknown, ListedInput[]>({
    name,
    params: [describeInputs(checked), splitSize],
    list: async (run) =>
      splitFiles(
        await withEntries(await listInputs(checked, () => true, run.signal, { copies: run.copies, splitSize }), run),
        splitSize,
      ),
    read: (split, task) =>
      readUnpacked(split, task, {
        isThorough: true,
        readStored(source, _input, onPosition) {
          const reader = new SequenceFileReader(watchReads(source, onPosition), task, split.range, task.knownStart);
          if (split.range) task.range = reader;
          return reader.batches();
        },
        async *readContents(contents) {
          for await (const { source } of contents) yield* new SequenceFileReader(source, task).batches();
        },
      }),
  }) as Dataset<[Key, Value]>;
}
