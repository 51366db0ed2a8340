import { Readable } from 'node:stream';
import { after, type MaybePromise } from '../base/async.js';
import { show } from '../base/checks.js';
import { HELD } from '../codec/size-of.js';
import { registerStorable, type RestoreContext } from '../codec/storable.js';
import type { RecordLocation } from '../formats/archive/raw-record.js';
import type { HeaderList } from '../formats/header-list.js';
import { surt } from '../formats/surt.js';
import { domainOf, hostOf } from '../formats/url.js';
import type { Capture } from './capture.js';
import { DataRecord, type StoredFields } from './data-record.js';
import { RecordBody, type StoredBody } from './record-body.js';

/** The types of record that hold what a crawler got for a URL. */
export const CAPTURE_TYPES: readonly string[] = ['response', 'revisit', 'resource', 'conversion'];

/** A record of any type. Those that are not captures may lack a URL. */
export type AnyWebRecord = WebRecord<string | null>;

/** A WARC or ARC record. Its fields are parsed on first use. */
export class WebRecord<Url extends string | null = string> extends DataRecord {
  readonly #body: RecordBody;

  /** @internal */
  constructor(body: RecordBody) {
    super();
    this.#body = body;
  }

  /** WARC-Type in lower case. In an ARC: `response`, or `arc_header` for the first record. */
  get type(): string {
    return this.#body.capture.type;
  }

  /** Whether it is a response, revisit, resource or conversion, which is what a crawler got for a URL, or a WAT record. */
  get isCapture(): boolean {
    return CAPTURE_TYPES.includes(this.type) || this.#body.capture.isWat;
  }

  /** The target URI. Without one: `''` for a capture, and null for other types. */
  get url(): Url {
    return (this.#body.capture.url ?? (this.isCapture ? '' : null)) as Url;
  }

  /** The URL as the key that an index is sorted by, such as `org,example)/about`. */
  get surtUrl(): string {
    const { url } = this.#body.capture;
    return url === null ? '' : surt(url);
  }

  /** The URL's host in lower case, and in punycode if it has at most 1,024 characters; `''` for a URL without one. */
  get host(): string {
    return hostOf(this.#body.capture.url ?? '');
  }

  /** The registered domain, by the public suffix list. */
  get domain(): string {
    return domainOf(this.host);
  }

  /** The date of the capture, as the file has it. */
  get date(): string | null {
    return this.#body.capture.date;
  }

  /** 14 digits in UTC; null if the date is unreadable. */
  get timestamp(): string | null {
    return this.#body.capture.timestamp;
  }

  /** Epoch milliseconds; NaN if the date is unreadable. */
  get time(): number {
    return this.#body.capture.time;
  }

  /**
   * The type in lower case and without parameters, from the last HTTP Content-Type, or else from the record's own. A
   * bare page that has neither is `text/html`.
   */
  get mime(): string | null {
    return this.#body.capture.mime;
  }

  /** The HTTP status, or null without HTTP. */
  get status(): number | null {
    return this.#body.capture.status;
  }

  /** WARC-Payload-Digest as written, or null. */
  get digest(): string | null {
    return this.#body.capture.digest;
  }

  /** The record's file, and its offset and length there. */
  get location(): RecordLocation {
    return this.#body.capture.raw.location;
  }

  /** The fields of the record's own header. */
  get warcHeaders(): HeaderList {
    return this.#body.capture.warcHeaders;
  }

  /** The HTTP headers, or null without HTTP. */
  get httpHeaders(): HeaderList | null {
    return this.#body.capture.httpHeaders;
  }

  /** The first line of the HTTP message, such as `HTTP/1.1 200 OK`, or null without HTTP. */
  get httpStatusLine(): string | null {
    return this.#body.capture.httpStatusLine;
  }

  /** False for most revisits, and for empty responses. */
  get hasBody(): boolean {
    return this.#body.isFromIndex ? this.type !== 'revisit' : this.#body.capture.hasBody;
  }

  /**
   * Why the payload is partial, or null. A record from an index knows it once it is loaded.
   *
   * - `length`, `time` or `disconnect` come from WARC-Truncated, and any other value there is `unspecified`.
   * - `range` is a 206 response with only a part of the resource.
   * - `short` is a response that ends inside its headers, or whose body is shorter than its Content-Length or, up to 4
   *   MB, lacks its last chunk.
   * - `segment` is one segment, given as stored. It is the only one that `counters.truncated` and the summary leave
   *   out.
   */
  get truncated(): string | null {
    return this.#body.capture.truncated;
  }

  get place(): string {
    const { file, offset } = this.location;
    const where = offset === null ? file : `${file} at offset ${offset}`;
    return this.#body.capture.url === null ? where : `${where} (${this.#body.capture.url})`;
  }

  /** @internal */
  get body(): RecordBody {
    return this.#body;
  }

  /** @internal For its headers. Its payload can be read in a step that `needs` it, or after `body.load()`. */
  get capture(): Capture {
    return this.#body.capture;
  }

  /**
   * The payload, de-chunked and undone from gzip, deflate, Brotli or zstd. Rejects past `limits.maxPayloadSize`.
   *
   * A body whose header claims a coding falsely stays as stored, and counts in `counters.mislabelledBodies`. A cut or
   * corrupt one gives what decodes. With a warning, at most 5 codings are undone, and a chunk whose size line is over 4
   * KB ends the payload.
   */
  async bytes(): Promise<Buffer> {
    return (await this.#body.load()).bytes();
  }

  /** The same payload as a stream, whatever its size. */
  stream(): Readable {
    return Readable.from(this.#chunks(), { objectMode: false });
  }

  async *#chunks(): AsyncGenerator<Buffer> {
    yield* (await this.#body.load()).chunks();
  }

  toStored(): [string, unknown] {
    return ['web', [this.#body.store(), this.storeFields()]];
  }

  /** @internal */
  [HELD](): unknown[] {
    const { header, block } = this.capture.raw;
    return [header, Buffer.isBuffer(block) ? block : block.head, ...this.fields.map(({ value }) => value)];
  }

  protected readPayload(): MaybePromise<Buffer> {
    return after(this.#body.load(), (capture) => (capture.inMemory ? capture.bytesSync() : capture.bytes()));
  }

  protected describe(): Record<string, unknown> {
    const isRedirect = Math.floor((this.status ?? 0) / 100) === 3;
    return {
      surtUrl: this.surtUrl || '-',
      timestamp: this.timestamp ?? '-',
      originalUrl: this.url || '-',
      mime: this.type === 'revisit' ? 'warc/revisit' : (this.mime ?? '-'),
      status: this.status ?? -1,
      digest: this.digest ?? '-',
      redirectUrl: (isRedirect && this.httpHeaders?.get('location')) || '-',
      meta: '-',
      compressedSize: this.location.length ?? -1,
    };
  }

  protected bare(): this {
    return new WebRecord(this.#body) as this;
  }

  static {
    registerStorable('web', ([body, fields]: [StoredBody, StoredFields], context: RestoreContext) =>
      new WebRecord(RecordBody.restore(body, context)).restoreFields(fields, context),
    );
  }
}

export function checkWebRecord<R extends AnyWebRecord>(item: R): R {
  if (item instanceof WebRecord) return item;
  if ((item as unknown) instanceof DataRecord) {
    throw new TypeError('it needs web records, which have a URL, a date and a status; XML records and files have none');
  }
  throw new TypeError(`it needs web records, and got ${show(item)}; put it before the step that makes other values`);
}
