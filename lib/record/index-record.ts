import type { RestoreContext } from '../codec/storable.js';
import type { RecordLocation } from '../formats/archive/raw-record.js';
import type { ParsedEntry } from '../formats/cdx/parse-line.js';
import { parseDigest } from '../formats/digest.js';
import { RecordBody } from './record-body.js';
import { replayOf } from './wayback/replay.js';
import { WebRecord } from './web-record.js';

/** The record that an index line stands for. Its payload is fetched from `path` when needed. */
export function indexRecord(
  entry: ParsedEntry,
  location: RecordLocation,
  path: string | undefined,
  context: RestoreContext,
): WebRecord {
  const { url, status, redirect, key, method, requestBody } = entry;
  const isRevisit = entry.mime?.toLowerCase() === 'warc/revisit';
  const facts = {
    url,
    status,
    redirect,
    type: isRevisit ? 'revisit' : status !== undefined || url?.startsWith('dns:') ? 'response' : 'resource',
    lacks: (isRevisit ? lacksOfRevisit(entry, path) : entry.lacks)?.join(' '),
    date: entry.time === undefined ? undefined : new Date(entry.time).toISOString().replace('.000', ''),
    mime: isRevisit || /^unk(nown)?$/.test(entry.mime ?? '') ? undefined : entry.mime,
    post: key === undefined ? undefined : { key, method, requestBody },
    digest: entry.digest && labelled(entry.digest),
  };
  return new WebRecord(RecordBody.fromIndex(facts, location, path, context));
}

/** `warc/revisit` stands in the place of its type, and often `-` in that of its status. A replay also gives it a body. */
function lacksOfRevisit({ lacks = [], status }: ParsedEntry, path: string | undefined): string[] {
  const all = new Set<string>(lacks).add('mime');
  if (status === undefined) all.add('status');
  if (replayOf(path)) all.add('body');
  return [...all];
}

function labelled(digest: string): string {
  if (digest.includes(':')) return digest;
  const algorithm = /^[A-Z2-7]{32}$/.test(digest) ? 'sha1' : parseDigest(digest)?.algorithm;
  return algorithm ? `${algorithm}:${digest}` : digest;
}
