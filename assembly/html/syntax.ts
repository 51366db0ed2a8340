// Finds where the HTML standard's tokens end, sixteen bytes at a time.

import { PAGE } from './layout';

export const SPACE: i32 = 0x20;
export const BANG: i32 = 0x21;
export const SLASH: i32 = 0x2f;
export const LESS_THAN: i32 = 0x3c;
const DOUBLE_QUOTE: i32 = 0x22;
const AMPERSAND: i32 = 0x26;
const SINGLE_QUOTE: i32 = 0x27;
export const EQUALS: i32 = 0x3d;
export const GREATER_THAN: i32 = 0x3e;

// Words, with their first byte lowest.
const COMMENT_OPEN: u32 = 0x2d2d213c; // <!--
const BANG_CLOSE: u32 = 0x3e212d2d; // --!>
const DASHES: u16 = 0x2d2d;
const SENTINELS: u32 = 0x27223c3e; // ><"'

/** Each white space character at the index of its low four bits, and elsewhere a byte with other low bits. */
const SPACES = memory.data<u8>([0x20, 0, 0, 0, 0, 0, 0, 0, 0, 0x09, 0x0a, 0, 0x0c, 0x0d, 0, 0], 16);
const NAME_ENDS = memory.data<u8>([0x20, 0, 0, 0, 0, 0, 0, 0, 0, 0x09, 0x0a, 0, 0x0c, 0x0d, 0x3e, 0x2f], 16);

export let pageSize: i32 = 0;
/** Where the last unquoted value that `tagEnd` met ends. */
let bareValueEnd: i32 = 0;

/** Puts every byte that is searched for after the page, so that no search needs to look out for the end. */
export function beginPage(size: i32): void {
  pageSize = size;
  bareValueEnd = 0;
  v128.store(size, i32x4.splat(SENTINELS), PAGE);
}

export function byteAt(at: i32): i32 {
  return load<u8>(at, PAGE);
}

export function vectorAt(at: i32): v128 {
  return v128.load(at, PAGE);
}

export function equalTo(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte as i8));
}

/** A bit for each byte that is in a set laid out like SPACES. */
function bitsIn(set: usize, bytes: v128): i32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.swizzle(v128.load(set), v128.and(bytes, i8x16.splat(15)))));
}

export function isSpace(byte: i32): bool {
  return load<u8>(byte & 15, SPACES) === byte;
}

export function isQuote(byte: i32): bool {
  return byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE;
}

export function isLetter(byte: i32): bool {
  return (((byte | 0x20) - 0x61) as u32) < 26;
}

export function lowerAt(at: i32): i32 {
  const byte = byteAt(at);
  return isLetter(byte) ? byte | 0x20 : byte;
}

export function skipSpaces(at: i32): i32 {
  while (true) {
    const others = bitsIn(SPACES, vectorAt(at)) ^ 0xffff;
    if (others) return at + ctz(others);
    at += 16;
  }
}

export function tagNameEnd(at: i32): i32 {
  while (true) {
    const ends = bitsIn(NAME_ENDS, vectorAt(at));
    if (ends) return at + ctz(ends);
    at += 16;
  }
}

export function attributeNameEnd(at: i32): i32 {
  while (true) {
    const bytes = vectorAt(at);
    const ends = bitsIn(NAME_ENDS, bytes) | i8x16.bitmask(equalTo(bytes, EQUALS));
    if (ends) return at + ctz(ends);
    at += 16;
  }
}

export function bareValueEndFrom(at: i32): i32 {
  while (byteAt(at) !== GREATER_THAN && !isSpace(byteAt(at))) at++;
  return at;
}

/** The next of one of the sentinels. That is at `pageSize` or just past it if the page has none. */
export function find(byte: i32, at: i32): i32 {
  while (true) {
    const hits = i8x16.bitmask(equalTo(vectorAt(at), byte)) | (i8x16.bitmask(equalTo(vectorAt(at + 16), byte)) << 16);
    if (hits) return at + ctz(hits);
    at += 32;
  }
}

function findEqualsOrClose(at: i32): i32 {
  while (true) {
    const bytes = vectorAt(at);
    const hits = i8x16.bitmask(v128.or(equalTo(bytes, EQUALS), equalTo(bytes, GREATER_THAN)));
    if (hits) return at + ctz(hits);
    at += 16;
  }
}

