import { WarcflowError } from '../base/errors.js';
import type { StateSpace } from '../plan/live.js';
import type { FolderOwner, Owner } from './folder-owner.js';

/** A daemon's state folder, and what it can find out about others on its machine. */
export interface StateHome {
  folder: string;
  /** Tells a state from its copies. Undefined if the folder holds no state. */
  copyIdOf(folder: string): string | undefined;
  isInUse(folder: string): Promise<boolean>;
  warn(message: string): void;
}

/** The copy that has committed the batches from `from` on. */
interface Writer {
  from: number;
  copy: string;
}

/**
 * Keeps copies of one state from writing one folder. A state remembers which copy committed each of its batches, so it
 * knows the parts of a copy that has gone its own way, whatever their numbers.
 */
export class StateCopies {
  readonly own: string;

  constructor(
    private readonly meta: StateSpace,
    private readonly state: StateHome,
  ) {
    this.own = state.copyIdOf(state.folder)!;
  }

  writerOf(batch: number): string | undefined {
    return this.writers.findLast(({ from }) => from <= batch)?.copy;
  }

  /** Called in the transaction that commits `batch`. */
  noteCommit(batch: number): void {
    if (this.writerOf(batch) !== this.own)
      this.meta.put(['writers'], [...this.writers, { from: batch, copy: this.own }]);
  }

  /** Whether the newest parts of a folder come from a batch that this state has not committed, nor accepted. */
  isForeign(target: string, { batch, writer }: Owner): boolean {
    if (this.meta.get(['accepted', target]) === `${batch} ${writer}`) return false;
    return batch > (this.meta.get<number>(['batch']) ?? 0) || (writer !== undefined && writer !== this.writerOf(batch));
  }

  accept(target: string, { batch, writer }: Owner): void {
    this.meta.put(['accepted', target], `${batch} ${writer}`);
  }

  async refuseIfRunning(target: string, { stateFolder }: Owner): Promise<void> {
    const copy = this.state.copyIdOf(stateFolder);
    if (copy === undefined || copy === this.own || !(await this.state.isInUse(stateFolder))) return;
    throw new WarcflowError(
      'STATE_LOCKED',
      `a daemon is writing ${target} with a copy of this state, in ${stateFolder}; stop it first, or give another output folder`,
    );
  }

  /** Names this copy in the owner's file. One that runs on another machine then stops before it publishes again. */
  async takeOver(target: string, file: FolderOwner): Promise<void> {
    const owner = await file.read();
    if (!owner || (owner.stateFolder === this.state.folder && (owner.copy ?? this.own) === this.own)) return;
    await file.write({ ...owner, stateFolder: this.state.folder, copy: this.own }, true);
    // A copy that has started meanwhile may have read the file before this change.
    await this.refuseIfRunning(target, owner).catch(async (error: unknown) => {
      await file.write(owner, true);
      throw error;
    });
  }

  private get writers(): Writer[] {
    return this.meta.get<Writer[]>(['writers']) ?? [];
  }
}
