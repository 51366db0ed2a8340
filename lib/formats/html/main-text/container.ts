/** Finds the box that holds the article. */

import type { Boxes } from './boxes.js';
import { MOSTLY_LINKS } from './characters.js';
import { fractions, integers, type Real } from './columns.js';
import type { Outline } from './outline.js';
import { ARTICLE, ARTICLE_BODY, BOILERPLATE, COMMENTS, CONTENT, DIALOG } from './roles.js';
import { SELECT } from './tag-tables.js';

/** The share of a group of paragraphs' score that the box around it gets. */
const OUTWARD_SHARE = 0.5;
/** Factors on a score. A name is only a hint, so boilerplate can still win. */
const INSIDE_BOILERPLATE = 0.3;
const INSIDE_COMMENTS_OR_DIALOG = 0.05;
const CONTENT_BONUS = 1.5;
/** How much prose a wider box must add, as a share of what the narrower one has. */
const GAIN = 0.3;
const GAIN_BEYOND_ARTICLE = 1.5;

export interface Container {
  readonly box: number;
  /** The densest box in it. */
  readonly core: number;
  /** What it holds outside of the boilerplate in it. */
  readonly prose: number;
  readonly paragraphs: number;
}

/** What each box holds outside of the boilerplate in it. */
interface Tallies {
  prose: Int32Array;
  links: Int32Array;
  paragraphs: Int32Array;
  /** Prose that counts for less the deeper it lies. */
  score: Float32Array;
}

export function findContainer(outline: Outline): Container {
  const tallies = tallyBoxes(outline);
  const core = densestBox(outline, tallies);
  const box = widen(outline.boxes, core, tallies);
  return { box, core, prose: tallies.prose[box], paragraphs: tallies.paragraphs[box] };
}

function tallyBoxes({ boxes, lines }: Outline): Tallies {
  const prose = integers(boxes.count);
  const links = integers(boxes.count);
  const paragraphs = integers(boxes.count);
  const score = fractions(boxes.count);
  for (let line = 0; line < lines.count; line++) {
    const box = lines.box[line];
    prose[box] += lines.prose[line];
    score[box] += lines.prose[line];
    if (lines.isParagraph(line)) paragraphs[box]++;
    else if (lines.marks[line] & MOSTLY_LINKS) links[box] += lines.linkSize[line];
  }
  for (let box = boxes.count - 1; box > 0; box--) {
    if (boxes.roles[box] & BOILERPLATE) continue;
    const outer = boxes.parent[box];
    prose[outer] += prose[box];
    links[outer] += links[box];
    paragraphs[outer] += paragraphs[box];
    score[outer] += paragraphs[box] > 1 && boxes.block[box] === box ? score[box] * OUTWARD_SHARE : score[box];
  }
  return { prose, links, paragraphs, score };
}

function densestBox({ boxes, context }: Outline, { score, prose, links }: Tallies): number {
  let best = 0;
  let bestScore: Real = 0;
  for (let box = 0; box < boxes.count; box++) {
    // The options of a long menu add up, but are never the text.
    if (prose[box] === 0 || boxes.tag[box] === SELECT) continue;
    const trust =
      context[box] & (COMMENTS | DIALOG)
        ? INSIDE_COMMENTS_OR_DIALOG
        : context[box] & BOILERPLATE
          ? INSIDE_BOILERPLATE
          : 1;
    const bonus = boxes.roles[box] & CONTENT ? CONTENT_BONUS : 1;
    const rated = score[box] * trust * bonus * (prose[box] / (prose[box] + links[box]));
    if (rated < bestScore) continue;
    best = box;
    bestScore = rated;
  }
  return best;
}

/** An article may be split over several boxes, by pictures, advertisements or sections. */
function widen({ parent, roles }: Boxes, core: number, { prose, links, paragraphs }: Tallies): number {
  let best = core;
  let inArticle = false;
  for (let box = core; box > 0 && !(roles[box] & BOILERPLATE); box = parent[box]) {
    if (roles[box] & ARTICLE) inArticle = true;
    const outer = parent[box];
    // A lone paragraph is weak evidence, so links do not hold it back from joining others.
    const cost = paragraphs[best] > 1 ? links[outer] - links[best] : 0;
    const least = inArticle ? GAIN_BEYOND_ARTICLE : roles[outer] & ARTICLE_BODY ? 0 : GAIN;
    if (prose[outer] - prose[best] - cost > prose[best] * least) best = outer;
  }
  return best;
}
