import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { FileRecord } from '../../lib/record/file-record.js';
import { TextContent, textOf } from '../../lib/record/text-content.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { WarcPayload } from './warc-payload.js';

/**
 * The payload as text, in the charset that a browser would pick. Its field is `payload.string`. A payload over
 * `limits.maxPayloadSize` is an error, and is never cut short.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepMimeTypes('text/plain'), mapValues(StringContent), first());
 * ```
 */
export const StringContent = new EnrichFunction<string>({
  label: 'StringContent',
  field: ['string'],
  source: WarcPayload,
  builtIn: true,
  compute(input: Uint8Array | string, record: DataRecord) {
    if (!(input instanceof Uint8Array)) return textOf(input, 'StringContent');
    const bytes = Buffer.isBuffer(input) ? input : Buffer.from(input.buffer, input.byteOffset, input.length);
    if (record instanceof XmlRecord) return new TextContent(bytes, 'application/xml', 'utf-8');
    if (record instanceof FileRecord) return new TextContent(bytes, null, record.charset);
    return record instanceof WebRecord
      ? TextContent.of(record.capture, bytes)
      : new TextContent(bytes, null, undefined);
  },
});
