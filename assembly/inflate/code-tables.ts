// Decoding tables for the Huffman codes of RFC 1951. An entry holds, from its lowest bit: the bits that it takes up
// with its extra bits (8), the length of its code alone (4), flags (4) and a value (16).

import { COUNTS, DISTANCES, LITERALS, NEXT_CODES, TREE, USED_SYMBOLS } from './layout';

export const LITERAL: i32 = 1 << 12;
/** The code is longer than the table is wide. The value is the index of a table for its other bits. */
export const SUBTABLE: i32 = 1 << 13;
export const END_OF_BLOCK: i32 = 1 << 14;
export const INVALID: i32 = 1 << 15;

export const LITERAL_BITS: i32 = 10;
export const DISTANCE_BITS: i32 = 8;
export const LENGTH_CODE_BITS: i32 = 7;
const LONGEST_CODE: i32 = 15;

/** Where each alphabet begins in MEANINGS, which has every symbol's entry but for its code. */
export const LITERAL_ALPHABET: i32 = 0;
export const DISTANCE_ALPHABET: i32 = 288;
export const LENGTH_CODE_ALPHABET: i32 = 320;
const MEANINGS = memory.data(4 * (LENGTH_CODE_ALPHABET + 19), 4);

for (let symbol = 0; symbol < LENGTH_CODE_ALPHABET + 19; symbol++) store<i32>(symbol << 2, meaningOf(symbol), MEANINGS);

/** Codes arrive with their first bit lowest. */
const REVERSED_BYTES = memory.data(256);

for (let byte = 1; byte < 256; byte++)
  store<u8>(byte, (load<u8>(byte >> 1, REVERSED_BYTES) >> 1) | (byte << 7), REVERSED_BYTES);

function reversed(code: i32, length: i32): i32 {
  const low: i32 = load<u8>(code & 0xff, REVERSED_BYTES);
  const high: i32 = load<u8>(code >> 8, REVERSED_BYTES);
  return ((low << 8) | high) >> (16 - length);
}

function meaningOf(symbol: i32): i32 {
  if (symbol >= LENGTH_CODE_ALPHABET) return (symbol - LENGTH_CODE_ALPHABET) << 16;
  if (symbol >= DISTANCE_ALPHABET + 30) return INVALID;
  if (symbol >= DISTANCE_ALPHABET) return rangeOf(symbol - DISTANCE_ALPHABET, 1, 1);
  if (symbol > 285) return INVALID;
  if (symbol === 285) return 258 << 16;
  if (symbol > 256) return rangeOf(symbol - 257, 2, 3);
  return symbol === 256 ? END_OF_BLOCK : (symbol << 16) | LITERAL;
}

/** Lengths and distances come in groups of `2 ** groupBits` ranges, and each group has one more extra bit. */
function rangeOf(index: i32, groupBits: i32, lowest: i32): i32 {
  const extraBits = max((index >> groupBits) - 1, 0);
  return ((((index - (extraBits << groupBits)) << extraBits) + lowest) << 16) | extraBits;
}

function countOf(length: i32): i32 {
  return load<i32>(length << 2, COUNTS);
}

/** Lists the symbols that have a code, counts them by its length, and gives their number. */
function listUsed(lengths: i32, count: i32): i32 {
  for (let at = 0; at < 64; at += 16) v128.store(at, i32x4.splat(0), COUNTS);
  let used = 0;
  // A small block uses few symbols, so those without a code are passed over sixteen at a time.
  for (let first = 0; first < count; first += 16) {
    let found = i8x16.bitmask(i8x16.gt_s(v128.load(lengths + first), i8x16.splat(0)));
    for (found &= (1 << min(count - first, 16)) - 1; found !== 0; found &= found - 1) {
      const symbol = first + ctz(found);
      const length: i32 = load<u8>(lengths + symbol);
      store<i32>(length << 2, countOf(length) + 1, COUNTS);
      store<u16>(used++ << 1, symbol, USED_SYMBOLS);
    }
  }
  return used;
}

/** Notes the first code of each length, and gives how much of the space of codes is left unused. */
function numberCodes(): i32 {
  let code = 0;
  for (let length = 1; length <= LONGEST_CODE; length++) {
    code <<= 1;
    store<i32>(length << 2, code, NEXT_CODES);
    code += countOf(length);
  }
  return (1 << LONGEST_CODE) - code;
}

