/** A first choice of lines, by rules. */

import { holds } from './boxes.js';
import { COPYRIGHT, ENDS_SENTENCE, MOSTLY_LINKS, POINTER } from './characters.js';
import { placeOf } from './column-math.js';
import { integers } from './columns.js';
import { type Container, findContainer } from './container.js';
import type { Outline } from './outline.js';
import {
  ARTICLE,
  BOILERPLATE,
  COMMENTS,
  DIALOG,
  FOOTER,
  HEADER,
  INVISIBLE,
  LEAD,
  NOSCRIPT,
  SIDEBAR,
  THREAD,
} from './roles.js';
import { findSeries, FORUM, largestRuns, LISTING, NO_SERIES, type Runs, type Series } from './series.js';

/** Why a line is in the draft. */
const IN_BODY = 1;
export const IN_SERIES = 2;
export const IN_LEAD = 3;

/** About one sentence. */
const LEAST_PROSE = 40;
/** A lead lies within this many lines before the body. */
const LEAD_REACH = 12;

export interface Draft {
  readonly container: Container;
  readonly runs: Runs;
  readonly series: Series;
  /** For each line: 0, or why it is chosen. */
  readonly reasons: Int32Array;
  /** For each box, the roles from the container down to it. -1 outside the container. */
  readonly within: Int32Array;
}

export function draftOf(outline: Outline): Draft {
  const { lines } = outline;
  const container = findContainer(outline);
  const runs = largestRuns(outline);
  const series = findSeries(outline, container, runs);
  const within = rolesWithin(outline, container.box, -1);
  const reasons = integers(lines.count);
  const isBeside =
    series.kind !== NO_SERIES && outline.context[container.core] & (DIALOG | FOOTER | INVISIBLE | SIDEBAR);
  if (container.prose >= LEAST_PROSE && !isBeside) {
    for (let line = 0; line < lines.count; line++) {
      if (!(within[lines.box[line]] & BOILERPLATE) && !leadsAway(outline, line)) reasons[line] = IN_BODY;
    }
  }
  if (series.kind !== NO_SERIES) addSeries(outline, series, reasons);
  addLead(outline, container, reasons);
  dropNotices(outline, container, reasons);
  return { container, runs, series, reasons, within };
}

export function leadsAway({ lines }: Outline, line: number): boolean {
  const marks = lines.marks[line];
  return (marks & MOSTLY_LINKS) !== 0 || ((marks & POINTER) !== 0 && lines.linkSize[line] * 2 > lines.size[line]);
}

/** The roles of each box and of those around it, up to `root` or a twin of `first`. -1 for a box outside these. */
function rolesWithin({ boxes, firstTwin }: Outline, root: number, first: number): Int32Array {
  const within = integers(boxes.count);
  within[0] = root === 0 ? 0 : -1;
  for (let box = 1; box < boxes.count; box++) {
    within[box] = box === root || firstTwin[box] === first ? 0 : within[boxes.parent[box]] | boxes.roles[box];
  }
  return within;
}

function addSeries(outline: Outline, { kind, first }: Series, reasons: Int32Array): void {
  const { lines, context } = outline;
  const within = rolesWithin(outline, -1, first);
  const unwanted = BOILERPLATE & ~(kind === FORUM ? COMMENTS | NOSCRIPT : HEADER);
  for (let line = 0; line < lines.count; line++) {
    const box = lines.box[line];
    const isQuestion = context[box] & THREAD && !(context[box] & unwanted) && lines.isParagraph(line);
    if (within[box] & unwanted && !(kind === FORUM && isQuestion)) continue;
    if (kind === LISTING || !leadsAway(outline, line)) reasons[line] = IN_SERIES;
  }
}

/** A lead stands between the title and the body, or in the article's header, or is named as one. */
function addLead(outline: Outline, container: Container, reasons: Int32Array): void {
  const { boxes, lines, context, title, level } = outline;
  let body = 0;
  while (body < lines.count && !(reasons[body] && (lines.isParagraph(body) || reasons[body] === IN_SERIES))) body++;
  if (body === lines.count) return;
  let article = container.core;
  while (article > 0 && !(boxes.roles[article] & ARTICLE)) article = boxes.parent[article];
  const unwanted = BOILERPLATE & ~HEADER & ~context[container.box];
  for (let line = Math.max(0, body - LEAD_REACH); line < body; line++) {
    const box = lines.box[line];
    const roles = context[box];
    if (roles & unwanted || leadsAway(outline, line) || level[line] === 1 || isDateline(outline, line)) continue;
    const inArticle = article > 0 && holds(boxes, article, box);
    const followsTitle = title >= 0 && title < line && (!(roles & HEADER) || inArticle || !lines.linkSize[title]);
    const isSentence = (lines.marks[line] & ENDS_SENTENCE) !== 0;
    const isNamed =
      roles & LEAD &&
      (lines.isParagraph(line) || !hasDigitsOrLinks(outline, line)) &&
      (inArticle || followsTitle || !(roles & HEADER));
    const readsAsLead = inArticle
      ? isSentence || lines.prose[line] > LEAST_PROSE
      : isSentence && lines.isParagraph(line);
    const isWholeHeader = inArticle && roles & HEADER && !level[line] && !hasDigitsOrLinks(outline, line);
    if (isNamed || ((inArticle || followsTitle) && readsAsLead) || (isWholeHeader && isAlone(outline, line))) {
      if (reasons[line] === 0) reasons[line] = IN_LEAD;
    }
  }
}

function isDateline({ lines }: Outline, line: number): boolean {
  return lines.digits[line] * 6 > lines.sampled[line];
}

function hasDigitsOrLinks({ lines }: Outline, line: number): boolean {
  return lines.digits[line] > 0 || lines.linkSize[line] > 0;
}

/** The only paragraph of a header, without a name of its own. */
function isAlone({ boxes, lines, lineCount, level }: Outline, line: number): boolean {
  const header = boxes.parent[lines.box[line]];
  const headings = Number(line > 0 && level[line - 1] > 0);
  return (
    (boxes.roles[header] & HEADER) !== 0 &&
    lineCount[header] === 1 + headings &&
    (headings === 0 || lines.isParagraph(line))
  );
}

/** What follows the last paragraph is not a part of it if it claims rights, asks for input or is half links. */
function dropNotices({ boxes, lines, prose }: Outline, container: Container, reasons: Int32Array): void {
  const first = placeOf(reasons, IN_BODY);
  for (let line = lines.count - 1; line > first; line--) {
    if (reasons[line] === IN_SERIES) return;
    if (!reasons[line]) continue;
    const parent = boxes.parent[boxes.block[lines.box[line]]];
    const asksForInput = boxes.fields[parent] > 0 && prose[parent] * 3 < container.prose;
    if (lines.marks[line] & (COPYRIGHT | POINTER) || asksForInput) reasons[line] = 0;
    else if (lines.isParagraph(line)) return;
  }
}
