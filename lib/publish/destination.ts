import type { Pending } from '../base/async.js';
import type { ByteDrain } from '../storage/part-file.js';

/** What a task wrote. Without a name, it has no bytes or they went straight to the destination. */
export interface WrittenPart {
  name?: string;
  bytes: number;
  rows: number;
  /** The CRC-32 of the bytes, by which a resumed run knows that they are still there. */
  crc: number;
  /** In a daemon: where the bytes may be cut between rows. Without it, they are a file of their own. */
  cuts?: number[];
}

/** What a file of a format has around its rows, as stored. */
export interface Frame {
  header: Buffer;
  footer: Buffer;
  /** What a file without any bytes holds instead: zero bytes are not valid gzip. */
  empty: Buffer;
  /** The ending of a part's name, such as `.jsonl.gz`. */
  extension: string;
  /** Set if control characters may reach a terminal, as the colours of a program's own format do. */
  isVerbatim?: boolean;
}

const NOTHING = Buffer.alloc(0);
export const NO_FRAME: Frame = { header: NOTHING, footer: NOTHING, empty: NOTHING, extension: '' };

/** Where the coordinator puts the parts of one sink together. */
export interface Destination {
  /** Where tasks write their parts. Undefined means the run's work folder. */
  readonly partsDir: string | undefined;
  /** Set if the parts that a queue's workers write may stay where they are, in the run's shared folder. */
  readonly remoteDir?: string;
  /** Takes the bytes of the partition whose turn it is, with no part file in between. */
  readonly direct?: ByteDrain;
  /** True when others see each part at once. */
  readonly immediate?: boolean;
  add(part: WrittenPart, partition: number): Pending;
  finish(): Pending;
  close?(): Pending;
}
