// Collects text with its white space collapsed. It decodes to UTF-16 as it copies, so that making the string is a plain
// copy, references work in any encoding, and its length is an offset into the string.

import { WINDOWS_1252 } from '../../build/assembly/tables';
import { readNamedReference } from './host';
import { BYTE_TABLE, PAGE } from './layout';
import { asBrowser, giveUp } from './mode';
import { byteAt, equalTo, isLetter, isSpace, LESS_THAN, skipSpaces, SPACE, vectorAt } from './syntax';

export const STOP_AT_TAG: i32 = 1;
export const DECODE_REFERENCES: i32 = 2;
export const DROP_NUL: i32 = 4;
export const KEEP_LINES: i32 = 8;

const NEWLINE: i32 = 0x0a;
const RETURN: i32 = 0x0d;
const HASH: i32 = 0x23;
const AMPERSAND: i32 = 0x26;
const SEMICOLON: i32 = 0x3b;
const SOFT_HYPHEN: i32 = 0xad;
const REPLACEMENT: i32 = 0xfffd;
const LAST_CODE_POINT: i32 = 0x10ffff;

export let textStart: i32 = 0;
/** The address of the next unit. */
let textEnd: i32 = 0;
let isUtf8 = true;
/** Whether a reference to a line feed ends a line. */
let keepsLines = false;

export function placeText(start: i32): void {
  textStart = start;
}

export function beginText(utf8: bool, offset: i32): void {
  isUtf8 = utf8;
  truncateText(offset);
  // So that an empty text does not end in a word.
  store<u16>(textEnd - 2, NEWLINE);
}

export function textLength(): i32 {
  return (textEnd - textStart) >> 1;
}

export function truncateText(length: i32): void {
  textEnd = textStart + (length << 1);
}

function endsInWord(): bool {
  const last: i32 = load<u16>(textEnd - 2);
  return last !== SPACE && last !== NEWLINE;
}

/** A soft hyphen only says where a word may be broken, so it is left out. */
function writeUnit(unit: i32): void {
  store<u16>(textEnd, unit);
  textEnd += ((unit !== SOFT_HYPHEN) as i32) << 1;
}

export function writeSpace(): void {
  store<u16>(textEnd, SPACE);
  textEnd += (endsInWord() as i32) << 1;
}

export function breakLine(): void {
  textEnd += (endsInWord() as i32) << 1;
  store<u16>(textEnd - 2, NEWLINE);
}

/** The length without a separator at the end. */
export function trimmedLength(): i32 {
  return textEnd === textStart || endsInWord() ? textLength() : textLength() - 1;
}

/** Gives the offset at which it stopped. */
export function writeText(at: i32, end: i32, mode: i32): i32 {
  while (at < end) {
    const byte = byteAt(at);
    if (byte === LESS_THAN && mode & STOP_AT_TAG) return at;
    if (isSpace(byte)) {
      if (mode & KEEP_LINES && (byte === NEWLINE || byte === RETURN)) breakLine();
      else writeSpace();
      at = mode & KEEP_LINES ? at + 1 : skipSpaces(at + 1);
    } else if (byte >= 0x80) {
      at = isUtf8 ? writeUtf8(at, end) : writeMapped(at, end);
    } else if (byte === AMPERSAND && mode & DECODE_REFERENCES) {
      keepsLines = (mode & KEEP_LINES) !== 0;
      at = writeReference(at, end);
    } else if (byte === 0) {
      if (asBrowser) giveUp();
      if (!(mode & DROP_NUL)) writeUnit(REPLACEMENT);
      at++;
    } else {
      at = writeAscii(at, end);
    }
  }
  return end;
}

/** Copies the byte at `at`, and after it all that needs no change: printable ASCII with single spaces. */
function writeAscii(at: i32, end: i32): i32 {
  let target = textEnd;
  while (true) {
    const bytes = vectorAt(at);
    v128.store(target, i16x8.extend_low_i8x16_u(bytes));
    v128.store(target, i16x8.extend_high_i8x16_u(bytes), 16);
    const next = vectorAt(at + 1);
    const markup = v128.or(equalTo(next, LESS_THAN), equalTo(next, AMPERSAND));
    const secondSpaces = v128.and(equalTo(bytes, SPACE), equalTo(next, SPACE));
    // As signed numbers, the bytes beyond ASCII are below a space too.
    const stops = i8x16.bitmask(v128.or(v128.or(markup, secondSpaces), i8x16.lt_s(next, i8x16.splat(SPACE as i8))));
    const count = min(ctz(stops) + 1, end - at);
    if (count <= 16) {
      textEnd = target + (count << 1);
      return at + count;
    }
    at += 16;
    target += 32;
  }
}

