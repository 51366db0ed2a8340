import { statSync } from 'node:fs';
import { publicName } from '../lib/base/address.js';
import { checkInteger } from '../lib/base/checks.js';
import { describeDamage } from '../lib/base/damage.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { ArchiveReader } from '../lib/formats/archive/archive-reader.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { readArchivesIn } from '../lib/record/archive-contents.js';
import { PlaceSearch, type Place } from '../lib/record/place-search.js';
import { archivePicker, listArchives, type ListingContext } from '../lib/record/list-archives.js';
import { openCapture } from '../lib/record/open-capture.js';
import { readerOptionsOf, recordOf } from '../lib/record/read-records.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import type { AnyWebRecord } from '../lib/record/web-record.js';
import type { ByteSource } from '../lib/storage/byte-source.js';
import type { InputFile, ListedInput } from '../lib/storage/inputs.js';
import type { Content } from '../lib/storage/unpack/contents.js';

/** What lies at an offset. */
export interface AtOffset {
  /** The record, if a whole one starts there. */
  record?: AnyWebRecord;
  /** Set if the record is only the first of those that are compressed together at this offset. */
  sharesOffset?: boolean;
  /** Without a record: the first bytes there, unpacked as far as they can be. */
  opening?: Buffer;
  /** Without a record: the offset at which a reader goes on, unless the file ends first. */
  next?: number;
  /** Set if the next record lies inside the gzip member or Zstandard frame at `next`. */
  nextUnpackedByte?: number;
}

const PACKAGE = /^.*?\.(wacz|zip|tar(\.\w+)?|tgz|tbz2?|txz|tzst)(?=\/.)/i;

/**
 * Gives one item: what lies at an offset that a row, an index or a message names. An archive inside a WACZ, ZIP or tar
 * file is named as in those, such as `crawl.wacz/archive/data.warc.gz`.
 *
 * Where records are compressed together, a message also names an unpacked byte, which is `unpackedByte`. If the whole
 * file is compressed as one, that number may stand for the offset. Such a file is read from its start.
 *
 * @example
 * ```js
 * const { record } = await readAtOffset('crawl.warc.gz', 0).pipe(first());
 * record.type; // => 'warcinfo'
 * ```
 */
export function readAtOffset(file: string, offset: number, options: { unpackedByte?: number } = {}): Dataset<AtOffset> {
  warnOfUnknownOptions('readAtOffset', options, ['unpackedByte']);
  const { unpackedByte } = options;
  checkInteger(offset, 'the offset', 0);
  checkInteger(unpackedByte ?? 0, 'the unpacked byte', 0);
  const place = { offset, unpackedByte };
  const outer = PACKAGE.exec(file)?.[0];
  const stored = outer === undefined || statSync(outer, { throwIfNoEntry: false })?.isDirectory() ? file : outer;
  const entry = stored === file ? undefined : publicName(file);
  return defineSource<AtOffset, ListedInput[]>({
    name: 'readAtOffset',
    params: [publicName(file), offset, unpackedByte],
    async list(run) {
      const input = await archiveNamed(file, stored, run);
      return [{ data: [isSeekable(input) ? { ...input, whole: false } : input], live: !('path' in input) }];
    },
    async *read(split, task) {
      const findings = readUnpacked(split, task, {
        pick: archivePicker((message) => task.warn(message)),
        readStored: (source, input) => searchStored(source, input, place, task),
        readContents: (contents, { name }) => searchContents(contents, name, entry, place, task),
      });
      for await (const found of findings) return yield [found];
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

const isSeekable = (input: ListedInput): input is InputFile => 'path' in input && !input.unseekable && !input.unsized;

async function* searchStored(
  source: ByteSource,
  input: ListedInput,
  place: Place,
  task: SourceContext,
): AsyncGenerator<AtOffset> {
  const file = isSeekable(input) ? input : undefined;
  const searchFrom = (from: number): Promise<PlaceSearch> => {
    const search = new PlaceSearch(place);
    const range = file && { from, to: from + 1, exactStart: true };
    const options = { ...readerOptionsOf(task, file, false), ...range, ...search.listeners(from) };
    return search.follow(new ArchiveReader(source, options).batches());
  };
  const { offset, unpackedByte } = place;
  let search = await searchFrom(file ? offset : 0);
  if (file && !search.hasFound && offset > 0 && unpackedByte === undefined) {
    const inFirstMember = await searchFrom(0);
    if (inFirstMember.start?.offset === 0 || inFirstMember.next?.offset === 0) search = inFirstMember;
  }
  if (file && offset >= file.size && !search.start && !search.next) {
    throw new WarcflowError('NO_RECORD', `${file.name} has no offset ${offset}: it ends at ${file.size}`);
  }
  yield outcomeOf(search, file, task);
}

/** Without the name of an `entry`, the first archive that has the place counts. */
async function* searchContents(
  contents: AsyncIterable<Content>,
  name: string,
  entry: string | undefined,
  place: Place,
  task: SourceContext,
): AsyncGenerator<AtOffset> {
  let search!: PlaceSearch;
  let nearest: AtOffset = {};
  const reading = {
    warn: (message: string) => task.warn(message),
    optionsFor: () => ({
      ...readerOptionsOf(task, undefined, false),
      ...(search = new PlaceSearch(place)).listeners(),
    }),
  };
  yield* readArchivesIn(contents, name, reading, async function* (batches, { source }) {
    if (entry !== undefined && source.name !== entry) return;
    nearest = outcomeOf(await search.follow(batches), undefined, task);
    if (search.hasFound) yield nearest;
  });
  yield nearest;
}

function outcomeOf(search: PlaceSearch, file: InputFile | undefined, task: SourceContext): AtOffset {
  const { record, start, next } = search;
  for (const warning of search.warnings) task.warn(describeDamage(warning));
  for (const damage of search.damage) task.damage(damage);
  if (record) {
    const sharesOffset = record.location.offset === null && start!.isInMember && start!.unpackedByte === 0;
    return { record: recordOf(openCapture(record, task), file?.path, task), ...(sharesOffset && { sharesOffset }) };
  }
  return {
    opening: start?.opening.subarray(0, next && next.position - start.position),
    next: next?.offset,
    ...(next?.unpackedByte && { nextUnpackedByte: next.unpackedByte }),
  };
}
