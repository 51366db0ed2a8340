import type { Pending } from '../base/async.js';
import { MISLABELLED_BODIES } from '../base/counters.js';
import { LimitError, type Limits } from '../base/limits.js';
import type { RawRecord } from '../formats/archive/raw-record.js';
import { parseArchiveDate, toTimestamp } from '../formats/dates.js';
import { HeaderFinder, HeaderList } from '../formats/header-list.js';
import { BodyDecoder, claimedCodings } from '../formats/http/body-decoder.js';
import { isTooLarge } from '../formats/http/codecs.js';
import { charsetOf, lastContentType, mimeOf } from '../formats/http/content-type.js';
import { parseMessageHead, startLineOf, type MessageHead } from '../formats/http/message-head.js';
import { whyPartial } from '../formats/http/partial-body.js';
import { arcHeaderPayloadStart, arcLineAsWarcHeader } from './arc-fields.js';

const TYPE = new HeaderFinder('WARC-Type');
const TARGET_URI = new HeaderFinder('WARC-Target-URI');
const DATE = new HeaderFinder('WARC-Date');
const PAYLOAD_DIGEST = new HeaderFinder('WARC-Payload-Digest');
const TRUNCATED = new HeaderFinder('WARC-Truncated');
const MAY_BE_MARKED_PARTIAL = /\nWARC-(?:Trunc|Segm)/i;
const SEGMENT_NUMBER = new HeaderFinder('WARC-Segment-Number');
const CONTENT_TYPE = new HeaderFinder('Content-Type');
const IDENTIFIED_TYPE = new HeaderFinder('WARC-Identified-Payload-Type');

