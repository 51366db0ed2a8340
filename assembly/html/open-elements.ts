// The stack of open elements. One is known by its offset in the stack, which grows inwards. 0 is the root, or none.

import {
  BLOCK,
  CONTROL,
  FOREIGN,
  HIDDEN,
  IMPLIED,
  ITEM_SCOPE,
  MARKER,
  MISNESTED,
  Row,
  SCOPE,
  SPECIAL,
  Tag,
} from '../../build/assembly/tables';
import { addMarker, clearToMarker } from './formatting-list';
import { ENTRY_SIZE, INNERMOST, MAX_DEPTH, STACK } from './layout';
import { asBrowser } from './mode';
import { addFlags, appendRow, endRow, field, nameRow, startRow } from './rows';
import { haveSameBytes } from './syntax';
import { breakLine, textLength, truncateText, writeSpace } from './text-writer';

// The fields of an entry. Each knows the nearest element of each kind, so no question needs a walk.
const TAG: i32 = STACK;
const FLAGS: i32 = STACK + 4;
const ROW: i32 = STACK + 8;
const OUTER_NAMESAKE: i32 = STACK + 12;
export const NEAREST_SPECIAL: i32 = STACK + 16;
export const NEAREST_SCOPE: i32 = STACK + 20;
export const NEAREST_ITEM_SCOPE: i32 = STACK + 24;
export const NEAREST_HTML: i32 = STACK + 28;

/** On an entry whose row is not its own but that of an element around it: it has ended, or lies in a template. */
const BORROWS_ROW: i32 = 1 << 30;

export let top: i32 = 0;
/** The outermost element whose content is not text. */
export let hidden: i32 = 0;
let textBeforeHidden: i32 = 0;
/** The last link or button with text, and where that ended. */
let lastControlTag: i32 = 0;
let lastControlEnd: i32 = -1;

/** Empties the stack, also after a scan that gave up. Outermost elements become children of `row`. */
export function beginStack(row: i32): void {
  unlinkFrom(ENTRY_SIZE);
  hidden = 0;
  lastControlEnd = -1;
  store<i32>(0, row, ROW);
}

export function hasRoomForElements(): bool {
  return top < MAX_DEPTH * ENTRY_SIZE;
}

export function tagOf(element: i32): i32 {
  return load<i32>(element, TAG);
}

export function flagsOf(element: i32): i32 {
  return load<i32>(element, FLAGS);
}

export function rowOf(element: i32): i32 {
  return load<i32>(element, ROW);
}

export function outerNamesake(element: i32): i32 {
  return load<i32>(element, OUTER_NAMESAKE);
}

export function topTag(): i32 {
  return tagOf(top);
}

export function topFlags(): i32 {
  return flagsOf(top);
}

export function innermost(tag: i32): i32 {
  return load<i32>(tag << 2, INNERMOST);
}

export function nearest(kind: i32): i32 {
  return load<i32>(top + kind);
}

export function inTemplate(): bool {
  return innermost(Tag.TEMPLATE) !== 0;
}

export function inPreformatted(): bool {
  return (innermost(Tag.PRE) | innermost(Tag.LISTING)) !== 0;
}

/** The length of the text that stays. */
export function keptTextLength(): i32 {
  return hidden === 0 ? textLength() : textBeforeHidden;
}

/** Opens an element at `start` whose content begins at `end`. Its attributes are those of the tag at `tagStart`. */
export function push(tag: i32, flags: i32, tagStart: i32, start: i32, end: i32): void {
  if (flags & (BLOCK | HIDDEN | CONTROL) && hidden === 0) {
    if (flags & BLOCK) breakLine();
    if (flags & CONTROL && lastControlEnd === textLength()) separateControl(tagStart);
    if (flags & HIDDEN) {
      hidden = top + ENTRY_SIZE;
      textBeforeHidden = textLength();
    }
  }
  if (inTemplate()) {
    link(tag, flags | BORROWS_ROW, rowOf(top));
    return;
  }
  const row = appendRow();
  nameRow(row, tag, flags, rowOf(top), tagStart);
  startRow(row, start, end, keptTextLength());
  link(tag, flags, row);
  if (flags & MARKER && asBrowser) addMarker();
}

