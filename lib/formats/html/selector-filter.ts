/** Rules out most elements by the numbers of their tags, which costs far less than asking css-select. */

import type { Selector } from 'css-what';
import type { ElementTable } from './element-table.js';
import { PARENT, ROW_SIZE, TAG } from './rows.js';
import { listedTag, TAG_NAMES } from './tags.js';

const ANY = -1;
const UNLISTED = TAG_NAMES.length;
const TO_ANCESTOR = ['child', 'descendant'];
const TO_SIBLING = ['adjacent', 'sibling'];

/** What one selector of a list needs. */
interface Tags {
  own: number;
  /** Listed tags, from the inside out. */
  ancestors: number[];
}

export class SelectorFilter {
  private readonly choices: Tags[];
  /** By tag, 1 if a match can have it. */
  private readonly isWanted: Uint8Array;

  constructor(selectors: Selector[][], isCombinator: (part: Selector) => boolean) {
    this.choices = selectors.map((parts) => tagsOf(parts, isCombinator));
    this.isWanted = Uint8Array.from({ length: UNLISTED + 1 }, (_, tag) =>
      Number(this.choices.some(({ own }) => own === ANY || own === tag)),
    );
  }

  /** The first row from `row` on that may match, or -1. */
  next({ rows, size }: ElementTable, row: number): number {
    const { choices, isWanted } = this;
    for (; row < size; row++) {
      const tag = Math.min(rows[row * ROW_SIZE + TAG], UNLISTED);
      if (!isWanted[tag]) continue;
      for (let choice = 0; choice < choices.length; choice++) {
        const { own, ancestors } = choices[choice];
        if ((own === ANY || own === tag) && liesIn(rows, row, ancestors)) return row;
      }
    }
    return -1;
  }
}

function tagsOf(parts: Selector[], isCombinator: (part: Selector) => boolean): Tags {
  const tags: Tags = { own: ANY, ancestors: [] };
  let role: 'own' | 'ancestor' | 'sibling' = 'own';
  for (const part of parts.toReversed()) {
    if (TO_ANCESTOR.includes(part.type)) role = 'ancestor';
    else if (TO_SIBLING.includes(part.type)) role = 'sibling';
    else if (isCombinator(part)) break;
    if (part.type !== 'tag') continue;
    const tag = listedTag(part.name.toLowerCase());
    if (role === 'own') tags.own = tag < 0 ? UNLISTED : tag;
    else if (role === 'ancestor' && tag >= 0) tags.ancestors.push(tag);
  }
  return tags;
}

function liesIn(rows: Int32Array, row: number, ancestors: number[]): boolean {
  let found = 0;
  while (found < ancestors.length && row > 0) {
    row = rows[row * ROW_SIZE + PARENT];
    if (rows[row * ROW_SIZE + TAG] === ancestors[found]) found++;
  }
  return found === ancestors.length;
}
