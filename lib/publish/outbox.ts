import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isS3 } from '../base/address.js';
import { UsageError, WarcflowError } from '../base/errors.js';
import { shortHash } from '../base/hash.js';
import type { Drafts, StateSpace } from '../plan/live.js';
import { filesUnder, syncToDisk, writingIn } from '../storage/disk.js';
import { carryOut } from './change.js';
import { storeOf } from './claim.js';
import { FolderOwner, outdatedState, type Claimant } from './folder-owner.js';
import { partPrefixOf, renumberParts } from './renumber.js';
import { StateCopies, type StateHome } from './state-copies.js';
import { subfoldersOf, type Store } from './store.js';
import { OutputTarget } from './target.js';

const PENDING = /^\.pending-\d+/;

/** Copies of a state count the same batches, so each has folders of its own. Older states did not name the writer. */
const pendingName = (batch: number, writer: string | undefined): string =>
  `.pending-${batch}${writer ? `-${writer}` : ''}`;

/** A committed batch whose number another copy of the state has used, and the number that it is published under. */
interface Renumbered {
  name: string;
  batch: number;
}

/**
 * The daemon's output folders. A batch makes its parts in a hidden folder that carries its number, so the number in
 * the state is all that it takes to tell what to publish after a crash, and what to throw away.
 */
export class Outbox {
  private readonly claimed = new Set<string>();
  private readonly opened = new Set<string>();
  private readonly copies: StateCopies;

  constructor(
    private readonly meta: StateSpace,
    private readonly state: StateHome,
  ) {
    this.copies = new StateCopies(meta, state);
  }

  /** Gives a new state its id. That must be committed before any folder is marked with it. */
  identify(): void {
    if (this.meta.get(['id']) === undefined) this.meta.put(['id'], randomBytes(8).toString('hex'));
  }

  /**
   * Refuses folders that another state writes, that a copy of this one is writing, or that have parts which this one
   * does not know of. Called in a transaction.
   */
  async claim(
    paths: string[],
    { overwrite, acceptRepeats }: { overwrite: boolean; acceptRepeats: boolean },
  ): Promise<void> {
    const targets = paths.map(folderOf);
    let newestUnknown: number | undefined;
    for (const target of targets) {
      this.claimed.add(target);
      if (!isS3(target)) writingIn(target, () => mkdirSync(target, { recursive: true }));
      const [store, isKnown] = [storeAt(target), this.targets.includes(target)];
      if (!isKnown && (await store.hasPending())) await store.finishPending();
      const newest = await this.ownerOf(target).claim(this.claimant, isKnown, overwrite);
      const owner = await this.ownerOf(target).read();
      if (owner) await this.copies.refuseIfRunning(target, owner);
      if (newest > this.committed || (owner && this.copies.isForeign(target, owner))) {
        if (!acceptRepeats) throw outdatedState(target, this.claimant, newest);
        newestUnknown = Math.max(newest, newestUnknown ?? 0);
      }
      if (!isKnown) this.meta.put(['targets'], [...this.targets, target]);
    }
    // Only a start that is not refused may stop a copy on another machine.
    for (const target of targets) await this.copies.takeOver(target, this.ownerOf(target));
    if (newestUnknown !== undefined) await this.catchUp(targets, newestUnknown);
    for (const target of targets) this.warnOfStrayDrafts(target);
  }

  /** Called in the transaction that commits `batch`. */
  noteCommit(batch: number): void {
    this.meta.put(['batch'], batch);
    this.copies.noteCommit(batch);
  }

  /** For the outputs that have been moved since the last start, the new folder by the old. Called before `claim`. */
  async movesTo(paths: string[]): Promise<Map<string, string>> {
    const [before, now] = [this.meta.get<string[]>(['outputs']) ?? [], paths.map(folderOf)];
    const moves = new Map<string, string>();
    for (const [index, old] of before.entries()) {
      const folder: string | undefined = now[index];
      const isNew = folder !== undefined && !before.includes(folder) && !now.includes(old);
      if (isNew && (await this.ownerOf(folder).isOwnedBy(this.claimant))) moves.set(old, folder);
    }
    if (before.join('\n') !== now.join('\n')) this.meta.put(['outputs'], now);
    return moves;
  }

  draftsFor(path: string, batch: number): Drafts {
    const target = folderOf(path);
    const scratch = join(this.homeOf(target), this.draftName(batch));
    const ready = join(scratch, 'ready');
    writingIn(this.homeOf(target), () => mkdirSync(ready, { recursive: true }));
    this.opened.add(target);
    return { scratch, ready, nameOf: (index) => `${partPrefixOf(batch)}-${String(index).padStart(5, '0')}` };
  }

  /** Makes a batch's parts outlast a power cut. The commit comes next. */
  secure(batch: number): void {
    for (const target of this.opened) {
      const { scratch, ready } = this.draftsFor(target, batch);
      const names = filesUnder(ready);
      for (const name of names) syncToDisk(join(ready, name));
      for (const folder of [
        ...subfoldersOf(names).map((name) => join(ready, name)),
        ready,
        scratch,
        this.homeOf(target),
      ])
        syncToDisk(folder, 'folder');
    }
  }