/**
 * Builds a table that is `width` bits wide. False for lengths that zlib refuses too. In a small block this takes as
 * long as decoding, so it has few branches that depend on the data: each entry is put once into TREE, whose level n
 * has a place for each code of n bits, and the levels are then merged.
 */
export function buildTable(table: i32, width: i32, alphabet: i32, lengths: i32, count: i32): bool {
  const used = listUsed(lengths, count);
  if (numberCodes() !== 0) {
    if (alphabet === LENGTH_CODE_ALPHABET || used > 1 || used !== countOf(1)) return false;
    for (let code = used; code < 2; code++) store<i32>((2 + code) << 2, INVALID | 1, TREE);
  }

  let tableEnd = 1 << width;
  for (let at = 0; at < used; at++) {
    const symbol: i32 = load<u16>(at << 1, USED_SYMBOLS);
    const length: i32 = load<u8>(lengths + symbol);
    const number = load<i32>(length << 2, NEXT_CODES);
    store<i32>(length << 2, number + 1, NEXT_CODES);
    const code = reversed(number, length);
    const entry = load<i32>((alphabet + symbol) << 2, MEANINGS) + length * 0x101;
    if (length <= width) {
      store<i32>(((1 << length) + code) << 2, entry, TREE);
      continue;
    }
    const size = 1 << (LONGEST_CODE - width);
    const link = ((1 << width) + (code & ((1 << width) - 1))) << 2;
    if (load<i32>(link, TREE) === 0) {
      store<i32>(link, (tableEnd << 16) | SUBTABLE, TREE);
      tableEnd += size;
    }
    const subtable = table + ((load<i32>(link, TREE) >>> 16) << 2);
    for (let rest = code >> width; rest < size; rest += 1 << (length - width))
      store<i32>(subtable + (rest << 2), entry);
  }
  mergeLevels(table, width, tableEnd > 1 << width);
  return true;
}

/** A table for one more bit is the table so far, twice over, with that level's codes in its gaps. It empties TREE. */
function mergeLevels(table: i32, width: i32, hasSubtables: bool): void {
  const none = i32x4.splat(0);
  v128.store(table, v128.or(v128.load64_splat(TREE + 8), v128.load(TREE + 16)));
  v128.store(TREE, none);
  v128.store(TREE + 16, none);
  for (let length = 3; length <= width; length++) {
    const half = 2 << length;
    if (countOf(length) === 0 && (length < width || !hasSubtables)) {
      for (let at = table; at < table + half; at += 16) v128.store(at + half, v128.load(at));
      continue;
    }
    for (let at = 0, level = TREE + 2 * half; at < half; at += 16) {
      const shorter = v128.load(table + at);
      v128.store(table + at, v128.or(shorter, v128.load(level + at)));
      v128.store(table + half + at, v128.or(shorter, v128.load(level + half + at)));
      v128.store(level + at, none);
      v128.store(level + half + at, none);
    }
  }
}

export function literalEntry(bits: u64): i32 {
  return load<i32>(((bits as i32) & ((1 << LITERAL_BITS) - 1)) << 2, LITERALS);
}

export function distanceEntry(bits: u64): i32 {
  return load<i32>(((bits as i32) & ((1 << DISTANCE_BITS) - 1)) << 2, DISTANCES);
}

export function firstEntry(table: i32, width: i32, bits: u64): i32 {
  return load<i32>(table + (((bits as i32) & ((1 << width) - 1)) << 2));
}

export function subtableEntry(table: i32, width: i32, bits: u64, link: i32): i32 {
  return load<i32>(table + (((link >>> 16) + (((bits as i32) & ((1 << LONGEST_CODE) - 1)) >> width)) << 2));
}

/** The entry for the code that `bits` begin with. */
export function lookUp(table: i32, width: i32, bits: u64): i32 {
  const entry = firstEntry(table, width, bits);
  return entry & SUBTABLE ? subtableEntry(table, width, bits, entry) : entry;
}

/** The length or distance that `bits` begin with. Shifts use only the low five bits of their count. */
export function valueOf(entry: i32, bits: u64): i32 {
  return (entry >>> 16) + (((bits as i32) & ((1 << entry) - 1)) >>> (entry >> 8));
}
