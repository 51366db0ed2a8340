// Every name is looked up in a table, so only a new one is checked character by character, and the host does that.

import { describeName } from './host';
import { MAX_NAME_SIZE, MAX_NAMES, NAME_SIZE, NAMES, SLOT_COUNT, SLOTS } from './layout';

const IS_NAME: i32 = 1;
/** An expression names the element. */
export const IS_WANTED: i32 = 2;
/** An expression reads all that is in it. */
export const IS_WHOLE: i32 = 4;
export const MAY_BE_RECORD: i32 = 8;
/** The DTD may change the element's attributes. */
export const HAS_RULES: i32 = 16;
/** An attribute that declares a namespace, and binds the prefix if it has one. */
export const DECLARES: i32 = 32;
/** No instruction may have this target. */
export const IS_RESERVED: i32 = 64;

// The fields of a name.
export const ID: i32 = 0;
export const LENGTH: i32 = 4;
export const FLAGS: i32 = 8;
/** The rules under which the host gave the flags. */
const RULES: i32 = 12;
/** The last tag that had an attribute of this name. */
export const LAST_TAG: i32 = 16;
const SPELLING: i32 = 32;

const SCATTER: u64 = ((0x1e3779b9 as u64) << 32) | 0x7f4a7c15;

let nameCount: i32 = 0;
let rules: i32 = 0;

export function forgetNames(): void {
  memory.fill(SLOTS, 0, 4 * SLOT_COUNT);
  nameCount = 0;
}

/** Makes the host describe each name anew. */
export function changeRules(): void {
  rules++;
}

/** A bit for each of 16 bytes that ends a name: a space or less, `/`, `<`, `=`, `>` or `?`. */
function endsOf(bytes: v128): i32 {
  const isSign = i8x16.eq(v128.and(bytes, i8x16.splat(0xfc as i8)), i8x16.splat(0x3c));
  const isSlash = i8x16.eq(bytes, i8x16.splat(0x2f));
  return i8x16.bitmask(v128.or(v128.or(isSign, isSlash), i8x16.le_u(bytes, i8x16.splat(0x20))));
}

export function endOfName(at: i32): i32 {
  while (true) {
    const ends = endsOf(v128.load(at));
    if (ends !== 0) return at + ctz(ends);
    at += 16;
  }
}

export function isSpelt(name: i32, at: i32, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(at + done), v128.load(name + done, SPELLING)));
    if (differences !== 0) return done + ctz(differences) >= length;
  }
  return true;
}

/** The entry of the name that is spelt so, or 0 if it is no name or there is no room for it. */
export function findName(at: i32, length: i32): i32 {
  if (((length - 1) as u32) >= (MAX_NAME_SIZE as u32)) return 0;
  const letters = length < 8 ? load<u64>(at) << (64 - 8 * length) : load<u64>(at) + 31 * load<u64>(at + length - 8);
  let slot = ((((letters ^ (letters >> 32)) + length) * SCATTER) >> 50) as i32;
  let name: i32;
  while (true) {
    name = load<i32>(4 * slot, SLOTS);
    if (name === 0) return addName(slot, at, length);
    if (load<i32>(name, LENGTH) === length && isSpelt(name, at, length)) break;
    slot = (slot + 1) & (SLOT_COUNT - 1);
  }
  if (load<i32>(name, RULES) !== rules) describe(name);
  return load<i32>(name, FLAGS) & IS_NAME ? name : 0;
}

function addName(slot: i32, at: i32, length: i32): i32 {
  if (nameCount === MAX_NAMES) return 0;
  const name = NAMES + NAME_SIZE * nameCount;
  store<i32>(4 * slot, name, SLOTS);
  store<i32>(name, nameCount++, ID);
  store<i32>(name, length, LENGTH);
  store<i64>(name, 0, LAST_TAG);
  memory.copy(name + SPELLING, at, length);
  describe(name);
  return load<i32>(name, FLAGS) & IS_NAME ? name : 0;
}

function describe(name: i32): void {
  store<i32>(name, describeName(load<i32>(name, ID), name + SPELLING, load<i32>(name, LENGTH)), FLAGS);
  store<i32>(name, rules, RULES);
}
