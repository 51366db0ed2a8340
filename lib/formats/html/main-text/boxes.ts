import type { ElementTable } from '../element-table.js';
import { FLAGS, ROW_SIZE, TAG, TAG_START, TEXT_END, TEXT_START } from '../rows.js';
import { BLOCK, FORMATTING, HEADING, SECTION } from '../tags.js';
import { integers } from './columns.js';
import { LINK, MUTE, NAVIGATION, UNREAD } from './roles.js';
import { StartTagReader } from './start-tag.js';
import { A, IMG, INPUT, LISTED_TAGS, NAV, PRE, TBODY, UL } from './tag-tables.js';

/** Whether an element lies directly in or around a heading. */
function touchesHeading(table: ElementTable, row: number): boolean {
  const holdsHeading = row + 1 < table.size && table.parent(row + 1) === row && (table.flags(row + 1) & HEADING) !== 0;
  return holdsHeading || (table.flags(table.parent(row)) & HEADING) !== 0;
}

/** The columns of `Boxes` that say where each lies. */
export type BoxTree = Pick<Boxes, 'count' | 'row' | 'parent' | 'tag' | 'start' | 'end' | 'roles' | 'block'>;

/** The elements that hold text, in document order, with a column for each property. Box 0 is the whole page. */
export class Boxes {
  readonly count: number;
  readonly row: Int32Array;
  readonly parent: Int32Array;
  /** 0 for a name that is not listed. */
  readonly tag: Int32Array;
  /** Offsets in the text. */
  readonly start: Int32Array;
  readonly end: Int32Array;
  readonly roles: Int32Array;
  readonly shape: Int32Array;
  /** The nearest box, itself included, that stands on lines of its own. */
  readonly block: Int32Array;
  /** How many images and form fields lie in it. */
  readonly images: Int32Array;
  readonly fields: Int32Array;

  constructor(table: ElementTable) {
    const { rows, size, text } = table;
    const most = size + 1;
    this.row = integers(most);
    const parent = (this.parent = integers(most));
    this.tag = integers(most);
    this.start = integers(most);
    const end = (this.end = integers(most));
    this.roles = integers(most);
    this.shape = integers(most);
    this.block = integers(most);
    const images = (this.images = integers(most));
    const fields = (this.fields = integers(most));

    const reader = new StartTagReader(table.source.bytes);
    const boxOfRow = integers(most);
    let count = 1;
    let open = 0;
    let opaqueEnd = 0;
    let menuEnd = 0;
    end[0] = text.length;
    for (let row = 0, at = 0; row < size; row++, at += ROW_SIZE) {
      const tag = rows[at + TAG] < LISTED_TAGS ? rows[at + TAG] : 0;
      const from = rows[at + TEXT_START];
      const around = (boxOfRow[row] = row > 0 ? boxOfRow[table.parent(row)] : 0);
      if (tag === IMG) images[around]++;
      else if (tag === INPUT) fields[around]++;
      if (from >= rows[at + TEXT_END] || from >= text.length || from < opaqueEnd) continue;
      // A browser adds and copies some elements. Without them, it matters less which parser made the table.
      const flags = rows[at + FLAGS];
      if (flags & SECTION || tag === TBODY) continue;
      const inMenu = from < menuEnd;
      if (inMenu && !(flags & BLOCK) && tag !== A) continue;
      reader.read(tag, inMenu ? -1 : rows[at + TAG_START]);
      if (inMenu && tag === A) reader.roles = LINK;
      // Manuals link each heading to itself, for sharing.
      else if (reader.staysInPage && touchesHeading(table, row)) reader.roles &= ~LINK;
      if (flags & FORMATTING && !(reader.roles & (tag === A ? LINK | UNREAD : UNREAD))) continue;
      while (open > 0 && end[open] <= from) open = parent[open];
      this.row[count] = row;
      parent[count] = open;
      this.tag[count] = tag;
      this.start[count] = from;
      // A misnested element is cut off where its parent ends.
      end[count] = Math.min(rows[at + TEXT_END], end[open]);
      this.roles[count] = reader.roles;
      this.shape[count] = reader.shape;
      this.block[count] = flags & BLOCK ? count : this.block[open];
      // Highlighted code has classes such as `comment`, and links that are not navigation.
      if (tag === PRE || reader.roles & MUTE) opaqueEnd = end[count];
      // A third of all elements lie in menus, where their names add nothing. A large menu may be a wrapper.
      const isMenu = tag === NAV || (tag === UL && reader.roles & NAVIGATION);
      if (isMenu && !inMenu && (end[count] - from) * 2 < text.length) menuEnd = end[count];
      open = count++;
      boxOfRow[row] = open;
    }
    this.count = count;
    this.sumUp(images);
    this.sumUp(fields);
  }

  /** Adds each box's value to those of all boxes around it. */
  sumUp(column: Int32Array): Int32Array {
    const { parent } = this;
    for (let box = this.count - 1; box > 0; box--) column[parent[box]] += column[box];
    return column;
  }
}

/** Whether `inner` is `outer` or lies in it. */
export function holds({ start, end }: BoxTree, outer: number, inner: number): boolean {
  return outer <= inner && start[inner] < end[outer];
}
