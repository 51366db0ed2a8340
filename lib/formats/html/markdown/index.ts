import { DEFAULT_LIMITS } from '../../../base/limits.js';
import type { ElementTable } from '../element-table.js';
import type { HtmlPage } from '../html-page.js';
import { baseUrlOf, Targets } from '../links.js';
import { holds } from '../main-text/boxes.js';
import { mainContentOf } from '../main-text/index.js';
import { LineReader } from '../main-text/line-reader.js';
import type { ChosenLines } from '../main-text/scanned-choice.js';
import { listedTag } from '../tags.js';
import { fencedCode } from './code.js';
import { escapeLineStart, escapeText } from './escape.js';
import { InlineWriter } from './inline.js';
import { Nesting } from './nesting.js';
import { Grid } from './tables.js';

const [LI, P, PRE, TABLE, TD, TH] = ['li', 'p', 'pre', 'table', 'td', 'th'].map(listedTag);
const LINE_BREAK = '  \n';

interface Block {
  readonly box: number;
  content: string | Grid;
}

/** The main text as CommonMark with GitHub's tables. `whole` is the page that `page` is a part of. */
export function markdownOf(page: HtmlPage, pageUrl: string | undefined, whole = page, limits = DEFAULT_LIMITS): string {
  const targets = new Targets(baseUrlOf(whole, pageUrl), limits);
  const { table, choice } = mainContentOf(page.elements);
  const blocks = blocksOf(table, choice, new InlineWriter(table, targets));
  const { boxes } = choice.outline;
  const holdsAll = (box: number): boolean =>
    blocks.length > 1 && holds(boxes, box, blocks[0].box) && holds(boxes, box, blocks[blocks.length - 1].box);
  const nesting = new Nesting(table, boxes, holdsAll);
  for (const { box, content } of blocks) nesting.add(box, content.toString());
  return nesting.toString();
}

/** Plain text as paragraphs that keep their lines. */
export function markdownOfPlainText(text: string): string {
  return text
    .split(/\r\n?|\n/)
    .map((line) => escapeLineStart(escapeText(line.trim())))
    .join('\n')
    .trim()
    .replace(/\n+/g, (ends) => (ends.length === 1 ? LINE_BREAK : '\n\n'));
}

function blocksOf(table: ElementTable, { outline, kept }: ChosenLines, inline: InlineWriter): Block[] {
  const { boxes, lines, level } = outline;
  const reader = new LineReader(outline);
  const cells = new Int32Array(boxes.count);
  const tables = new Int32Array(boxes.count);
  for (let box = 1; box < boxes.count; box++) {
    cells[box] = boxes.tag[box] === TD || boxes.tag[box] === TH ? box : cells[boxes.parent[box]];
    tables[box] = boxes.tag[box] === TABLE ? box : tables[boxes.parent[box]];
  }
  const grids = new Map<number, Grid | undefined>([[0, undefined]]);
  const placed = new Set<Grid>();
  const blocks: Block[] = [];
  for (let line = 0; line < lines.count; line++) {
    if (!kept[line]) continue;
    const box = boxes.block[lines.box[line]];
    if (boxes.tag[box] === PRE) {
      const code = reader.text(line);
      if (code !== '') blocks.push({ box, content: fencedCode(table, boxes.row[box], code) });
      continue;
    }
    if (!grids.has(tables[box])) grids.set(tables[box], Grid.of(table, boxes.row[tables[box]]));
    const cell = boxes.row[cells[box]];
    const grid = grids.get(tables[box])?.has(cell) ? grids.get(tables[box]) : undefined;
    const text = inline.write(reader.stretches(line), grid !== undefined);
    if (text === '') continue;
    const last = blocks.at(-1)?.box === box ? blocks.at(-1) : undefined;
    if (grid) {
      if (!placed.has(grid)) blocks.push({ box: tables[box], content: grid });
      placed.add(grid);
      grid.add(cell, text);
    } else if (level[line] > 0) {
      // Marks at the end would be read as a part of the heading's frame.
      const words = text.replace(/#$/, '\\#');
      if (last) last.content += ` ${words}`;
      else blocks.push({ box, content: `${'#'.repeat(level[line])} ${words}` });
    } else if (last && (boxes.tag[box] === P || boxes.tag[box] === LI))
      last.content += LINE_BREAK + escapeLineStart(text);
    else blocks.push({ box, content: escapeLineStart(text) });
  }
  return blocks;
}
