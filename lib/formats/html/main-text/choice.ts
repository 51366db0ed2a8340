/**
 * Chooses the lines of the main text: rules make a draft, and on a page of some size a model corrects it.
 * This file and all that it imports also become WebAssembly, so they keep to what scripts/assembly-dialect.js knows.
 */

import type { ElementTable } from '../element-table.js';
import { bytes, fractions, type Real } from './columns.js';
import { type Draft, draftOf, IN_LEAD, IN_SERIES, leadsAway } from './draft.js';
import { Features } from './features.js';
import { rate } from './forest.js';
import { Outline } from './outline.js';
import { ARTICLE, ARTICLE_BODY, BOILERPLATE } from './roles.js';
import { addSecondLook, chanceOf } from './second-look.js';
import { LISTING, NO_SERIES } from './series.js';
import { tidy } from './tidy.js';
import { firstForest, secondForest } from './trees.js';

/** A first rating this far from even odds needs no second. */
export const SURE = 2.5;
/** The model has seen few pages of fewer lines, and the rules do well on them. */
const LEAST_LINES = 60;
const ARTICLE_PROSE = 1000;
// Added to the log odds. Labels disagree on whether leads and cards are main text, but here they are.
const LEAD_BONUS = 6;
const CARD_BONUS = 3;
const POST_BONUS = 1.5;
const IN_ARTICLE = 1;
const BESIDE_ARTICLE = -0.5;
const MARKED_IN_ARTICLE = -2;

/** It lasts until the next one is made. */
export interface Choice {
  readonly outline: Outline;
  /** For each line, 1 if it is main text. */
  readonly kept: Uint8Array;
}

/** A page without main text gives what is not marked as boilerplate. */
export function chooseLines(table: ElementTable): Choice {
  const outline = new Outline(table);
  const draft = draftOf(outline);
  const kept = bytes(outline.lines.count);
  if (outline.lines.count >= LEAST_LINES) {
    const features = new Features(outline, draft);
    keepLikely(kept, outline, features.candidates, chancesOf(outline, draft, features));
  }
  if (!kept.includes(1)) keepDrafted(kept, draft);
  tidy(outline, kept);
  if (!kept.includes(1)) keepUnmarked(kept, outline);
  return { outline, kept };
}

export function allLines(table: ElementTable): Choice {
  const outline = new Outline(table);
  const { count } = outline.lines;
  return { outline, kept: bytes(count).fill(1, 0, count) };
}

/** For each candidate, the chance that it is main text. */
function chancesOf(outline: Outline, draft: Draft, features: Features): Float32Array {
  const { candidates, sheet } = features;
  const ratings = fractions(candidates.length);
  rate(firstForest(), sheet, ratings, Infinity);
  addSecondLook(outline, features, ratings);
  rate(secondForest(), sheet, ratings, SURE);
  return withBonuses(outline, draft, candidates, ratings);
}

function withBonuses(outline: Outline, draft: Draft, candidates: Int32Array, ratings: Float32Array): Float32Array {
  const { container, series, reasons } = draft;
  const isMarked = (outline.context[container.core] & (ARTICLE | ARTICLE_BODY)) !== 0;
  const isArticle = series.kind === NO_SERIES && isMarked && container.prose > ARTICLE_PROSE;
  const chances = fractions(candidates.length);
  for (let index = 0; index < candidates.length; index++) {
    const line = candidates[index];
    let rating = ratings[index];
    if (reasons[line] === IN_LEAD) rating += LEAD_BONUS;
    else if (reasons[line] === IN_SERIES && series.kind === LISTING) rating += CARD_BONUS;
    else if (reasons[line] === IN_SERIES && outline.lines.isParagraph(line)) rating += POST_BONUS;
    else if (reasons[line] === 0 && isArticle) rating += besideArticle(outline, draft, line);
    else if (isArticle) rating += IN_ARTICLE;
    chances[index] = chanceOf(rating);
  }
  return chances;
}

function besideArticle(outline: Outline, { container }: Draft, line: number): Real {
  if (leadsAway(outline, line)) return -Infinity;
  const { context, lines } = outline;
  return context[lines.box[line]] & BOILERPLATE & ~context[container.core] ? MARKED_IN_ARTICLE : BESIDE_ARTICLE;
}

/** A line raises the expected F1 if its chance is over half of that F1. So a page in doubt keeps more. */
function keepLikely(kept: Uint8Array, { lines }: Outline, candidates: Int32Array, chances: Float32Array): void {
  let least = 0.5;
  for (let round = 0; round < 2; round++) {
    let expected: Real = 0;
    let right: Real = 0;
    let found = 0;
    for (let index = 0; index < candidates.length; index++) {
      const size = lines.size[candidates[index]];
      expected += size * chances[index];
      if (chances[index] <= least) continue;
      found += size;
      right += size * chances[index];
    }
    if (found === 0) return;
    least = right / (found + expected);
  }
  for (let index = 0; index < candidates.length; index++) kept[candidates[index]] = Number(chances[index] > least);
}

function keepDrafted(kept: Uint8Array, { reasons }: Draft): void {
  for (let line = 0; line < kept.length; line++) kept[line] = Number(reasons[line] > 0);
}

function keepUnmarked(kept: Uint8Array, { lines, context }: Outline): void {
  for (let line = 0; line < lines.count; line++) {
    kept[line] = Number(lines.size[line] > 0 && !(context[lines.box[line]] & BOILERPLATE));
  }
}
