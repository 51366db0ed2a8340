import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { WarcflowError } from '../../base/errors.js';
import type { StateSpace } from '../../plan/live.js';
import { ExpiringKeys } from '../../time/expiring.js';
import type { Feed, Lag, Offer, Turn, Unfinished } from '../feed.js';
import { START } from '../piece.js';
import { readSet, type SegmentSet } from './segment-files.js';

/** How long a record's segments are kept once it has been reported, and how long a joined one is remembered. */
const KEPT_MS = 7 * 86_400_000;

export interface WaitingOptions {
  folder: string;
  state: StateSpace;
  /** After this long without a further segment, the record is damage. It still arrives if the rest comes. */
  idleTimeout: number;
}

/** Offers each segmented record once all of its segments have come, from whatever file, upload or pipe. */
export class WaitingSegments implements Feed {
  readonly lag: Lag = { bytes: 0, since: Infinity };
  readonly segmentFolder: string;
  /** A batch that runs again keeps the segments again, perhaps after they have been joined. */
  private readonly joined: ExpiringKeys;

  constructor(private readonly options: WaitingOptions) {
    this.segmentFolder = options.folder;
    this.joined = new ExpiringKeys(options.state);
  }

  async offers(turn: Turn): Promise<Offer[]> {
    const { state, idleTimeout } = this.options;
    const offers: Offer[] = [];
    this.joined.dropUpTo(Date.now() - KEPT_MS);
    for (const [name, { files, isWhole, first, time }] of this.sets()) {
      const remove = (): void => {
        if (state.get(['reported', name])) state.remove(['reported', name]);
        turn.afterCommit(() => rmSync(join(this.segmentFolder, name), { recursive: true, force: true }));
      };
      const idle = Date.now() - time;
      if (this.joined.timeOf(name) !== undefined) remove();
      else if (isWhole) {
        const [file, ...continuations] = files;
        const settle: Offer['settle'] = ({ error }) => {
          if (error) throw new WarcflowError('INPUT', error.message);
          this.joined.set(name, Date.now());
          remove();
        };
        offers.push({ piece: { file, from: START, to: file.size, isClosed: true, continuations }, settle });
      } else if (first && !state.get(['reported', name])) {
        if (idle < idleTimeout) continue;
        const cause = `${first.url ?? 'a record'}: segment ${files.length + 1} is in none of the inputs`;
        turn.damage({ file: first.file, offset: first.offset, cause });
        state.put(['reported', name], true);
      } else if (idle >= idleTimeout + KEPT_MS) remove();
    }
    turn.afterCommit(() => {
      if (this.sets().some(([name, { isWhole }]) => isWhole && this.joined.timeOf(name) === undefined)) turn.hurry();
    });
    return offers;
  }

  unfinished(): Unfinished[] {
    return this.sets().flatMap(([name, { isWhole, first }]) => {
      if (isWhole || !first || this.joined.timeOf(name) !== undefined) return [];
      const { file, offset } = first;
      const msg = `the record at offset ${offset} of ${file} lacks segments, so it is left for a later start`;
      return this.options.state.get(['reported', name]) ? [] : { msg, file, offset };
    });
  }

  private sets(): [string, SegmentSet][] {
    const folder = this.segmentFolder;
    return existsSync(folder) ? readdirSync(folder).map((name) => [name, readSet(join(folder, name))]) : [];
  }
}
