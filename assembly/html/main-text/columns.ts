// Columns of zeros, cut from memory that the next page uses again.

import { columnsAreFull } from '../host';
import { COLUMNS, COLUMNS_END } from '../layout';
import { Float32Array, Int32Array, LENGTH_OFFSET, Uint8Array } from './arrays';

export type Real = f64;

const VECTOR_SIZE: i32 = 16;

let used: i32 = COLUMNS;

export function releaseColumns(): void {
  used = COLUMNS;
}

function cut(length: i32, size: i32): i32 {
  const start = used + VECTOR_SIZE;
  if (length > (COLUMNS_END - start) / size) columnsAreFull();
  used = (start + length * size + VECTOR_SIZE - 1) & -VECTOR_SIZE;
  memory.fill(start, 0, used - start);
  store<i32>(start - LENGTH_OFFSET, length);
  return start;
}

export function integers(length: i32): Int32Array {
  return changetype<Int32Array>(cut(length, 4));
}

export function fractions(length: i32): Float32Array {
  return changetype<Float32Array>(cut(length, 4));
}

export function bytes(length: i32): Uint8Array {
  return changetype<Uint8Array>(cut(length, 1));
}

export function shortened(column: Int32Array, length: i32): Int32Array {
  store<i32>(changetype<i32>(column) - LENGTH_OFFSET, length);
  return column;
}
