import { publicName } from '../lib/base/address.js';
import { show, type OneOrMany } from '../lib/base/checks.js';
import { codeOf, UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { ParsedEntry } from '../lib/formats/cdx/parse-entry.js';
import { IndexParser } from '../lib/formats/cdx/parse-index.js';
import { toTimestamp } from '../lib/formats/dates.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { indexRecord } from '../lib/record/index-record.js';
import { ArchivePlaces, checkArchives } from '../lib/record/indexes/archive-places.js';
import { listCaptures } from '../lib/record/wayback/cdx-server.js';
import { replayedRecord } from '../lib/record/wayback/replayed-record.js';
import {
  endpointsOf,
  gapsOf,
  INTERNET_ARCHIVE,
  type Endpoints,
  type WaybackServer,
} from '../lib/record/wayback/servers.js';
import type { WebRecord } from '../lib/record/web-record.js';

const MATCH_TYPES: readonly string[] = ['exact', 'prefix', 'host', 'domain'];

/** The options of `readWayback`. */
export interface ReadWaybackOptions {
  /** Which URLs match. Default: `exact`, or `domain` if the URL begins with `*.`, or `prefix` if it ends with `*`. */
  matchType?: 'exact' | 'prefix' | 'host' | 'domain';
  /**
   * The first date to include, in UTC: a year such as `2019`, a date such as `'2019-03-01'`, a timestamp or a `Date`.
   */
  from?: string | number | Date;
  /** The last date to include. */
  to?: string | number | Date;
  /** A Wayback server, a pywb collection, or the two addresses of another. Default: the Internet Archive. */
  server?: WaybackServer;
  /**
   * The most that one process sends. Default: 1 replay a second, and under 30 queries a minute.
   *
   * After a 429 it pauses for a minute. A query may be silent for two minutes, and a replay for one. The environment
   * variables for retries overrule these times.
   */
  requestsPerSecond?: number;
  /** For a server that lists captures and replays none, such as Common Crawl's: where the archives lie that it names. */
  archives?: OneOrMany<string | URL>;
}

/**
 * Lists captures through a CDX server, and fetches a payload by `id_` replay only when a step needs it. It comes as a
 * `response` record with the original headers and a digest of the bytes received. Archived redirects and errors are
 * captures too.
 *
 * The listing is fetched once, by resumption keys or by pages, and each answer waits in `spillDir` while it is read.
 * One that ends without a key at a server's usual cap, 100,000 or 150,000 lines, gives a warning.
 *
 * A capture is damage if the server withholds it, gives one of another date, or keeps failing on it while it replays
 * others. A server that fails on all is waited for. A maintenance page with the status 200 counts as a failure: a true
 * replay has Memento or original headers, or the listed digest. If a server marks no replay, another digest gives a
 * warning.
 *
 * @example
 * ```js
 * const server = 'https://web.archive.org';
 * const captures = readWayback('example.org', { server, matchType: 'domain', from: 2019, to: '2020-06' });
 * await captures.pipe(keepValidPages(), saveAsWarc('example.warc.gz'));
 * ```
 */
export function readWayback(url: string, options: ReadWaybackOptions = {}): Dataset<WebRecord> {
  warnOfUnknownOptions('readWayback', options, ['matchType', 'from', 'to', 'server', 'requestsPerSecond', 'archives']);
  const { matchType, server = INTERNET_ARCHIVE } = options;
  if (typeof url !== 'string' || !url.trim()) throw new UsageError(`readWayback takes a URL, not ${show(url)}`);
  if (matchType !== undefined && !MATCH_TYPES.includes(matchType)) {
    throw new UsageError(`readWayback's matchType must be one of ${MATCH_TYPES.join(', ')}, not ${show(matchType)}`);
  }
  const gaps = gapsOf(options.requestsPerSecond, 'readWayback');
  const archives = options.archives === undefined ? undefined : checkArchives(options.archives, 'readWayback');
  if (archives && options.server === undefined) throw new UsageError("readWayback's archives needs a server");
  const candidates = endpointsOf(server, "readWayback's server (--wayback-server)", !archives);
  const params = { url: url.trim(), matchType, from: digitsOf(options.from, 'from'), to: digitsOf(options.to, 'to') };
  const { from = '', to = '' } = params;
  // Not every server goes by the dates.
  const isInTime = (timestamp: string): boolean => timestamp >= from && timestamp.slice(0, to.length) <= to;

  async function* readFrom({ cdx, replay }: Endpoints, task: SourceContext): AsyncGenerator<WebRecord[]> {
    const query = new URL(cdx);
    for (const [name, value] of Object.entries(params)) if (value) query.searchParams.set(name, value);
    const parser = new IndexParser();
    const places = archives && new ArchivePlaces(archives, true);
    const recordOf = (entry: ParsedEntry): WebRecord | string => {
      if (!places) return replayedRecord(entry, { prefix: replay, gapMs: gaps.replay }, task);
      const { filename: file, offset = null, length = null } = entry;
      return file ? indexRecord(entry, { file, offset, length }, places.pathOf(file), task) : 'it names no archive';
    };
    for await (const { name, lines, before } of listCaptures(query, gaps.cdx, task)) {
      yield lines.flatMap((line, at) => {
        const entry = parser.parse(line);
        const record = typeof entry === 'object' ? recordOf(entry) : entry;
        if (typeof record === 'object') return !(from || to) || isInTime(record.timestamp!) ? record : [];
        if (record)
          task.damage({ file: name, offset: 0, cause: `line ${before + at + 1}: not an index entry: ${record}` });
        return [];
      });
    }
  }

  return defineSource<WebRecord, null>({
    name: 'readWayback',
    params: [params, publicName(candidates[0].replay), ...(archives ?? []).map(publicName)],
    // One task, so that workers do not multiply the rate.
    list: () => [{ data: null, bytes: 0 }],
    async *read(_split, task) {
      let [refusal, isFound]: [unknown, boolean] = [undefined, false];
      for (const endpoints of candidates) {
        try {
          for await (const records of readFrom(endpoints, task)) {
            isFound = true;
            yield records;
          }
          return;
        } catch (error) {
          if (isFound || codeOf(error) !== 'NOT_FOUND') throw error;
          refusal ??= error;
        }
      }
      throw refusal;
    },
  });
}

function digitsOf(date: ReadWaybackOptions['from'], option: string): string | undefined {
  if (date === undefined) return undefined;
  const text = date instanceof Date ? (toTimestamp(date.getTime()) ?? '') : String(date);
  if (/^\d{4}([-T :]?\d\d){0,5}(\.\d+)?Z?$/.test(text)) return text.replace(/\..*|\D/g, '');
  throw new UsageError(`readWayback's ${option} must be a date in UTC like 2019 or '2019-03-01', not ${show(date)}`);
}
