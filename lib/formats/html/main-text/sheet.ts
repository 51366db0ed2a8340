import { bytes } from './columns.js';

const FEATURE_COUNT = 137;
/** Every feature is below this. */
export const FEATURE_RANGE = 32;

const TOP = FEATURE_RANGE - 1;
const MIDDLE = FEATURE_RANGE >> 1;

/** Two steps for each doubling. */
export function magnitude(value: number): number {
  return value > 46_000 ? TOP : 32 - Math.clz32(value * value);
}

export function share(part: number, whole: number): number {
  return Math.min(TOP, Math.trunc((part / (whole + 1)) * FEATURE_RANGE));
}

/**
 * The features of some lines, one after another. Each method adds a feature from a column of lines or boxes, and
 * `at` says where in that column each line's value is. A few small loops cost far less to compile than one large one.
 */
export class Sheet {
  readonly values: Uint8Array;
  featureCount: number = 0;

  constructor(readonly lineCount: number) {
    this.values = bytes(lineCount * FEATURE_COUNT);
  }

  constant(value: number): void {
    const to = this.claim();
    this.values.fill(value, to, to + this.lineCount);
  }

  /** For values that are in range as they are. */
  plain(column: Int32Array, at: Int32Array): void {
    const { values } = this;
    for (let line = 0, to = this.claim(); line < at.length; line++) values[to + line] = column[at[line]];
  }

  /** A feature for each of the lowest bits. */
  bits(column: Int32Array, at: Int32Array, count: number): void {
    const { values, lineCount } = this;
    const to = this.featureCount * lineCount;
    this.featureCount += count;
    for (let line = 0; line < at.length; line++) {
      for (let bits = column[at[line]]; bits !== 0; bits &= bits - 1) {
        values[to + (31 - Math.clz32(bits & -bits)) * lineCount + line] = 1;
      }
    }
  }

  magnitudes(column: Int32Array, at: Int32Array): void {
    const { values } = this;
    for (let line = 0, to = this.claim(); line < at.length; line++) values[to + line] = magnitude(column[at[line]]);
  }

  shares(parts: Int32Array, at: Int32Array, wholes: Int32Array, wholeAt: Int32Array): void {
    const { values } = this;
    for (let line = 0, to = this.claim(); line < at.length; line++) {
      values[to + line] = share(parts[at[line]], wholes[wholeAt[line]]);
    }
  }

  /** One step for each doubling of the distance, up or down from the middle. */
  distances(column: Int32Array, at: Int32Array, origin: number): void {
    const { values } = this;
    for (let line = 0, to = this.claim(); line < at.length; line++) {
      const distance = column[at[line]] - origin;
      const steps = Math.min(MIDDLE - 1, 32 - Math.clz32(Math.abs(distance)));
      values[to + line] = distance < 0 ? MIDDLE - steps : MIDDLE + steps;
    }
  }

  private claim(): number {
    return this.featureCount++ * this.lineCount;
  }
}
