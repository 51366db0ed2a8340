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
import { replayedRecord, whyNoReplay, type ReplayServer } from '../lib/record/wayback/replayed-record.js';
import { checkServer, gapsOf } from '../lib/record/wayback/servers.js';
import type { WebRecord } from '../lib/record/web-record.js';
import { chunksOf, type ByteSource } from '../lib/storage/byte-source.js';
import { checkInputs, describeInputs, type Inputs } from '../lib/storage/inputs.js';
import { streamSource } from '../lib/storage/stream-source.js';
import type { Content } from '../lib/storage/unpack/contents.js';

/** The options of `readCdx`. */
export interface ReadCdxOptions {
  /**
   * The folders, URLs or `s3://` prefixes that hold the archives. Default: each index's own folder, and for standard
   * input the current one.
   *
   * An archive's name is tried as written, then by its last part, and then in the subfolders of a local folder that is
   * given here. Escaped white space and both Unicode spellings of accents are tried too. A name never leads outside
   * these places.
   *
   * A WACZ, ZIP or plain tar file may stand for a folder. A deflated entry is inflated from its start for each fetch.
   */
  archives?: OneOrMany<string | URL>;
  /**
   * In place of archives: a replay server's address up to the timestamp, such as `https://web.archive.org/web`. Tasks
   * then run one at a time, so that workers do not multiply the rate.
   */
  replay?: string | URL;
  /** With `replay`: the most that one process sends. Default: 1. */
  requestsPerSecond?: number;
  /** How much of a large index one task reads. Default: 1/256 of all indexes, from 64 KB to 64 MB. */
  splitSize?: number | string;
}

/**
 * Reads the records that indexes list, and fetches a payload only when a step needs it. Records less than 8 KB apart
 * share a request, and requests overlap. An index may be:
 *
 * - CDX, by its legend line, which may change within a file. Without one, a line has 7, 9, 10 or 11 fields.
 * - CDXJ, with values as strings or numbers. Lines that begin with `!` are passed over.
 * - ZipNum: the blocks, or a summary (`.idx`) beside them, whose listed blocks are read. `.loc` files are not used.
 * - A table in CSV, Parquet or JSON lines with `filename`, `offset` and `length`, which may also be called
 *   `warc_filename`, `warc_record_offset` and `warc_record_length`. Names match in any letter case.
 *
 * A table may also have `url` (or `original`), `timestamp` (`fetch_time`), `status` (`statuscode`, `fetch_status`),
 * `mime` (`mimetype`, `content_mime_type`), `digest` (`content_digest`) and `redirect` (`fetch_redirect`). Other
 * columns are not fetched. A time that is no timestamp, ISO date or 14 digits counts as missing, as does a status such
 * as `NA`.
 *
 * Before it is fetched, a record's `type` is `revisit`, or `response` if it has a status, or else `resource`.
 * Afterwards all fields come from the archive. An offset that leads to no capture of the listed URL is damage.
 *
 * @example
 * ```js
 * await readCdx('crawl.cdxj', { archives: 'warcs/' }).pipe(keepDomains('archive.org'), saveAsWarc('site.warc.gz'));
 * ```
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
      const splits = await listIndexSplits(checked, splitSize, run);
      // Workers would multiply the rate.
      return replay ? splits.map((split) => ({ ...split, paced: true, weight: 0 })) : splits;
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
      if (replay) return whyNoReplay(entry) ?? replayedRecord(entry, replay, task);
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
