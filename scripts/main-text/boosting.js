// Gradient boosting with the logistic loss, for trees as lib/formats/html/main-text/trees.ts reads them.
import { LEAF_UNIT, TREE_DEPTH } from '../../build/lib/formats/html/main-text/trees.js';
import { FEATURE_RANGE } from '../../build/lib/formats/html/main-text/sheet.js';

const LEAVES = 1 << TREE_DEPTH;
/** Pulls a leaf towards 0, by as much as this weight of examples would. A page weighs about 1. */
const CAUTION = 2;
/** Each tree sees only some features and pages, so that none is trusted too much. */
const FEATURE_SHARE = 0.35;
const PAGE_SHARE = 0.6;

function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
}

/** Each page has `values`, and for each line of those `targets`, `weights` and `ratings`. The ratings are updated. */
export function growForest(pages, { treeCount, rate }) {
  const featureCount = Math.max(...pages.map((page) => page.featureCount || 0));
  const random = seededRandom();
  return Array.from({ length: treeCount }, () => {
    const features = Int32Array.from({ length: featureCount }, (_, index) => index).filter(
      () => random() < FEATURE_SHARE,
    );
    const tree = growTree(
      pages.filter(() => random() < PAGE_SHARE),
      features,
      rate,
    );
    for (const { values, ratings } of pages) {
      for (let line = 0; line < ratings.length; line++) {
        ratings[line] += tree.leaves[nodeOf(tree, values, ratings.length, line, TREE_DEPTH) - LEAVES] * LEAF_UNIT;
      }
    }
    return JSON.stringify([tree.forks.slice(1), tree.limits.slice(1), tree.leaves]).slice(1, -1);
  });
}

function nodeOf({ forks, limits }, values, lineCount, line, depth) {
  let node = 1;
  while (depth-- > 0) node = 2 * node + (values[forks[node] * lineCount + line] > limits[node] ? 1 : 0);
  return node;
}

function growTree(pages, features, rate) {
  const zeros = () => new Array(LEAVES).fill(0);
  const tree = { forks: zeros(), limits: zeros(), leaves: zeros() };
  const step = ({ slope, curve }) => Math.round((rate * slope) / (curve + CAUTION) / LEAF_UNIT);
  for (let depth = 0; depth < TREE_DEPTH; depth++) {
    const sums = sumUp(pages, tree, features, depth);
    for (let node = 1 << depth; node < 2 << depth; node++) {
      const { feature, limit, left, right } = bestFork(sums[node], features);
      [tree.forks[node], tree.limits[node]] = [feature, limit];
      if (depth === TREE_DEPTH - 1) tree.leaves.splice(2 * node - LEAVES, 2, step(left), step(right));
    }
  }
  return tree;
}

/** For each node, feature and value: the slope and the curvature of the loss, side by side. */
function sumUp(pages, tree, features, depth) {
  const sums = Array.from({ length: 2 << depth }, () => new Float64Array(features.length * FEATURE_RANGE * 2));
  for (const { values, targets, weights, ratings } of pages) {
    for (let line = 0; line < ratings.length; line++) {
      const chance = 1 / (1 + Math.exp(-ratings[line]));
      const slope = (targets[line] - chance) * weights[line];
      const curve = chance * (1 - chance) * weights[line];
      const own = sums[nodeOf(tree, values, ratings.length, line, depth)];
      for (let index = 0; index < features.length; index++) {
        const at = (index * FEATURE_RANGE + values[features[index] * ratings.length + line]) * 2;
        own[at] += slope;
        own[at + 1] += curve;
      }
    }
  }
  return sums;
}

function bestFork(sums, features) {
  const worth = ({ slope, curve }) => (slope * slope) / (curve + CAUTION);
  const plus = ({ slope, curve }, at) => ({ slope: slope + sums[2 * at], curve: curve + sums[2 * at + 1] });
  const none = { slope: 0, curve: 0 };
  let all = none;
  for (let value = 0; value < FEATURE_RANGE; value++) all = plus(all, value);
  let best = { feature: 0, limit: FEATURE_RANGE, left: all, right: none, worth: worth(all) + 1e-6 };
  for (const [index, feature] of features.entries()) {
    let left = none;
    for (let limit = 0; limit < FEATURE_RANGE - 1; limit++) {
      left = plus(left, index * FEATURE_RANGE + limit);
      const right = { slope: all.slope - left.slope, curve: all.curve - left.curve };
      if (worth(left) + worth(right) > best.worth)
        best = { feature, limit, left, right, worth: worth(left) + worth(right) };
    }
  }
  return best;
}
