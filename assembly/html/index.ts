// One pass over a page's bytes, which gives its text and a table of its elements.

import {
  FOREIGN,
  HEAD_CONTENT,
  HIDDEN,
  HOLDS_HTML,
  IMPLIED,
  ITEM_SCOPE,
  LEAVES_FOREIGN,
  MATHML,
  RAW,
  Row,
  SCOPE,
  SECTION,
  SPECIAL,
  Tag,
  TAG_FLAGS,
  VOID,
} from '../../build/assembly/tables';
import { reserve } from '../memory';
import {
  beforeForeignTag,
  beforeText,
  beginBrowsing,
  checkEndTagInTemplate,
  checkTagInTemplate,
  closeAsBrowser,
  endsBody,
  openAsBrowser,
} from './browser';
import { bodyBegins, commentFollowsBody, sectionEnds, sectionStarts } from './host';
import { BYTE_TABLE, HEAP_SIZE, PAGE, SLACK } from './layout';
import { asBrowser, beginMode, giveUp, hasGivenUp } from './mode';
import { closeForEndTag, inForeignContent, leaveForeignContent, prepareForStartTag } from './nesting';
import {
  beginStack,
  close,
  closeInside,
  hasRoomForElements,
  hidden,
  innermost,
  inPreformatted,
  inTemplate,
  keptTextLength,
  push,
  rowOf,
  top,
  topFlags,
  topTag,
} from './open-elements';
import { appendRow, beginRows, endRow, hasRoomForRows, nameRow, placeRows, setField, startRow } from './rows';
import {
  afterLineEnd,
  BANG,
  beginPage,
  byteAt,
  CDATA_OPEN_SIZE,
  cdataEnd,
  commentEnd,
  GREATER_THAN,
  isLetter,
  isSelfClosing,
  LESS_THAN,
  mayReferToSpace,
  opensCdata,
  pageSize,
  rawTextEnd,
  skipSpaces,
  SLASH,
  tagEnd,
  tagNameEnd,
} from './syntax';
import { forgetUnlistedTags, listedTag, paddedName, unlistedTag } from './tag-names';
import {
  beginText,
  breakLine,
  DECODE_REFERENCES,
  DROP_NUL,
  KEEP_LINES,
  placeText,
  STOP_AT_TAG,
  textLength,
  trimmedLength,
  writeText,
} from './text-writer';

export { BYTE_TABLE, PAGE } from './layout';
export { chooseMainText } from './main-text/index';
export { rowCount, rowsStart } from './rows';
export { textStart, writeCodePoint } from './text-writer';

const QUESTION_MARK: i32 = 0x3f;
const NO_TAG: i32 = -1;

// Where a browser is, beyond the open elements.
let inBody = false;
let afterHead = false;
let afterBody = false;

/** Makes room for pages of up to `size` bytes. The shortest tag has three. */
export function layOut(size: i32): void {
  if ((__heap_base as i32) + HEAP_SIZE > BYTE_TABLE) unreachable();
  const text = (PAGE + size + 2 * SLACK) & ~15;
  placeText(text);
  reserve(placeRows(text + 2 * (size + 2 * SLACK), size / 3 + 16));
}

/** Scans the `size` bytes at PAGE. Gives the length of the text, or -1 if it gives up. */
export function scan(size: i32, isUtf8: bool, browser: bool, quirky: bool): i32 {
  beginPage(size);
  beginText(isUtf8, 0);
  beginMode(browser, quirky);
  beginBrowsing();
  beginRows(size);
  forgetUnlistedTags();
  inBody = afterHead = afterBody = false;
  addSection(Tag.HTML, -1, 0);
  beginStack(addSection(Tag.HEAD, Row.HTML_ROW, 0));

  let at = 0;
  while (at < size && !hasGivenUp) {
    const from = at;
    at = byteAt(at) === LESS_THAN ? readMarkup(at) : readText(at, size, textMode());
    if (!inBody && keptTextLength() > 0) beginBody(from);
  }
  if (!inBody) beginBody(size);
  closeInside(0, size);
  endRow(rowOf(0), size, size, textLength());
  endRow(Row.HTML_ROW, size, size, textLength());
  return hasGivenUp ? -1 : trimmedLength();
}

