// The table of elements, in document order. lib/formats/html/rows.ts names the fields.

import { Row } from '../../build/assembly/tables';
import { giveUp } from './mode';

const ROW_BYTES: i32 = 4 * Row.ROW_SIZE;
/** One tag adds fewer rows than this, so that room is checked once for each. */
const MOST_ROWS_OF_A_TAG: i32 = 128;

export let rowsStart: i32 = 0;
export let rowCount: i32 = 0;
let mostRows: i32 = 0;
/** How many more rows may be moved, which keeps the time linear. */
let movesLeft: i32 = 0;

/** Gives the end of the table's memory. */
export function placeRows(start: i32, capacity: i32): i32 {
  rowsStart = start;
  mostRows = capacity;
  return start + (capacity + MOST_ROWS_OF_A_TAG) * ROW_BYTES;
}

export function beginRows(pageSize: i32): void {
  rowCount = 0;
  movesLeft = pageSize + 1024;
}

export function hasRoomForRows(): bool {
  return rowCount < mostRows;
}

export function field(row: i32, name: i32): i32 {
  return load<i32>(rowsStart + row * ROW_BYTES + 4 * name);
}

export function setField(row: i32, name: i32, value: i32): void {
  store<i32>(rowsStart + row * ROW_BYTES + 4 * name, value);
}

export function addFlags(row: i32, flags: i32): void {
  setField(row, Row.FLAGS, field(row, Row.FLAGS) | flags);
}

export function appendRow(): i32 {
  return rowCount++;
}

export function nameRow(row: i32, tag: i32, flags: i32, parent: i32, tagStart: i32): void {
  setField(row, Row.TAG, tag);
  setField(row, Row.FLAGS, flags);
  setField(row, Row.PARENT, parent);
  setField(row, Row.TAG_START, tagStart);
}

export function startRow(row: i32, start: i32, contentStart: i32, textStart: i32): void {
  setField(row, Row.START, start);
  setField(row, Row.CONTENT_START, contentStart);
  setField(row, Row.TEXT_START, textStart);
}

export function endRow(row: i32, contentEnd: i32, end: i32, textEnd: i32): void {
  setField(row, Row.CONTENT_END, contentEnd);
  setField(row, Row.END, end);
  setField(row, Row.TEXT_END, textEnd);
}

/** Frees `before` rows in front of an open element and one behind it, which becomes the parent of its children. */
export function makeRoomAround(row: i32, before: i32): void {
  const inside = rowCount - row - 1;
  if ((movesLeft -= inside) < 0) giveUp();
  const address = rowsStart + row * ROW_BYTES;
  memory.copy(address + (before + 2) * ROW_BYTES, address + ROW_BYTES, inside * ROW_BYTES);
  memory.copy(address + before * ROW_BYTES, address, ROW_BYTES);
  rowCount += before + 1;
  for (let moved = row + before + 2; moved < rowCount; moved++) {
    setField(moved, Row.PARENT, field(moved, Row.PARENT) + before + 1);
  }
}
