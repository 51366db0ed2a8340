import { integers } from './columns.js';

/** Keys that a page has chosen to collide are taken as new after this many tries, which keeps the time linear. */
const MOST_PROBES = 16;

export function mix(first: number, second: number): number {
  return (Math.imul(first ^ (first >>> 15), 0x85ebca6b) + second) | 0;
}

/** For each of the first `count` keys, the place of the first key that is equal to it. */
export function firstOfEqual(keys: Int32Array, count: number): Int32Array {
  const bits = 33 - Math.clz32(count);
  const mask = (1 << bits) - 1;
  const slots = integers(mask + 1);
  const firsts = integers(count);
  for (let index = 0; index < count; index++) {
    let slot = Math.imul(keys[index], 0x9e3779b1) >>> (32 - bits);
    firsts[index] = index;
    for (let probe = 0; probe < MOST_PROBES; probe++, slot = (slot + 1) & mask) {
      if (slots[slot] === 0) slots[slot] = index + 1;
      if (keys[slots[slot] - 1] !== keys[index]) continue;
      firsts[index] = slots[slot] - 1;
      break;
    }
  }
  return firsts;
}
