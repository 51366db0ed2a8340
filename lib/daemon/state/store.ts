import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { RootDatabase } from 'lmdb';
import { messageOf, WarcflowError } from '../../base/errors.js';
import { reasonOf } from '../../base/file-errors.js';
import type { RestoreContext } from '../../codec/storable.js';
import { decodeValue, encodeValue } from '../../codec/value-codec.js';
import type { StateKey, StateSpace } from '../../plan/live.js';
import { freeSpaceIn } from '../free-space.js';

/** Covers the keys and values of every table, the encoding of values, and the names of spool and draft files. */
const STATE_FORMAT = 3;
/**
 * Each only adds to the one before. Format 2 has open parts, failed items, waiting segments and the state's id. Format 3
 * has the schedule of further tries and the latest outcomes of failing steps, and names the copy of the state that made each batch.
 */
const READABLE_FORMATS = ['1', '2', String(STATE_FORMAT)];

export const FILE = 'state.mdb';
const FORMAT_KEY = ['format'];
const KEYS_AT_ONCE = 1000;
const LEAST_ROOM = 64 << 10;

/** The daemon's tables, in one LMDB file. */
export class StateStore {
  private readonly inode: bigint | undefined;

  static async open(folder: string, context: RestoreContext): Promise<StateStore> {
    const { open } = await import('lmdb');
    const path = join(folder, FILE);
    checkRoomForLock(path, folder);
    // Without overlapping, a commit is on disk when it returns.
    const db = storing(folder, () => open<Buffer, StateKey>({ path, encoding: 'binary', overlappingSync: false }));
    const store = new StateStore(db, folder, context);
    try {
      store.checkFormat();
    } catch (error) {
      await db.close();
      throw error;
    }
    return store;
  }

  private constructor(
    private readonly db: RootDatabase<Buffer, StateKey>,
    private readonly folder: string,
    private readonly context: RestoreContext,
  ) {
    this.inode = inodeIn(folder);
  }

  get size(): number {
    return statSync(join(this.folder, FILE), { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Commits all that `work` changes in any table, or nothing if it fails. */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    let hasWorked = false;
    try {
      return await this.db.transactionSync(() =>
        work().then((result) => (this.checkPlace(), (hasWorked = true), result)),
      );
    } catch (error) {
      if (!hasWorked) throw error;
      // LMDB prints a failed write on standard error, without a line end, which would spoil the next line of the log.
      process.stderr.write('\n');
      throw storeError(this.folder, error);
    }
  }

  /** The open file follows a move of its folder, but all other files of the state are found by their paths. */
  checkPlace(): void {
    if (storing(this.folder, () => inodeIn(this.folder)) === this.inode) return;
    throw new WarcflowError(
      'STATE',
      `the state in ${this.folder} was moved, replaced or deleted while the daemon ran; nothing has been committed ` +
        'since, so start again with the state where it is now',
    );
  }

  space(...name: StateKey): StateSpace {
    const { db, folder, context } = this;
    return {
      get<V>(key: StateKey): V | undefined {
        const bytes = db.getBinary([...name, ...key]);
        return bytes && (decodeValue(bytes, context) as V);
      },
      put(key, value): void {
        const bytes = encodeValue(value);
        storing(folder, () => db.putSync([...name, ...key], bytes));
      },
      remove: (key) => void storing(folder, () => db.removeSync([...name, ...key])),
      *keys(prefix): Generator<StateKey> {
        const whole = [...name, ...prefix];
        for (let start = whole; ;) {
          const keys = [...db.getKeys({ start, exclusiveStart: true, limit: KEYS_AT_ONCE })];
          for (const key of keys) {
            if (!Array.isArray(key) || whole.some((part, index) => key[index] !== part)) return;
            yield key.slice(name.length);
          }
          if (keys.length < KEYS_AT_ONCE) return;
          start = keys.at(-1)!;
        }
      },
    };
  }

  /** Called in the first transaction of a start that is not refused. An earlier release would overlook what follows. */
  upgrade(): void {
    const format = Buffer.from(String(STATE_FORMAT));
    if (!this.db.getBinary(FORMAT_KEY)!.equals(format)) storing(this.folder, () => this.db.putSync(FORMAT_KEY, format));
  }

  close(): Promise<void> {
    return this.db.close();
  }

  /** The version is plain text, so that every release can read it. */
  private checkFormat(): void {
    const { db, folder } = this;
    const format = db.getBinary(FORMAT_KEY)?.toString();
    if (format === undefined) storing(folder, () => db.putSync(FORMAT_KEY, Buffer.from(String(STATE_FORMAT))));
    else if (!READABLE_FORMATS.includes(format)) {
      throw new WarcflowError(
        'STATE',
        `the state in ${folder} has format ${format}, and this warcflow reads formats up to ${STATE_FORMAT}; upgrade warcflow`,
      );
    }
  }
}

const inodeIn = (folder: string): bigint | undefined =>
  statSync(join(folder, FILE), { bigint: true, throwIfNoEntry: false })?.ino;

/** The daemon empties some of its subfolders, so it must not take a folder that holds something else. */
export function checkIsStateFolder(folder: string, isOwn: (name: string) => boolean): void {
  if (!existsSync(folder) || existsSync(join(folder, FILE))) return;
  const foreign = readdirSync(folder).find((name) => isOwn(name));
  if (foreign)
    throw new WarcflowError('STATE', `${folder} holds ${foreign} but no ${FILE}; give the state a folder of its own`);
}

/** LMDB maps its lock file before the disk has blocks for it, and a full disk would end the process with SIGBUS. */
function checkRoomForLock(path: string, folder: string): void {
  if (statSync(`${path}-lock`, { throwIfNoEntry: false })?.blocks || freeSpaceIn(folder) >= LEAST_ROOM) return;
  throw new WarcflowError('DISK', `cannot write the state in ${folder}: the disk is full`);
}

function storing<T>(folder: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw storeError(folder, error);
  }
}

function storeError(folder: string, error: unknown): WarcflowError {
  const isBroken = /MDB_(INVALID|CORRUPTED|PAGE_NOTFOUND|VERSION_MISMATCH)/.test(messageOf(error));
  if (isBroken) return new WarcflowError('STATE', `${join(folder, FILE)} is damaged: ${messageOf(error)}`);
  return new WarcflowError('DISK', `cannot write the state in ${folder}: ${reasonOf(error)}`, { cause: error });
}
