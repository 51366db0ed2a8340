import type { ElementTable } from '../element-table.js';
import { articleBodyOf } from './article-body.js';
import { allLines, chooseLines } from './choice.js';
import { LineReader } from './line-reader.js';
import { type ChosenLines, scannedChoice } from './scanned-choice.js';

/** Less text than this may be only a teaser or a notice. */
const TEASER_LENGTH = 600;
/** An article in JSON-LD takes the place of such text if it is this many times as long. */
const TEASER_FACTOR = 2;

export interface MainContent {
  /** The page, or the article from its JSON-LD. */
  readonly table: ElementTable;
  readonly choice: ChosenLines;
  readonly text: string;
}

export function mainContentOf(page: ElementTable): MainContent {
  const choice = scannedChoice(page) ?? chooseLines(page);
  const text = textOfChoice(choice);
  const article = text.length < TEASER_LENGTH ? articleBodyOf(page, text.length * TEASER_FACTOR) : undefined;
  if (!article && text !== '') return { table: page, choice, text };
  const table = article ?? page;
  const all = allLines(table);
  return { table, choice: all, text: textOfChoice(all) || table.text };
}

function textOfChoice({ outline, kept }: ChosenLines): string {
  const reader = new LineReader(outline);
  const texts: string[] = [];
  for (let line = 0; line < kept.length; line++) {
    const text = kept[line] ? reader.text(line) : '';
    if (text !== '') texts.push(text);
  }
  return texts.join('\n');
}
