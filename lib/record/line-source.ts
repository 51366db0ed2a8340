import { parseSize } from '../base/size.js';
import { LineReader, type LineReaderOptions } from '../formats/text/line-reader.js';
import type { ItemRun, LineBatch, SplitterOptions } from '../formats/text/line-splitter.js';
import { RecentPlaces } from '../formats/text/recent-places.js';
import { checkEncoding } from '../formats/text/text-encoding.js';
import type { SourceContext } from '../plan/context.js';
import type { Dataset } from '../plan/dataset.js';
import { defineSource } from '../plan/define.js';
import { checkInputs, describeInputs, listInputs, type Inputs, type ListedInput } from '../storage/inputs.js';
import { withEntries } from '../storage/unpack/list-entries.js';
import { splitFiles, type FileSplit } from './file-splits.js';
import { readUnpacked } from './read-unpacked.js';

/** The options of `readLines`, which `readJson` and `readCsv` take too. */
export interface ReadLinesOptions {
  /**
   * For files without a byte-order mark, such as `'windows-1252'`. Default: UTF-8, or UTF-16 if the file looks so.
   * Invalid bytes then become U+FFFD, with a warning.
   */
  encoding?: string;
  /** How much of a large file one task reads. Default: 1/256 of all input, from 4 MB to 1 GB. */
  splitSize?: number | string;
}

/** A format that has an item on each line. */
export interface LineFormat<T> extends Pick<LineReaderOptions, 'checkOpening'> {
  name: string;
  /** Those of its options that change the items. */
  params?: unknown[];
  parse(batch: LineBatch, reports: SplitterOptions): Iterable<ItemRun<T>>;
}

export function defineLineSource<T>(inputs: Inputs, options: ReadLinesOptions, format: LineFormat<T>): Dataset<T> {
  const checked = checkInputs(inputs, format.name);
  const encoding = checkEncoding(options.encoding, format.name);
  const splitSize = options.splitSize === undefined ? undefined : parseSize(options.splitSize, 'splitSize');
  return defineSource<T, ListedInput[]>({
    name: format.name,
    params: [describeInputs(checked), encoding, splitSize, ...(format.params ?? [])],
    async list(run) {
      const listed = await listInputs(checked, () => true, run.signal, { copies: run.copies, splitSize });
      return splitFiles(await withEntries(listed, run), splitSize);
    },
    read: (split, task) => readSplit(split, task, format, encoding),
  });
}

function readSplit<T>(
  split: FileSplit,
  task: SourceContext,
  format: LineFormat<T>,
  encoding: string | undefined,
): AsyncIterable<T[]> {
  const recent = new RecentPlaces();
  task.locate = (ordinal) => recent.describe(ordinal);
  const options: LineReaderOptions = {
    encoding,
    limits: task.settings.limits,
    checkOpening: format.checkOpening,
    onDamage: (damage) => task.damage(damage),
    onWarning: (message) => task.warn(message),
  };
  async function* itemsOf(reader: LineReader, onBatch?: () => void): AsyncGenerator<T[]> {
    for await (const batch of reader.batches()) {
      onBatch?.();
      for (const { items, firstLine } of format.parse(batch, options)) {
        recent.add(batch.places, firstLine, items.length);
        yield items;
      }
    }
  }
  return readUnpacked(split, task, {
    async *readStored(source, _input, reportPosition) {
      const reader = new LineReader(source, { ...options, range: split.range, knownStart: task.knownStart });
      if (split.range) task.range = reader;
      yield* itemsOf(reader, () => reportPosition(reader.position));
      reportPosition(split.range?.to ?? reader.position);
    },
    async *readContents(contents) {
      for await (const { source } of contents) yield* itemsOf(new LineReader(source, options));
    },
  });
}
