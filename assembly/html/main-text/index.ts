// Runs lib/formats/html/main-text on the page that was scanned last. scripts/assembly-sources.js makes AssemblyScript of
// those files, and puts the files of this folder in the place of their namesakes.

import { chooseLines } from '../../../build/assembly/lib/formats/html/main-text/choice';
import { Int32Array } from './arrays';
import { integers } from './columns';
import { ElementTable } from './element-table';

/** Gives the address of what lib/formats/html/main-text/scanned-choice.ts reads. */
export function chooseMainText(textLength: i32): Int32Array {
  heap.reset();
  const choice = chooseLines(new ElementTable(textLength));
  const boxes = choice.outline.boxes;
  const lines = choice.outline.lines;
  const answer = integers(13);
  answer[0] = boxes.count;
  answer[1] = lines.count;
  answer[2] = changetype<i32>(choice.kept);
  answer[3] = changetype<i32>(choice.outline.level);
  answer[4] = changetype<i32>(lines.start);
  answer[5] = changetype<i32>(lines.box);
  answer[6] = changetype<i32>(boxes.row);
  answer[7] = changetype<i32>(boxes.parent);
  answer[8] = changetype<i32>(boxes.tag);
  answer[9] = changetype<i32>(boxes.start);
  answer[10] = changetype<i32>(boxes.end);
  answer[11] = changetype<i32>(boxes.roles);
  answer[12] = changetype<i32>(boxes.block);
  return answer;
}
