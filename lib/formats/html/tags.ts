/** Tag names as small numbers, and what the HTML standard's tree construction knows about each. */

/** Stands on lines of its own in extracted text. */
export const BLOCK = 1 << 0;
export const VOID = 1 << 1;
/** Its content is not markup. */
export const RAW = 1 << 2;
/** Its content is left out of the page's text. */
export const HIDDEN = 1 << 3;
/** The end tag of an inline element does not close it. */
export const SPECIAL = 1 << 4;
/** Tags inside it do not close elements outside it. */
export const SCOPE = 1 << 5;
/** A list item inside it does not close one outside it. */
export const ITEM_SCOPE = 1 << 6;
export const CLOSES_P = 1 << 7;
export const FORMATTING = 1 << 8;
export const HEADING = 1 << 9;
export const TABLE_PART = 1 << 10;
/** Does not begin the body. */
export const HEAD_CONTENT = 1 << 11;
/** Its start tag ends SVG and MathML content. */
export const LEAVES_FOREIGN = 1 << 12;
/** Holds HTML when it is an SVG or MathML element. */
export const HOLDS_HTML = 1 << 13;
/** Its start tag may close an open element of its own family. */
export const CLOSES_SIBLING = 1 << 14;
/** html, head and body, which every page has once whatever its tags say. */
export const SECTION = 1 << 15;
/** Its start tag does not reopen formatting that a block has closed. */
export const REOPENS_NOTHING = 1 << 16;
/** Formatting from outside it is not reopened inside it. */
export const MARKER = 1 << 17;
/** Its end tag may be left out. */
export const OPTIONAL_END = 1 << 18;
/** Holds table parts, and neither text nor other elements. */
export const HOLDS_TABLE_PARTS = 1 << 19;
/** A link or button, whose text does not run into that of the next. */
export const CONTROL = 1 << 20;
/** The line ends in its text stay. */
export const KEEPS_LINES = 1 << 21;

// These are set on elements, not on names.
/** An SVG or MathML element. */
export const FOREIGN = 1 << 22;
export const MATHML = 1 << 23;
/** An anchor: it, or an element around it, ended while others inside stayed open. */
export const MISNESTED = 1 << 24;
/** A browser adds it: it has no start tag of its own. */
export const IMPLIED = 1 << 25;
/** It has text or elements that stand between a table's cells. */
export const HOLDS_STRAYS = 1 << 26;

const HEADINGS = 'h1 h2 h3 h4 h5 h6';
const TABLE_PARTS = 'caption colgroup col tbody thead tfoot tr td th';
const CONTAINERS = `article aside blockquote center dd details dir dl dt fieldset figcaption figure footer form header
  hgroup li listing main menu nav ol plaintext pre search section summary table ul xmp ${HEADINGS}`;

const GROUPS: [flags: number, names: string][] = [
  [BLOCK | CLOSES_P | SPECIAL | ITEM_SCOPE, CONTAINERS],
  [BLOCK | CLOSES_P | SPECIAL, 'address dialog div hr p'],
  [BLOCK | TABLE_PART | SPECIAL | ITEM_SCOPE, TABLE_PARTS],
  [BLOCK, 'br legend optgroup option select textarea'],
  [SPECIAL | ITEM_SCOPE, 'button frameset noscript select'],
  [SPECIAL | ITEM_SCOPE | SCOPE, 'applet caption marquee object table td template th'],
  [VOID, 'area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr'],
  [RAW, 'plaintext textarea xmp'],
  [RAW | HIDDEN, 'iframe noembed noframes script style title'],
  [HIDDEN, 'template'],
  [FORMATTING, 'a b big code em font i nobr s small strike strong tt u'],
  [HEADING, HEADINGS],
  [HEAD_CONTENT, 'base basefont bgsound head html link meta noframes noscript script style template title'],
  [
    LEAVES_FOREIGN,
    `b big blockquote body br center code dd div dl dt em embed head hr i img li listing menu meta nobr ol p pre ruby
     s small span strike strong sub sup table tt u ul var ${HEADINGS}`,
  ],
  [HOLDS_HTML, 'desc foreignobject mi mn mo ms mtext title'],
  [CLOSES_SIBLING, `a button dd dt li nobr optgroup option rp rt table ${HEADINGS} ${TABLE_PARTS}`],
  [SECTION, 'body head html'],
  [
    REOPENS_NOTHING,
    `address base basefont bgsound dialog div hr iframe link meta noembed noframes p param rb rp rt rtc script source
     style template textarea title track ${CONTAINERS.replace('xmp ', '')} ${TABLE_PARTS}`,
  ],
  [MARKER, 'applet caption marquee object td th'],
  [OPTIONAL_END, 'dd dt li optgroup option p rb rp rt rtc'],
  [HOLDS_TABLE_PARTS, 'table tbody tfoot thead tr'],
  [CONTROL, 'a button'],
  [KEEPS_LINES, 'listing plaintext pre textarea xmp'],
  // These have no flags. Frequent names are listed because a listed name is recognised without making a string.
  [0, 'annotation-xml del image malignmark mglyph'],
  [0, 'abbr audio cite circle defs g ins label line math path picture polygon rect stop svg symbol time use video'],
];

const flagsByName = new Map<string, number>([['', 0]]);
for (const [flags, names] of GROUPS) {
  for (const name of names.split(/\s+/)) flagsByName.set(name, (flagsByName.get(name) ?? 0) | flags);
}

/** Names by tag number. Number 0 is no tag. */
export const TAG_NAMES = [...flagsByName.keys()];
export const TAG_FLAGS = Int32Array.from(flagsByName.values());

const TAGS_BY_NAME = new Map(TAG_NAMES.map((name, tag) => [name, tag]));

/** The number of a lower-case name, or -1 if it is not listed. */
export const listedTag = (name: string): number => TAGS_BY_NAME.get(name) ?? -1;