/** How much of its body a record keeps when it travels without its payload. Only payloads may depend on more. */
export const BODY_SAMPLE = 16;
const HTML_OPENING = /^\s*<(?:!doctype h|!--|(?:html|head|body|title|script|meta|base|h\d|p|a|b|center|pre)[\s>])/i;
const WAT_OPENING = /^\s*\{\s*"(?:Container|Envelope)"/;

interface CaptureRun {
  readonly settings: { readonly charset?: string };
  count?(name: string): void;
}

/** What a framed record means. Everything is parsed on first use, and no getter throws. */
export class Capture {
  #header: string | undefined;
  #type: string | undefined;
  #url: string | null | undefined;
  #time: number | undefined;
  #timestamp: string | null | undefined;
  #mime: string | null | undefined;
  #truncated: string | null | undefined;
  #http: MessageHead | null | undefined;
  #warcHeaders: HeaderList | undefined;
  #httpHeaders: HeaderList | undefined;
  #payload: Buffer | undefined;
  #warned: Set<string> | undefined;
  #isMislabelled = false;

  constructor(
    readonly raw: RawRecord,
    readonly limits: Limits,
    private readonly warn: (cause: string) => void,
    private readonly run?: CaptureRun,
  ) {}

  /** WARC-Type in lower case, or '' if there is none. In an ARC: `arc_header` or `response`. */
  get type(): string {
    return (this.#type ??= this.raw.type ?? TYPE.first(this.header)?.toLowerCase() ?? '');
  }

  get url(): string | null {
    if (this.#url !== undefined) return this.#url;
    let url = TARGET_URI.first(this.header) ?? '';
    if (url.startsWith('<') && url.endsWith('>')) url = url.slice(1, -1).trim();
    if (this.raw.format === 'warc' && url.includes(' ')) url = url.replaceAll(' ', '%20');
    return (this.#url = url || null);
  }

  /** As written. */
  get date(): string | null {
    return DATE.first(this.header) || null;
  }

  /** Epoch milliseconds, or NaN if the date is unreadable. */
  get time(): number {
    return (this.#time ??= parseArchiveDate(this.date ?? ''));
  }

  /** 14 digits in UTC. */
  get timestamp(): string | null {
    return (this.#timestamp ??= toTimestamp(this.time));
  }

  /** Of the HTTP Content-Type if the record has HTTP headers, and else of its own. */
  get mime(): string | null {
    if (this.#mime !== undefined) return this.#mime;
    const mime = mimeOf(this.contentType);
    // The oldest servers sent a page and nothing else, and then the crawler had no type to note.
    const isUntyped = !this.http && this.type === 'response' && (!mime?.includes('/') || mime === 'application/http');
    return (this.#mime = isUntyped && HTML_OPENING.test(this.opening) ? 'text/html' : mime);
  }

  /** Whether it is a record of a WAT file, which stands for the record that it describes. */
  get isWat(): boolean {
    return this.type === 'metadata' && this.mime === 'application/json' && WAT_OPENING.test(this.opening);
  }

  /** Why the payload is partial, or null. */
  get truncated(): string | null {
    if (this.#truncated === undefined) this.#truncated = this.raw.isWhole ? null : this.findTruncation();
    return this.#truncated;
  }

  /** For a capture that has left its payload behind, and so cannot find out. */
  set truncated(reason: string | null) {
    this.#truncated = reason;
  }

  /** The charset that the crawler took the payload to be in. */
  get identifiedCharset(): string | undefined {
    return charsetOf(IDENTIFIED_TYPE.first(this.header));
  }

  /** The user's choice, or else the label in the Content-Type. */
  get charset(): string | undefined {
    return this.run?.settings.charset ?? charsetOf(this.contentType);
  }

  get status(): number | null {
    return this.http?.status ?? null;
  }

  /** WARC-Payload-Digest as written. */
  get digest(): string | null {
    return PAYLOAD_DIGEST.first(this.header) || null;
  }

  get warcHeaders(): HeaderList {
    return (this.#warcHeaders ??= new HeaderList(this.header));
  }

  get httpHeaders(): HeaderList | null {
    return this.http && (this.#httpHeaders ??= new HeaderList(this.http.text));
  }

  /** The status line of a response, or the request line of a request. */
  get httpStatusLine(): string | null {
    return this.http && startLineOf(this.http);
  }

  /** The start line and the fields as written, read as Latin-1. Null too if they are past the limit. */
  get httpText(): string | null {
    return this.http && !this.http.oversized ? this.http.text : null;
  }

  get inMemory(): boolean {
    return Buffer.isBuffer(this.raw.block);
  }

  /** Whether the stored body has any bytes. */
  get hasBody(): boolean {
    return this.http?.oversized || this.bodyStart() < this.raw.block.length;
  }

  /** The payload, de-chunked and decompressed, of a record that is `inMemory`. It may be a view of the block. */
  bytesSync(): Buffer {
    if (this.#payload) return this.#payload;
    const { block } = this.raw;
    if (!Buffer.isBuffer(block)) throw new TypeError('this record is not in memory; use bytes() or chunks()');
    let payload = block.subarray(this.bodyStart());
    try {
      payload = this.decoder()?.decodeSync(payload, this.limits.maxPayloadSize) ?? payload;
    } catch (error) {
      throw isTooLarge(error) ? this.payloadLimitError() : error;
    }
    if (payload.length > this.limits.maxPayloadSize) throw this.payloadLimitError();
    return (this.#payload = payload);
  }

  /** The payload of any record. That of a large block is read anew each time, so that the record stays small. */
  async bytes(): Promise<Buffer> {
    if (this.inMemory) return this.bytesSync();
    const { maxPayloadSize } = this.limits;
    if (this.raw.block.length - this.bodyStart() > maxPayloadSize && !this.decoder()) throw this.payloadLimitError();
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of this.chunks()) {
      if ((size += piece.length) > maxPayloadSize) throw this.payloadLimitError();
      pieces.push(piece);
    }
    return Buffer.concat(pieces, size);
  }

  /** The payload in pieces, whatever its size. */
  async *chunks(): AsyncIterable<Buffer> {
    const stored = (): AsyncIterable<Buffer> => this.storedChunks();
    const maxLayerSize = this.raw.block.length + this.limits.maxPayloadSize;
    const tooLarge = (): Error => this.payloadLimitError();
    if (!this.#payload) yield* this.decoder()?.decodeStream(stored, maxLayerSize, tooLarge) ?? stored();
    else if (this.#payload.length > 0) yield this.#payload;
  }

  /** Shows `take` the whole payload, whatever its size, and without a promise where that can be done. */
  eachPiece(take: (piece: Buffer) => void): Pending {
    try {
      if (this.inMemory) return take(this.bytesSync());
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
    }
    return (async () => {
      for await (const piece of this.chunks()) take(piece);
    })();
  }

  /** The body as stored, with its codings. */
  async *storedChunks(): AsyncIterable<Buffer> {
    const { block } = this.raw;
    let toSkip = this.bodyStart();
    for await (const chunk of Buffer.isBuffer(block) ? [block] : block.chunks()) {
      if (toSkip < chunk.length) yield chunk.subarray(toSkip);
      toSkip = Math.max(0, toSkip - chunk.length);
    }
  }

  /** Where the stored body begins in the block. Throws if the HTTP headers are past the limit. */
  bodyStart(): number {
    const { http } = this;
    if (http?.oversized) throw new LimitError(`the HTTP header of ${this.description}`, 'maxHeaderSize', this.limits);
    if (http) return http.bodyStart;
    return this.type === 'arc_header' ? arcHeaderPayloadStart(this.blockHead) : 0;
  }

  /** The codings that the HTTP headers claim, in the order in which to undo them. */
  get codings(): string[] {
    return this.http ? claimedCodings(this.http) : [];
  }

  private get header(): string {
    const { format, header } = this.raw;
    return (this.#header ??= format === 'warc' ? header.toString('latin1') : arcLineAsWarcHeader(header));
  }

  /** The block, or the start of one that is not in memory. */
  get blockHead(): Buffer {
    const { block } = this.raw;
    return Buffer.isBuffer(block) ? block : block.head;
  }

  private get contentType(): string | undefined {
    return this.http ? lastContentType(CONTENT_TYPE.all(this.http.text)) : CONTENT_TYPE.first(this.header);
  }

  private get opening(): string {
    return this.blockHead.toString('latin1', 0, BODY_SAMPLE);
  }

  private findTruncation(): string | null {
    // A revisit says "length" for the payload that it leaves out on purpose.
    if (this.type === 'revisit') return null;
    if (MAY_BE_MARKED_PARTIAL.test(this.header)) {
      const declared = TRUNCATED.first(this.header);
      if (declared !== undefined)
        return /^(length|time|disconnect)$/i.test(declared) ? declared.toLowerCase() : 'unspecified';
      if (SEGMENT_NUMBER.first(this.header) !== undefined) return 'segment';
    }
    if (this.type !== 'response') return null;
    return this.http && whyPartial(this.http, this.blockHead, this.raw.block.length);
  }

  private get http(): MessageHead | null {
    if (this.#http !== undefined) return this.#http;
    return (this.#http = this.mayHoldHttp()
      ? parseMessageHead(this.blockHead, this.raw.block.length, this.type === 'request', this.limits.maxHeaderSize)
      : null);
  }

  private mayHoldHttp(): boolean {
    const { type } = this;
    if (type !== 'response' && type !== 'request' && type !== 'revisit') return false;
    return /^https?:/i.test(this.url ?? 'http:') || mimeOf(CONTENT_TYPE.first(this.header)) === 'application/http';
  }

  private decoder(): BodyDecoder | undefined {
    const { codings } = this;
    if (codings.length === 0) return undefined;
    const isTruncated = (): boolean =>
      (TRUNCATED.first(this.header) ?? SEGMENT_NUMBER.first(this.header)) !== undefined;
    const onFalseClaim = (): void => {
      if (!this.#isMislabelled) this.run?.count?.(MISLABELLED_BODIES);
      this.#isMislabelled = true;
    };
    return new BodyDecoder(codings, isTruncated, (cause) => this.warnOnce(cause), onFalseClaim);
  }

  private warnOnce(cause: string): void {
    if (this.#warned?.has(cause)) return;
    (this.#warned ??= new Set()).add(cause);
    this.warn(cause);
  }

  private get description(): string {
    const { file, offset } = this.raw.location;
    return `${this.url ?? 'the record'} in ${file}${offset === null ? '' : ` at offset ${offset}`}`;
  }

  private payloadLimitError(): LimitError {
    return new LimitError(`the payload of ${this.description}`, 'maxPayloadSize', this.limits);
  }
}
