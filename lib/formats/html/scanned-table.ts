import { ElementTable } from './element-table.js';
import { normalize, PageSource } from './page-source.js';
import { ParsedTable } from './parsed-table.js';
import { CONTENT_END, CONTENT_START, END, HEAD_ROW, START } from './rows.js';
import { type Scan, scanPage, titleText } from './scanner.js';
import type { SectionName, Sections } from './sections.js';
import { parseTemplate, serialize } from './serializer.js';
import { isTemplate, walk } from './table-walk.js';
import { FOREIGN, listedTag, SECTION } from './tags.js';
import { textOfNodes } from './tree-text.js';

const BR = listedTag('br');

/** The text nodes of an element and of all in it, with each row's start and end side by side. */
interface Contents {
  text: string;
  offsets: number[];
}

/** A table whose rows point into the page. */
export class ScannedTable extends ElementTable {
  readonly sections: Sections;
  private contents: Contents | undefined = undefined;

  constructor(
    source: PageSource,
    readonly scan: Scan,
    rows: Int32Array = scan.copyRows(),
  ) {
    super(source, scan.text, rows);
    this.sections = scan.sections;
  }

  get isQuirky(): boolean {
    return this.scan.reading === 'quirky';
  }

  override attribute(row: number, name: string): string | undefined {
    return this.flags(row) & SECTION ? this.attributes(row).get(name.toLowerCase()) : super.attribute(row, name);
  }

  override attributes(row: number): Map<string, string> {
    if (!(this.flags(row) & SECTION)) return super.attributes(row);
    let tags = this.sections.startTags[this.name(row) as SectionName];
    // Any other element begins the head, whose tag then comes too late.
    if (row === HEAD_ROW) tags = tags.slice(0, 1).filter((tag) => tag < this.field(row + 1, START));
    const all = new Map<string, string>();
    for (const tag of tags) {
      for (const [name, value] of this.source.attributes(tag)) if (!all.has(name)) all.set(name, value);
    }
    return all;
  }

  writtenMarkup(row: number): string {
    return this.source.slice(this.field(row, START), this.field(row, END));
  }

  markup(row: number): string {
    // The scan does not say on which side of the edges of html and head their comments and white space lie.
    return row <= HEAD_ROW ? ParsedTable.of(this.source.text()).markup(row) : serialize(this, row);
  }

  content(row: number): string {
    if (this.subtreeEnds[row] === row + 1) return this.contentsOf(row).text;
    const { text, offsets } = (this.contents ??= this.contentsOf(0));
    return text.slice(offsets[2 * row], offsets[2 * row + 1]);
  }

  protected hiddenText(row: number): string {
    const { source } = this;
    const [start, end] = [this.field(row, CONTENT_START), this.field(row, CONTENT_END)];
    const isForeign = (this.flags(row) & FOREIGN) !== 0;
    if (this.holdsCode(row)) {
      return isForeign && this.scan.reading !== 'written' ? this.content(row) : normalize(source.slice(start, end));
    }
    if (isForeign) return titleText(new PageSource(Buffer.from(this.content(row).replaceAll('&', '&amp;')), 'utf-8'));
    if (!isTemplate(this, row)) return titleText(source, start, end);
    if (this.scan.reading !== 'written') return textOfNodes(parseTemplate(this, row).content.childNodes);
    const content = new PageSource(source.bytes.subarray(start, end), source.encoding);
    return (scanPage(content, 'written') ?? ParsedTable.of(content.text())).text;
  }

  protected contentsOf(element: number): Contents {
    const offsets: number[] = [];
    let text = '';
    walk(this, element, {
      open: (row) => {
        offsets.push(text.length, 0);
        if (this.tag(row) === BR) text += '\n';
      },
      close: (row) => (offsets[2 * (row - element) + 1] = text.length),
      text: (more) => (text += more),
    });
    return { text, offsets };
  }
}
