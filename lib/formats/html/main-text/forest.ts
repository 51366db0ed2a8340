import type { Real } from './columns.js';
import type { Sheet } from './sheet.js';
import { LEAF_UNIT, LEAVES, TREE_SIZE } from './trees.js';

/** Adds the forest's leaves to each rating that is nearer to 0 than `sure`. assembly/html/main-text has a twin. */
export function rate(forest: Int32Array, { values, lineCount }: Sheet, ratings: Float32Array, sure: Real): void {
  for (let index = 0; index < lineCount; index++) {
    if (Math.abs(ratings[index]) >= sure) continue;
    let sum = 0;
    for (let tree = 0; tree < forest.length; tree += TREE_SIZE) {
      let node = 1;
      while (node < LEAVES) {
        const fork = forest[tree + node];
        node = 2 * node + Number(values[(fork >> 8) * lineCount + index] > (fork & 0xff));
      }
      sum += forest[tree + node];
    }
    ratings[index] += sum * LEAF_UNIT;
  }
}
