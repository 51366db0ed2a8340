import type { Boxes } from './boxes.js';
import { picked, sumsAt } from './column-math.js';
import { integers } from './columns.js';
import { firstOfEqual, mix } from './groups.js';
import type { Outline } from './outline.js';

/** The least size of a passage: about two paragraphs. */
const PASSAGE_SIZE = 400;
const PASSAGE_LINES = 4;
/** A region has at most this share of the page's text. */
const REGION_SHARE = 0.3;

/** For each of some lines, the lines and boxes that it is judged with. */
export class Neighbourhood {
  readonly previous: Int32Array;
  readonly next: Int32Array;
  /** The first line that a template made alike. */
  readonly alike: Int32Array;
  // Boxes around it, from the smallest to the largest.
  readonly box: Int32Array;
  /** The nearest of several lines. */
  readonly group: Int32Array;
  readonly item: Int32Array;
  readonly passage: Int32Array;
  readonly region: Int32Array;
  readonly page: Int32Array;

  private readonly allAlike: Int32Array;

  constructor(
    outline: Outline,
    readonly line: Int32Array,
  ) {
    this.previous = shifted(line, -1, outline.lines.count);
    this.next = shifted(line, 1, outline.lines.count);
    this.allAlike = firstAlike(outline);
    this.alike = picked(this.allAlike, line);
    this.box = picked(outline.lines.box, line);
    const { group, passage, region } = surroundingBoxes(outline);
    this.group = picked(group, this.box);
    this.passage = picked(passage, this.box);
    this.region = picked(region, this.box);
    this.item = picked(outline.item, this.box);
    this.page = integers(line.length);
  }

  /** For each first of lines that are alike, the sum of a measure over them. */
  totalsOfAlike(measure: Int32Array): Int32Array {
    return sumsAt(measure, this.allAlike, measure.length);
  }
}

function shifted(lines: Int32Array, step: number, count: number): Int32Array {
  const others = integers(lines.length);
  for (let index = 0; index < lines.length; index++) others[index] = (lines[index] + step + count) % count;
  return others;
}

interface Surroundings {
  group: Int32Array;
  passage: Int32Array;
  region: Int32Array;
}

function surroundingBoxes({ boxes, lineCount, size }: Outline): Surroundings {
  const { count, parent } = boxes;
  const group = integers(count);
  const passage = integers(count);
  const region = integers(count);
  for (let box = 1; box < count; box++) {
    const outer = parent[box];
    group[box] = lineCount[box] > 1 ? box : group[outer];
    passage[box] = lineCount[box] >= PASSAGE_LINES && size[box] >= PASSAGE_SIZE ? box : passage[outer];
    region[box] = size[outer] > size[0] * REGION_SHARE ? group[box] : region[outer];
  }
  return { group, passage, region };
}

/** Lines are alike if the boxes around them have the same shapes. */
function firstAlike({ boxes, lines }: Outline): Int32Array {
  return firstOfEqual(picked(paths(boxes), picked(boxes.block, lines.box)), lines.count);
}

function paths({ count, parent, shape }: Boxes): Int32Array {
  const hashes = integers(count);
  for (let box = 1; box < count; box++) hashes[box] = mix(hashes[parent[box]], shape[box]);
  return hashes;
}