/** Reads a title's content, writes its text from `textOffset` on, and gives the length of that. */
export function readTitle(start: i32, end: i32, isUtf8: bool, textOffset: i32): i32 {
  if (start === 0) beginPage(end);
  beginText(isUtf8, textOffset);
  writeText(start, end, DECODE_REFERENCES);
  return max(0, trimmedLength() - textOffset);
}

function addSection(tag: i32, parent: i32, at: i32): i32 {
  const row = appendRow();
  nameRow(row, tag, SECTION | IMPLIED, parent, NO_TAG);
  startRow(row, at, at, 0);
  return row;
}

function beginBody(at: i32): void {
  closeInside(0, at);
  inBody = true;
  endRow(Row.HEAD_ROW, at, at, 0);
  beginStack(addSection(Tag.BODY, Row.HTML_ROW, at));
  bodyBegins(at);
}

function readText(start: i32, end: i32, mode: i32): i32 {
  if (asBrowser && !inTemplate() && hidden === 0) {
    if (!inBody || afterBody) {
      const word = skipSpaces(start);
      if (word < pageSize && (word === start || byteAt(word) !== LESS_THAN)) {
        // A reference may stand for white space, which begins nothing.
        if (mayReferToSpace(word)) giveUp();
        afterBody = false;
        if (!inBody) beginBody((start = word));
      }
    }
    beforeText(start);
    if (!hasRoomForRows()) giveUp();
  }
  return writeText(start, end, mode);
}

function readMarkup(start: i32): i32 {
  const isEndTag = byteAt(start + 1) === SLASH && start + 2 < pageSize;
  const nameStart = start + 1 + (isEndTag as i32);
  if (!isLetter(byteAt(nameStart))) return readNonTag(start, isEndTag);

  const nameEnd = tagNameEnd(nameStart);
  const end = tagEnd(nameEnd);
  if (end > pageSize) {
    if (topFlags() & RAW) close(top, start, pageSize);
    return pageSize;
  }

  const listed = listedTag(nameStart, nameEnd - nameStart);
  const tag = listed ? listed : unlistedTag(nameStart, nameEnd - nameStart);
  if (tag < 0 || !hasRoomForRows() || !(isEndTag || hasRoomForElements())) {
    giveUp();
    return end;
  }
  const flags = load<i32>(listed << 2, TAG_FLAGS);
  if (tag !== Tag.HTML) afterBody = false;
  if (!isEndTag) return startTag(tag, flags, start, end);
  endTag(tag, flags, start, end);
  return end;
}

function readNonTag(start: i32, afterSlash: bool): i32 {
  if (inForeignContent() && opensCdata(start)) return writeText(start + CDATA_OPEN_SIZE, cdataEnd(start), 0) + 3;
  const next = byteAt(start + 1);
  if (!afterSlash && next !== BANG && next !== QUESTION_MARK) return readText(start, start + 1, 0);
  if (afterBody) commentFollowsBody(start);
  return commentEnd(start);
}

function startTag(tag: i32, flags: i32, start: i32, end: i32): i32 {
  if (!inBody && hidden === 0) startTagBeforeBody(tag, flags, start);
  if (inForeignContent() && flags & LEAVES_FOREIGN) leaveForeignContent(start);
  const isMended = asBrowser && !inTemplate();
  if (asBrowser && !isMended) checkTagInTemplate(tag, flags);

  if (tag === Tag.SVG || tag === Tag.MATH || inForeignContent()) {
    const inMath = inForeignContent() ? (topFlags() & MATHML) !== 0 : tag === Tag.MATH;
    if (isMended) beforeForeignTag(tag, flags, inMath, start);
    push(tag, foreignFlags(tag, flags) | (inMath ? MATHML : 0), start, start, end);
    if (isSelfClosing(end)) close(top, end, end);
    return end;
  }
  if (flags & SECTION) {
    if (hidden === 0) sectionStarts(tag, start);
    if (isMended && (hidden !== 0 || topTag() === Tag.COLGROUP || innermost(Tag.SELECT) !== 0)) giveUp();
    return end;
  }
  if (isMended) {
    if (tag === Tag.IMAGE) flags = load<i32>((tag = Tag.IMG) << 2, TAG_FLAGS);
    if (!openAsBrowser(tag, flags, start, end)) return end;
    if (tag === Tag.PRE || tag === Tag.LISTING || tag === Tag.TEXTAREA) end = skipFirstLineEnd(end);
  } else {
    if (!prepareForStartTag(tag, flags, start)) return end;
    push(tag, flags, start, start, end);
  }
  if (flags & VOID) close(top, end, end);
  return flags & RAW ? readRawText(tag, flags, end) : end;
}

