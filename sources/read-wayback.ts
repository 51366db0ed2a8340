import { publicName } from '../lib/base/address.js';
import { listOf, show, type OneOrMany } from '../lib/base/checks.js';
import { codeOf, UsageError, WarcflowError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { ParsedEntry } from '../lib/formats/cdx/parse-entry.js';
import { IndexParser } from '../lib/formats/cdx/parse-index.js';
import { toTimestamp } from '../lib/formats/dates.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { indexRecord } from '../lib/record/index-record.js';
import { ArchivePlaces, checkArchives } from '../lib/record/indexes/archive-places.js';
import type { Listing } from '../lib/record/wayback/cdx-answer.js';
import { listCaptures } from '../lib/record/wayback/cdx-server.js';
import { cutListing, openBatch, type Batch, type Captures } from '../lib/record/wayback/listing-batches.js';
import { replayedRecord, whyNoReplay } from '../lib/record/wayback/replayed-record.js';
import {
  endpointsOf,
  gapsOf,
  INTERNET_ARCHIVE,
  isNamedAsIndex,
  type Endpoints,
  type WaybackServer,
} from '../lib/record/wayback/servers.js';
import type { WebRecord } from '../lib/record/web-record.js';

const MATCH_TYPES: readonly string[] = ['exact', 'prefix', 'host', 'domain'];
/** Each is a few minutes of work at most. */
const [REPLAYS_IN_TASK, FETCHES_IN_TASK] = [200, 2000];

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
  /**
   * A Wayback server, a pywb collection, or the two addresses of another. Several are asked one after another. Default:
   * the Internet Archive.
   */
  server?: OneOrMany<WaybackServer>;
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
 * With `resume`, or if it saves files and has no shuffle or `limit`, a run lists all first, and makes a task of every
 * 200 captures, or 2,000 with `archives`. Tasks run one at a time, whatever the workers. A resumed run keeps to the
 * first listing, though the server may list more by then. More than a million captures stay one task, with a warning.
 *
 * A revisit is listed without type or status, so a filter on those replays it. It then is a response like any other.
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
  const servers = [...new Map(listOf(server).map((each) => [JSON.stringify(each), each])).values()];
  if (servers.length === 0) throw new UsageError("readWayback's server needs at least one address");
  const candidates = servers.map((each) => endpointsOf(each, "readWayback's server (--wayback-server)", !archives));
  const endpoints = candidates.flat();
  const params = { url: url.trim(), matchType, from: digitsOf(options.from, 'from'), to: digitsOf(options.to, 'to') };
  const { from = '', to = '' } = params;
  // Not every server goes by the dates.
  const isInTime = ({ time = NaN }: ParsedEntry): boolean => {
    if (!from && !to) return true;
    const timestamp = toTimestamp(time) ?? '';
    return timestamp >= from && timestamp.slice(0, to.length) <= to;
  };

  const faultOf = (entry: ParsedEntry): string | undefined =>
    archives ? (entry.filename ? undefined : 'it names no archive') : whyNoReplay(entry);

  async function* listAt(found: Endpoints, listing: Listing): AsyncGenerator<Captures> {
    const query = new URL(found.cdx);
    for (const [name, value] of Object.entries(params)) if (value) query.searchParams.set(name, value);
    const parser = new IndexParser();
    for await (const { name, lines, before } of listCaptures(query, gaps.cdx, listing)) {
      const entries = lines.flatMap((line, at) => {
        const entry = parser.parse(line);
        const fault = typeof entry === 'object' ? faultOf(entry) : entry;
        if (fault)
          listing.damage({ file: name, offset: 0, cause: `line ${before + at + 1}: not an index entry: ${fault}` });
        return !fault && typeof entry === 'object' && isInTime(entry) ? entry : [];
      });
      yield { endpoint: endpoints.indexOf(found), entries };
    }
  }

  async function* listServer(at: number, listing: Listing): AsyncGenerator<Captures> {
    let [refusal, isFound]: [unknown, boolean] = [undefined, false];
    for (const candidate of candidates[at]) {
      try {
        for await (const captures of listAt(candidate, listing)) {
          isFound = true;
          yield captures;
        }
        return;
      } catch (error) {
        if (isFound || codeOf(error) !== 'NOT_FOUND') throw error;
        refusal ??= error;
      }
    }
    if (archives || !isNamedAsIndex(servers[at])) throw refusal;
    throw new WarcflowError(
      'NOT_FOUND',
      `${publicName(String(servers[at]))} is the address of an index that replays nothing; say where its archives ` +
        "lie with --archives (the archives option). Common Crawl's are at https://data.commoncrawl.org/",
    );
  }

  async function* listAll(listing: Listing): AsyncGenerator<Captures> {
    for (const at of servers.keys()) yield* listServer(at, listing);
  }

  return defineSource<WebRecord, Batch | null>({
    name: 'readWayback',
    params: [params, ...candidates.map(([{ replay }]) => publicName(replay)), ...(archives ?? []).map(publicName)],
    async list(run) {
      const size = archives ? FETCHES_IN_TASK : REPLAYS_IN_TASK;
      const batches = run.wantsSmallTasks ? await cutListing(listAll, size, run) : undefined;
      // Without a batch, one task reads as it lists.
      return (batches ?? [null]).map((data) => ({ data, bytes: 0, paced: true, snapshot: true }));
    },
    async *read({ data: batch }, task) {
      const places = archives && new ArchivePlaces(archives, true);
      for await (const { endpoint, entries } of batch ? openBatch(batch, task) : listAll(task)) {
        const replay = { prefix: endpoints[endpoint].replay, gapMs: gaps.replay };
        yield entries.map((entry) => {
          if (!places) return replayedRecord(entry, replay, task);
          const { filename: file = '', offset = null, length = null } = entry;
          return indexRecord(entry, { file, offset, length }, places.pathOf(file), task);
        });
      }
    },
  });
}

function digitsOf(date: ReadWaybackOptions['from'], option: string): string | undefined {
  if (date === undefined) return undefined;
  const text = date instanceof Date ? (toTimestamp(date.getTime()) ?? '') : String(date);
  if (/^\d{4}([-T :]?\d\d){0,5}(\.\d+)?Z?$/.test(text)) return text.replace(/\..*|\D/g, '');
  throw new UsageError(`readWayback's ${option} must be a date in UTC like 2019 or '2019-03-01', not ${show(date)}`);
}
