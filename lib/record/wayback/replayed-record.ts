import { publicName } from '../../base/address.js';
import type { RestoreContext } from '../../codec/storable.js';
import type { ParsedEntry } from '../../formats/cdx/parse-line.js';
import { toTimestamp } from '../../formats/dates.js';
import { indexRecord } from '../index-record.js';
import type { WebRecord } from '../web-record.js';
import { replayPath } from './replay.js';

export interface ReplayServer {
  /** What comes before `/TIMESTAMP/URL`. */
  prefix: string;
  gapMs: number;
}

export const whyNoReplay = ({ url, time }: ParsedEntry): string | undefined =>
  url === undefined || time === undefined ? 'a replay needs its URL and date' : undefined;

/** The record of an index entry whose payload comes from a replay server. Ask `whyNoReplay` first. */
export function replayedRecord(entry: ParsedEntry, server: ReplayServer, context: RestoreContext): WebRecord {
  const { url, time, status, digest, length = null } = entry as ParsedEntry & { url: string; time: number };
  const tail = `/${toTimestamp(time)}id_/${withoutDotSegments(url)}`;
  const path = replayPath({ address: server.prefix + tail, url, time, status, digest, gapMs: server.gapMs });
  return indexRecord(entry, { file: publicName(server.prefix) + tail, offset: null, length }, path, context);
}

/** Left in, `..` would climb out of the replay path. */
function withoutDotSegments(url: string): string {
  return URL.canParse(url) && /^https?:/i.test(url) ? new URL(url).href : url.replace(/[/\\]/g, encodeURIComponent);
}
