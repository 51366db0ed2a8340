import type { Limits } from '../base/limits.js';
import { show } from '../base/checks.js';
import { registerStorable, type RestoreContext } from '../codec/storable.js';
import { decodePart } from '../formats/charset/decode.js';
import { elementsDownTo } from '../formats/xml/ancestors.js';
import { ownString, type XmlContent, type XmlLocation } from '../formats/xml/content.js';
import type { XmlSink } from '../formats/xml/element-parser.js';
import { toCharacterReferences } from '../formats/xml/escape.js';
import { parseDocument, parseInto, type XmlTree } from '../formats/xml/parse-document.js';
import type { RecordContext, XmlElement } from '../formats/xml/tree/nodes.js';
import { covers, WHOLE_TREE, type Projection } from '../formats/xml/tree/projection.js';
import { DataRecord, type StoredFields } from './data-record.js';

/** An element of an XML file, as a document of its own. */
export class XmlRecord extends DataRecord {
  readonly #content: XmlContent;
  readonly #limits: Limits;

  /** @internal */
  constructor(content: XmlContent, limits: Limits) {
    super();
    this.#content = content;
    this.#limits = limits;
  }

  /** The element's name as written, with its prefix. */
  get name(): string {
    return this.#content.name;
  }

  /** The record's file, and the line of its start tag. */
  get location(): XmlLocation {
    const content = this.#content;
    if (typeof content.location === 'function') content.location = content.location();
    return content.location;
  }

  /** For a record out of a sequence file, the key of its value. */
  get key(): unknown {
    return this.location.key;
  }

  /**
   * The record as a well-formed document with LF line ends. Inherited namespaces are declared on its root, entities are
   * expanded, and the DTD's attribute defaults are written in.
   */
  get xml(): string {
    const content = this.#content;
    if (content.inherited) {
      const declarations = Object.entries(content.inherited).map(
        ([prefix, uri]) => ` xmlns${prefix && `:${prefix}`}="${toCharacterReferences(uri)}"`,
      );
      const rest = textOf(content.markup).slice(content.name.length + 1);
      content.markup = ownString(`<${content.name}${declarations.join('')}${rest}`);
      content.inherited = undefined;
    }
    return content.markup as string;
  }

  get place(): string {
    return describeLocation(this.location);
  }

  /**
   * All text without markup, which `keepContent`, `keepLanguages`, `Language` and `HtmlText` go by. `separator` goes
   * where a tag parts two pieces of it.
   */
  text(separator: string = ''): string {
    const makeSink = (): XmlSink & { runs: string[] } => {
      const runs = [''];
      const part = (): void => void (runs.at(-1) && runs.push(''));
      const text = (piece: string): void => void (runs[runs.length - 1] += piece);
      return { runs, open: part, close: part, text, comment() {}, instruction() {} };
    };
    return parseInto(this.xml, makeSink, this.#reparseLimits, WHOLE_TREE).runs.filter(Boolean).join(separator);
  }

  /** @internal A tree with at least what `wanted` reaches. Default: the whole tree. */
  document(wanted?: Projection): XmlTree {
    const content = this.#content;
    if (!content.tree || !covers(content.tree.projection, wanted)) {
      // A second miss builds everything, so that expressions taking turns do not parse again each time.
      const projection = content.tree ? undefined : wanted;
      content.tree = { document: parseDocument(this.xml, { projection, limits: this.#reparseLimits }), projection };
    }
    content.tree.document.context ??= new ContextOfRecord(this, content, this.#limits);
    return content.tree.document;
  }

  /** @internal Lets it outlast the text around it, and drops what a kept record should not hold in memory. */
  leaveInput(): void {
    const content = this.#content;
    content.markup = textOf(content.markup);
    content.tree = undefined;
  }

  /** It was within the size limit as read, and may have grown by namespaces and entities. */
  get #reparseLimits(): Limits {
    return { ...this.#limits, maxXmlRecordSize: Infinity };
  }

  /** The record as plain data: its place and name under `record`, its `xml`, and its enrichments. */
  override toJSON(): Record<string, unknown> {
    const { record, ...fields } = super.toJSON();
    return { record, xml: this.xml, ...fields };
  }

  toStored(): [string, unknown] {
    return [
      'xml',
      [
        { name: this.name, location: this.location, markup: this.xml, parent: this.#content.parent },
        this.storeFields(),
      ],
    ];
  }

  protected readPayload(): Buffer {
    return Buffer.from(this.xml);
  }

  protected describe(): Record<string, unknown> {
    return { ...this.location, name: this.name };
  }

  protected bare(): this {
    return new XmlRecord(this.#content, this.#limits) as this;
  }

  static {
    registerStorable('xml', ([content, fields]: [XmlContent, StoredFields], context: RestoreContext) =>
      new XmlRecord(content, context.settings.limits).restoreFields(fields, context),
    );
  }
}

const textOf = (markup: string | Buffer): string => (typeof markup === 'string' ? markup : decodePart(markup, 'utf-8'));

export function describeLocation({ file, line, key }: Partial<XmlLocation>): string {
  return `${file}${key === undefined ? '' : `, key ${show(key)}`}${line === undefined ? '' : `, line ${line}`}`;
}

class ContextOfRecord implements RecordContext {
  constructor(
    private readonly record: XmlRecord,
    private readonly content: XmlContent,
    private readonly limits: Limits,
  ) {}

  ancestors(): XmlElement[] {
    const { parent } = this.content;
    if (parent !== undefined) return elementsDownTo(parent, { ...this.limits, maxXmlRecordSize: Infinity });
    throw new Error('the record was read by a job that does not use $parent or $ancestors, so those were not kept');
  }

  key(): string | undefined {
    return (this.record.key as { toString(): string } | null | undefined)?.toString();
  }
}
