import { MOSTLY_LINKS } from './characters.js';
import { bytes, integers, shortened } from './columns.js';
import type { Draft } from './draft.js';
import type { Outline } from './outline.js';
import {
  ARTICLE,
  ARTICLE_BODY,
  COMMENTS,
  DESCRIPTION,
  FOOTER,
  HEADER,
  INVISIBLE,
  MUTE,
  NAVIGATION,
  THREAD,
} from './roles.js';
import { OPENER_PARAGRAPHS, OPENER_PROSE } from './series.js';

/** A longer line of links is a cloud of tags. */
const LONGEST_LINKS = 400;

/** The lines that the model may add or drop. Menus, hidden text and comments on an article are half of a page's lines. */
export function candidatesOf(outline: Outline, { reasons, container }: Draft): Int32Array {
  const { lines, context } = outline;
  const around = context[container.core];
  const isMarked = around & ARTICLE_BODY || (around & ARTICLE && container.paragraphs > OPENER_PARAGRAPHS);
  const isArticle = (container.prose > OPENER_PROSE || isMarked) && !(around & (COMMENTS | THREAD));
  const unwanted = MUTE | (isArticle ? COMMENTS : 0);
  const hasDraftedCopy = bytes(lines.count);
  for (let line = 0; line < lines.count; line++) hasDraftedCopy[lines.firstCopy[line]] |= reasons[line];

  const candidates = integers(lines.count);
  let count = 0;
  for (let line = 0; line < lines.count; line++) {
    const isCopy = hasDraftedCopy[lines.firstCopy[line]] > 0;
    if (lines.size[line] > 0 && (reasons[line] || !isOut(outline, line, unwanted, isCopy))) candidates[count++] = line;
  }
  return shortened(candidates, count);
}

function isOut({ lines, context }: Outline, line: number, unwanted: number, isCopy: boolean): boolean {
  const roles = context[lines.box[line]];
  if (roles & unwanted || (roles & INVISIBLE && !(roles & DESCRIPTION))) return true;
  if (lines.isParagraph(line)) return isCopy;
  if (roles & (NAVIGATION | FOOTER)) return true;
  return (lines.marks[line] & MOSTLY_LINKS) !== 0 && ((roles & HEADER) !== 0 || lines.size[line] > LONGEST_LINKS);
}
