import { PAGE } from '../layout';
import {
  attributeNameEnd,
  bareValueEndFrom,
  byteAt,
  EQUALS,
  find,
  GREATER_THAN,
  isQuote,
  isSpace,
  skipSpaces,
  SLASH,
  tagNameEnd,
  vectorAt,
} from '../syntax';
import { Buffer, Text } from './arrays';

const NEWLINE: i16 = 0x0a;

/** The scan has found the tag to be whole. */
export function readAttributes<Reader>(_bytes: Buffer, tagStart: i32, reader: Reader): void {
  let at = tagNameEnd(tagStart);
  while (byteAt(at) !== GREATER_THAN) {
    const nameStart = at++;
    if (isSpace(byteAt(nameStart)) || byteAt(nameStart) === SLASH) continue;
    const nameEnd = attributeNameEnd(at);
    at = afterSpaces(nameEnd);
    let start = at;
    let end = at;
    if (byteAt(at) === EQUALS) {
      start = afterSpaces(at + 1);
      const quote = byteAt(start);
      if (isQuote(quote)) at = (end = find(quote, ++start)) + 1;
      else at = end = bareValueEndFrom(start);
    }
    reader.readAttribute(nameStart, nameEnd, start, end);
  }
}

function afterSpaces(at: i32): i32 {
  return isSpace(byteAt(at)) ? skipSpaces(at) : at;
}

export function fourBytesAt(_bytes: Buffer, at: i32): i32 {
  return load<i32>(at, PAGE);
}

export function areEqual(_bytes: Buffer, first: i32, second: i32, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const differences = i8x16.bitmask(i8x16.ne(vectorAt(first + at), vectorAt(second + at)));
    if (differences) return at + ctz(differences) >= length;
  }
  return true;
}

export function lineEnd(text: Text, from: i32): i32 {
  const length = text.length;
  for (let at = from; at < length; at += 8) {
    const hits = i16x8.bitmask(i16x8.eq(v128.load(changetype<i32>(text) + 2 * at), i16x8.splat(NEWLINE)));
    if (hits) return min(at + ctz(hits), length);
  }
  return length;
}
