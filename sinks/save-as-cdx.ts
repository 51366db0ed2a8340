import { warnOfUnknownOptions } from '../lib/base/options.js';
import { CDX_LEGEND, type CdxFormat } from '../lib/formats/cdx/format-line.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineFileSink, type SaveOptions } from '../lib/publish/file-sink.js';
import type { AnyWebRecord } from '../lib/record/web-record.js';
import { formatterOf } from '../lib/writers/index/entry-step.js';
import { indexLines } from '../lib/writers/index/index-lines.js';
import { withKeysOf, type KeyProfile } from '../lib/writers/index/key-profiles.js';
import { warningOfClashes } from '../lib/writers/index/name-clashes.js';

/** The options of `saveAsCdx`. */
export interface SaveAsCdxOptions extends SaveOptions {
  /**
   * `'cdx'` has 11 fields under a legend line, and `'cdxj'` has JSON. Default: by the path's ending, and else `'cdx'`.
   */
  format?: CdxFormat;
  /** Sorts the lines bytewise, as `LC_ALL=C sort` does and replay tools need, on disk if need be. Default: true. */
  sort?: boolean;
  /**
   * Adds the method and body of a request other than GET to its response's key, cut at 4,096 characters. It reads each
   * archive once more. A request belongs to the response that `WARC-Concurrent-To` links it with, up to 256 unlinked
   * records away, or else to its neighbour of the same URL.
   */
  postKeys?: boolean;
  /**
   * Whose rules make the keys. `'pywb'`, the default, undoes escapes and drops session ids and a last slash.
   * `'warcio.js'`, for ReplayWeb.page, keeps them. Reading needs no such choice, since it goes by the URLs.
   */
  keys?: KeyProfile;
}

/** The format that a path's ending names, if any. */
export function cdxFormatOf(path: string | URL): CdxFormat | undefined {
  return /\.(cdxj?)(\.gz|\.zst)?[/\\]?$/i.exec(String(path))?.[1].toLowerCase() as CdxFormat | undefined;
}

/**
 * Writes an index of the records, and gives the number of its entries. The path may be a file, also `.gz` or `.zst`, a
 * `folder/` of parts, or `-`.
 *
 * - Each response, revisit, resource and metadata record gets a line, unless it is `application/warc-fields`.
 *   `readWarc` yields metadata only when `types` asks for it.
 * - A record without a digest gets the SHA-1 of its stored body, unless it is a revisit.
 * - A record without a URL or a readable date is left out as damage. One without an offset is the error `NO_OFFSET`.
 * - A record from an index keeps its fields and its POST key. Other keys are made anew.
 * - A resolved revisit has its own URL and time, the original's location, and no POST key.
 * - White space and control characters are percent-encoded in CDX and in keys, and escaped in JSON.
 * - An archive is named by the last part of its path, and two of one name get a warning.
 *
 * @example
 * ```js
 * await readWarc('crawl/', { types: 'all' }).pipe(saveAsCdx('captures.cdxj.gz'));
 * ```
 */
export function saveAsCdx<R extends AnyWebRecord>(path: string | URL, options: SaveAsCdxOptions = {}): Sink<R, number> {
  warnOfUnknownOptions('saveAsCdx', options, ['format', 'sort', 'postKeys', 'keys', 'overwrite', 'gzip']);
  const { format = cdxFormatOf(path) ?? 'cdx', sort = true, postKeys = false, keys = 'pywb' } = options;
  const formatter = withKeysOf(keys, formatterOf(format, 'saveAsCdx'), 'saveAsCdx');
  const save = warningOfClashes(
    defineFileSink<string>(path, options, {
      name: 'saveAsCdx',
      params: [format, sort, postKeys, keys],
      extension: `.${format}`,
      header: format === 'cdx' ? `${CDX_LEGEND}\n` : undefined,
      transient: true,
      isSorted: sort,
      escapesOnTerminal: true,
      write: (line, out) => out.line(line),
    }),
  );
  return (records) => save(indexLines(records, formatter, { sort, postKeys }));
}
