import { returnBuffer, takeBuffer } from '../../base/buffer-pool.js';
import type { Shape } from './schema.js';

/** A column with such a value has no use for a dictionary. */
const LONG_TEXT = 4096;
const SLAB_SIZE = 1 << 20;
const MOST_BYTES_PER_UNIT = 3;

/**
 * Keeps the long texts of one Parquet row group as UTF-8, in buffers that are used again. As strings they would
 * outlive the young heap, and lie dead in the old one for long.
 */
export class LongTexts {
  private readonly slabs: Buffer[] = [];
  private used = 0;
  private readonly encodedColumns = new Set<number>();

  constructor(private readonly shapes: Shape[]) {}

  /** What to keep of a cell until `release`. */
  hold(column: number, value: unknown): unknown {
    if (this.shapes[column] !== 'string' || typeof value !== 'string' || value.length < LONG_TEXT) return value;
    this.encodedColumns.add(column);
    const most = MOST_BYTES_PER_UNIT * value.length;
    if (most > SLAB_SIZE / 2) return Buffer.from(value);
    if (this.slabs.length === 0 || this.used + most > this.slabs.at(-1)!.length) {
      this.slabs.push(takeBuffer(SLAB_SIZE));
      this.used = 0;
    }
    const [slab, start] = [this.slabs.at(-1)!, this.used];
    this.used += slab.write(value, start);
    return slab.subarray(start, this.used);
  }

  /** The library compares a column's values, so they must all be of one kind. */
  columnOf(column: number, cells: unknown[]): { data: unknown[]; encoding?: 'PLAIN' } {
    if (!this.encodedColumns.has(column)) return { data: cells };
    return { data: cells.map((cell) => (typeof cell === 'string' ? Buffer.from(cell) : cell)), encoding: 'PLAIN' };
  }

  release(): void {
    this.slabs.splice(0).forEach(returnBuffer);
    this.encodedColumns.clear();
  }
}
