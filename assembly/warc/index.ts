// Frames WARC records whose ends are known, if they are spelt in the usual way. Whatever it does not recognise is
// left to the framer. See lib/formats/archive/member-records.ts.

import { reserve } from '../memory';
import { lineAfter, numberAt, opens, opensInAnyCase } from './lines';

export const MAX_RECORDS: i32 = 1024;
export const MAX_SIZE: i32 = 256 << 10;
/** Where each record ends, counted from BYTES. */
export const ENDS: i32 = 4 << 10;
/** Three numbers for each record: the size of its header, its Type, and whether it is known not to be partial. */
export const ROWS: i32 = ENDS + 4 * MAX_RECORDS;
export const BYTES: i32 = ROWS + 12 * MAX_RECORDS;

/** In the order of TYPES in member-records.ts. */
const enum Type {
  OTHER,
  RESPONSE,
  REQUEST,
  METADATA,
  CONVERSION,
  RESOURCE,
}

const TWO_LINE_ENDS = 0x0a0d0a0d;

reserve(BYTES + MAX_SIZE + 64);

/** Fills ROWS for the first of `count` records, up to one that it does not recognise. Gives their number. */
export function frame(count: i32, maxHeaderSize: i32): i32 {
  for (let index = 0, start = BYTES; index < count; index++) {
    const end = BYTES + load<i32>(index << 2, ENDS);
    if (!frameRecord(start, end - 4, maxHeaderSize, ROWS + 12 * index)) return index;
    start = end;
  }
  return count;
}

function frameRecord(start: i32, blockEnd: i32, maxHeaderSize: i32, row: i32): bool {
  if (blockEnd < start || load<i32>(blockEnd) !== TWO_LINE_ENDS) return false;
  if (!opens(start, 'WARC/1.0\r\n') && !opens(start, 'WARC/1.1\r\n')) return false;
  let length = -1;
  let type = -1;
  let isMarked = false;
  let line = start + 10;
  while (!opens(line, '\r\n')) {
    const next = lineAfter(line, blockEnd);
    // A version line at the end of a line may show that the header was cut.
    if (next < 0 || opens(next - 10, 'WARC/') || opens(next - 11, 'WARC/')) return false;
    if (length < 0 && opensInAnyCase(line, 'content-length')) {
      length = numberAt(line + 14, next);
      if (length < 0) return false;
    }
    if (type < 0 && opensInAnyCase(line, 'warc-type')) type = typeAt(line + 9);
    isMarked = isMarked || opensInAnyCase(line, 'warc-tru') || opensInAnyCase(line, 'warc-seg');
    line = next;
  }
  const blockStart = line + 2;
  if (length < 0 || blockStart + length !== blockEnd || blockStart - start > maxHeaderSize) return false;
  const isWhole = !isMarked && (type === Type.RESPONSE ? isWholeResponse(blockStart, blockEnd) : type > Type.OTHER);
  store<i32>(row, blockStart - start);
  store<i32>(row, max(type, Type.OTHER), 4);
  store<i32>(row, isWhole, 8);
  return true;
}

function typeAt(at: i32): Type {
  if (opens(at, ': response\r\n')) return Type.RESPONSE;
  if (opens(at, ': request\r\n')) return Type.REQUEST;
  if (opens(at, ': metadata\r\n')) return Type.METADATA;
  if (opens(at, ': conversion\r\n')) return Type.CONVERSION;
  return opens(at, ': resource\r\n') ? Type.RESOURCE : Type.OTHER;
}

/** Whether it has status 200, and a body as long as it says. */
function isWholeResponse(start: i32, end: i32): bool {
  if (!opens(start, 'HTTP/1.1 200 ') && !opens(start, 'HTTP/1.0 200 ')) return false;
  let length = -1;
  let line = lineAfter(start, end);
  while (line >= 0 && !opens(line, '\r\n')) {
    const next = lineAfter(line, end);
    if (length < 0 && opensInAnyCase(line, 'content-length')) {
      length = numberAt(line + 14, next);
      if (length < 0) return false;
    }
    line = next;
  }
  return line >= 0 && length >= 0 && line + 2 + length === end;
}
