/** What the characters of a line say about it. */

// What a line has in it or at its end.
export const PRICE = 1;
export const COPYRIGHT = 2;
const SEPARATOR = 4;
export const ENDS_SENTENCE = 8;
export const ENDS_QUESTION = 16;
export const ENDS_COLON = 32;
export const ENDS_ELLIPSIS = 64;
export const MOSTLY_LINKS = 128;
/** As in "Read also: <a>…</a>". */
export const POINTER = 256;
export const MARK_COUNT = 9;

// Each kind of character is counted in a byte of one number.
export const DIGITS = 0;
export const CAPITALS = 8;
export const SPACES = 16;
export const PAUSES = 24;

export const COUNTS = new Int32Array(256);
export const MARKS = new Uint8Array(1 << 16);
for (const [shift, letters] of [
  [DIGITS, '0123456789'],
  [CAPITALS, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'],
  [SPACES, ' \u00a0'],
  [PAUSES, ',.;'],
] as const) {
  for (const letter of letters) COUNTS[letter.charCodeAt(0)] = 1 << shift;
}
for (const [marks, letters] of [
  [PRICE, '$£¥€₹₽₩₺円'],
  [COPYRIGHT, '©'],
  [SEPARATOR, '|•·»›→'],
  [ENDS_SENTENCE, '.!"”’。！।۔'],
  [ENDS_SENTENCE | ENDS_QUESTION, '?？؟'],
  [ENDS_COLON, ':：'],
  [ENDS_ELLIPSIS, '…]'],
] as const) {
  for (const letter of letters) MARKS[letter.charCodeAt(0)] = marks;
}
export const ANYWHERE = PRICE | COPYRIGHT | SEPARATOR;
