import { integers } from './columns.js';

export function filled(length: number, value: number): Int32Array {
  const values = integers(length);
  for (let index = 0; index < length; index++) values[index] = value;
  return values;
}

/** The first place that has this value, or -1. */
export function placeOf(column: Int32Array, value: number): number {
  for (let index = 0; index < column.length; index++) if (column[index] === value) return index;
  return -1;
}

/** The values of a column at these places. */
export function picked(column: Int32Array, at: Int32Array): Int32Array {
  const values = integers(at.length);
  for (let index = 0; index < at.length; index++) values[index] = column[at[index]];
  return values;
}

/** The values whose flags have a bit of `mask`, with 0 for the others. */
export function where(column: Int32Array, flags: Int32Array, mask: number): Int32Array {
  const values = integers(flags.length);
  for (let index = 0; index < flags.length; index++) if (flags[index] & mask) values[index] = column[index];
  return values;
}

/** `length` sums, where each value is added to the sum that `at` names. */
export function sumsAt(column: Int32Array, at: Int32Array, length: number): Int32Array {
  const sums = integers(length);
  for (let index = 0; index < at.length; index++) sums[at[index]] += column[index];
  return sums;
}

/** For each place, and for the end, the sum of the values before it. */
export function sumsBefore(column: Int32Array): Int32Array {
  const sums = integers(column.length + 1);
  for (let index = 0; index < column.length; index++) sums[index + 1] = sums[index] + column[index];
  return sums;
}

/** The sum of the values whose flags have a bit of `mask`. */
export function sumWhere(column: Int32Array, flags: Int32Array, mask: number): number {
  let sum = 0;
  for (let index = 0; index < flags.length; index++) if (flags[index] & mask) sum += column[index];
  return sum;
}