function writeMapped(at: i32, end: i32): i32 {
  do writeUnit(load<u16>(byteAt(at++) << 1, BYTE_TABLE));
  while (at < end && byteAt(at) >= 0x80);
  return at;
}

/** A run of characters beyond ASCII. No sequence crosses `end`, where an ASCII byte always stands. */
function writeUtf8(at: i32, end: i32): i32 {
  do {
    const word = load<i32>(at, PAGE);
    const ofTwo = ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
    const ofThree = ((ofTwo & 0x3ff) << 6) | ((word >> 16) & 0x3f);
    if ((word & 0xc0e0) === 0x80c0 && ofTwo >= 0x80) {
      writeUnit(ofTwo);
      at += 2;
    } else if ((word & 0xc0c0f0) === 0x8080e0 && ofThree >= 0x800 && (ofThree & 0xf800) !== 0xd800) {
      writeUnit(ofThree);
      at += 3;
    } else {
      at = writeRareSequence(at);
    }
  } while (at < end && byteAt(at) >= 0x80);
  return at;
}

/** One sequence, or one replacement character for as much of it as is valid. */
function writeRareSequence(at: i32): i32 {
  const lead = byteAt(at++);
  let missing = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  let codePoint = lead & (0x3f >> missing);
  if (lead >= 0xc2 && lead <= 0xf4) {
    let lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    let highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    for (; missing > 0 && byteAt(at) >= lowest && byteAt(at) <= highest; missing--) {
      codePoint = (codePoint << 6) | (byteAt(at++) & 0x3f);
      lowest = 0x80;
      highest = 0xbf;
    }
  }
  writeCodePoint(missing === 0 ? codePoint : REPLACEMENT);
  return at;
}

export function writeCodePoint(codePoint: i32): void {
  if (codePoint > 0xffff) {
    writeUnit(0xd7c0 + (codePoint >> 10));
    writeUnit(0xdc00 | (codePoint & 0x3ff));
  } else if (codePoint === NEWLINE && keepsLines) {
    breakLine();
  } else if (isSpace(codePoint)) {
    writeSpace();
  } else {
    writeUnit(codePoint);
  }
}

/** No reference crosses `end` either, since `<` or `>` stands there. */
function writeReference(at: i32, end: i32): i32 {
  const next = byteAt(at + 1);
  if (next === HASH) return writeNumericReference(at);
  if (!isLetter(next)) return writeAs(AMPERSAND, at + 1);
  const word = load<u64>(at + 1, PAGE);
  if ((word as u32) === 0x3b706d61) return writeAs(AMPERSAND, at + 5); // amp;
  if ((word & 0xff_ffffffff) === 0x3b_7073626e) return writeAs(0xa0, at + 6); // nbsp;
  if ((word & 0xff_ffffffff) === 0x3b_746f7571) return writeAs(0x22, at + 6); // quot;
  if ((word & 0xffffff) === 0x3b746c) return writeAs(LESS_THAN, at + 4); // lt;
  if ((word & 0xffffff) === 0x3b7467) return writeAs(0x3e, at + 4); // gt;
  return readNamedReference(at, end);
}

function writeAs(unit: i32, after: i32): i32 {
  writeUnit(unit);
  return after;
}

function writeNumericReference(start: i32): i32 {
  const base = (byteAt(start + 2) | 0x20) === 0x78 ? 16 : 10;
  const firstDigit = start + (base === 16 ? 3 : 2);
  let at = firstDigit;
  let value = 0;
  for (; digitValue(byteAt(at)) < base; at++) value = min(value * base + digitValue(byteAt(at)), LAST_CODE_POINT + 1);
  if (at === firstDigit) return writeAs(AMPERSAND, start + 1);
  if (value === 0 || value > LAST_CODE_POINT || (value >= 0xd800 && value <= 0xdfff)) writeUnit(REPLACEMENT);
  else writeCodePoint(value < 0x100 ? load<u16>(value << 1, WINDOWS_1252) : value);
  return byteAt(at) === SEMICOLON ? at + 1 : at;
}

function digitValue(byte: i32): i32 {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  return isLetter(byte) ? (byte | 0x20) - 0x57 : 36;
}
