/**
 * Decision trees whose leaves add up to the log odds that a line is main text. A tree is written as the feature of
 * each fork, then the highest value that goes left at each, then its leaves.
 */

import { lazily } from '../../../base/wasm.js';
import { FIRST_TREES, SECOND_TREES } from './trained.js';

export const TREE_DEPTH = 5;
export const LEAVES = 1 << TREE_DEPTH;
export const TREE_SIZE = 2 * LEAVES;
/** Leaves are stored as whole numbers. */
export const LEAF_UNIT = 0.01;

/** Node n of a tree leads to 2n and 2n + 1, from 1. A fork has its limit in the low byte, and its feature above. */
export function forestOf(trees: readonly string[]): Int32Array {
  const nodes = trees.flatMap((tree) => {
    const [features, limits, leaves] = JSON.parse(`[${tree}]`) as number[][];
    return [0, ...features.map((feature, fork) => (feature << 8) | limits[fork]), ...leaves];
  });
  return Int32Array.from(nodes);
}

export const firstForest = lazily(() => forestOf(FIRST_TREES));
export const secondForest = lazily(() => forestOf(SECOND_TREES));
