// Takes sixteen lines through each tree at once. It tries every fork, which is still faster than following one way.

import { Sheet } from '../../../build/assembly/lib/formats/html/main-text/sheet';
import { LEAF_UNIT, LEAVES, TREE_SIZE } from '../../../build/assembly/lib/formats/html/main-text/trees';
import { Float32Array, Int32Array, Uint8Array } from './arrays';

const LANES: i32 = 16;
/** For each node and line, the leaf that the line would reach from there. */
const REACHED = memory.data(TREE_SIZE * LANES, 16) as i32;
const SUMS = memory.data(4 * LANES, 16) as i32;

export function rate(forest: Int32Array, sheet: Sheet, ratings: Float32Array, sure: f64): void {
  const lineCount = sheet.lineCount;
  const sums = changetype<Int32Array>(SUMS);
  for (let leaf = LEAVES; leaf < TREE_SIZE; leaf++) v128.store(leaf * LANES, i8x16.splat(leaf as i8), REACHED);
  let line = 0;
  while (line < lineCount) {
    if (abs(ratings[line]) >= sure) {
      line++;
      continue;
    }
    sumLeaves(forest, changetype<i32>(sheet.values) + line, lineCount);
    for (let lane = 0; lane < LANES && line < lineCount; lane++, line++) {
      if (abs(ratings[line]) < sure) ratings[line] += sums[lane] * LEAF_UNIT;
    }
  }
}

/** `values` is the address of the first line's first feature. Lanes beyond the last line read whatever follows. */
function sumLeaves(forest: Int32Array, values: i32, lineCount: i32): void {
  const sums = changetype<Int32Array>(SUMS);
  const leaves = changetype<Uint8Array>(REACHED + LANES);
  memory.fill(SUMS, 0, 4 * LANES);
  for (let tree = 0; tree < forest.length; tree += TREE_SIZE) {
    for (let node = LEAVES - 1; node > 0; node--) {
      const fork = forest[tree + node];
      const goesRight = i8x16.gt_s(v128.load(values + (fork >> 8) * lineCount), i8x16.splat(fork as i8));
      const left = v128.load(2 * node * LANES, REACHED);
      const right = v128.load(2 * node * LANES, REACHED + LANES);
      v128.store(node * LANES, v128.bitselect(right, left, goesRight), REACHED);
    }
    for (let lane = 0; lane < LANES; lane++) sums[lane] += forest[tree + leaves[lane]];
  }
}
