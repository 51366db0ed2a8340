import { WarcflowError } from '../../base/errors.js';
import { linesOf } from '../../formats/cdx/parse-opening.js';
import { CdxClient, DatesRefused, type IndexLines, type Listing } from './cdx-answer.js';
import { INTERNET_ARCHIVE } from './servers.js';

/** pywb stops at 100,000 lines unless it is given a limit. Servers with a cap of their own give a resumption key. */
const NO_LIMIT = 2 ** 31 - 1;
/** The Internet Archive times out on a query that is too large. */
const LINES_AT_ONCE = 50_000;
/** The caps of pywb and of the Wayback CDX server as they ship. */
const USUAL_CAPS = [100_000, 150_000];

/**
 * All the lines that answer a query, each fetched once. The Internet Archive's pages leave out its newest captures, so
 * resumption keys come first, and pages are used only where a plain query stops at the first. Dates may be ignored.
 */
export async function* listCaptures(query: URL, gapMs: number, task: Listing): AsyncGenerator<IndexLines> {
  const client = new CdxClient(gapMs, task);
  try {
    yield* listAll(query, client, task);
  } catch (error) {
    if (!(error instanceof DatesRefused)) throw error;
    const undated = new URL(query);
    for (const name of ['from', 'to']) undated.searchParams.delete(name);
    yield* listAll(undated, client, task);
  }
}

async function* listAll(query: URL, client: CdxClient, task: Listing): AsyncGenerator<IndexLines> {
  const limit = query.origin === INTERNET_ARCHIVE ? LINES_AT_ONCE : NO_LIMIT;
  const keys = new Set<string>();
  let first: string | undefined;
  for (let resume = {}; ;) {
    let [key, name, count, isAfterBlank] = ['', '', 0, false];
    for await (const batch of client.lines(withParams(query, { showResumeKey: 'true', limit, ...resume }))) {
      const lines = batch.lines.map((line) => {
        const isKey = isAfterBlank && /^[^\s{]\S*$/.test(line.trim());
        isAfterBlank = line.trim() === '';
        if (isKey) key = line.trim();
        if (isKey || isAfterBlank) return '';
        first ??= line;
        count++;
        return line;
      });
      name = batch.name;
      yield { ...batch, lines };
    }
    if (!key) {
      if (keys.size === 0 && USUAL_CAPS.includes(count)) {
        task.warn(`${name} gave exactly ${count} captures, and may have held back more; ask for fewer URLs or dates`);
      }
      break;
    }
    if (keys.has(key)) throw new WarcflowError('REMOTE', `${name} gives the same resumption key again`);
    keys.add(key);
    // The key comes URL-encoded.
    resume = { resumeKey: new URLSearchParams(`key=${key}`).get('key') };
  }
  // Only pywb stops at the first page, and it answers in JSON.
  if (keys.size > 0 || query.origin === INTERNET_ARCHIVE || (first && !first.trimEnd().endsWith('}'))) return;
  const pages = await countPages(query, first, client);
  for (let page = 1; page < pages; page++) yield* client.lines(withParams(query, { page, limit }));
}

/** A pywb without pages answers `showNumPages` with its whole listing, so one line of the second page is asked first. */
async function countPages(query: URL, first: string | undefined, client: CdxClient): Promise<number> {
  const second = await client.opening(withParams(query, { page: 1, limit: 1 }));
  if (second === undefined || linesOf(second)[0] === first) return 1;
  const counted = (await client.opening(withParams(query, { showNumPages: 'true', limit: 1 }))) ?? '';
  const inJson = /^\s*\{[^}]*"pages":\s*(\d+)/.exec(counted)?.[1];
  // A bare number is the Wayback CDX server's, whose plain query has covered all pages unless it missed this line.
  return Number(inJson ?? (second.trim() && /^\s*(\d+)\s*$/.exec(counted)?.[1])) || 1;
}

function withParams(query: URL, params: Record<string, string | number>): URL {
  const url = new URL(query);
  for (const [name, value] of Object.entries(params)) url.searchParams.set(name, String(value));
  return url;
}
