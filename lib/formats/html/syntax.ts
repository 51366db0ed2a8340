/**
 * Finds where the HTML standard's tokens end, in bytes of an encoding that keeps ASCII as it is.
 * A token that is never closed ends at the end of the input.
 */

export const LESS_THAN = 0x3c;
export const SLASH = 0x2f;
export const BANG = 0x21;
export const QUESTION_MARK = 0x3f;
const GREATER_THAN = 0x3e;
const EQUALS = 0x3d;
const DASH = 0x2d;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;

const SPACE = 1;
const BETWEEN_ATTRIBUTES = 2;
const ENDS_TAG_NAME = 4;
const ENDS_ATTRIBUTE_NAME = 8;
const ENDS_BARE_VALUE = 16;

const ROLES = new Uint8Array(256);
for (const space of Buffer.from('\t\n\f\r ')) {
  ROLES[space] = SPACE | BETWEEN_ATTRIBUTES | ENDS_TAG_NAME | ENDS_ATTRIBUTE_NAME | ENDS_BARE_VALUE;
}
ROLES[SLASH] = BETWEEN_ATTRIBUTES | ENDS_TAG_NAME | ENDS_ATTRIBUTE_NAME;
ROLES[GREATER_THAN] = ENDS_TAG_NAME | ENDS_ATTRIBUTE_NAME | ENDS_BARE_VALUE;
ROLES[EQUALS] = ENDS_ATTRIBUTE_NAME;

export const isSpace = (byte: number): boolean => (ROLES[byte] & SPACE) !== 0;
export const isLetter = (byte: number): boolean => ((byte | 0x20) - 0x61) >>> 0 < 26;
const endsTagName = (byte: number): boolean => (ROLES[byte] & ENDS_TAG_NAME) !== 0;
export const lowerAscii = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** This many bytes are tried in a loop first, since a call to `indexOf` has a fixed cost. */
const NEAR = 12;

export function findByte(bytes: Buffer, byte: number, from: number): number {
  const near = Math.min(from + NEAR, bytes.length);
  for (let at = from; at < near; at++) if (bytes[at] === byte) return at;
  const found = bytes.indexOf(byte, near);
  return found < 0 ? bytes.length : found;
}

/** Whether `word`, given in lower case, stands at `at` in any case. */
export function hasWord(bytes: Buffer, at: number, word: string): boolean {
  if (at + word.length > bytes.length) return false;
  for (let i = 0; i < word.length; i++) {
    const byte = bytes[at + i];
    if ((isLetter(byte) ? byte | 0x20 : byte) !== word.charCodeAt(i)) return false;
  }
  return true;
}

function hasTagName(bytes: Buffer, at: number, name: string): boolean {
  return at + name.length < bytes.length && hasWord(bytes, at, name) && endsTagName(bytes[at + name.length]);
}

export function tagNameEnd(bytes: Buffer, at: number): number {
  while (at < bytes.length && !endsTagName(bytes[at])) at++;
  return at;
}

/** Gives `true` to end the walk early. */
export type AttributeVisitor = (nameStart: number, nameEnd: number, valueStart: number, valueEnd: number) => unknown;

/** Walks a tag from the end of its name, and gives the offset after its `>`, or -1 if the input ends first. */
export function tagEnd(bytes: Buffer, at: number, visit?: AttributeVisitor): number {
  const end = bytes.length;
  while (at < end) {
    const first = bytes[at++];
    if (first === GREATER_THAN) return at;
    if (ROLES[first] & BETWEEN_ATTRIBUTES) continue;

    const nameStart = at - 1;
    while (at < end && !(ROLES[bytes[at]] & ENDS_ATTRIBUTE_NAME)) at++;
    const nameEnd = at;
    while (at < end && ROLES[bytes[at]] & SPACE) at++;
    let valueStart = at;
    let valueEnd = at;
    if (at < end && bytes[at] === EQUALS) {
      at++;
      while (at < end && ROLES[bytes[at]] & SPACE) at++;
      const quote = at < end ? bytes[at] : 0;
      if (quote === DOUBLE_QUOTE || quote === SINGLE_QUOTE) {
        valueStart = at + 1;
        valueEnd = findByte(bytes, quote, valueStart);
        at = valueEnd + 1;
      } else {
        valueStart = at;
        while (at < end && !(ROLES[bytes[at]] & ENDS_BARE_VALUE)) at++;
        valueEnd = at;
      }
    }
    if (visit !== undefined && visit(nameStart, nameEnd, valueStart, valueEnd) === true) return at;
  }
  return -1;
}

/** Where the value of the first attribute with this lower-case name lies, in the tag that starts at `tagStart`. */
export function attributeRange(
  bytes: Buffer,
  tagStart: number,
  name: string,
): { start: number; end: number } | undefined {
  let range: { start: number; end: number } | undefined;
  tagEnd(bytes, tagNameEnd(bytes, tagStart), (nameStart, nameEnd, start, end) => {
    if (nameEnd - nameStart === name.length && hasWord(bytes, nameStart, name)) range = { start, end };
    return range !== undefined;
  });
  return range;
}

/** The offset after a comment, a doctype or the bogus comment that `<!`, `<?` or `</` opens at `start`. */
export function commentEnd(bytes: Buffer, start: number): number {
  const end = bytes.length;
  let close = findByte(bytes, GREATER_THAN, start + 2);
  if (hasWord(bytes, start, '<!--')) {
    while (close < end && !followsDashes(bytes, close) && !(close >= start + 7 && hasWord(bytes, close - 3, '--!'))) {
      close = findByte(bytes, GREATER_THAN, close + 1);
    }
  }
  return Math.min(close + 1, end);
}

function followsDashes(bytes: Buffer, at: number): boolean {
  return bytes[at - 1] === DASH && bytes[at - 2] === DASH;
}

/** Where the content of an element that holds no markup ends: at the `<` of its end tag. */
export function rawTextEnd(bytes: Buffer, from: number, name: string): number {
  const last = bytes.length - 1;
  const isScript = name === 'script';
  for (let at = findByte(bytes, LESS_THAN, from); at < last; at = findByte(bytes, LESS_THAN, at + 1)) {
    const next = bytes[at + 1];
    if (next === BANG && isScript && hasWord(bytes, at, '<!--')) at = scriptEscapeEnd(bytes, at + 4) - 1;
    else if (next === SLASH && hasTagName(bytes, at + 2, name)) return at;
  }
  return bytes.length;
}

/** After `<!--` in a script, a `<script>` hides the next `</script>`. Stops at `-->` or at the real end tag. */
function scriptEscapeEnd(bytes: Buffer, at: number): number {
  let nested = false;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === GREATER_THAN && followsDashes(bytes, at)) break;
    if (byte !== LESS_THAN) continue;
    if (hasTagName(bytes, at + 1, 'script')) nested = true;
    else if (hasTagName(bytes, at + 1, '/script')) {
      if (!nested) break;
      nested = false;
    }
  }
  return at;
}
