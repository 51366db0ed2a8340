import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Pending } from '../../base/async.js';
import type { Damage } from '../../base/damage.js';
import type { ParsedEntry } from '../../formats/cdx/parse-entry.js';
import type { RunContext, TaskContext } from '../../plan/context.js';
import type { Listing } from './cdx-answer.js';

/** Some of the captures that a server lists. */
export interface Captures {
  /** Which of the source's addresses listed them. The address itself may hold a password. */
  endpoint: number;
  entries: ParsedEntry[];
}

/** A task's share of a listing, packed, since a run holds all of them in memory and in its journal. */
export type Batch = string;

interface Contents {
  captures: Captures[];
  /** Of the listing. The task reports it, so that a resumed run counts it once. */
  damage: Damage[];
}

/** They take some 50 MB when packed. */
const MOST_CAPTURES = 1_000_000;

/** Fetches a whole listing, and cuts it into batches of `size` captures. Undefined if it is too long to hold. */
export async function cutListing(
  list: (listing: Listing) => AsyncIterable<Captures>,
  size: number,
  { signal, settings, warn }: RunContext,
): Promise<Batch[] | undefined> {
  const batches: Batch[] = [];
  const cleanups: (() => Pending)[] = [];
  let open: Contents = { captures: [], damage: [] };
  let count = 0;
  const close = (): void => {
    batches.push(deflateRawSync(JSON.stringify(open)).toString('base64'));
    open = { captures: [], damage: [] };
  };
  const damage = (each: Damage): void => void open.damage.push(each);
  try {
    for await (const { endpoint, entries } of list({
      signal,
      settings,
      warn,
      damage,
      defer: (each) => cleanups.push(each),
    })) {
      for (const entry of entries) {
        if (count > 0 && count % size === 0) close();
        if (open.captures.at(-1)?.endpoint !== endpoint) open.captures.push({ endpoint, entries: [] });
        open.captures.at(-1)!.entries.push(entry);
        count++;
      }
      if (count > MOST_CAPTURES) {
        warn('a listing of over a million captures is one task; to resume it halfway, ask for fewer URLs or dates');
        return undefined;
      }
    }
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
  close();
  return batches;
}

export function openBatch(batch: Batch, task: TaskContext): Captures[] {
  const { captures, damage } = JSON.parse(inflateRawSync(Buffer.from(batch, 'base64')).toString()) as Contents;
  for (const each of damage) task.damage(each);
  return captures;
}
