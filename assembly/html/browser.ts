// Where the HTML standard's tree construction goes beyond nesting.ts. Only what real pages do is followed. At anything
// else, such as a frameset, the scan gives up.

import {
  FOREIGN,
  FORMATTING,
  HOLDS_HTML,
  HOLDS_STRAYS,
  HOLDS_TABLE_PARTS,
  ITEM_SCOPE,
  OPTIONAL_END,
  RAW,
  REOPENS_NOTHING,
  Row,
  SCOPE,
  SPECIAL,
  TABLE_PART,
  Tag,
  TAG_FLAGS,
} from '../../build/assembly/tables';
import { endFormatting, reopenFormatting, unname } from './formatting';
import { addFormatting, beginList, entryOf, newestNamed, tagStartAt } from './formatting-list';
import { isHiddenInput } from './host';
import { ENTRY_SIZE } from './layout';
import { giveUp, isQuirky } from './mode';
import { closeForEndTag, inForeignContent, leaveForeignContent, prepareForStartTag } from './nesting';
import {
  close,
  flagsOf,
  hidden,
  innermost,
  nearest,
  NEAREST_HTML,
  NEAREST_SCOPE,
  push,
  pushImplied,
  rowOf,
  top,
  topFlags,
  topTag,
} from './open-elements';
import { addFlags } from './rows';
import { byteAt, LESS_THAN, mayReferToSpace, pageSize, skipSpaces, SLASH } from './syntax';

/** lib/formats/html/tree-parser.ts flattens what is deeper than about this. */
const MAX_DEPTH: i32 = 470 * ENTRY_SIZE;
const NO_TAG: i32 = -1;

/** Whether a form has begun and no `</form>` has come since. It may have ended all the same. */
let hasForm = false;

export function beginBrowsing(): void {
  beginList();
  hasForm = false;
}

function pushMissing(tag: i32, at: i32): void {
  pushImplied(tag, load<i32>(tag << 2, TAG_FLAGS), NO_TAG, at);
}

function isBetweenCells(): bool {
  return (topFlags() & HOLDS_TABLE_PARTS) !== 0 || topTag() === Tag.COLGROUP;
}

/** Between cells, or in a stray element that stands there. */
function isInTableOutsideCells(): bool {
  return innermost(Tag.TABLE) > max(max(innermost(Tag.TD), innermost(Tag.TH)), innermost(Tag.CAPTION));
}

/** Comes before content that may not stand between cells. lib/formats/html/stray-table.ts moves it. */
function noteIfStray(): void {
  if (!isBetweenCells()) return;
  addFlags(rowOf(top), HOLDS_STRAYS);
  addFlags(Row.HTML_ROW, HOLDS_STRAYS);
}

export function beforeText(at: i32): void {
  if (isBetweenCells()) {
    beforeTextBetweenCells(at);
  } else if (!inForeignContent() && innermost(Tag.SELECT) === 0) {
    reopenFormatting(at);
    if (top > MAX_DEPTH) giveUp();
  }
}

/** White space stays, unless other text follows it before the next token. */
function beforeTextBetweenCells(at: i32): void {
  const word = skipSpaces(at);
  if (word >= pageSize || (word > at && byteAt(word) === LESS_THAN)) return;
  if (topTag() === Tag.COLGROUP) giveUp();
  noteIfStray();
  reopenFormatting(at);
  const mayJoinSpace = byteAt(word) === LESS_THAN || mayReferToSpace(word) || byteAt(at - 2) === SLASH;
  if (top > MAX_DEPTH || (mayJoinSpace && !isBetweenCells())) giveUp();
}

/** Opens an HTML element. False if the tag opens none, or has ended its element too. */
export function openAsBrowser(tag: i32, flags: i32, start: i32, end: i32): bool {
  if (top > MAX_DEPTH || hidden !== 0) giveUp();
  if (innermost(Tag.SELECT) !== 0) return openInSelect(tag, flags, start, end);
  if (isUnusual(tag)) giveUp();
  if (topTag() === Tag.COLGROUP && tag !== Tag.COL && tag !== Tag.TEMPLATE) close(top, start, start);
  if (flags & TABLE_PART) return openTablePart(tag, flags, start, end);
  const staysInTable = isInTableOutsideCells() && mayStandBetweenCells(tag, start);

  if (tag === Tag.FORM) {
    if (hasForm) return false;
    hasForm = true;
    if (innermost(Tag.FORM) !== 0) giveUp();
  }
  if (staysInTable) {
    if (tag === Tag.TABLE) close(innermost(Tag.TABLE), start, start);
  } else {
    if (tag === Tag.A) endOpenAnchor(start);
    // Without a modern doctype, a table does not end the paragraph that it is in.
    else if (tag !== Tag.TABLE || !isQuirky) prepareForStartTag(tag, flags, start);
    noteIfStray();
    if (!(flags & REOPENS_NOTHING)) reopenFormatting(start);
  }

  // parse5 does not count these two among the special elements.
  if (tag === Tag.DIALOG || tag === Tag.SEARCH) flags &= ~(SPECIAL | ITEM_SCOPE);
  push(tag, flags, start, start, end);
  if (flags & FORMATTING) addFormatting(tag, start);
  if (!staysInTable || tag !== Tag.FORM) return true;
  close(top, end, end);
  return false;
}

