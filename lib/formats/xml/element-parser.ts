import type * as Saxes from 'saxes';
import { load } from '../../base/installation.js';
import { flagOfLimit, LimitError, type Limits } from '../../base/limits.js';
import { PREDEFINED, type Entities } from './entities.js';

/** Takes the events of one element, as a tree builder does. */
export interface XmlSink {
  open(qname: string, attributes: Record<string, string>): void;
  close(): void;
  text(text: string): void;
  comment(text: string): void;
  instruction(target: string, body: string): void;
}

const NOT_IN_ENTITY_NAME = /[\s&<>"']/;

const LAST_READ = 40;
export const STRAY_AMPERSAND = 'a stray & that starts no entity; write it as &amp;';

let saxes: typeof Saxes | undefined;

export function tooDeep({ maxXmlDepth }: Limits): Error {
  return new Error(`elements nest over ${maxXmlDepth} deep; raise limits.maxXmlDepth (${flagOfLimit('maxXmlDepth')})`);
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Parses elements one after another, each written in pieces. Once it has thrown, it is of no more use. */
export class ElementParser {
  /** What has been written of the element. */
  pieces: string[] = [];
  depth = 0;
  /** Set when the sink has missed an entity's markup, and needs a pass over `xml()`. */
  missedMarkup = false;
  private readonly parser: Saxes.SaxesParser;
  private references: { from: number; to: number; markup: string }[] = [];
  private start = 0;
  private written = 0;
  private expanded = 0;

  constructor(
    private readonly entities: Entities,
    private readonly limits: Limits,
    /** Takes the events of one whole document. Without it, elements are only checked. */
    sink?: XmlSink,
  ) {
    saxes ??= load('saxes') as typeof Saxes;
    const parser = (this.parser = new saxes.SaxesParser({ fragment: !sink, position: false }));
    parser.ENTITIES = new Proxy({}, { get: (_, name: string) => PREDEFINED.get(name) ?? this.entity(name) });
    parser.on('opentag', ({ name, attributes }) => {
      if (++this.depth > limits.maxXmlDepth) throw tooDeep(limits);
      sink?.open(name, attributes as Record<string, string>);
    });
    parser.on('closetag', () => {
      this.depth--;
      sink?.close();
    });
    if (!sink) return;
    parser.on('text', (text) => this.depth > 0 && sink.text(text));
    parser.on('cdata', (text) => sink.text(text));
    parser.on('comment', (text) => sink.comment(text));
    parser.on('processinginstruction', ({ target, body }) => sink.instruction(target, body));
  }

  get line(): number {
    return this.parser.line;
  }

  get column(): number {
    return this.parser.column;
  }

  /** The end of what has been parsed, up to the character at which it has thrown. */
  get lastRead(): string {
    const piece = this.pieces.at(-1) ?? '';
    return piece.slice(0, this.parser.position - (this.written - piece.length)).slice(-LAST_READ);
  }

  begin(line: number): void {
    this.parser.line = line;
    this.pieces = [];
    this.references = [];
    this.start = this.written;
    this.expanded = 0;
    this.missedMarkup = false;
  }

  write(piece: string): void {
    this.pieces.push(piece);
    this.written += piece.length;
    if (this.written - this.start > this.limits.maxXmlRecordSize) {
      throw new LimitError('the XML record', 'maxXmlRecordSize', this.limits);
    }
    this.parser.write(piece);
    // saxes takes all up to the next semicolon for an entity's name, however far off that is.
    const unfinished = Reflect.get(this.parser, 'entity') as string;
    if (NOT_IN_ENTITY_NAME.test(unfinished)) this.entity(unfinished);
  }

  /** Throws unless a whole document has been written. */
  end(): void {
    this.parser.close();
  }

  /** What has been written, with entities expanded. */
  xml(): string {
    let text = '';
    for (const piece of this.pieces) text += piece;
    let [xml, at] = ['', 0];
    for (const { from, to, markup } of this.references) {
      xml += text.slice(at, from) + markup;
      at = to;
    }
    return at === 0 ? text : xml + text.slice(at);
  }

  private entity(name: string): string {
    if (NOT_IN_ENTITY_NAME.test(name)) {
      this.parser.line -= countLines(name);
      throw new Error(STRAY_AMPERSAND);
    }
    const markup = this.entities.markupOf(name);
    this.expanded += markup.length;
    if (this.expanded > this.limits.maxEntityExpansion) throw this.entities.tooLarge();
    const to = this.parser.position - this.start;
    this.references.push({ from: to - name.length - 2, to, markup });
    // eslint-disable-next-line no-control-regex
    if (!/[<&\x00-\x1f\ufffe\uffff]|]]>/.test(markup)) return markup;
    this.missedMarkup = true;
    return '';
  }
}