/** An editor may cut one link in two, within a word. Both halves then have the same tag. */
function separateControl(tagStart: i32): void {
  if (!inPreformatted() && !haveSameBytes(lastControlTag, tagStart)) writeSpace();
}

/** Opens an element that has no start tag here. */
export function pushImplied(tag: i32, flags: i32, tagStart: i32, at: i32): void {
  push(tag, flags | IMPLIED, tagStart, at, at);
}

/** Puts an element on the stack, and leaves the rows and the text alone. */
export function link(tag: i32, flags: i32, row: i32): void {
  const parent = top;
  const element = parent + ENTRY_SIZE;
  top = element;
  store<i32>(element, tag, TAG);
  store<i32>(element, flags, FLAGS);
  store<i32>(element, row, ROW);
  store<i32>(element, innermost(tag), OUTER_NAMESAKE);
  // The four nearest elements are this one or the parent's, chosen without a branch.
  const kinds = v128.and(i32x4.splat(flags ^ FOREIGN), i32x4(SPECIAL, SCOPE, ITEM_SCOPE, FOREIGN));
  const inherits = i32x4.eq(kinds, i32x4.splat(0));
  v128.store(
    element,
    v128.bitselect(v128.load(parent, NEAREST_SPECIAL), i32x4.splat(element), inherits),
    NEAREST_SPECIAL,
  );
  store<i32>(tag << 2, element, INNERMOST);
}

/** Undoes `link` for an element and all inside it. */
export function unlinkFrom(element: i32): void {
  for (; top >= element; top -= ENTRY_SIZE) store<i32>(topTag() << 2, outerNamesake(top), INNERMOST);
}

/** Closes an element and all inside it. Its end tag lies from `start` to `end`, which are equal if it has none. */
export function close(element: i32, start: i32, end: i32): void {
  for (; top >= element; top -= ENTRY_SIZE) finish(top, start, top === element ? end : start);
  // For a browser, an element that has lost its name ends with the last one inside it.
  if (asBrowser) for (; top > 0 && topTag() === 0; top -= ENTRY_SIZE) finish(top, end, end);
}

export function closeInside(element: i32, at: i32): void {
  close(element + ENTRY_SIZE, at, at);
}

/** For the innermost anchor, which must exist. */
export function markAnchorMisnested(): void {
  const anchor = innermost(Tag.A);
  if (!(flagsOf(anchor) & BORROWS_ROW)) addFlags(rowOf(anchor), MISNESTED);
}

/** Closes the innermost element of its name, but leaves those inside it open. A nameless entry keeps its place. */
export function detach(element: i32, start: i32, end: i32): void {
  if (innermost(Tag.A) >= element) markAnchorMisnested();
  finish(element, start, end);
  store<i32>(element, 0, TAG);
  store<i32>(element, flagsOf(element) | BORROWS_ROW, FLAGS);
  store<i32>(element, rowOf(element - ENTRY_SIZE), ROW);
}

function finish(element: i32, start: i32, end: i32): void {
  const flags = flagsOf(element);
  if (!(flags & BORROWS_ROW)) {
    const row = rowOf(element);
    endRow(row, start, end, keptTextLength());
    if (flags & CONTROL && hidden === 0 && field(row, Row.TEXT_START) < textLength()) {
      lastControlTag = field(row, Row.TAG_START);
      lastControlEnd = textLength();
    }
    if (flags & MARKER && asBrowser) clearToMarker(start === end && !isCell(tagOf(element)));
  }
  if (element === hidden) {
    truncateText(textBeforeHidden);
    hidden = 0;
  }
  if (flags & BLOCK && hidden === 0 && element === top) breakLine();
  store<i32>(tagOf(element) << 2, outerNamesake(element), INNERMOST);
}

function isCell(tag: i32): bool {
  return tag === Tag.TD || tag === Tag.TH || tag === Tag.CAPTION;
}
