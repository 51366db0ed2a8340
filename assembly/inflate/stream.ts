import { INPUT } from './layout';

/** In bits from INPUT. */
export let position: i32 = 0;
/** The address of the next byte of output. */
export let outputEnd: i32 = 0;
/** Where the stream's own output starts, which no match may reach back past. */
export let outputStart: i32 = 0;

export function startOutput(address: i32): void {
  outputStart = outputEnd = address;
}

export function seek(bit: i32): void {
  position = bit;
}

export function setOutputEnd(address: i32): void {
  outputEnd = address;
}

/** The next 57 bits or more, which is enough for a length and a distance. */
export function peek(): u64 {
  return load<u64>(position >> 3, INPUT) >>> (position & 7);
}

export function skip(count: i32): void {
  position += count;
}

export function take(count: i32): i32 {
  const value = (peek() as i32) & ((1 << count) - 1);
  position += count;
  return value;
}
