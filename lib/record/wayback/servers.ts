import { isHttp, publicName } from '../../base/address.js';
import { show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';

export const INTERNET_ARCHIVE = 'https://web.archive.org';
/** The Internet Archive's 429 has no Retry-After, and it blocks a client that does not pause for a minute. */
export const RATE_LIMIT_PAUSE_MS = 60_000;

/** It takes 30 CDX queries a minute. */
const CDX_GAP_MS = 2200;
const REPLAY_GAP_MS = 1000;

export type WaybackServer = string | URL | { cdx: string | URL; replay: string | URL };

export interface Endpoints {
  cdx: string;
  replay: string;
}

/** Older versions of pywb, as at Common Crawl, list the collection /NAME at /NAME-index or /NAME-cdx. */
export const isNamedAsIndex = (server: WaybackServer): boolean => /-(index|cdx)\/*$/.test(String(server));

/** The addresses that a `server` option may mean, likeliest first. */
export function endpointsOf(server: WaybackServer, subject: string, needsReplay: boolean = true): Endpoints[] {
  if (typeof server === 'object' && server !== null && 'cdx' in server) {
    return [{ cdx: checkServer(server.cdx, subject), replay: checkServer(server.replay, subject) }];
  }
  const given = checkServer(server, subject);
  if (!needsReplay && isNamedAsIndex(given)) return [{ cdx: given, replay: given.replace(/-\w+$/, '') }];
  const root = given.replace(/\/cdx\/search\/cdx$|(?<!\/)\/cdx$/, '');
  const wayback = { cdx: `${root}/cdx/search/cdx`, replay: `${root}/web` };
  const pywb = { cdx: `${root}/cdx`, replay: root };
  if (given === wayback.cdx) return [wayback];
  return given === pywb.cdx ? [pywb, wayback] : [wayback, pywb];
}

export function checkServer(address: unknown, subject: string): string {
  const text = String(address);
  if (isHttp(text) && URL.canParse(text)) return text.replace(/\/+$/, '');
  throw new UsageError(
    `${subject} must be an HTTP address, not ${show(typeof address === 'string' ? publicName(text) : address)}`,
  );
}

/** The least time between two requests of each kind. */
export function gapsOf(requestsPerSecond: number | undefined, subject: string): Record<keyof Endpoints, number> {
  if (requestsPerSecond === undefined) return { cdx: CDX_GAP_MS, replay: REPLAY_GAP_MS };
  if (typeof requestsPerSecond !== 'number' || !(requestsPerSecond > 0)) {
    throw new UsageError(`${subject}'s requestsPerSecond must be a number above 0, not ${show(requestsPerSecond)}`);
  }
  return { cdx: 1000 / requestsPerSecond, replay: 1000 / requestsPerSecond };
}