/** Most tags mean nothing in a select. */
function openInSelect(tag: i32, flags: i32, start: i32, end: i32): bool {
  if (tag === Tag.OPTION || tag === Tag.OPTGROUP || tag === Tag.SCRIPT) {
    prepareForStartTag(tag, flags, start);
    push(tag, flags, start, start, end);
    return true;
  }
  const isField = tag === Tag.INPUT || tag === Tag.KEYGEN || tag === Tag.SELECT || tag === Tag.TEXTAREA;
  if (isField || tag === Tag.HR || mayLeaveSelect(tag, flags)) giveUp();
  return false;
}

function mayLeaveSelect(tag: i32, flags: i32): bool {
  return (flags & TABLE_PART) !== 0 || tag === Tag.TABLE || tag === Tag.TEMPLATE;
}

function isUnusual(tag: i32): bool {
  if (tag === Tag.FRAMESET || tag === Tag.FRAME || tag === Tag.PLAINTEXT) return true;
  if (tag === Tag.MGLYPH || tag === Tag.MALIGNMARK) return true;
  if (tag === Tag.NOBR) return newestNamed(tag) !== 0 || innermost(tag) !== 0;
  if (tag === Tag.OPTGROUP) return true;
  if (tag === Tag.OPTION) return innermost(tag) !== 0 && topTag() !== tag;
  const isRubyPart = tag === Tag.RB || tag === Tag.RP || tag === Tag.RT || tag === Tag.RTC;
  return isRubyPart && (topFlags() & OPTIONAL_END) !== 0;
}

function mayStandBetweenCells(tag: i32, start: i32): bool {
  if (tag === Tag.INPUT) return isHiddenInput(start);
  return tag === Tag.SCRIPT || tag === Tag.STYLE || tag === Tag.TEMPLATE || tag === Tag.FORM || tag === Tag.TABLE;
}

function endOpenAnchor(at: i32): void {
  const entry = newestNamed(Tag.A);
  if (entry === 0) return;
  const tagStart = tagStartAt(entry);
  endFormatting(Tag.A, at, at);
  // One that a table or an object shields would have to leave the stack. A copy that has crossed many blocks stays.
  if (entryOf(tagStart) !== 0 && innermost(Tag.A) < nearest(NEAREST_SCOPE)) giveUp();
}

function openTablePart(tag: i32, flags: i32, start: i32, end: i32): bool {
  if (innermost(Tag.TABLE) === 0) return false;
  prepareForStartTag(tag, flags, start);
  const isCell = tag === Tag.TD || tag === Tag.TH;
  if (topTag() === Tag.TABLE && tag === Tag.COL) pushMissing(Tag.COLGROUP, start);
  if (topTag() === Tag.TABLE && (isCell || tag === Tag.TR)) pushMissing(Tag.TBODY, start);
  if (isCell && topTag() !== Tag.TR) pushMissing(Tag.TR, start);
  push(tag, flags, start, start, end);
  return true;
}

/** Comes before an SVG or MathML element is opened. `flags` are those of the HTML element of that name. */
export function beforeForeignTag(tag: i32, flags: i32, inMath: bool, at: i32): void {
  if (!inForeignContent()) {
    if (topTag() === Tag.COLGROUP || innermost(Tag.SELECT) !== 0) giveUp();
    noteIfStray();
    reopenFormatting(at);
  }
  const isMathText = tag !== Tag.DESC && tag !== Tag.FOREIGNOBJECT && tag !== Tag.TITLE;
  if (flags & HOLDS_HTML && isMathText !== inMath) giveUp();
  // The stack knows elements by name alone, so it would take these for their HTML namesakes.
  if (flags & (SPECIAL | SCOPE | OPTIONAL_END) || (flags & FORMATTING && tag !== Tag.A)) giveUp();
  if (top > MAX_DEPTH || hidden !== 0 || tag === Tag.ANNOTATION_XML) giveUp();
}

