/** Features that say how the first rating went for the lines around each line. */

import { picked } from './column-math.js';
import { integers, type Real } from './columns.js';
import type { Features } from './features.js';
import type { Outline } from './outline.js';
import { FEATURE_RANGE, magnitude } from './sheet.js';

/** How much of a running mean is left after one more line. */
const MEMORY = 0.75;

export function chanceOf(logOdds: Real): Real {
  return 1 / (1 + Math.exp(-logOdds));
}

/** `ratings` has the log odds of each candidate. */
export function addSecondLook(outline: Outline, { sheet, near }: Features, ratings: Float32Array): void {
  const { boxes, lines, level, size } = outline;
  const { line, alike, page } = near;
  const { chances, likely } = spread(ratings, line, lines.size);
  for (const at of [line, near.previous, near.next]) sheet.plain(chances, at);
  for (const step of [1, -1]) sheet.plain(runningMeans(chances, step), line);
  sheet.plain(ofLastHeading(chances, level), line);
  const likelyIn = outline.totals(likely);
  for (const box of [near.group, near.passage, near.region, picked(boxes.parent, near.item)]) {
    sheet.shares(likelyIn, box, size, box);
  }
  const likelyAlike = near.totalsOfAlike(likely);
  sheet.shares(likelyAlike, alike, near.totalsOfAlike(lines.size), alike);
  sheet.shares(likelyAlike, alike, likelyIn, page);
  sheet.shares(likelyIn, near.region, likelyIn, page);
  sheet.constant(magnitude(likelyIn[0] >> 1));
}

/** For each line of the page, its chance as a feature, and the size that it is likely to add. */
interface Spread {
  chances: Int32Array;
  likely: Int32Array;
}

function spread(ratings: Float32Array, at: Int32Array, sizes: Int32Array): Spread {
  const chances = integers(sizes.length);
  const likely = integers(sizes.length);
  for (let index = 0; index < at.length; index++) {
    const chance = chanceOf(ratings[index]);
    chances[at[index]] = Math.min(FEATURE_RANGE - 1, Math.trunc(chance * FEATURE_RANGE));
    likely[at[index]] = Math.trunc(chance * sizes[at[index]] + 0.5);
  }
  return { chances, likely };
}

/** Over the lines before each line, or with a `step` of -1 over those after it. */
function runningMeans(chances: Int32Array, step: number): Int32Array {
  const means = integers(chances.length);
  let mean: Real = 0;
  for (let line = step > 0 ? 0 : chances.length - 1; line >= 0 && line < chances.length; line += step) {
    means[line] = Math.trunc(mean);
    mean = mean * MEMORY + chances[line] * (1 - MEMORY);
  }
  return means;
}

function ofLastHeading(chances: Int32Array, level: Int32Array): Int32Array {
  const found = integers(chances.length);
  for (let line = 0, last = 0; line < chances.length; line++) found[line] = last = level[line] ? chances[line] : last;
  return found;
}