  /** Publishes what is committed, removes what is not, and gives the number of new parts. It may be repeated. */
  async settle(isRecovery: boolean): Promise<number> {
    let parts = 0;
    for (const target of isRecovery ? this.targets : this.opened) {
      const ready = this.readyIn(target, this.committedName);
      if (ready) parts += await this.publish(ready, target);
      this.removeIn(target, this.committedName);
      // A folder that the job no longer writes may be another daemon's by now.
      for (const name of this.claimed.has(target) ? this.uncommittedNames : []) this.removeIn(target, name);
    }
    this.opened.clear();
    return parts;
  }

  /** Removes the drafts of a batch that is not to be committed after all. */
  discard(batch: number): void {
    for (const target of this.opened) this.removeIn(target, this.draftName(batch));
    this.opened.clear();
  }

  /** Goes on after the batches of another copy, and loses no part that either copy has committed. */
  private async catchUp(targets: string[], newest: number): Promise<void> {
    const name = this.committedName;
    for (const target of targets) {
      const owner = await this.ownerOf(target).read();
      if (!owner || !this.copies.isForeign(target, owner)) continue;
      this.copies.accept(target, owner);
      // The owner's file names a batch only once that is committed.
      const theirs = pendingName(owner.batch, owner.writer);
      const ready = this.readyIn(target, theirs);
      if (ready) await this.moveIn(ready, filesUnder(ready).sort(), target);
      this.removeIn(target, theirs);
    }
    const batch = Math.max(newest, this.committed) + 1;
    this.meta.put(['renumbered'], { name, batch } satisfies Renumbered);
    this.noteCommit(batch);
  }

  private warnOfStrayDrafts(target: string): void {
    const own = [this.committedName, ...this.uncommittedNames];
    for (const name of isS3(target) ? [] : readdirSync(target)) {
      if (!PENDING.test(name) || own.includes(name)) continue;
      this.state.warn(
        `${target}${name} holds unpublished parts of another copy of this state. If that copy has committed them, it ` +
          'publishes them when it starts. If the state has only been moved, remove that folder',
      );
    }
  }

  private async publish(ready: string, target: string): Promise<number> {
    if (this.renumbered) renumberParts(ready, this.committed);
    const names = filesUnder(ready).sort();
    if (names.length === 0) return 0;
    await this.ownerOf(target).announce(this.claimant, this.claimed.has(target));
    await this.moveIn(ready, names, target);
    return names.length;
  }

  private async moveIn(ready: string, names: string[], target: string): Promise<void> {
    const store = storeAt(target);
    const put = async (name: string): Promise<void> => {
      if (await store.add(join(ready, name), name)) return;
      throw new WarcflowError(
        'OUTPUT',
        `${target}${name} exists, and a part is never replaced; move it away. The new one waits in ${ready}`,
      );
    };
    // One at a time, so that parts appear in the order of their names.
    await carryOut({ names, replaced: [], marks: [] }, { width: 1, put, remove() {} });
    store.sync(names);
  }

  private ownerOf(target: string): FolderOwner {
    return new FolderOwner(storeAt(target), target, this.homeOf(target));
  }

  private get claimant(): Claimant {
    return {
      id: this.meta.get<string>(['id'])!,
      stateFolder: this.state.folder,
      copy: this.copies.own,
      batch: this.committed,
      writer: this.copies.writerOf(this.committed),
    };
  }

  private get committed(): number {
    return this.meta.get<number>(['batch']) ?? 0;
  }

  private draftName(batch: number): string {
    return pendingName(batch, this.copies.own);
  }

  private get renumbered(): Renumbered | undefined {
    const renumbered = this.meta.get<Renumbered>(['renumbered']);
    return renumbered?.batch === this.committed ? renumbered : undefined;
  }

  /** The name of the folders with the parts of the last committed batch. */
  private get committedName(): string {
    return this.renumbered?.name ?? pendingName(this.committed, this.copies.writerOf(this.committed));
  }

  /** The names of the folders that this state's next batch may have left. */
  private get uncommittedNames(): string[] {
    const next = this.committed + 1;
    return [this.draftName(next), ...(this.copies.writerOf(this.committed) ? [] : [pendingName(next, undefined)])];
  }

  private readyIn(target: string, name: string): string | undefined {
    const ready = join(this.homeOf(target), name, 'ready');
    return writingIn(this.homeOf(target), () => statSync(ready, { throwIfNoEntry: false })) && ready;
  }

  private removeIn(target: string, name: string): void {
    const home = this.homeOf(target);
    writingIn(home, () => rmSync(join(home, name), { recursive: true, force: true, maxRetries: 3 }));
  }

  private get targets(): string[] {
    return this.meta.get<string[]>(['targets']) ?? [];
  }

  /** Where a target's drafts are made: on its own disk, so that a rename publishes them. */
  private homeOf(target: string): string {
    return isS3(target) ? join(this.state.folder, 'outbox', shortHash(target)) : target;
  }
}

const storeAt = (folder: string): Store => storeOf(new OutputTarget(folder, 'a daemon'));

export function folderOf(path: string): string {
  const { isFolder, folder } = new OutputTarget(path, 'a daemon');
  if (isFolder) return folder;
  throw new UsageError(`a daemon writes a folder of parts, and ${path} is one file; write ${path}/`);
}
