/** Finds the run of like boxes that makes a page a forum thread or a listing. */

import { holds } from './boxes.js';
import { ENDS_QUESTION, MOSTLY_LINKS, PRICE } from './characters.js';
import { integers } from './columns.js';
import type { Container } from './container.js';
import type { Outline } from './outline.js';
import { ARTICLE, ARTICLE_BODY, BOILERPLATE, BYLINE, COMMENTS, NOSCRIPT, POST, PRODUCT, THREAD } from './roles.js';
import { SECTION_TAG } from './tag-tables.js';

const LEAST_POSTS = 2;
const LEAST_CARDS = 4;
const LONG_RUN = 8;
/** The most that a text may have and still pass as a question or as the introduction to a listing. */
export const OPENER_PARAGRAPHS = 2;
export const OPENER_PROSE = 800;
/** Cards outweigh any unmarked text that they are this many times as large as. */
const OUTWEIGHS = 3;

// The kinds of series.
export const NO_SERIES = 0;
export const LISTING = 1;
export const FORUM = 2;

export interface Series {
  readonly kind: number;
  /** Its first box. The others are the twins of that. */
  readonly first: number;
}

/** The first boxes of the largest runs of posts and of cards, or 0. */
export interface Runs {
  readonly posts: number;
  readonly cards: number;
}

export function findSeries(outline: Outline, container: Container, { posts, cards }: Runs): Series {
  if (posts > 0 && isThread(outline, container, posts)) return { kind: FORUM, first: posts };
  if (cards > 0 && isListing(outline, container, cards)) return { kind: LISTING, first: cards };
  return { kind: NO_SERIES, first: 0 };
}

export function largestRuns(outline: Outline): Runs {
  const { boxes, lines, firstTwin, twinCount, twinSize, context, lineCount, linkSize, size, prose } = outline;
  const isLabel = integers(lines.count);
  for (let line = 0; line < lines.count; line++) {
    const marks = lines.marks[line];
    isLabel[line] = Number(marks & MOSTLY_LINKS ? outline.level[line] > 0 : false) | Number((marks & PRICE) !== 0);
  }
  const labels = outline.totals(isLabel);
  const postCount = integers(boxes.count);
  const cardCount = integers(boxes.count);
  let posts = 0;
  let cards = 0;
  for (let box = 1; box < boxes.count; box++) {
    const first = firstTwin[box];
    if (twinCount[first] < LEAST_POSTS || context[box] & BOILERPLATE & ~(COMMENTS | NOSCRIPT | BYLINE)) continue;
    const isNamed = boxes.roles[box] & (COMMENTS | POST) || (context[box] & THREAD && lineCount[box] > 1);
    const isPost = isNamed && linkSize[box] * 2 < size[box] && prose[box] > 0 && boxes.tag[box] !== SECTION_TAG;
    if (isPost) postCount[first]++;
    if (isPost && postCount[first] >= LEAST_POSTS && twinSize[first] > twinSize[posts]) posts = first;
    // A menu's entry has nothing but links.
    const hasDetail = labels[box] > 0 || (lineCount[box] > 1 && linkSize[box] < size[box] * 0.9);
    // The link of a shop's card may be its picture alone.
    const isOffer = labels[box] > 0 && boxes.images[box] > 0 && lineCount[box] > 1;
    const isCard = (isOffer || (linkSize[box] > 0 && hasDetail)) && !(context[box] & COMMENTS);
    if (!isCard) continue;
    cardCount[first]++;
    if (cardCount[first] < LEAST_CARDS || cardCount[first] < twinCount[first] * 0.7) continue;
    if (twinSize[first] > twinSize[cards]) cards = first;
  }
  return { posts, cards };
}

/** Whether the container is no more than the series or a part of it. */
function liesIn({ boxes, firstTwin }: Outline, { core }: Container, first: number): boolean {
  for (let box = core; box > 0; box = boxes.parent[box]) if (firstTwin[box] === first) return true;
  return false;
}

/** Replies belong to a question, but readers' comments do not belong to an article. */
function isThread(outline: Outline, container: Container, first: number): boolean {
  const { boxes, context, lines, title } = outline;
  const around = context[container.core];
  if (liesIn(outline, container, first) || (around | context[first]) & THREAD) return true;
  if (!(context[first] & COMMENTS) && holds(boxes, container.box, first)) return false;
  if (container.prose > OPENER_PROSE) return false;
  const asks = title >= 0 && (lines.marks[title] & ENDS_QUESTION) !== 0;
  const isMarked = (around & (ARTICLE | ARTICLE_BODY)) !== 0;
  const isSetApart = (context[boxes.parent[first]] & COMMENTS) !== 0;
  if (isMarked && isSetApart) return asks && container.paragraphs <= OPENER_PARAGRAPHS;
  return asks || container.paragraphs <= OPENER_PARAGRAPHS + Number(!isMarked && !isSetApart);
}

function isListing(outline: Outline, container: Container, first: number): boolean {
  const { boxes, context, twinSize, prose } = outline;
  if (liesIn(outline, container, first)) return true;
  const parent = boxes.parent[first];
  // A shop puts its prose under its goods, and an article puts other pages' cards under its prose.
  const followsTitle = outline.title >= 0 && outline.lines.box[outline.title] < first;
  const isLong = outline.twinCount[first] >= LONG_RUN && (context[first] & PRODUCT) !== 0;
  if (isLong && followsTitle && boxes.end[first] <= boxes.start[container.core]) return true;
  if (holds(boxes, container.box, parent)) return container.prose - prose[parent] < twinSize[first];
  if (container.paragraphs <= OPENER_PARAGRAPHS) return twinSize[first] * 2 > container.prose;
  return !(context[container.core] & (ARTICLE | ARTICLE_BODY)) && twinSize[first] > container.prose * OUTWEIGHS;
}
