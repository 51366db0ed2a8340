import { join, resolve } from 'node:path';
import type { StateSpace } from '../../plan/live.js';
import { isSpent, type Feed, type Lag, type Offer, type Turn, type Unfinished } from '../feed.js';
import { Backlog, type Waiting } from './backlog.js';
import { FileVisit } from './file-visit.js';
import { FollowedFiles, positionOf } from './followed-files.js';
import { bury } from './identify.js';
import { FolderScanner, inodeOf } from './scanner.js';
import type { Watch } from './watch.js';

export interface FollowerOptions extends Pick<Watch, 'format' | 'idleTimeout' | 'listing' | 'log'> {
  once: boolean;
  /** The daemon's own folders. */
  ignored: ReadonlySet<string>;
  state: StateSpace;
}

/** Follows one folder: it queues the paths that have changed, and visits as many as a batch has room for. */
export class Follower implements Feed {
  private readonly watch: Watch;
  private hasStarted = false;

  constructor(folder: string, { ignored, state, once, ...options }: FollowerOptions) {
    const root = resolve(folder);
    const scanner = new FolderScanner(root, ignored, (message) => options.log('warn', 'unreadable', message));
    this.watch = { ...options, folder, root, scanner, files: new FollowedFiles(state), backlog: new Backlog(once) };
  }

  get lag(): Lag {
    return this.watch.backlog.lag;
  }

  async offers(turn: Turn): Promise<Offer[]> {
    const { scanner, files, backlog } = this.watch;
    const now = Date.now();
    const isAtStart = !this.hasStarted;
    for (const path of scanner.scan()) backlog.add(path, now);
    if (isAtStart) for (const { path, goneAt } of files.all()) if (goneAt === undefined) backlog.add(path, now);
    this.hasStarted = true;

    const offers: Offer[] = [];
    const missing: Waiting[] = [];
    const offeredAs = new Map<string, string>();
    for (const entry of backlog.inOrder()) {
      if (isSpent(turn.budget) && entry.unread > 0) {
        if (backlog.isUrgent(entry)) turn.hurry();
        continue;
      }
      const stats = scanner.stat(entry.path);
      if (!stats?.isFile()) {
        missing.push(entry);
        continue;
      }
      backlog.see(entry, stats, isAtStart);
      const otherName = offeredAs.get(inodeOf(stats));
      // Renamed within this batch, which must not take it twice.
      if (otherName !== undefined && scanner.stat(otherName)?.ino !== stats.ino) {
        turn.hurry();
        continue;
      }
      const found = await new FileVisit(entry, stats, this.watch, turn).offers();
      if (found.length > 0) offeredAs.set(inodeOf(stats), entry.path);
      for (const offer of found) offers.push(offer);
    }
    // Only now is it known which of them have a new name.
    if (!isSpent(turn.budget)) for (const entry of missing) this.miss(entry, turn);
    else if (missing.some((entry) => entry.seen && backlog.isUrgent(entry))) turn.hurry();
    for (const message of scanner.takeFailures()) turn.unreadable(message);
    files.forgetLongGone(now);
    return offers;
  }

  unfinished(): Unfinished[] {
    const found: Unfinished[] = [];
    for (const followed of this.watch.files.all()) {
      if (followed.status !== 'pending' || followed.goneAt !== undefined) continue;
      const [file, { offset }] = [join(this.watch.folder, followed.path), positionOf(followed)];
      const msg = `${file} ends inside a record, which is pending; a later start reads on from offset ${offset}`;
      found.push({ msg, file, offset });
    }
    return found;
  }

  close(): void {
    this.watch.scanner.close();
  }

  private miss(entry: Waiting, turn: Turn): void {
    const { files, backlog, folder, log } = this.watch;
    const file = files.byPath(entry.path);
    if (file && file.goneAt === undefined) {
      if (!entry.wasMissed) {
        // It may have another name, or the scan may have passed its new folder just before the move.
        entry.wasMissed = true;
        backlog.addLinksTo(file.inode);
        return turn.hurry();
      }
      const name = join(folder, entry.path);
      if (file.status !== 'foreign') log('info', 'deleted', `${name} was deleted or moved away`, { file: name });
      bury(file, this.watch, turn);
    }
    turn.afterCommit(() => backlog.remove(entry));
  }
}
