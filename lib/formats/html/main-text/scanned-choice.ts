/** Has the scanner choose the lines. It runs the code of this folder, on the page that is still in its memory. */

import type { ElementTable } from '../element-table.js';
import { ScannedTable } from '../scanned-table.js';
import type { BoxTree } from './boxes.js';
import type { Lines } from './lines.js';

/** What readers of the chosen lines need of an `Outline`. */
export interface Layout {
  readonly text: string;
  readonly boxes: BoxTree;
  readonly lines: Pick<Lines, 'count' | 'start' | 'box'>;
  readonly level: Int32Array;
}

/** It lasts until the next one is made. */
export interface ChosenLines {
  readonly outline: Layout;
  readonly kept: Uint8Array;
}

const ANSWER_SIZE = 13;

/** Undefined for a table from parse5, and for one whose columns do not fit the scanner's memory. */
export function scannedChoice(table: ElementTable): ChosenLines | undefined {
  const answer = table instanceof ScannedTable ? table.scan.chooseMainText() : undefined;
  if (!answer) return undefined;
  const { memory, address } = answer;
  const [boxCount, lineCount, kept, level, lineStart, lineBox, ...ofBoxes] = new Int32Array(
    memory,
    address,
    ANSWER_SIZE,
  );
  const [row, parent, tag, start, end, roles, block] = ofBoxes.map((at) => new Int32Array(memory, at, boxCount));
  return {
    outline: {
      text: table.text,
      boxes: { count: boxCount, row, parent, tag, start, end, roles, block },
      lines: {
        count: lineCount,
        start: new Int32Array(memory, lineStart, lineCount + 1),
        box: new Int32Array(memory, lineBox, lineCount),
      },
      level: new Int32Array(memory, level, lineCount),
    },
    kept: new Uint8Array(memory, kept, lineCount),
  };
}
