import { after, type MaybePromise } from '../../lib/base/async.js';
import type { Capture } from '../../lib/record/capture.js';
import { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, type EnrichSpec } from '../../lib/record/enrich-function.js';
import { WebRecord } from '../../lib/record/web-record.js';

/** Header values by name. A repeated header has a list. */
type HeaderObject = Record<string, string | string[]>;

export interface WarcPayloadFields {
  recordHeader: HeaderObject;
  httpStatusLine: string;
  httpHeader: HeaderObject;
  payload: Buffer;
}

function ofCapture<V>(name: string, read: (capture: Capture) => MaybePromise<V | undefined>): EnrichSpec {
  const compute = (record: DataRecord): unknown =>
    record instanceof WebRecord ? after(record.body.load(), read) : undefined;
  return { label: name, field: [name], builtIn: true, readsPayload: true, compute };
}

const headers = {
  recordHeader: new EnrichFunction(ofCapture('recordHeader', ({ warcHeaders }) => ({ ...warcHeaders.toJSON() }))),
  httpStatusLine: new EnrichFunction(ofCapture('httpStatusLine', ({ httpStatusLine }) => httpStatusLine ?? undefined)),
  httpHeader: new EnrichFunction(
    ofCapture('httpHeader', ({ httpHeaders }) => (httpHeaders ? { ...httpHeaders.toJSON() } : undefined)),
  ),
};

/**
 * A record's headers and bytes, in the fields `recordHeader`, `httpStatusLine`, `httpHeader` and `payload`. The payload
 * is de-chunked and decompressed. A record that is not from a web archive has only a payload.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(mapValues(WarcPayload, 'httpStatusLine'), countByValue());
 * ```
 */
export const WarcPayload = new EnrichFunction<Buffer, WarcPayloadFields>({
  label: 'WarcPayload',
  field: ['payload'],
  builtIn: true,
  readsPayload: true,
  compute: DataRecord.payloadOf,
  outputs: (payload) => ({ ...headers, payload }),
});
