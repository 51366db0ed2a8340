import type { ElementTable } from '../element-table.js';
import { Boxes } from './boxes.js';
import { filled, sumsAt } from './column-math.js';
import { integers, releaseColumns } from './columns.js';
import { firstOfEqual, mix } from './groups.js';
import { Lines } from './lines.js';
import {
  ARTICLE,
  ARTICLE_BODY,
  BOILERPLATE,
  BUTTON,
  COMMENTS,
  HEADER,
  MAIN,
  NAVIGATION,
  RELATED,
  ROLES_OF_TAG,
  SIDEBAR,
  THREAD,
  DIALOG,
  UNREAD,
} from './roles.js';
import { H1, LEVELS, P } from './tag-tables.js';

const SENTENCE_SIZE = 40;

/** A page as boxes and lines, with what each box holds. It lasts until the next one is made. */
export class Outline {
  readonly text: string;
  readonly boxes: Boxes;
  readonly lines: Lines;
  // For each box: sums over all lines in it.
  readonly lineCount: Int32Array;
  readonly size: Int32Array;
  readonly linkSize: Int32Array;
  readonly prose: Int32Array;
  /** Its roles, with those of the boxes around it. */
  readonly context: Int32Array;
  /** The first box with the same parent and shape, for which the next two count and measure all of them. */
  readonly firstTwin: Int32Array;
  readonly twinCount: Int32Array;
  readonly twinSize: Int32Array;
  /** The nearest box of several lines, itself included, that has twins: a card, a post or a section. 0 if none. */
  readonly item: Int32Array;
  /** For each line, 1 to 6 if it is a heading. */
  readonly level: Int32Array;
  /** The line of the page's own heading, or -1. */
  readonly title: number;

  constructor(table: ElementTable) {
    releaseColumns();
    this.text = table.text;
    const boxes = (this.boxes = new Boxes(table));
    const lines = (this.lines = new Lines(table.text, boxes));
    this.lineCount = this.totals(filled(lines.count, 1));
    this.size = this.totals(lines.size);
    this.linkSize = this.totals(lines.linkSize);
    this.prose = this.totals(lines.prose);
    this.level = integers(lines.count);
    for (let line = 0; line < lines.count; line++) this.level[line] = LEVELS[boxes.tag[boxes.block[lines.box[line]]]];

    this.clearWrappers();
    this.context = integers(boxes.count);
    const keys = integers(boxes.count);
    for (let box = 1; box < boxes.count; box++) {
      const around = this.context[boxes.parent[box]];
      // Readers' comments have threads too, and these do not make a forum.
      this.context[box] = around | (around & COMMENTS ? boxes.roles[box] & ~THREAD : boxes.roles[box]);
      keys[box] = mix(boxes.parent[box] + 1, boxes.shape[box]);
    }
    this.firstTwin = firstOfEqual(keys, boxes.count);
    this.twinCount = integers(boxes.count);
    this.twinSize = integers(boxes.count);
    this.item = integers(boxes.count);
    this.findItems();
    this.title = this.findTitle();
  }

  /** For each box, the sum of a measure of the lines in it. */
  totals(measure: Int32Array): Int32Array {
    return this.boxes.sumUp(sumsAt(measure, this.lines.box, this.boxes.count));
  }

  /** A box that holds the main text is not boilerplate, whatever its name says. */
  private clearWrappers(): void {
    const { boxes, prose } = this;
    const { roles, tag, parent } = boxes;
    const inside = integers(boxes.count);
    const hasTitle = integers(boxes.count);
    const inSidebars = integers(boxes.count);
    for (let box = boxes.count - 1; box > 0; box--) {
      const own = roles[box];
      const isLarge = prose[box] * 3 > prose[0];
      const isWrapper = inside[box] & (MAIN | ARTICLE_BODY) || hasTitle[box] || (inside[box] & ARTICLE && isLarge);
      const wrapsSidebar = own & SIDEBAR && inside[box] & SIDEBAR && inSidebars[box] * 2 < prose[box];
      if (isLarge && (isWrapper || wrapsSidebar || own & ARTICLE)) {
        const firm = ROLES_OF_TAG[tag[box]] & (hasTitle[box] ? ~HEADER : -1);
        roles[box] &= ~BOILERPLATE | firm | UNREAD | BUTTON | (hasTitle[box] ? 0 : COMMENTS);
      }
      if (tag[box] === P && prose[box] > this.linkSize[box] * 4 + SENTENCE_SIZE) roles[box] &= ~NAVIGATION;
      inside[parent[box]] |= inside[box] | own;
      hasTitle[parent[box]] |= hasTitle[box] | Number(tag[box] === H1);
      inSidebars[parent[box]] += own & SIDEBAR ? prose[box] : inSidebars[box];
    }
    const mains = integers(boxes.count);
    for (let box = 1; box < boxes.count; box++) {
      const main = mains[parent[box]];
      mains[box] = roles[box] & MAIN ? box : main;
      if (main === 0 || this.size[box] * 2 < this.size[main] || this.size[box] * 4 < this.size[0]) continue;
      roles[box] &= ~BOILERPLATE | ROLES_OF_TAG[tag[box]] | UNREAD | COMMENTS | DIALOG | RELATED;
    }
  }

  private findItems(): void {
    const { boxes, firstTwin, twinCount, twinSize, item, lineCount } = this;
    for (let box = 1; box < boxes.count; box++) {
      twinCount[firstTwin[box]]++;
      twinSize[firstTwin[box]] += this.size[box];
    }
    for (let box = 1; box < boxes.count; box++) {
      item[box] = lineCount[box] > 1 && twinCount[firstTwin[box]] > 2 ? box : item[boxes.parent[box]];
    }
  }

  /** A site's name may be an `h1` too, so one outside boilerplate and links is preferred. */
  private findTitle(): number {
    const { lines, level, context } = this;
    let title = -1;
    for (let line = 0; line < lines.count; line++) {
      if (level[line] !== 1) continue;
      const roles = context[lines.box[line]];
      const doubts = roles & (roles & (ARTICLE | MAIN) ? BOILERPLATE & ~HEADER : BOILERPLATE);
      if (!doubts && lines.linkSize[line] === 0) return line;
      if (title < 0 || roles & HEADER) title = line;
    }
    return title;
  }
}
