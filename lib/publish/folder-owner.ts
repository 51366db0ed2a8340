import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { WarcflowError } from '../base/errors.js';
import { syncToDisk, writingIn } from '../storage/disk.js';
import { carryOut, SUCCESS } from './change.js';
import { PART_NAME } from './folder-destination.js';
import type { Store } from './store.js';

/** Goes up when the owner's file changes so that an earlier release would misread it. */
const OWNER_FORMAT = 1;
const OWNER_FILE = '.warcflow-owner.json';
const DAEMON_PART = /^part-(\d{10})-/;

export interface Claimant {
  /** Drawn when the state was made, so its copies have it too. */
  id: string;
  stateFolder: string;
  /** Tells it from those copies. */
  copy: string;
  /** The last batch that it has committed. */
  batch: number;
  /** The copy that committed that batch. */
  writer: string | undefined;
}

/** `stateFolder` and `copy` name the copy that has started last. `batch` and `writer` are those of the newest parts. */
export interface Owner extends Omit<Claimant, 'copy'> {
  /** Like `writer`, it is missing in older files. */
  copy?: string;
}

/**
 * A file in a daemon's output folder that names the state which writes there, and its last batch with parts. It lets a
 * second state and an outdated one be told, even after the user has moved all parts away.
 */
export class FolderOwner {
  constructor(
    private readonly store: Store,
    private readonly folder: string,
    /** A folder on the store's disk, for the file's draft. */
    private readonly home: string,
  ) {}

  /**
   * Makes the folder the claimant's, and gives the number of the newest batch that has been published there.
   * `isKnown` says that the state has written here before. Otherwise `overwrite` removes the parts of others.
   */
  async claim(claimant: Claimant, isKnown: boolean, overwrite: boolean): Promise<number> {
    const { store, folder } = this;
    const owner = await this.read();
    const isOwn = owner ? owner.id === claimant.id : isKnown;
    const mayClear = overwrite && !isKnown;
    const names = [...(await store.list('')), ...(await store.listPartitioned())];
    if (owner && !isOwn && !mayClear) {
      const part = names.find((name) => basename(name).startsWith('part-'));
      throw this.belongsTo(owner, part, overwrite);
    }
    const batchOf = (name: string): number => Number(DAEMON_PART.exec(basename(name))?.[1] ?? NaN);
    if (isOwn) {
      const newest = names.reduce((most, name) => Math.max(most, batchOf(name) || 0), owner?.batch ?? 0);
      if (!owner && newest <= claimant.batch) await this.write(claimant, false);
      return newest;
    }
    // Parts of earlier batches are this daemon's own, in a folder that has been moved.
    const isForeign = (name: string): boolean =>
      Number.isNaN(batchOf(name))
        ? PART_NAME.test(basename(name)) || name === SUCCESS
        : !!owner || batchOf(name) > claimant.batch;
    const foreign = names.filter(isForeign);
    if (foreign.length > 0 && !overwrite) {
      const advice = 'give the state that wrote it, another folder, or overwrite (--overwrite) to remove its parts';
      throw new WarcflowError('OUTPUT', `${folder} exists and holds ${foreign[0]}; ${advice}`);
    }
    await carryOut(
      { names: [], replaced: foreign, marks: [SUCCESS] },
      { width: 1, put() {}, remove: (name) => store.remove(name) },
    );
    await this.write(claimant, owner !== undefined);
    return 0;
  }

  async isOwnedBy({ id }: Claimant): Promise<boolean> {
    return (await this.read())?.id === id;
  }

  /**
   * Called before the parts of the claimant's last batch are published. Throws if another state has come in between, or
   * a copy of this one. `isClaimed` is false for a folder that the job no longer writes.
   */
  async announce(claimant: Claimant, isClaimed: boolean): Promise<void> {
    const owner = await this.read();
    if (owner && owner.id !== claimant.id) throw this.belongsTo(owner);
    if (isClaimed && owner?.copy !== undefined && owner.copy !== claimant.copy) {
      throw new WarcflowError(
        'STATE_LOCKED',
        `a copy of this state, in ${owner.stateFolder}, has taken over ${this.folder}. Run only one of them. Nothing is ` +
          'lost: what this one has committed is published when it starts again',
      );
    }
    if (owner && owner.batch > claimant.batch) throw outdatedState(this.folder, claimant, owner.batch);
    const { copy, stateFolder } = isClaimed || !owner ? claimant : owner;
    if (owner?.batch !== claimant.batch) await this.write({ ...claimant, copy, stateFolder }, true);
  }

  async read(): Promise<Owner | undefined> {
    const bytes = await this.store.read(OWNER_FILE);
    if (!bytes) return undefined;
    let owner: (Owner & { format?: number }) | undefined;
    try {
      owner = JSON.parse(bytes.toString()) as Owner;
    } catch {
      // Refused below.
    }
    if (owner?.format === OWNER_FORMAT) return owner;
    const cause = owner?.format ? `has format ${owner.format}; upgrade warcflow` : 'is damaged; remove it';
    throw new WarcflowError('OUTPUT', `${this.folder}${OWNER_FILE} ${cause}`);
  }

  async write({ id, stateFolder, batch, copy, writer }: Owner, replaces: boolean): Promise<void> {
    const draft = join(this.home, `.warcflow-owner-${copy ?? id}`);
    writingIn(this.home, () => {
      mkdirSync(this.home, { recursive: true });
      writeFileSync(draft, `${JSON.stringify({ format: OWNER_FORMAT, id, stateFolder, batch, copy, writer })}\n`);
    });
    syncToDisk(draft);
    if (replaces) return this.store.put(draft, OWNER_FILE);
    // Of two states that start together, only one may win.
    await this.store.add(draft, OWNER_FILE);
    rmSync(draft, { force: true });
    const owner = await this.read();
    if (owner && owner.id !== id) throw this.belongsTo(owner);
  }

  private belongsTo({ stateFolder }: Owner, part?: string, isOverwriteInVain = false): WarcflowError {
    const ways = isOverwriteInVain
      ? 'Only a new state can take a folder with overwrite (--overwrite). This one has written here before, and would ' +
        'not read again what it has read. Give a new --state folder, or another output folder'
      : `Give each state an output folder of its own. If that state is gone for good, remove ${this.folder}${OWNER_FILE} ` +
        'and move its parts away, or let a new state remove them with overwrite (--overwrite)';
    const holding = part ? `, holds ${part},` : '';
    return new WarcflowError(
      'OUTPUT',
      `${this.folder} exists${holding} and belongs to another state, which was in ${stateFolder}. ${ways}`,
    );
  }
}

export function outdatedState(folder: string, { stateFolder, batch }: Claimant, newest: number): WarcflowError {
  const fault =
    newest > batch
      ? `has had newer parts, up to batch ${newest}, than the state in ${stateFolder} knows of, which ends at batch ${batch}`
      : `has had parts, up to batch ${newest}, from another copy of the state in ${stateFolder}`;
  return new WarcflowError(
    'STATE',
    `${folder} ${fault}. It may have been restored from a backup. Use the newest state if you have it, or give another ` +
      'output folder. To go on here, set acceptRepeats (--accept-repeats): no part is replaced, but the records that ' +
      'were read since the backup come again',
  );
}
