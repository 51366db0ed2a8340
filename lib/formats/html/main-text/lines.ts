import type { Boxes } from './boxes.js';
import {
  ANYWHERE,
  CAPITALS,
  COUNTS,
  DIGITS,
  ENDS_ELLIPSIS,
  MARKS,
  MOSTLY_LINKS,
  PAUSES,
  POINTER,
  SPACES,
} from './characters.js';
import { integers, shortened } from './columns.js';
import { firstOfEqual } from './groups.js';
import { lineEnd } from './page-search.js';
import { LINK } from './roles.js';
import { PRE } from './tag-tables.js';

/** Only the start of a line is looked at. */
const SAMPLE_SIZE = 100;

/** The start of a line counts for little, since it may be just a label or a date. */
const LABEL_SIZE = 30;
const LABEL_WORTH = 0.1;
const LEAST_PARAGRAPH = LABEL_SIZE * LABEL_WORTH + 1;
const NEARLY_ALL = 0.8;
const MOSTLY = 0.7;
/** A Chinese, Japanese or Korean character says about as much as this many letters. */
const DENSE_CHARACTER_SIZE = 2.5;
const DENSE_START = 0x3001;
const DENSE_END = 0xd800;
const NO_BREAK_SPACE = 0xa0;
const COLON = 0x3a;
const DOT = 0x2e;

/** The lines of a page's text, with a column for each measure. A block of code is one line. */
export class Lines {
  readonly count: number;
  /** A line ends one before the start of the next. */
  readonly start: Int32Array;
  /** The innermost box that holds nearly all of it. */
  readonly box: Int32Array;
  readonly size: Int32Array;
  readonly linkSize: Int32Array;
  /** The size of what reads like a part of an article. */
  readonly prose: Int32Array;
  readonly marks: Int32Array;
  /** How many characters were looked at, and how many of those are of each kind. */
  readonly sampled: Int32Array;
  readonly digits: Int32Array;
  readonly capitals: Int32Array;
  readonly spaces: Int32Array;
  readonly pauses: Int32Array;
  /** The first line that has the same length and start. */
  readonly firstCopy: Int32Array;
  private readonly hash: Int32Array;

  constructor(text: string, boxes: Boxes) {
    this.start = lineStarts(text, boxes);
    const count = (this.count = this.start.length - 1);
    this.box = integers(count);
    this.size = integers(count);
    this.linkSize = integers(count);
    this.prose = integers(count);
    this.marks = integers(count);
    this.sampled = integers(count);
    this.digits = integers(count);
    this.capitals = integers(count);
    this.spaces = integers(count);
    this.pauses = integers(count);
    this.hash = integers(count);
    for (let line = 0; line < count; line++) this.readCharacters(text, line);
    this.firstCopy = firstOfEqual(this.hash, count);
    this.findHolders(boxes);
    this.measureLinks(text, boxes);
  }

  isParagraph(line: number): boolean {
    return this.prose[line] >= LEAST_PARAGRAPH;
  }

  private readCharacters(text: string, line: number): void {
    const start = this.start[line];
    const end = this.start[line + 1] - 1;
    const sampleEnd = Math.min(end, start + SAMPLE_SIZE);
    let counts = 0;
    let marks = 0;
    let dense = 0;
    let hash = end - start;
    for (let at = start; at < sampleEnd; at++) {
      const unit = text.charCodeAt(at);
      if (unit < 256) counts += COUNTS[unit];
      else if (unit >= DENSE_START && unit < DENSE_END) dense++;
      marks |= MARKS[unit];
      hash = ((hash << 5) - hash + unit) | 0;
    }
    let last = end - 1;
    while (last > start && (text.charCodeAt(last) === NO_BREAK_SPACE || text.charCodeAt(last) === 0x20)) last--;
    const isCut = last > start && text.charCodeAt(last) === DOT && text.charCodeAt(last - 1) === DOT;
    const isBlank = ((counts >> SPACES) & 0xff) === end - start;
    const scale = 1 + ((DENSE_CHARACTER_SIZE - 1) * dense) / (sampleEnd - start || 1);
    this.size[line] = isBlank ? 0 : Math.trunc((last + 1 - start) * scale);
    const ending = isCut ? ENDS_ELLIPSIS : last < 0 ? 0 : MARKS[text.charCodeAt(last)] & ~ANYWHERE;
    this.marks[line] = (marks & ANYWHERE) | ending;
    this.sampled[line] = sampleEnd - start;
    this.digits[line] = (counts >> DIGITS) & 0xff;
    this.capitals[line] = (counts >> CAPITALS) & 0xff;
    this.spaces[line] = (counts >> SPACES) & 0xff;
    this.pauses[line] = (counts >> PAUSES) & 0xff;
    this.hash[line] = hash;
  }

  private findHolders({ count, start, end, parent }: Boxes): void {
    let open = 0;
    let next = 1;
    for (let line = 0; line < this.count; line++) {
      const from = this.start[line];
      const to = this.start[line + 1] - 1;
      const middle = (from + to) >> 1;
      while (next < count && start[next] <= middle) open = next++;
      while (open > 0 && end[open] <= middle) open = parent[open];
      let box = open;
      while (box > 0 && Math.min(to, end[box]) - Math.max(from, start[box]) < (to - from) * NEARLY_ALL)
        box = parent[box];
      this.box[line] = box;
    }
  }

  private measureLinks(text: string, { count, start, end, roles }: Boxes): void {
    let box = 1;
    for (let line = 0; line < this.count; line++) {
      const from = this.start[line];
      const to = this.start[line + 1] - 1;
      let linked = 0;
      let leading = 0;
      let first = -1;
      let at = from;
      for (; box < count && start[box] < to; box++) {
        if (!(roles[box] & LINK) || end[box] <= at) continue;
        const linkStart = Math.max(at, start[box]);
        at = Math.min(to, end[box]);
        linked += at - linkStart;
        if (first < 0) first = linkStart;
        if (linkStart === from) leading = at - from;
        if (end[box] > to + 1) break;
      }
      const scale = this.size[line] / (to - from || 1);
      const isLinks = linked > (to - from) * MOSTLY;
      const hasLabel = first > from + 1 && first < from + LABEL_SIZE && at > to - 2;
      const isPointer = hasLabel && (text.charCodeAt(first - 1) === COLON || text.charCodeAt(first - 2) === COLON);
      const plain = isLinks ? 0 : (to - from - linked) * scale;
      this.linkSize[line] = Math.trunc(linked * scale);
      // A line that opens with a long link is likely the teaser of another page.
      this.prose[line] = Math.trunc(Math.ceil(Math.max(plain * LABEL_WORTH, plain - leading * scale - LABEL_SIZE)));
      this.marks[line] |= (isLinks ? MOSTLY_LINKS : 0) | (isPointer ? POINTER : 0);
    }
  }
}

function lineStarts(text: string, { count, tag, start, end }: Boxes): Int32Array {
  let most = 0;
  for (let at = 0; at < text.length; at = lineEnd(text, at) + 1) most++;
  const starts = integers(most + 1);
  let line = 0;
  for (let at = 0, box = 1; at < text.length; at = lineEnd(text, at) + 1) {
    starts[line++] = at;
    for (; box < count && start[box] <= at; box++) if (tag[box] === PRE) at = Math.max(at, end[box] - 1);
  }
  starts[line] = text.length + 1;
  return shortened(starts, line + 1);
}
