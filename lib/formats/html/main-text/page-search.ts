/** Searches in a page's bytes and text, which WebAssembly does sixteen bytes at a time. */

import { tagEnd, tagNameEnd } from '../syntax.js';

interface AttributeReader {
  readAttribute(nameStart: number, nameEnd: number, start: number, end: number): void;
}

export function readAttributes(bytes: Buffer, tagStart: number, reader: AttributeReader): void {
  tagEnd(bytes, tagNameEnd(bytes, tagStart), (nameStart, nameEnd, start, end) =>
    reader.readAttribute(nameStart, nameEnd, start, end),
  );
}

export function fourBytesAt(bytes: Buffer, at: number): number {
  return bytes.readInt32LE(at);
}

export function areEqual(bytes: Buffer, first: number, second: number, length: number): boolean {
  return bytes.compare(bytes, first, first + length, second, second + length) === 0;
}

/** The offset of the next line feed, or the length of the text. */
export function lineEnd(text: string, from: number): number {
  const found = text.indexOf('\n', from);
  return found < 0 ? text.length : found;
}