/** Goes from value to value, from the end of a tag's name. Gives the offset after `>`, or one past `pageSize`. */
export function tagEnd(at: i32): i32 {
  let afterValue = at;
  while (byteAt(at) !== GREATER_THAN) {
    const found = findEqualsOrClose(at);
    at = found + 1;
    if (byteAt(found) === GREATER_THAN) return at;

    // An equals sign that follows no name begins one.
    let before = found - 1;
    while (isSpace(byteAt(before))) before--;
    if (before < afterValue || byteAt(before) === SLASH) continue;

    if (isSpace(byteAt(at))) at = skipSpaces(at);
    const quote = byteAt(at);
    if (isQuote(quote)) {
      at = find(quote, at + 1) + 1;
      if (at > pageSize) return at;
    } else {
      bareValueEnd = at = bareValueEndFrom(at);
    }
    afterValue = at;
  }
  return at + 1;
}

/** Whether the tag that was just read ends in `/>` with a slash that is not part of an unquoted value. */
export function isSelfClosing(end: i32): bool {
  return byteAt(end - 2) === SLASH && bareValueEnd !== end - 1;
}

/** Whether two start tags are the same up to the first `>`. */
export function haveSameBytes(first: i32, second: i32): bool {
  for (; byteAt(first) === byteAt(second); first++, second++) if (byteAt(first) === GREATER_THAN) return true;
  return false;
}

export function mayReferToSpace(at: i32): bool {
  const next = byteAt(at + 1);
  return byteAt(at) === AMPERSAND && (next === 0x23 || next === 0x4e || next === 0x54); // &#10; &NewLine; &Tab;
}

/** Skips one LF, CR or CRLF, if it stands at `at`. */
export function afterLineEnd(at: i32): i32 {
  if (byteAt(at) === 0x0d) at++;
  return byteAt(at) === 0x0a ? at + 1 : at;
}

function opensComment(at: i32): bool {
  return load<u32>(at, PAGE) === COMMENT_OPEN;
}

function followsDashes(at: i32): bool {
  return load<u16>(at - 2, PAGE) === DASHES;
}

export function commentEnd(start: i32): i32 {
  let close = find(GREATER_THAN, start + 2);
  if (opensComment(start)) {
    while (close < pageSize && !followsDashes(close)) {
      if (close >= start + 7 && load<u32>(close - 3, PAGE) === BANG_CLOSE) break;
      close = find(GREATER_THAN, close + 1);
    }
  }
  return min(close + 1, pageSize);
}

/** Whether the whole of a tag name stands at `at`. `name` points to it in lower case, followed by a space. */
function hasTagName(at: i32, name: usize): bool {
  for (; load<u8>(name) !== SPACE; name++, at++) if (lowerAt(at) !== load<u8>(name)) return false;
  return at < pageSize && tagNameEnd(at) === at;
}

export function rawTextEnd(from: i32, name: usize, isScript: bool): i32 {
  for (let at = find(LESS_THAN, from); at < pageSize; at = find(LESS_THAN, at + 1)) {
    if (byteAt(at + 1) === SLASH && hasTagName(at + 2, name)) return at;
    if (isScript && opensComment(at)) at = scriptEscapeEnd(at + 4, name) - 1;
  }
  return pageSize;
}

/** After `<!--` in a script, a `<script>` hides the next `</script>`. Stops at `-->` or at the real end tag. */
function scriptEscapeEnd(at: i32, script: usize): i32 {
  let nested = false;
  for (; at < pageSize; at++) {
    const byte = byteAt(at);
    if (byte === GREATER_THAN && followsDashes(at)) break;
    if (byte !== LESS_THAN) continue;
    if (hasTagName(at + 1, script)) nested = true;
    else if (byteAt(at + 1) === SLASH && hasTagName(at + 2, script)) {
      if (!nested) break;
      nested = false;
    }
  }
  return at;
}

export const CDATA_OPEN_SIZE: i32 = 9;

export function opensCdata(at: i32): bool {
  return load<u32>(at + 1, PAGE) === 0x44435b21 && load<u32>(at + 5, PAGE) === 0x5b415441; // ![CD ATA[
}

/** The offset of the next `]]>`, or the end of the page. */
export function cdataEnd(at: i32): i32 {
  do at = find(GREATER_THAN, at + 1);
  while (at < pageSize && load<u16>(at - 2, PAGE) !== 0x5d5d);
  return at < pageSize ? at - 2 : pageSize;
}
