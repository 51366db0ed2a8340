import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Sink } from '../lib/plan/dataset.js';
import type { AnyWebRecord } from '../lib/record/web-record.js';
import { defineArchiveSink } from '../lib/writers/archive/archive-sink.js';
import { warcFiles, type WarcFileOptions } from '../lib/writers/archive/warc-output.js';
import type { WarcMeta } from '../lib/writers/archive/warcinfo.js';

/** The options of `saveAsWarc`. */
export interface SaveAsWarcOptions extends WarcFileOptions {
  /**
   * Writes a sorted CDXJ index beside the archive. Default: true. A record without a URL or a readable date is left out
   * of it, with a warning. An overwrite without an index removes the old one, unless that also names other archives.
   */
  generateCdx?: boolean;
}

/**
 * Writes the records as a WARC that opens with `meta`, and gives their number. A path that ends in `.gz`, or a folder,
 * gets one gzip member for each record. Zstandard is refused.
 *
 * - A well-formed record in a gzip member of its own is copied. Any other is written anew with its fields, an exact
 *   length, and an id if it has none.
 * - An ARC record becomes WARC 1.0, with an id, an ISO date and digests. The file's header becomes a warcinfo record.
 * - A response without any HTTP headers becomes a resource.
 * - HTTP headers that do not end in CRLF CRLF get regular line ends, which other readers need to find the payload. A
 *   block digest that held is then made anew.
 *
 * Only the id and date of each warcinfo record differ from run to run. A copied `WARC-Warcinfo-ID` still names the
 * record of the original file.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepDomains('archive.org'), saveAsWarc('site.warc.gz', { publisher: 'A library' }));
 * ```
 */
export function saveAsWarc<R extends AnyWebRecord>(
  path: string | URL,
  meta?: WarcMeta,
  given: SaveAsWarcOptions = {},
): Sink<R, number> {
  warnOfUnknownOptions('saveAsWarc', given, ['generateCdx', 'maxSize', 'overwrite', 'gzip']);
  const { generateCdx = true, ...options } = given;
  const files = warcFiles('saveAsWarc', path, meta, { ...options, indexed: generateCdx, extension: '.warc' });
  return defineArchiveSink({ ...files, needs: files.gzipped ? ['payload', 'stored'] : ['payload'] });
}
