import type { ElementTable } from '../element-table.js';
import type { BoxTree } from '../main-text/boxes.js';
import { listedTag } from '../tags.js';

const [BLOCKQUOTE, LI, OL] = ['blockquote', 'li', 'ol'].map(listedTag);
/** Deeper lists and quotations are written at this depth. */
const DEEPEST = 10;
const HIGHEST_NUMBER = 999_999_999;

/** Puts blocks, in the page's order, into the list items and quotations that they lie in. */
export class Nesting {
  /** For each box, the items and quotations around it, from the outside in. */
  private readonly paths: number[][] = [[]];
  private readonly lastItems = new Map<number, { number: number; mark: string }>();
  private open: number[] = [];
  /** What starts a further line in each of the open boxes. */
  private readonly indents: string[] = [];
  private readonly written: string[] = [];

  /** `isFrame` tells the boxes that only lay out the page. */
  constructor(
    private readonly table: ElementTable,
    private readonly boxes: BoxTree,
    isFrame: (box: number) => boolean,
  ) {
    for (let box = 1; box < boxes.count; box++) {
      const around = this.paths[boxes.parent[box]];
      const nests = (boxes.tag[box] === LI || boxes.tag[box] === BLOCKQUOTE) && around.length < DEEPEST;
      this.paths.push(nests && !isFrame(box) ? [...around, box] : around);
    }
  }

  add(box: number, block: string): void {
    const { open, indents } = this;
    const path = this.paths[box];
    let shared = 0;
    while (shared < path.length && path[shared] === open[shared]) shared++;
    indents.length = shared;
    let firstIndent = indents.join('');
    const markers = path.slice(shared).map((entered) => this.markerOf(entered));
    if (this.written.length > 0 && !this.followsClosely(path, shared, markers[0]))
      this.written.push(firstIndent.trimEnd());
    for (const marker of markers) {
      firstIndent += marker;
      indents.push(marker === '> ' ? marker : ' '.repeat(marker.length));
    }
    const indent = indents.join('');
    for (const [index, line] of block.split('\n').entries()) {
      this.written.push(index === 0 ? firstIndent + line : line === '' ? indent.trimEnd() : indent + line);
    }
    this.open = path;
  }

  toString(): string {
    return this.written.join('\n');
  }

  /** No empty line comes before the next item of a list, or the first of a list in an item. */
  private followsClosely(path: number[], shared: number, marker: string | undefined): boolean {
    const { tag, parent } = this.boxes;
    if (tag[path[shared]] !== LI) return false;
    if (shared < this.open.length)
      return tag[this.open[shared]] === LI && parent[this.open[shared]] === parent[path[shared]];
    // Only these markers may break into a paragraph.
    return tag[path[shared - 1]] === LI && (marker === '- ' || marker === '1. ');
  }

  private markerOf(box: number): string {
    const { tag, parent } = this.boxes;
    const list = parent[box];
    if (tag[box] === BLOCKQUOTE) return '> ';
    if (tag[list] !== OL) return '- ';
    const last = this.lastItems.get(list);
    const next = last ? last.number + 1 : (this.numberIn(list, 'start') ?? 1);
    const number = Math.min(this.numberIn(box, 'value') ?? next, HIGHEST_NUMBER);
    // Only a list's first number counts, and another mark starts a new list.
    const jumps = last !== undefined && number !== Math.min(next, HIGHEST_NUMBER);
    const mark = (last?.mark === ')') === jumps ? '.' : ')';
    this.lastItems.set(list, { number, mark });
    return `${number}${mark} `;
  }

  private numberIn(box: number, attribute: string): number | undefined {
    const number = Number.parseInt(this.table.attribute(this.boxes.row[box], attribute) ?? '', 10);
    return number >= 0 ? number : undefined;
  }
}
