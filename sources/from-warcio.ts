import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Dataset } from '../lib/plan/dataset.js';
import type { AnyWebRecord, WebRecord } from '../lib/record/web-record.js';
import { readWarc, type ReadWarcOptions } from './read-warc.js';

/** What we use of warcio's `WARCRecord`. Its own declarations need those of yargs, which users would have to install. */
interface WarcioRecord {
  warcHeaders: { toString(): string };
  httpHeaders: { toString(): string } | null;
  payload: Uint8Array | null;
  reader: AsyncIterable<Uint8Array>;
  _reader: unknown;
  readFully(): Promise<Uint8Array>;
}

type WarcioRecords = Iterable<WarcioRecord> | AsyncIterable<WarcioRecord>;

/**
 * Makes web records from a warcio.js parser, or from records made with `WARCRecord.create`. It can be run once.
 * warcio.js can miss damage, so use `readWarc` for files. A run that stops early closes the parser's input when its
 * pending read returns.
 *
 * @example
 * ```js no-run
 * const { WARCParser } = await import('warcio');
 * const response = await fetch('https://example.org/crawl.warc.gz');
 * await fromWarcio(new WARCParser(response.body)).pipe(keepValidPages(), count());
 * ```
 */
export function fromWarcio(records: WarcioRecords, options?: { types?: undefined }): Dataset<WebRecord>;
export function fromWarcio(records: WarcioRecords, options: Pick<ReadWarcOptions, 'types'>): Dataset<AnyWebRecord>;
export function fromWarcio(
  records: WarcioRecords,
  options: Pick<ReadWarcOptions, 'types'> = {},
): Dataset<AnyWebRecord> {
  if (
    typeof records !== 'object' ||
    records === null ||
    !(Symbol.iterator in records || Symbol.asyncIterator in records)
  ) {
    throw new UsageError(`fromWarcio takes a warcio parser or a list of its records, not ${show(records)}`);
  }
  // Going through bytes gives these records the same checks and the same handling of large bodies as any other.
  warnOfUnknownOptions('fromWarcio', options, ['types']);
  return readWarc(Object.assign(serialize(records), { path: 'warcio', destroy: () => closeInput(records) }), {
    types: options.types,
  });
}

/** A warcio parser never closes its input, and has no method for that. */
function closeInput(records: WarcioRecords): void {
  const parser = records as { _reader?: { _sourceIter?: AsyncIterator<unknown> } };
  parser._reader?._sourceIter?.return?.().catch(() => {});
}

async function* serialize(records: WarcioRecords): AsyncGenerator<Uint8Array> {
  // Left to parse HTTP, warcio takes a dns: response for headers and reads past its end.
  if ('_parseHttp' in records) records._parseHttp = false;
  for await (const record of records) {
    const http = Buffer.from(record.httpHeaders ? `${record.httpHeaders.toString()}\r\n` : '');
    const { limit } = record._reader as { limit?: number };
    const whole = record.payload ?? (limit === undefined ? await record.readFully() : undefined);
    let left = whole?.length ?? Math.max(0, limit!);
    const fields = record.warcHeaders.toString().replace(/^content-length:.*\r\n/gim, '');
    yield Buffer.concat([Buffer.from(`${fields}Content-Length: ${http.length + left}\r\n\r\n`), http]);
    for await (const chunk of whole ? [whole] : left > 0 ? record.reader : []) {
      left -= chunk.length;
      yield chunk;
    }
    // The input is cut. The reader reports that, and warcio would never return from skipping the rest.
    if (left > 0) return;
    yield Buffer.from('\r\n\r\n');
  }
}
