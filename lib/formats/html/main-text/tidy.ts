/** Makes a choice of lines whole: no holes in tables and lists, and no heading without its text. */

import { ENDS_COLON, ENDS_SENTENCE, MOSTLY_LINKS } from './characters.js';
import { integers } from './columns.js';
import type { Outline } from './outline.js';
import { BOILERPLATE } from './roles.js';
import { LI, TD, TH, THEAD, TR } from './tag-tables.js';

/** Longer text that ends in a colon is a sentence, and not the label of what follows. */
const LONGEST_LABEL = 30;
const LONGEST_DATELINE = 150;

export function tidy(outline: Outline, kept: Uint8Array): void {
  fillTablesAndLists(outline, kept);
  dropTitle(outline, kept);
  dropEmptyHeadings(outline, kept);
}

/** The table or list that a line is a whole cell or entry of, or 0. */
function collectionOf({ boxes, lines, lineCount }: Outline, line: number): number {
  const { tag, parent } = boxes;
  let cell = boxes.block[lines.box[line]];
  if (tag[cell] !== TD && tag[cell] !== TH && tag[cell] !== LI) cell = parent[cell];
  if (lineCount[cell] > 1) return 0;
  if (tag[cell] === LI) return parent[cell];
  if (tag[parent[cell]] !== TR) return 0;
  const around = parent[parent[cell]];
  return tag[around] === THEAD ? parent[around] : around;
}

function fillTablesAndLists(outline: Outline, kept: Uint8Array): void {
  const { boxes, lines, context, lineCount } = outline;
  const collections = integers(lines.count);
  const keptCount = integers(boxes.count);
  for (let line = 0; line < lines.count; line++) {
    collections[line] = collectionOf(outline, line);
    keptCount[collections[line]] += kept[line];
  }
  for (let line = 0; line < lines.count; line++) {
    const box = collections[line];
    if (box === 0 || context[lines.box[line]] & BOILERPLATE & ~context[box]) continue;
    const isList = boxes.tag[boxes.block[lines.box[line]]] === LI;
    if (keptCount[box] * (isList ? 2 : 3) >= lineCount[box]) kept[line] = 1;
  }
}

/** The title is a field of its own. An `h1` after the first paragraph heads a section. */
function dropTitle({ lines, level }: Outline, kept: Uint8Array): void {
  for (let line = 0; line < lines.count; line++) {
    if (level[line] === 1) kept[line] = 0;
    else if (kept[line] && lines.isParagraph(line) && lines.marks[line] & (ENDS_SENTENCE | ENDS_COLON)) return;
    else if (kept[line] && lines.size[line] > LONGEST_DATELINE) return;
  }
}

function dropEmptyHeadings({ lines, level, item }: Outline, kept: Uint8Array): void {
  let nextKept = lines.count;
  for (let line = lines.count - 1; line >= 0; line--) {
    if (!kept[line]) continue;
    const marks = lines.marks[line];
    const isLabel = level[line] > 0 || (lines.size[line] <= LONGEST_LABEL && marks & ENDS_COLON);
    const isCard = marks & MOSTLY_LINKS && item[lines.box[line]] > 0;
    if (isLabel && !isCard && nextKept > line + 1) {
      const headsLinks = (lines.marks[line + 1] & MOSTLY_LINKS) !== 0 && level[line] !== 1;
      const headsNothing = nextKept === lines.count && !(marks & ENDS_SENTENCE && lines.isParagraph(line));
      if (headsLinks || headsNothing) kept[line] = 0;
    } else if (isLabel && !isCard && nextKept === lines.count) kept[line] = 0;
    if (kept[line]) nextKept = line;
  }
}
