import { lazily, startWasm, type WasmInstance, type WasmNumber } from '../../base/wasm.js';
import type { PageSource } from './page-source.js';
import { ReferenceReader } from './references.js';
import { FLAGS, ROW_SIZE, TAG } from './rows.js';
import { Sections } from './sections.js';
import { FOREIGN, listedTag } from './tags.js';

const TITLE = listedTag('title');
/** Common Crawl cuts pages at 5 MiB. One larger than this gets a scanner of its own, whose memory is freed with it. */
const COMMON_PAGE_SIZE = 8 << 20;
/** The memory for a larger page would pass what WebAssembly addresses. */
const MAX_PAGE_SIZE = 100 << 20;

interface Exports extends Record<'BYTE_TABLE' | 'PAGE' | 'rowCount' | 'rowsStart' | 'textStart', WasmNumber> {
  memory: { buffer: ArrayBuffer };
  layOut(size: number): void;
  scan(size: number, isUtf8: boolean, asBrowser: boolean, isQuirky: boolean): number;
  readTitle(start: number, end: number, isUtf8: boolean, textLength: number): number;
  chooseMainText(textLength: number): number;
  writeCodePoint(codePoint: number): void;
}

/** As the tags stand, or with the elements that a browser adds, copies and moves in a page with or without quirks. */
export type Reading = 'written' | 'standard' | 'quirky';

export interface Scan {
  readonly reading: Reading;
  readonly text: string;
  /** The rows up to the first title, which is their last. Only for a page read as written. */
  readonly rowsToTitle: Int32Array | undefined;
  readonly sections: Sections;
  /** Most jobs never ask, so the rows wait in the scanner. If it has read another page since, it reads this again. */
  copyRows(): Int32Array;
  /** Where assembly/html/main-text has left its answer, if it had room. */
  chooseMainText(): { memory: ArrayBuffer; address: number } | undefined;
}

class ColumnsAreFull extends Error {}

/** Runs assembly/html. */
class Scanner {
  private readonly memory: Buffer<ArrayBuffer>;
  private readonly page: Buffer;
  private readonly references: ReferenceReader;
  /** The page that is in memory, with its text and rows. */
  private source: PageSource | undefined = undefined;
  private reading: Reading = 'written';
  private textLength = 0;
  private sections = new Sections(0);
  private byteTable: Uint16Array | undefined = undefined;

  static start(pageSize: number): Scanner | undefined {
    const wasm = startWasm<Exports>('html', {
      readNamedReference: (start: number, end: number): number => scanner!.references.read(scanner!.page, start, end),
      isHiddenInput: (tag: number): boolean => scanner!.source!.attribute(tag, 'type')?.toLowerCase() === 'hidden',
      haveSameAttributes: (first: number, second: number): boolean =>
        scanner!.source!.haveSameAttributes(first, second),
      bodyBegins: (at: number): void => scanner!.sections.beginBody(at),
      sectionStarts: (tag: number, start: number): void => scanner!.sections.startTag(tag, start),
      sectionEnds: (tag: number, end: number, text: number): void => scanner!.sections.endTag(tag, end, text),
      commentFollowsBody: (start: number): unknown => scanner!.sections.commentsAfterBody.add(start),
      columnsAreFull: (): never => {
        throw new ColumnsAreFull();
      },
    });
    wasm?.exports.layOut(pageSize);
    const scanner: Scanner | undefined = wasm && new Scanner(wasm.exports, pageSize);
    return scanner;
  }

  private constructor(
    private readonly wasm: WasmInstance<Exports>['exports'],
    pageSize: number,
  ) {
    this.memory = Buffer.from(wasm.memory.buffer);
    this.page = this.memory.subarray(wasm.PAGE.value, wasm.PAGE.value + pageSize);
    this.references = new ReferenceReader(wasm.writeCodePoint);
  }

  scan(source: PageSource, reading: Reading): Scan | undefined {
    if (!this.read(source, reading)) return undefined;
    const recall = (): boolean => (this.source === source && this.reading === reading) || this.read(source, reading);
    return {
      reading,
      text: this.text(0, this.textLength),
      rowsToTitle: reading === 'written' ? rowsToTitle(this.rows()) : undefined,
      sections: this.sections,
      copyRows: () => (recall(), this.rows().slice()),
      chooseMainText: () => (recall(), this.chooseMainText()),
    };
  }

  /** The title of the page that is in memory is read in place, and written after the page's text. */
  titleText(source: PageSource, start: number, end: number): string {
    const isInMemory = source === this.source;
    if (!isInMemory) this.load(source.bytes.subarray(start, end), source.byteTable);
    const [from, textStart] = isInMemory ? [start, this.textLength + 1] : [0, 0];
    return this.text(textStart, this.wasm.readTitle(from, from + end - start, !source.byteTable, textStart));
  }

  private read(source: PageSource, reading: Reading): boolean {
    const { bytes, byteTable } = source;
    this.load(bytes, byteTable);
    this.source = source;
    this.reading = reading;
    this.sections = new Sections(bytes.length);
    this.textLength = this.wasm.scan(bytes.length, !byteTable, reading !== 'written', reading === 'quirky');
    if (this.textLength < 0) this.source = undefined;
    return this.textLength >= 0;
  }

  private chooseMainText(): ReturnType<Scan['chooseMainText']> {
    try {
      return { memory: this.memory.buffer, address: this.wasm.chooseMainText(this.textLength) };
    } catch (error) {
      if (error instanceof ColumnsAreFull) return undefined;
      throw error;
    }
  }

  private rows(): Int32Array {
    return new Int32Array(this.memory.buffer, this.wasm.rowsStart.value, this.wasm.rowCount.value * ROW_SIZE);
  }

  private load(bytes: Buffer, byteTable: Uint16Array | undefined): void {
    this.source = undefined;
    this.page.set(bytes);
    if (byteTable && byteTable !== this.byteTable) {
      new Uint16Array(this.memory.buffer, this.wasm.BYTE_TABLE.value).set(byteTable);
      this.byteTable = byteTable;
    }
  }

  private text(offset: number, length: number): string {
    const start = this.wasm.textStart.value + 2 * offset;
    return this.memory.toString('utf16le', start, start + 2 * length);
  }
}

/** An SVG title is a tooltip. */
function rowsToTitle(rows: Int32Array): Int32Array | undefined {
  for (let at = 0; at < rows.length; at += ROW_SIZE) {
    if (rows[at + TAG] === TITLE && !(rows[at + FLAGS] & FOREIGN)) return rows.slice(0, at + ROW_SIZE);
  }
  return undefined;
}

const common = lazily(() => Scanner.start(COMMON_PAGE_SIZE));

function scannerFor(size: number): Scanner | undefined {
  if (size <= COMMON_PAGE_SIZE) return common();
  return size <= MAX_PAGE_SIZE ? Scanner.start(Math.ceil(size / 16) * 16) : undefined;
}

/** Undefined without WebAssembly, and for a page that the scan cannot vouch for. */
export function scanPage(source: PageSource, reading: Reading): Scan | undefined {
  return scannerFor(source.bytes.length)?.scan(source, reading);
}

/** The text of a title element's content, in a page that `scanPage` has read. */
export function titleText(source: PageSource, start = 0, end = source.bytes.length): string {
  return scannerFor(end - start)!.titleText(source, start, end);
}
