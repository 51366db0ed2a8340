/**
 * Columns of zeros. A page needs over a hundred, and making a buffer costs more than filling it,
 * so they are cut from one buffer that the next page uses again.
 */

/** A number that may have a fraction. In the files that also become WebAssembly, a `number` is an integer of 32 bits. */
export type Real = number;

const SHARED_SIZE = 2 << 20;

let shared: Uint8Array<ArrayBuffer> | undefined;
let used = 0;

/** Ends the life of all columns given so far. */
export function releaseColumns(): void {
  shared?.fill(0, 0, used);
  used = 0;
}

export function integers(length: number): Int32Array {
  if (used + 4 * length > SHARED_SIZE) return new Int32Array(length);
  shared ??= new Uint8Array(SHARED_SIZE);
  used += 4 * length;
  return new Int32Array(shared.buffer, used - 4 * length, length);
}

export function fractions(length: number): Float32Array {
  const { buffer, byteOffset } = integers(length);
  return new Float32Array(buffer, byteOffset, length);
}

export function bytes(length: number): Uint8Array {
  const { buffer, byteOffset } = integers((length + 3) >> 2);
  return new Uint8Array(buffer, byteOffset, length);
}

/** The start of a column, which takes its place. */
export function shortened(column: Int32Array, length: number): Int32Array {
  return column.subarray(0, length);
}
