import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { FileRecord, gatherFile } from '../lib/record/file-record.js';
import { splitFiles, type FileSplit } from '../lib/record/file-splits.js';
import { chunksOf } from '../lib/storage/byte-source.js';
import { checkInputs, describeInputs, listInputs, type Inputs, type ListedInput } from '../lib/storage/inputs.js';
import { openInput } from '../lib/storage/storage.js';
import { contentsOf, type UnpackOptions } from '../lib/storage/unpack/contents.js';
import { withEntries } from '../lib/storage/unpack/list-entries.js';
import { peek } from '../lib/storage/unpack/peek.js';

/** The options of `readFiles`. */
export interface ReadFilesOptions {
  /** Gives the entries of each ZIP or tar file in its place, as they are stored. A tar file may be compressed. */
  unzip?: boolean;
  /** Gives what is inside all compression, ZIP and tar, office documents included. `a.txt.gz` becomes `a.txt`. */
  unpack?: boolean;
}

const COMPRESSED_ENDING = /(\.(gz|zst|bz2|xz|lz4))+$/i;

/**
 * Gives a record for each file, whatever it holds. A file is opened only when its bytes are needed, and crosses a
 * shuffle as its path. A stream, and a file that comes out of compression other than a ZIP file's own, is held in
 * memory, up to `limits.maxPayloadSize`.
 *
 * @example
 * ```js
 * await readFiles('notes/').pipe(map((file) => file.name), collect()); // => ['1.txt', '2.txt']
 * ```
 */
export function readFiles(inputs: Inputs, options: ReadFilesOptions = {}): Dataset<FileRecord> {
  warnOfUnknownOptions('readFiles', options, ['unzip', 'unpack']);
  const { unzip = false, unpack = false } = options;
  const checked = checkInputs(inputs, 'readFiles');
  const unpacking = unpack ? { isThorough: true } : unzip ? { keepsEntries: true } : undefined;
  return defineSource<FileRecord, ListedInput[]>({
    name: 'readFiles',
    params: [describeInputs(checked), unpack ? 'unpack' : unzip],
    async list(run) {
      // Otherwise a file is fetched only when its content is needed.
      const copying = { copies: unpack ? run.copies : undefined, splitSize: Infinity };
      const listed = await listInputs(checked, () => true, run.signal, copying);
      return splitFiles(unpacking ? await withEntries(listed, run, unpacking) : listed, Infinity);
    },
    read: (split, task) => readSplit(split, task, unpacking),
  });
}

async function* readSplit(
  split: FileSplit,
  task: SourceContext,
  unpacking: UnpackOptions | undefined,
): AsyncGenerator<FileRecord[]> {
  for (const input of split.data) {
    const { name } = input;
    const isFinal = !unpacking || (unpacking.keepsEntries && ('entryName' in input || !('path' in input)));
    if (!isFinal && (yield* readPacked(input, task, unpacking))) {
      task.bytesRead += 'size' in input ? input.size : 0;
      continue;
    }
    const content = 'path' in input ? input : { name, bytes: await gatherFile(input.open(), name, task) };
    const record = new FileRecord(content, task);
    task.bytesRead += record.size ?? 0;
    yield [record];
  }
}

/** The files in an input, which are held since none can be opened again. False if the input stands for itself. */
async function* readPacked(
  input: ListedInput,
  task: SourceContext,
  options: UnpackOptions,
): AsyncGenerator<FileRecord[], boolean> {
  const opened = await openInput(input, task.signal);
  try {
    for await (const { source, isEntry, isDecompressed } of contentsOf(await peek(opened), task, options)) {
      if (!isEntry && 'path' in input && (options.keepsEntries || !isDecompressed)) return false;
      const bytes = await gatherFile(chunksOf(source), source.name, task);
      const fault = await source.takeFault?.();
      const name = isDecompressed ? source.name.replace(COMPRESSED_ENDING, '') : source.name;
      if (fault) task.damage(fault);
      else yield [new FileRecord({ name, bytes }, task)];
    }
    const damage = await opened.verify?.();
    if (damage) task.damage(damage);
    return true;
  } finally {
    await opened.close();
  }
}
