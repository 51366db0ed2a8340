const LF: i8 = 10;
const CR = 13;
const SPACE = 32;
const ZERO = 48;
const MOST_DIGITS = 9;

/** The 16 characters from the start of an ASCII word, as bytes. Those past its end mean nothing. */
function bytesOf(word: string): v128 {
  const at = changetype<usize>(word);
  return i8x16.narrow_i16x8_u(v128.load(at), v128.load(at, 16));
}

function matches(bytes: v128, word: string): bool {
  return ctz(~i8x16.bitmask(i8x16.eq(bytes, bytesOf(word)))) >= word.length;
}

/** Whether the bytes at `at` begin with a word of at most 16 characters. */
export function opens(at: i32, word: string): bool {
  return matches(v128.load(at), word);
}

/** `word` is in lower case. */
export function opensInAnyCase(at: i32, word: string): bool {
  const bytes = v128.load(at);
  const isUpper = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(65)), i8x16.splat(26));
  return matches(v128.or(bytes, v128.and(isUpper, i8x16.splat(32))), word);
}

/** Where the next line starts. -1 unless this one ends in CRLF before `end`, and is not folded onto the next. */
export function lineAfter(line: i32, end: i32): i32 {
  for (let at = line; at < end; at += 32) {
    const feeds = i8x16.splat(LF);
    const found =
      i8x16.bitmask(i8x16.eq(v128.load(at), feeds)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), feeds)) << 16);
    if (found === 0) continue;
    const next = at + ctz(found) + 1;
    const isFolded = (load<u8>(next) as i32) <= SPACE && !opens(next, '\r\n');
    return next < end && load<u8>(next - 2) === CR && !isFolded ? next : -1;
  }
  return -1;
}

/** The number in `: 123`, which must fill the line that ends before `next`. Otherwise -1. */
export function numberAt(at: i32, next: i32): i32 {
  const digits = next - at - 4;
  if (!opens(at, ': ') || digits < 1 || digits > MOST_DIGITS) return -1;
  let value = 0;
  for (at += 2; at < next - 2; at++) {
    const digit = (load<u8>(at) as i32) - ZERO;
    if ((digit as u32) > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}