/** The rows in a template are not kept, so all that matters is which of its text is read as markup. */
export function checkTagInTemplate(tag: i32, flags: i32): void {
  const mayBeIgnored = (innermost(Tag.SELECT) | innermost(Tag.SVG) | innermost(Tag.MATH)) !== 0 && !inForeignContent();
  if ((flags & RAW && mayBeIgnored) || tag === Tag.COL || top > MAX_DEPTH) giveUp();
  if (tag === Tag.TEMPLATE && inForeignContent()) giveUp();
  const fitsInTemplate =
    tag === Tag.TR || ((tag === Tag.TD || tag === Tag.TH) && innermost(Tag.TR) > innermost(Tag.TEMPLATE));
  if (mayReachTableAroundTemplate(tag, flags) && !fitsInTemplate) giveUp();
}

export function checkEndTagInTemplate(tag: i32, flags: i32): void {
  // A browser lets formatting out of a template that ends inside a cell or an object.
  if (tag === Tag.TEMPLATE && nearest(NEAREST_SCOPE) > innermost(Tag.TEMPLATE)) giveUp();
  if (mayReachTableAroundTemplate(tag, flags) && innermost(tag) < innermost(Tag.TEMPLATE)) giveUp();
}

/** parse5 looks beyond a template for the table that such a tag belongs to. */
function mayReachTableAroundTemplate(tag: i32, flags: i32): bool {
  const table = innermost(Tag.TABLE);
  return ((flags & TABLE_PART) !== 0 || tag === Tag.TABLE) && table !== 0 && table < innermost(Tag.TEMPLATE);
}

export function closeAsBrowser(tag: i32, flags: i32, start: i32, end: i32): void {
  const element = innermost(tag);
  if (element > nearest(NEAREST_HTML)) return close(element, start, end);
  if (innermost(Tag.SELECT) !== 0 && !endsInSelect(tag)) {
    if (mayLeaveSelect(tag, flags)) giveUp();
    return;
  }
  if (flagsOf(element) & FOREIGN) return giveUp();
  if (topTag() === Tag.COLGROUP && tag !== Tag.COLGROUP && tag !== Tag.COL && tag !== Tag.TEMPLATE) {
    close(top, start, start);
  }
  if (tag === Tag.P || tag === Tag.BR) return closeOrAdd(tag, flags, start, end);
  if (tag === Tag.FORM) return closeForm(element, start, end);
  if (flags & FORMATTING && endFormatting(tag, start, end)) return;
  // parse5 ends a row at the end tag of any group of rows, open or not.
  const endsGroup = (flags & HOLDS_TABLE_PARTS) !== 0 && tag !== Tag.TR;
  if (endsGroup && isInTableOutsideCells() && innermost(Tag.TR) > innermost(Tag.TABLE))
    close(innermost(Tag.TR), start, start);
  closeForEndTag(tag, flags & ~FORMATTING, start, end);
}

function endsInSelect(tag: i32): bool {
  return tag === Tag.OPTION || tag === Tag.OPTGROUP || tag === Tag.SELECT || tag === Tag.SCRIPT;
}

/** A stray `</p>` is an empty paragraph, and `</br>` is `<br>`. */
function closeOrAdd(tag: i32, flags: i32, start: i32, end: i32): void {
  leaveForeignContent(start);
  if (topTag() === Tag.COLGROUP || hidden !== 0) giveUp();
  noteIfStray();
  if (tag === Tag.BR) reopenFormatting(start);
  else if (closeForEndTag(tag, flags, start, end)) return;
  pushMissing(tag, start);
  close(top, start, end);
}

function closeForm(form: i32, start: i32, end: i32): void {
  const wasOpen = hasForm;
  hasForm = false;
  if (!wasOpen || form === 0 || form < nearest(NEAREST_SCOPE)) return;
  while (topFlags() & OPTIONAL_END) close(top, start, start);
  if (form === top) close(form, start, end);
  else unname(form);
}

/** Whether `</body>` counts here. A comment after it then lies outside the body. */
export function endsBody(): bool {
  if (topFlags() & FOREIGN || topTag() === Tag.COLGROUP) giveUp();
  return nearest(NEAREST_SCOPE) === 0 && innermost(Tag.SELECT) === 0;
}
