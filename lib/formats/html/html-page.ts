import type { ElementTable } from './element-table.js';
import { type HtmlElement, SectionElement, WrittenElement } from './element.js';
import { mainContentOf } from './main-text/index.js';
import { PageSource } from './page-source.js';
import { ParsedTable } from './parsed-table.js';
import { isQuirky } from './quirks.js';
import { HTML_ROW } from './rows.js';
import { ScannedTable } from './scanned-table.js';
import { type Scan, scanPage } from './scanner.js';
import { StrayTable } from './stray-table.js';
import { lowerAscii } from './syntax.js';
import { FOREIGN, HOLDS_STRAYS } from './tags.js';

export type { HtmlElement };

export interface HtmlLink {
  /** As written, with character references decoded; not resolved. */
  href: string;
  text: string;
}

/** A parser drops these outside a table, and the markup of a row is a fair input. */
const STARTS_IN_TABLE = /^<(caption|colgroup|tbody|td|tfoot|th|thead|tr)[\s>]/i;

/**
 * A page that is read when first asked. One pass gives all but selectors, which share a second.
 * The bytes must not change while the page is in use.
 */
export class HtmlPage {
  private knownSource: PageSource | undefined = undefined;
  private knownScan: Scan | null | undefined = undefined;
  private knownElements: ElementTable | undefined = undefined;
  private knownTree: { table: ElementTable; isQuirky: boolean } | undefined = undefined;

  /** `encoding` is a name that `pickEncoding` gives. */
  constructor(
    private readonly bytes: Buffer,
    private readonly encoding: string,
  ) {}

  static fromString(html: string): HtmlPage {
    return new HtmlPage(Buffer.from(html), 'utf-8');
  }

  get title(): string | undefined {
    return this.first('title')?.text;
  }

  /** The body's text: a line for each block, with other white space collapsed. */
  get text(): string {
    return (this.scan ?? this.elements).text;
  }

  /** The article, posts or cards, a line for each block. */
  get mainText(): string {
    return mainContentOf(this.elements).text;
  }

  get links(): HtmlLink[] {
    const links: HtmlLink[] = [];
    for (const anchor of this.all('a')) {
      const href = anchor.attribute('href');
      if (href !== undefined) links.push({ href, text: anchor.text });
    }
    return links;
  }

  /** The elements as the tags stand. */
  get elements(): ElementTable {
    if (this.knownElements) return this.knownElements;
    const { scan, source } = this;
    return (this.knownElements = scan
      ? new ScannedTable(source, scan)
      : ParsedTable.of(inContext(source).text(), true));
  }

  /** The elements with those that a browser adds, copies and moves. */
  get tree(): { table: ElementTable; isQuirky: boolean } {
    if (this.knownTree) return this.knownTree;
    const source = inContext(this.source);
    const quirky = isQuirky(source);
    const scan = scanPage(source, quirky ? 'quirky' : 'standard');
    const scanned = scan && new ScannedTable(source, scan);
    const hasStrays = scanned && scanned.flags(HTML_ROW) & HOLDS_STRAYS;
    const table = hasStrays ? new StrayTable(scanned) : (scanned ?? ParsedTable.of(source.text()));
    return (this.knownTree = { table, isQuirky: quirky });
  }

  first(tag: string): HtmlElement | undefined {
    return this.find(lowerAscii(tag), 1)[0];
  }

  /** In document order. An SVG title is a tooltip, and is not found as `title`. */
  all(tag: string): HtmlElement[] {
    return this.find(lowerAscii(tag), Infinity);
  }

  private get source(): PageSource {
    return (this.knownSource ??= new PageSource(this.bytes, this.encoding));
  }

  /** Null where parse5 must read the page. */
  private get scan(): Scan | null {
    if (this.knownScan === undefined) this.knownScan = scanPage(this.source, 'written') ?? null;
    return this.knownScan;
  }

  private find(name: string, limit: number): HtmlElement[] {
    const { scan } = this;
    if (scan && (name === 'body' || name === 'html' || name === 'head'))
      return [new SectionElement(this.source, scan, name)];
    if (scan && name === 'title' && limit === 1) {
      // Most jobs want no other element, and need not copy the whole table.
      const start = scan.rowsToTitle && new ScannedTable(this.source, scan, scan.rowsToTitle);
      return start ? [new WrittenElement(start, start.size - 1)] : [];
    }
    const table = this.elements;
    const rows = table.named(name).filter((row) => name !== 'title' || !(table.flags(row) & FOREIGN));
    return rows.slice(0, limit).map((row) => new WrittenElement(table, row));
  }
}

function inContext(source: PageSource): PageSource {
  if (!STARTS_IN_TABLE.test(source.bytes.toString('latin1', 0, '<colgroup>'.length))) return source;
  return new PageSource(Buffer.concat([Buffer.from('<table>'), source.bytes]), source.encoding);
}
