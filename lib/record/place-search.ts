import type { Damage } from '../base/damage.js';
import type { ArchiveReaderOptions } from '../formats/archive/archive-reader.js';
import type { RecordStart } from '../formats/archive/framer.js';
import type { RawRecord } from '../formats/archive/raw-record.js';

/** A place as messages name it: an offset, and how far into the member there it lies once that is unpacked. */
export interface Place {
  offset: number;
  unpackedByte?: number;
}

/**
 * Follows one reader up to a place, and keeps what lies there. An offset alone may also count the unpacked bytes of the
 * first member, which is all there is of a file that is compressed as a whole.
 */
export class PlaceSearch {
  /** The start at the place, once the reader has come to it. */
  start: RecordStart | undefined;
  /** The first start after the place. */
  next: RecordStart | undefined;
  record: RawRecord | undefined;
  readonly damage: Damage[] = [];
  readonly warnings: Damage[] = [];
  private isThere = false;
  private isPast = false;

  constructor(private readonly place: Place) {}

  /** For the reader, which begins at `from`. */
  listeners(from: number = 0): Pick<ArchiveReaderOptions, 'onStart' | 'onDamage' | 'onWarning'> {
    this.isThere = from === this.place.offset && !this.place.unpackedByte;
    return {
      onStart: (start) => this.reach(start),
      onDamage: (damage) => void (this.isThere && this.damage.push(damage)),
      onWarning: (warning) => void (this.isThere && this.warnings.push(warning)),
    };
  }

  async follow(batches: AsyncIterable<RawRecord[]>): Promise<this> {
    for await (const [record] of batches) {
      if (this.isThere) this.record = record;
      if (this.isThere || this.isPast) break;
    }
    return this;
  }

  /** Whether a record starts at the place, be it damaged. */
  get hasFound(): boolean {
    return this.record !== undefined || this.damage.some(({ cause }) => !/^no [\w ]+ starts here/.test(cause));
  }

  private reach(start: RecordStart): void {
    if (this.isPast) return;
    const { offset, unpackedByte } = this.place;
    const order = start.offset - offset || start.unpackedByte - (unpackedByte ?? 0);
    const inFirstMember = unpackedByte === undefined && start.offset === 0 ? start.unpackedByte - offset : -1;
    this.isThere = !this.start && (order === 0 || inFirstMember === 0);
    this.isPast = !this.isThere && (order > 0 || this.start !== undefined);
    if (this.isThere) this.start = start;
    else if (this.isPast) this.next = start;
    else if (inFirstMember > 0) this.next ??= start;
  }
}
