import type { ElementTable } from './element-table.js';
import { ParsedTable } from './parsed-table.js';
import { FLAGS, PARENT, ROW_SIZE } from './rows.js';
import { ScannedTable } from './scanned-table.js';
import { HOLDS_STRAYS, HOLDS_TABLE_PARTS, listedTag, TABLE_PART } from './tags.js';

const [INPUT, TABLE] = ['input', 'table'].map(listedTag);
const MAY_STAND_BETWEEN_CELLS = ['form', 'script', 'style', 'template'].map(listedTag);

/**
 * For a page with strays: text or elements between a table's cells, which a browser moves in front of that table.
 * The scan leaves them in place, and their rows are moved here. The elements around them then have their content in
 * another order than the page, so parse5 gives that if someone asks. Only `text` keeps the page's order.
 */
export class StrayTable extends ScannedTable {
  private parsed: ParsedTable | undefined = undefined;

  constructor(scanned: ScannedTable) {
    super(scanned.source, scanned.scan, withStraysMoved(scanned));
  }

  override textOf(row: number): string {
    return this.parsedFor(row)?.textOf(row) ?? super.textOf(row);
  }

  override markup(row: number): string {
    return this.parsedFor(row)?.markup(row) ?? super.markup(row);
  }

  override content(row: number): string {
    return this.parsedFor(row)?.content(row) ?? this.contentsOf(row).text;
  }

  private parsedFor(row: number): ParsedTable | undefined {
    return this.flags(row) & HOLDS_STRAYS ? (this.parsed ??= ParsedTable.of(this.source.text())) : undefined;
  }
}

/** Also marks all elements around a stray. */
function withStraysMoved(scanned: ElementTable): Int32Array {
  const { subtreeEnds } = scanned;
  const strays = straysByTable(scanned);
  const rows = new Int32Array(scanned.rows.length);
  let count = 0;
  const add = (row: number, parent: number): void => {
    for (const stray of strays.get(row) ?? []) add(stray, parent);
    const place = count++;
    rows.set(scanned.rows.subarray(row * ROW_SIZE, (row + 1) * ROW_SIZE), place * ROW_SIZE);
    rows[place * ROW_SIZE + PARENT] = parent;
    for (let child = row + 1; child < subtreeEnds[row]; child = subtreeEnds[child]) {
      if (!isStray(scanned, child)) add(child, place);
    }
    if (parent >= 0) rows[parent * ROW_SIZE + FLAGS] |= rows[place * ROW_SIZE + FLAGS] & HOLDS_STRAYS;
  };
  add(0, -1);
  return rows;
}

function straysByTable(scanned: ElementTable): Map<number, number[]> {
  const strays = new Map<number, number[]>();
  for (let row = 1; row < scanned.size; row++) {
    if (!isStray(scanned, row)) continue;
    let table = scanned.parent(row);
    while (scanned.tag(table) !== TABLE) table = scanned.parent(table);
    if (!strays.get(table)?.push(row)) strays.set(table, [row]);
  }
  return strays;
}

function isStray(scanned: ElementTable, row: number): boolean {
  if (!(scanned.flags(scanned.parent(row)) & HOLDS_TABLE_PARTS) || scanned.flags(row) & TABLE_PART) return false;
  if (scanned.tag(row) === INPUT) return scanned.attribute(row, 'type')?.toLowerCase() !== 'hidden';
  return !MAY_STAND_BETWEEN_CELLS.includes(scanned.tag(row));
}
