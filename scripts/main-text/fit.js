import { domainOf } from '../../bench/harness/labels.js';
import { SURE } from '../../build/lib/formats/html/main-text/choice.js';
import { draftOf } from '../../build/lib/formats/html/main-text/draft.js';
import { Features } from '../../build/lib/formats/html/main-text/features.js';
import { rate } from '../../build/lib/formats/html/main-text/forest.js';
import { Outline } from '../../build/lib/formats/html/main-text/outline.js';
import { addSecondLook } from '../../build/lib/formats/html/main-text/second-look.js';
import { forestOf } from '../../build/lib/formats/html/main-text/trees.js';
import { growForest } from './boosting.js';
import { labelLines } from './line-labels.js';

const FIRST = { treeCount: 12, rate: 0.5 };
const SECOND = { treeCount: 24, rate: 0.2 };
/** A short line counts for a little more than its words, and no line for more than a part of its page. */
const LINE_WORDS = 1;
const MOST_WEIGHT = 0.15;
/** Where most of a labelled text is not in the page, scripts made it. */
const LEAST_FOUND = 0.5;

/** Gives `{ url, table, text, weight }` pages their labels. A line weighs what it changes of its page's score. */
export function labelPages(pages) {
  // The pages of one domain are alike, so each of them teaches less.
  const counts = new Map();
  for (const { url } of pages) counts.set(domainOf(url), (counts.get(domainOf(url)) ?? 0) + 1);
  return pages.flatMap((page) => {
    const outline = new Outline(page.table);
    const draft = draftOf(outline);
    const { shares, wordCounts, expectedCount, foundCount } = labelLines(outline, draft, page.text);
    if (foundCount <= expectedCount * LEAST_FOUND) return [];
    const wrongCount = wordCounts.reduce(
      (sum, count, line) => sum + (draft.reasons[line] ? count * (1 - shares[line]) : 0),
      0,
    );
    const pageWeight = (page.weight ?? 1) / Math.sqrt(counts.get(domainOf(page.url)));
    const total = expectedCount + wrongCount / 2;
    const weights = wordCounts.map((count) => pageWeight * Math.min(MOST_WEIGHT, (count + LINE_WORDS) / total));
    const labels = { shares, weights };
    return { ...page, labels };
  });
}

export function fit(pages) {
  const describe = (page) => {
    const outline = new Outline(page.table);
    return { outline, features: new Features(outline, draftOf(outline)) };
  };
  const firstTrees = growForest(
    pages.map((page) => examplesOf(page, describe(page).features)),
    FIRST,
  );
  const first = forestOf(firstTrees);
  const doubtful = pages.map((page) => {
    const { outline, features } = describe(page);
    const ratings = new Float32Array(features.candidates.length);
    rate(first, features.sheet, ratings, Infinity);
    addSecondLook(outline, features, ratings);
    const examples = examplesOf(page, features);
    return {
      ...examples,
      ratings,
      weights: examples.weights.map((weight, line) => (Math.abs(ratings[line]) < SURE ? weight : 0)),
    };
  });
  return { firstTrees, secondTrees: growForest(doubtful, SECOND) };
}

function examplesOf({ labels }, { candidates, sheet }) {
  return {
    values: sheet.values.slice(),
    featureCount: sheet.featureCount,
    targets: Float32Array.from(candidates, (line) => labels.shares[line]),
    weights: Float32Array.from(candidates, (line) => labels.weights[line]),
    ratings: new Float32Array(candidates.length),
  };
}
