import { statSync } from 'node:fs';
import { publicName } from '../lib/base/address.js';
import { checkInteger } from '../lib/base/checks.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { placedChunks } from '../lib/formats/text/unpack.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import type { SourceDefinition } from '../lib/plan/nodes.js';
import type { FileSplit } from '../lib/record/file-splits.js';
import { listArchives, type ListingContext } from '../lib/record/list-archives.js';
import type { AnyWebRecord } from '../lib/record/web-record.js';
import { readAt } from '../lib/storage/byte-source.js';
import type { InputFile, ListedInput } from '../lib/storage/inputs.js';
import { openInput } from '../lib/storage/storage.js';
import { readWarc } from './read-warc.js';

/** What lies at an offset. */
export interface AtOffset {
  /** The record, if a whole one starts there. */
  record?: AnyWebRecord;
  /** Without a record: the first bytes there, unpacked as far as they can be. */
  opening?: Buffer;
  /** Without a record: the offset at which a reader goes on, unless the file ends first. */
  next?: number;
}

const OPENING_SIZE = 4096;
const PACKAGE = /^.*?\.(wacz|zip|tar(\.\w+)?|tgz|tbz2?|txz|tzst)(?=\/.)/i;

/**
 * Gives one item: what lies at an offset that a row, an index or a message names. An archive inside a WACZ, ZIP or tar
 * file is named as in those, such as `crawl.wacz/archive/data.warc.gz`.
 *
 * @example
 * ```js
 * const { record } = await readAtOffset('crawl.warc.gz', 0).pipe(first());
 * record.type; // => 'warcinfo'
 * ```
 */
export function readAtOffset(file: string, offset: number): Dataset<AtOffset> {
  checkInteger(offset, 'the offset', 0);
  const outer = PACKAGE.exec(file)?.[0];
  const stored = outer === undefined || statSync(outer, { throwIfNoEntry: false })?.isDirectory() ? file : outer;
  const archives = readWarc(stored, { types: 'all' }).node as SourceDefinition<AnyWebRecord, ListedInput[]>;
  const isWanted = ({ location }: AnyWebRecord): boolean =>
    location.offset === offset && (stored === file || location.file === publicName(file));
  return defineSource<AtOffset, ListedInput[]>({
    name: 'readAtOffset',
    params: [publicName(file), offset],
    list: async (run) => [splitAt(await archiveNamed(file, stored, run), offset)],
    async *read(split, task) {
      let record: AnyWebRecord | undefined;
      for await (const records of archives.read(split, task)) {
        // The records of one member, or of a file that is compressed as a whole, have no offsets of their own.
        record ??= [...records].find((each) => split.range || isWanted(each));
        // The rest of a short range may hold the record's damage.
        if (record && (!split.range || record.location.offset === null)) break;
      }
      if (record || !split.range) return yield [{ record }];
      const [input, next] = [split.data[0] as InputFile, task.range?.next ?? Infinity];
      yield [{ opening: await openingAt(input, offset, task), next: next < input.size ? next : undefined }];
    },
  });
}

async function archiveNamed(file: string, stored: string, run: ListingContext): Promise<ListedInput> {
  const all = await listArchives([stored], { ...run, copies: undefined });
  const isAlone = all.length === 1 && (stored === file || all[0].name === publicName(stored));
  const archive = isAlone ? all[0] : all.find(({ name }) => name === publicName(file));
  if (!archive) {
    const some = all.slice(0, 5).map(({ name }) => name);
    throw new UsageError(`an offset needs one archive; name one of those in ${publicName(stored)}: ${some.join(', ')}`);
  }
  const isWithin = stored !== file && isAlone;
  return isWithin && 'path' in archive ? { ...archive, unseekable: true } : archive;
}

function splitAt(input: ListedInput, offset: number): FileSplit {
  if (!('path' in input)) return { data: [input], live: true };
  if (input.unseekable || input.unsized) return { data: [input] };
  if (offset < input.size) return { data: [input], range: { from: offset, to: offset + 1, exact: true } };
  throw new WarcflowError('NO_RECORD', `${input.name} has no offset ${offset}: it ends at ${input.size}`);
}

async function openingAt(file: InputFile, offset: number, task: SourceContext): Promise<Buffer> {
  const source = await openInput(file, task.signal);
  try {
    const stored = await readAt(source, offset, 16 * OPENING_SIZE);
    const read = async (target: Buffer, at: number): Promise<number> => stored.subarray(at).copy(target);
    for await (const { bytes, damage } of placedChunks({ ...file, size: stored.length, read, close: async () => {} })) {
      if (damage) break;
      if (bytes.length > 0) return Buffer.from(bytes.subarray(0, OPENING_SIZE));
    }
    return Buffer.alloc(0);
  } finally {
    await source.close();
  }
}
