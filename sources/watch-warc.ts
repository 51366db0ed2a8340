import { warnOfUnknownOptions } from '../lib/base/options.js';
import { liveWarc, type Watched, type WatchOptions } from '../lib/daemon/live-sources.js';
import type { Dataset } from '../lib/plan/dataset.js';
import type { TypeOptions } from '../lib/record/read-records.js';
import type { AnyWebRecord, WebRecord } from '../lib/record/web-record.js';

/** The options of `watchWarc`. */
export interface WatchWarcOptions extends TypeOptions, WatchOptions {}

/**
 * Follows the archives in folders and their subfolders as they grow, and gives each record exactly once. Its job runs
 * with `ingest`.
 *
 * Files are read in the order in which they were noticed, and then by name. One that grows faster than it is read
 * takes turns with the others. Hidden files, files that are no archives, and the daemon's own folders are passed over.
 *
 * - A file that ends inside a record is waited for. It counts as damaged once it has lost its `.open` ending, or has
 *   lain unchanged for `idleTimeout`. If the rest comes after all, the record still arrives.
 * - A WACZ or ZIP file is read once it is whole, or as damaged after `idleTimeout`. If the rest comes later, all of it
 *   is read again. An encrypted entry is damage, and is not tried again.
 * - The segments of a record wait in the state until all have come, from any file, upload or pipe. After `idleTimeout`
 *   without a further one, the record is reported as damage. It still arrives if the rest comes within 7 days.
 * - A rename, a link or a new modification time changes nothing. A copy is a new file.
 * - A replaced file is read from its start, and a shortened or rewritten one from the last batch boundary that is
 *   unchanged. Both give a warning, and records may repeat.
 * - A deleted file is logged, as damage if it had bytes left to read. If it comes back within 7 days, nothing repeats.
 * - A file or folder that cannot be read is logged, counted as damage, and tried again.
 *
 * The daemon polls, so it works on NFS. Each interval it looks at the 100 entries that changed last, at 200 others a
 * second, and at what file events name. Without events, an append to one of 10,000 old files may take 50 s to be
 * noticed.
 *
 * A growing file that is a tar, is gzipped as a whole, or is packed with xz, bzip2 or LZ4, is unpacked from its start
 * in every batch. So move a large one into the folder once it is finished.
 *
 * @example
 * ```js
 * const urls = job(() => watchWarc('crawl/').pipe(map(({ url }) => ({ url })), saveAsJson('urls/')));
 * await ingest(urls, { state: 'state/', once: true }).done;
 * ```
 */
export function watchWarc(folders: Watched, options?: WatchWarcOptions & { types?: undefined }): Dataset<WebRecord>;
/** Follows the archives in folders as they grow, and gives the records of the given `types`. */
export function watchWarc(folders: Watched, options: WatchWarcOptions): Dataset<AnyWebRecord>;
export function watchWarc(folders: Watched, options: WatchWarcOptions = {}): Dataset<AnyWebRecord> {
  warnOfUnknownOptions('watchWarc', options, ['types', 'idleTimeout']);
  return liveWarc('watchWarc', folders, options);
}
