import { publicName } from '../lib/base/address.js';
import type { OneOrMany } from '../lib/base/checks.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseSize } from '../lib/base/size.js';
import type { ParsedEntry } from '../lib/formats/cdx/parse-entry.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import type { Split } from '../lib/plan/nodes.js';
import { readEachInput, type FileSplit } from '../lib/record/file-splits.js';
import { indexRecord } from '../lib/record/index-record.js';
import { ArchivePlaces, checkArchives, folderOf } from '../lib/record/indexes/archive-places.js';
import { readEntries } from '../lib/record/indexes/index-entries.js';
import { listIndexSplits, type IndexInput } from '../lib/record/indexes/index-splits.js';
import { peekStream } from '../lib/record/indexes/peek-stream.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import { replayedRecord, type ReplayServer } from '../lib/record/wayback/replayed-record.js';
import { checkServer, gapsOf } from '../lib/record/wayback/servers.js';
import type { WebRecord } from '../lib/record/web-record.js';
import { chunksOf, type ByteSource } from '../lib/storage/byte-source.js';
import { checkInputs, describeInputs, type Inputs } from '../lib/storage/inputs.js';
import { streamSource } from '../lib/storage/stream-source.js';
import type { Content } from '../lib/storage/unpack/contents.js';

export interface ReadCdxOptions {
  /** The folders, URLs or `s3://` prefixes that hold the archives. Default: each index's own folder. */
  archives?: OneOrMany<string | URL>;
  /** In place of archives: a replay server's address up to the timestamp, such as `https://web.archive.org/web`. */
  replay?: string | URL;
  /** With `replay`: the most that one process sends. Default: 1. */
  requestsPerSecond?: number;
  /** How much of a large index one task reads. Default: 1/256 of all indexes, from 64 KB to 64 MB. */
  splitSize?: number | string;
}

/**
 * Reads CDX and CDXJ indexes, plain, gzipped or as ZipNum, and tables in CSV, Parquet or JSON lines that say where
 * records lie. A payload is fetched only when something needs it.
 *
 * @example readCdx('picked.parquet', { archives: 'https://data.commoncrawl.org/' });
 */
export function readCdx(indexes: Inputs, options: ReadCdxOptions = {}): Dataset<WebRecord> {
  warnOfUnknownOptions('readCdx', options, ['archives', 'replay', 'requestsPerSecond', 'splitSize']);
  const checked = checkInputs(indexes, 'readCdx');
  const archives = options.archives === undefined ? undefined : checkArchives(options.archives, 'readCdx');
  const replay = checkReplay(options);
  const splitSize = options.splitSize === undefined ? undefined : parseSize(options.splitSize, 'splitSize');
  return defineSource<WebRecord, IndexInput[]>({
    name: 'readCdx',
    params: [describeInputs(checked), archives, splitSize, ...(replay ? [publicName(replay.prefix)] : [])],
    async list(run) {
      // One task, so that workers do not multiply the rate.
      return replay ? asOne(await listIndexSplits(checked, Infinity, run)) : listIndexSplits(checked, splitSize, run);
    },
    read: (split, task) => readSplit(split, archives && new ArchivePlaces(archives, true), replay, task),
  });
}

function checkReplay({ archives, replay, requestsPerSecond }: ReadCdxOptions): ReplayServer | undefined {
  if (replay === undefined) {
    if (requestsPerSecond === undefined) return undefined;
    throw new UsageError("readCdx's requestsPerSecond needs replay");
  }
  if (archives !== undefined)
    throw new UsageError('payloads come either from archives (--archives) or by replay (--replay)');
  return { prefix: checkServer(replay, 'replay (--replay)'), gapMs: gapsOf(requestsPerSecond, 'readCdx').replay };
}

function asOne(splits: Split<IndexInput[]>[]): Split<IndexInput[]>[] {
  if (splits.length < 2 || splits.some(({ live }) => live)) return splits;
  const bytes = splits.reduce((sum, split) => sum + (split.bytes ?? 0), 0);
  const versions = Object.fromEntries(splits.flatMap((split) => Object.entries(split.versions ?? {})));
  return [{ data: splits.flatMap(({ data }) => data), bytes, versions }];
}

async function* readSplit(
  split: Split<IndexInput[]>,
  given: ArchivePlaces | undefined,
  replay: ReplayServer | undefined,
  task: SourceContext,
): AsyncGenerator<WebRecord[]> {
  const [first] = split.data;
  if ('open' in first && !first.kind) split = { ...split, data: [await peekStream(first, task)] };
  async function* recordsIn(
    source: ByteSource,
    input: IndexInput,
    share: FileSplit,
    reportPosition: (position: number) => void,
  ): AsyncGenerator<WebRecord[]> {
    const archives = given ?? new ArchivePlaces(['path' in input ? folderOf(input.path) : '.'], false);
    const recordOf = (entry: ParsedEntry): WebRecord | string => {
      if (replay) return replayedRecord(entry, replay, task);
      const { filename, offset = null, length = null } = entry;
      const location = { file: filename ?? source.name, offset, length };
      return indexRecord(entry, location, filename && archives.pathOf(filename), task);
    };
    for await (const { entries, damageAt, position } of readEntries(source, input, share, task)) {
      reportPosition(position);
      const records: WebRecord[] = [];
      entries.forEach((entry, at) => {
        const record = typeof entry === 'object' ? recordOf(entry) : entry;
        if (typeof record === 'string') task.damage(damageAt(at, `not an index entry: ${record}`));
        else if (record) records.push(record);
      });
      yield records;
    }
    if (!('span' in input)) reportPosition(share.range?.to ?? source.size ?? 0);
  }

  async function* recordsInEntries(contents: AsyncIterable<Content>, input: IndexInput): AsyncGenerator<WebRecord[]> {
    let hasIndex = false;
    for await (const { source } of contents) {
      const { name, takeFault } = source;
      const { kind, open } = await peekStream({ name, open: () => chunksOf(source) }, task);
      if (kind === 'index' || kind === 'csv') {
        hasIndex = true;
        yield* recordsIn({ ...streamSource(name, open()), takeFault }, { ...input, kind }, { data: [] }, () => {});
      } else if (kind !== 'archive' && kind !== 'empty')
        task.warn(`passed over ${name}: it is no CDX, CDXJ or CSV index`);
    }
    if (!hasIndex) throw new WarcflowError('INPUT', `${input.name} holds no CDX, CDXJ or CSV index`);
  }

  const readStored = (
    source: ByteSource,
    input: IndexInput,
    report: (position: number) => void,
  ): AsyncIterable<WebRecord[]> => recordsIn(source, input, split, report);
  // Only a file that does not open as an index can be a ZIP or tar file.
  const mayBeBundle = split.data.some(({ kind }) => kind === 'other');
  yield* mayBeBundle
    ? readUnpacked(split, task, { readStored, readContents: recordsInEntries })
    : readEachInput(split, task, readStored);
}
