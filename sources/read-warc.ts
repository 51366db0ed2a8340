import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseSize } from '../lib/base/size.js';
import { liveWarc } from '../lib/daemon/live-sources.js';
import { ArchiveReader } from '../lib/formats/archive/archive-reader.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { isLiveInput, type LiveInput } from '../lib/plan/live.js';
import { readArchivesIn } from '../lib/record/archive-contents.js';
import { splitFiles, type FileSplit } from '../lib/record/file-splits.js';
import { archivePicker, listArchives } from '../lib/record/list-archives.js';
import {
  checkTypes,
  listAgain,
  readerOptionsOf,
  readingOf,
  recordsOf,
  type Reading,
  type TypeOptions,
  type Types,
} from '../lib/record/read-records.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import type { AnyWebRecord, WebRecord } from '../lib/record/web-record.js';
import type { ByteSource } from '../lib/storage/byte-source.js';
import {
  checkInputs,
  describeInputs,
  type ByteStream,
  type InputFile,
  type Inputs,
  type ListedInput,
} from '../lib/storage/inputs.js';

/** The options of `readWarc`. */
export interface ReadWarcOptions extends TypeOptions {
  /** How much of a large file one task reads. Default: 1/256 of all input, from 4 MB to 1 GB. */
  splitSize?: number | string;
}

/**
 * Reads the captures in WARC, ARC, WET and WAT files: plain, compressed, or in a WACZ, ZIP or tar file. The inputs may
 * be files, folders, globs, addresses, `-`, byte streams or a daemon's `input`.
 *
 * These quirks are read as their producer meant them:
 *
 * - Headers with bare line feeds, any letter case, folded lines, or a URI with spaces (`%20` in a WARC) or in `<…>`.
 * - ARC lines without an address, with address and date swapped, or with a date of 8 to 18 digits or with letters after
 *   it. A date in hex counts as unreadable.
 * - HTTP without a status line, without a blank line after its headers, or without headers.
 * - A length that is a few bytes off, which gives a warning. So does a WARC length that overruns into the next record,
 *   as in ClueWeb09, if the block is under 4 MB and proves whole: by a digest, by its HTTP Content-Length, or by ending
 *   in `</html>` with under 512 bytes missing. Any other overrun is damage.
 *
 * gzip and Zstandard may cover each record, the whole file or pieces that cut records. A `.warc.zst` file may have a
 * dictionary and skippable frames, as https://iipc.github.io/warc-specifications/specifications/warc-zstd/ describes.
 *
 * In a WACZ or ZIP file, also ZIP64, entries are told by content. Those that are no archive are passed over with a
 * warning, except a package's own indexes, page lists, logs and manifest. A remote package is read by ranges.
 *
 * @example
 * ```js
 * await readWarc('crawl/*.warc.gz').pipe(keepValidPages(), map((page) => page.url), take(3));
 * ```
 */
export function readWarc(
  inputs: Inputs | LiveInput,
  options?: ReadWarcOptions & { types?: undefined },
): Dataset<WebRecord>;
export function readWarc(inputs: Inputs | LiveInput, options: ReadWarcOptions): Dataset<AnyWebRecord>;
export function readWarc(inputs: Inputs | LiveInput, options: ReadWarcOptions = {}): Dataset<AnyWebRecord> {
  warnOfUnknownOptions('readWarc', options, ['splitSize', 'types']);
  if (isLiveInput(inputs)) return liveWarc('readWarc', inputs, options);
  const checked = checkInputs(inputs, 'readWarc');
  const types = checkTypes(options, 'readWarc');
  const splitSize = options.splitSize === undefined ? undefined : parseSize(options.splitSize, 'splitSize');
  return defineSource<AnyWebRecord, ListedInput[]>({
    name: 'readWarc',
    params: [describeInputs(checked), types, splitSize],
    list: async (run) => splitFiles(await listArchives(checked, run, splitSize), splitSize),
    read: (split, task) => readSplit(split, checked, types, task),
  });
}

function readSplit(
  split: FileSplit,
  inputs: (string | ByteStream)[],
  types: Types,
  task: SourceContext,
): AsyncIterable<AnyWebRecord[]> {
  const reading = readingOf(types, () => listAgain(inputs, task), task);
  const warn = (message: string): void => task.warn(message);
  const inContents = { warn, optionsFor: () => readerOptionsOf(task, undefined, false) };
  return readUnpacked(split, task, {
    pick: archivePicker(warn),
    readStored: (source, input, report) =>
      readArchive(source, 'path' in input ? input : undefined, split.range, reading, report),
    readContents(contents, { name }, packing) {
      // The entries of a tar file are one stream, in which a first segment waits for its last.
      if (packing !== 'zip') {
        return recordsOf(
          readArchivesIn(contents, name, inContents, (batches) => batches),
          undefined,
          undefined,
          reading,
        );
      }
      let inCopy: Reading | undefined;
      return readArchivesIn(contents, name, inContents, (batches, { inZip }) => {
        if (!inZip) return recordsOf(batches, undefined, undefined, reading);
        inCopy ??= readingOf(types, async () => [...inZip.entries, ...(await listAgain(inputs, task))], task);
        // The copy ends with the task, so no record gets its path.
        return recordsOf(batches, inZip.entry, undefined, inCopy);
      });
    },
  });
}

async function* readArchive(
  source: ByteSource,
  file: InputFile | undefined,
  range: FileSplit['range'],
  reading: Reading,
  reportPosition: (position: number) => void,
): AsyncGenerator<AnyWebRecord[]> {
  const { task } = reading;
  const rereadable = file?.unseekable ? undefined : file;
  const reader = new ArchiveReader(source, {
    ...readerOptionsOf(task, rereadable, range !== undefined),
    from: range && (task.knownStart ?? range.from),
    to: range?.to,
  });
  if (range) task.range = reader;
  for await (const records of recordsOf(reader.batches(), file, rereadable?.path, reading)) {
    reportPosition(reader.position);
    yield records;
  }
  reportPosition(reader.position);
}
