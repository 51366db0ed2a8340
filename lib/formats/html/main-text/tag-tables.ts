/** What main text knows of tags, besides their roles. */

import { listedTag, TAG_NAMES } from '../tags.js';

export const LISTED_TAGS = TAG_NAMES.length;
export const [A, H1, IMG, INPUT, NAV, P, PRE] = ['a', 'h1', 'img', 'input', 'nav', 'p', 'pre'].map(listedTag);
export const [LI, UL, TBODY, TD, TH, THEAD, TR] = ['li', 'ul', 'tbody', 'td', 'th', 'thead', 'tr'].map(listedTag);
export const [SECTION_TAG, SELECT] = ['section', 'select'].map(listedTag);

/** 1 to 6 for a heading. */
export const LEVELS = Uint8Array.from(TAG_NAMES, (name) => Number(/^h(\d)$/.exec(name)?.[1] ?? 0));

const BLOCK_KINDS: Record<string, number> = { p: 1, pre: 2, td: 3, th: 3, li: 4 };
export const KIND_OF_TAG = Int32Array.from(TAG_NAMES, (name) => BLOCK_KINDS[name] ?? 0);

export const [CLASS, ID, ROLE, ITEMPROP, HREF, HIDDEN, STYLE, DISPLAY, NONE, VISIBILITY] =
  'class id role itemprop href hidden style display none visibility'.split(' ').map((word) => Buffer.from(word));
