import { HEADING, TAG_FLAGS } from '../tags.js';
import { integers } from './columns.js';
import { areEqual, fourBytesAt, readAttributes } from './page-search.js';
import { COMMENTS, FOOTER, INVISIBLE, LINK, RESPONSIVE, ROLE_COUNT, ROLES_OF_TAG, SIDEBAR } from './roles.js';
import {
  A,
  CLASS,
  DISPLAY,
  HIDDEN,
  HREF,
  ID,
  ITEMPROP,
  NONE,
  ROLE,
  SECTION_TAG,
  STYLE,
  VISIBILITY,
} from './tag-tables.js';
import { Vocabulary } from './vocabulary.js';

const SPACE = 0x20;
const HASH = 0x23;
const COLON = 0x3a;
const PAGE_PARTS = COMMENTS | FOOTER | SIDEBAR;
/** As in `comments`. */
const LONGEST_PAGE_PART = 8;
const SLOT_BITS = 9;
const SLOT_SIZE = 4;

/** Each attribute that matters is known by its length and its first, second and last letters. */
function keyOf(bytes: Uint8Array, start: number, end: number): number {
  return ((end - start) << 24) | (bytes[start] << 16) | (bytes[start + 1] << 8) | bytes[end - 1] | 0x202020;
}

const CLASS_KEY = keyOf(CLASS, 0, CLASS.length);
const ID_KEY = keyOf(ID, 0, ID.length);
const ROLE_KEY = keyOf(ROLE, 0, ROLE.length);
const ITEMPROP_KEY = keyOf(ITEMPROP, 0, ITEMPROP.length);
const HREF_KEY = keyOf(HREF, 0, HREF.length);
const HIDDEN_KEY = keyOf(HIDDEN, 0, HIDDEN.length);
const STYLE_KEY = keyOf(STYLE, 0, STYLE.length);

/** Says what the start tags of one page hint at. The fields hold the answer for the last one read. */
export class StartTagReader {
  roles: number = 0;
  /** Equal for elements that a template made alike. */
  shape: number = 0;
  /** For a link: whether it leads to a place in this page. */
  staysInPage: boolean = false;

  private tag: number = 0;
  private named: number = 0;
  private hasClass: boolean = false;
  private readonly vocabulary: Vocabulary = new Vocabulary();
  /** Most classes recur in a page. A slot has the start, length, roles and first name of one. */
  private readonly knownClasses: Int32Array = integers(SLOT_SIZE << SLOT_BITS);

  constructor(private readonly bytes: Buffer) {}

  /** `tag` is 0 for a name that is not listed. With a `start` of -1, the name alone counts. */
  read(tag: number, start: number): void {
    this.tag = this.shape = tag;
    this.roles = ROLES_OF_TAG[tag];
    this.staysInPage = false;
    if (start < 0) return;
    this.named = 0;
    this.hasClass = false;
    readAttributes(this.bytes, start, this);
    this.roles |= (this.named & RESPONSIVE ? this.named & ~INVISIBLE : this.named) & ((1 << ROLE_COUNT) - 1);
  }

  readAttribute(nameStart: number, nameEnd: number, start: number, end: number): void {
    const key = keyOf(this.bytes, nameStart, nameEnd);
    if (key === CLASS_KEY) this.readClass(start, end);
    else if (key === HREF_KEY) this.readTarget(start, end);
    else if (key === ID_KEY) this.readId(start, end);
    else if (key === ROLE_KEY || key === ITEMPROP_KEY) this.named |= this.vocabulary.rolesOf(this.bytes, start, end);
    else if (key === HIDDEN_KEY || (key === STYLE_KEY && hides(this.bytes, start, end))) this.roles |= INVISIBLE;
  }

  private readTarget(start: number, end: number): void {
    if (this.tag !== A || this.roles & LINK) return;
    this.roles |= LINK;
    this.staysInPage = end > start + 1 && this.bytes[start] === HASH;
  }

  private readClass(start: number, end: number): void {
    if (this.hasClass) return;
    this.hasClass = true;
    const { knownClasses: known, bytes, vocabulary } = this;
    const length = end - start;
    const ends = length < 4 ? 0 : Math.imul(fourBytesAt(bytes, start), 31) + fourBytesAt(bytes, end - 4);
    const slot = (Math.imul(ends + length, 0x9e3779b1) >>> (32 - SLOT_BITS)) * SLOT_SIZE;
    if (length < 4 || known[slot + 1] !== length || !areEqual(bytes, known[slot], start, length)) {
      known[slot] = start;
      known[slot + 1] = length;
      known[slot + 2] = vocabulary.rolesOf(bytes, start, end);
      known[slot + 3] = vocabulary.firstName;
    }
    this.named |= known[slot + 2];
    this.shape ^= known[slot + 3] << 8;
  }

  /** The id of a heading or a section is often made from its words, as in `related-work`. */
  private readId(start: number, end: number): void {
    const isSection = this.tag === SECTION_TAG;
    if (TAG_FLAGS[this.tag] & HEADING || (isSection && end - start > LONGEST_PAGE_PART)) return;
    this.named |= this.vocabulary.rolesOf(this.bytes, start, end) & (isSection ? PAGE_PARTS : -1);
  }
}

/** Whether a style has `display: none` or `visibility: hidden`. */
function hides(bytes: Buffer, start: number, end: number): boolean {
  for (let colon = start; colon < end; colon++) {
    if (bytes[colon] !== COLON) continue;
    let nameEnd = colon;
    while (nameEnd > start && bytes[nameEnd - 1] <= SPACE) nameEnd--;
    let value = colon + 1;
    while (value < end && bytes[value] <= SPACE) value++;
    const isDisplay = hasWord(bytes, Math.max(start, nameEnd - DISPLAY.length), nameEnd, DISPLAY);
    if (isDisplay && hasWord(bytes, value, end, NONE)) return true;
    const isVisibility = hasWord(bytes, Math.max(start, nameEnd - VISIBILITY.length), nameEnd, VISIBILITY);
    if (isVisibility && hasWord(bytes, value, end, HIDDEN)) return true;
  }
  return false;
}

/** Whether the bytes from `start` to `end` begin with these letters, in any case. */
function hasWord(bytes: Buffer, start: number, end: number, word: Uint8Array): boolean {
  if (end - start < word.length) return false;
  for (let at = 0; at < word.length; at++) if ((bytes[start + at] | SPACE) !== word[at]) return false;
  return true;
}
