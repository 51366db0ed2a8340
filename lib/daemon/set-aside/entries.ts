import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Copy } from '../../engine/item-copies.js';
import type { SetAside, StateSpace } from '../../plan/live.js';
import { writingIn } from '../../storage/disk.js';

/** An item that has failed, and has not arrived since. */
export interface Entry extends SetAside {
  id: number;
  /** When it last failed. */
  time: number;
  /** The key of the stage that it failed in. Format 1 did not note that. */
  head?: string;
  /** The key of the step that failed on it. */
  step: string;
  copy?: Copy;
  /** The uploads or piped input that hold it. */
  savedIn?: string[];
  isUntried?: boolean;
  /** A suspect waits for another item to get past its step. It is then due for a try. */
  standing: 'suspect' | 'due' | 'confirmed';
  /** How often it has failed right after another item got past. */
  strikes: number;
  isListed: boolean;
}

/** What a batch changes. */
export interface Changes {
  saved: Entry[];
  removed: Entry[];
}

/** The failed items of a daemon. Those that are not confirmed are also held in memory. */
export class Entries {
  readonly open = new Map<number, Entry>();
  /** For the copies of items. */
  readonly itemFolder: string;

  constructor(
    private readonly state: StateSpace,
    readonly folder: string,
  ) {
    this.itemFolder = join(folder, 'items');
    for (const entry of this.read('open')) this.open.set(entry.id, entry);
  }

  get nextId(): number {
    return this.state.get<number>(['next']) ?? 1;
  }

  get(id: number): Entry | undefined {
    return this.open.get(id) ?? this.state.get<Entry>(['confirmed', id]);
  }

  *listed(): Generator<Entry> {
    yield* this.read('confirmed');
    for (const entry of this.open.values()) if (entry.isListed) yield entry;
  }

  countListed(): number {
    let count = [...this.open.values()].filter(({ isListed }) => isListed).length;
    for (const keys = this.state.keys(['confirmed'])[Symbol.iterator](); !keys.next().done;) count++;
    return count;
  }

  /** Whether an entry needs this copy file or spool file. */
  uses(path: string): boolean {
    return this.state.get(['uses', basename(path)]) !== undefined;
  }

  /** Called in a transaction. `remember` follows its commit. */
  write({ saved, removed }: Changes): void {
    const { state } = this;
    for (const { id } of [...saved, ...removed]) {
      const before = this.get(id);
      if (before) this.countUses(before, -1);
      if (before) state.remove([tableOf(before), id]);
    }
    for (const entry of saved) {
      this.countUses(entry, 1);
      state.put([tableOf(entry), entry.id], entry);
    }
    const next = saved.reduce((most, { id }) => Math.max(most, id + 1), this.nextId);
    if (next > this.nextId) state.put(['next'], next);
  }

  remember({ saved, removed }: Changes): void {
    for (const { id } of removed) this.open.delete(id);
    for (const entry of saved) {
      if (entry.standing === 'confirmed') this.open.delete(entry.id);
      else this.open.set(entry.id, entry);
    }
  }

  /** Removes the copies that no entry needs, and the spool files that only `removed` did. */
  sweep(removed: Entry[]): void {
    const { folder, itemFolder } = this;
    const copies = existsSync(itemFolder) ? readdirSync(itemFolder).map((name) => join(itemFolder, name)) : [];
    const spooled = removed.flatMap(({ savedIn = [] }) => savedIn.map((path) => join(folder, basename(path))));
    for (const path of new Set([...copies, ...spooled])) {
      if (!this.uses(path)) writingIn(folder, () => rmSync(path, { force: true }));
    }
  }

  private countUses({ copy, savedIn = [] }: Entry, change: number): void {
    for (const path of copy ? [copy.name, ...savedIn] : savedIn) {
      const key = ['uses', basename(path)];
      const count = (this.state.get<number>(key) ?? 0) + change;
      if (count > 0) this.state.put(key, count);
      else this.state.remove(key);
    }
  }

  private *read(table: 'open' | 'confirmed'): Generator<Entry> {
    for (const key of this.state.keys([table])) yield this.state.get<Entry>(key)!;
  }
}

export function groupsOf(entries: Entry[], keyOf: (entry: Entry) => string): Entry[][] {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(entry);
  }
  return [...groups.values()];
}

export const byStep = (entries: Entry[]): Entry[][] => groupsOf(entries, ({ step }) => step);

const tableOf = ({ standing }: Entry): string => (standing === 'confirmed' ? 'confirmed' : 'open');