function startTagBeforeBody(tag: i32, flags: i32, start: i32): void {
  if (!(flags & HEAD_CONTENT) || (asBrowser && afterHead && tag === Tag.NOSCRIPT)) return beginBody(start);
  if (!asBrowser || topTag() !== Tag.NOSCRIPT) return;
  if (tag === Tag.NOSCRIPT) giveUp();
  if (tag === Tag.SCRIPT || tag === Tag.TITLE || tag === Tag.BASE || tag === Tag.TEMPLATE) close(top, start, start);
}

function skipFirstLineEnd(start: i32): i32 {
  if (mayReferToSpace(start) || (byteAt(start + 1) === SLASH && byteAt(start + 2) === GREATER_THAN)) giveUp();
  const contentStart = afterLineEnd(start);
  setField(rowOf(top), Row.CONTENT_START, contentStart);
  return contentStart;
}

function readRawText(tag: i32, flags: i32, start: i32): i32 {
  const end = tag === Tag.PLAINTEXT ? pageSize : rawTextEnd(start, paddedName(tag), tag === Tag.SCRIPT);
  if (!(flags & HIDDEN)) writeText(start, end, rawMode(tag));
  return end;
}

function endTag(tag: i32, flags: i32, start: i32, end: i32): void {
  if (asBrowser && !inTemplate() && !(topFlags() & RAW)) return endTagAsBrowser(tag, flags, start, end);
  if (asBrowser) checkEndTagInTemplate(tag, flags);
  if (flags & SECTION) {
    if (hidden === 0) sectionEnds(tag, end, textLength());
  } else if (!closeForEndTag(tag, flags, start, end) && (tag === Tag.P || tag === Tag.BR) && hidden === 0) {
    // Browsers read a stray </p> as an empty paragraph, and </br> as <br>.
    breakLine();
  }
}

function endTagAsBrowser(tag: i32, flags: i32, start: i32, end: i32): void {
  if (!inBody) {
    if (topTag() === Tag.NOSCRIPT && tag !== Tag.BR) {
      if (tag === Tag.NOSCRIPT) close(top, start, end);
      return;
    }
    if (tag === Tag.HEAD) afterHead = true;
    if (tag !== Tag.BODY && tag !== Tag.HTML && tag !== Tag.BR) return;
    beginBody(start);
  }
  if (!(flags & SECTION)) closeAsBrowser(tag, flags, start, end);
  else if (endsBody() && tag !== Tag.HEAD) afterBody = true;
}

function textMode(): i32 {
  const keepsLines = inPreformatted() && hidden === 0;
  return STOP_AT_TAG | DECODE_REFERENCES | (inForeignContent() ? 0 : DROP_NUL) | (keepsLines ? KEEP_LINES : 0);
}

function rawMode(tag: i32): i32 {
  return (tag === Tag.TEXTAREA ? DECODE_REFERENCES : 0) | (hidden === 0 ? KEEP_LINES : 0);
}

/** An SVG or MathML element has none of the rules of an HTML element of the same name. */
function foreignFlags(tag: i32, flags: i32): i32 {
  const isHidden = tag === Tag.SCRIPT || tag === Tag.STYLE || tag === Tag.TITLE || tag === Tag.TEMPLATE;
  return FOREIGN | (isHidden ? HIDDEN : 0) | (flags & HOLDS_HTML ? HOLDS_HTML | SPECIAL | SCOPE | ITEM_SCOPE : 0);
}
