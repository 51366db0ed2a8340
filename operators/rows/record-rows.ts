import { createHash } from 'node:crypto';
import { after, type MaybePromise } from '../../lib/base/async.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { Capture } from '../../lib/record/capture.js';
import { catching } from '../../lib/record/enriching.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';
import type { Schema } from '../../lib/writers/table/schema.js';
import { rowOfEach } from './row-of-each.js';

interface PayloadFacts {
  /** The SHA-1 of the decoded payload, in hexadecimal. */
  payloadSha1: string | null;
  payloadLength: number | null;
  /** Why the payload could not be read. */
  error?: string;
}

/** A row of `recordRows` and `warcflow records`. */
export interface RecordRow extends PayloadFacts {
  /** With `withFile`: the archive, named as `warcflow show` takes it. */
  file?: string;
  /** Such as `response`, `request` or `warcinfo`. */
  type: string;
  /** Null for a record without one, such as `warcinfo`. */
  url: string | null;
  /** As the record has it. */
  date: string | null;
  /** Where the record starts in its file, for `warcflow show --offset`. */
  offset: number | null;
  /** The bytes that the record takes in its file. */
  length: number | null;
  /** The HTTP status. */
  status: number | null;
  /** The type that the record declares for its payload. */
  mime: string | null;
}

/** The columns of `recordRows`, for `saveAsParquet` and `saveAsCsv`. */
export const RECORD_SCHEMA: Schema = {
  type: 'string',
  url: 'string',
  date: 'string',
  offset: 'int64',
  length: 'int64',
  status: 'int32',
  mime: 'string',
  payloadSha1: 'string',
  payloadLength: 'int64',
  error: 'string',
};

/**
 * Gives the rows of `warcflow records`: each record's type and place, and the SHA-1 and length of its decoded payload.
 * `withFile` puts the column `file` first.
 *
 * @example
 * ```js
 * await readArchives('crawl/', { types: 'all' }).pipe(recordRows(), saveAsCsv('records.csv'));
 * ```
 */
export function recordRows(options: { withFile?: boolean } = {}): Operator<AnyWebRecord, RecordRow> {
  warnOfUnknownOptions('recordRows', options, ['withFile']);
  const described = { name: 'recordRows', readsPayload: true };
  if (!options.withFile) return rowOfEach(described, recordRow);
  return rowOfEach({ ...described, params: ['withFile'] }, (record: AnyWebRecord, context) =>
    after(recordRow(record, context), (row) => ({ file: record.location.file, ...row })),
  );
}

function recordRow(record: AnyWebRecord, context: StepContext): MaybePromise<RecordRow> {
  const { type, url, date, location, status, mime } = record;
  const unread = ({ message }: Error): PayloadFacts => ({ payloadSha1: null, payloadLength: null, error: message });
  return after(
    catching('records', record, context, () => measure(record.capture), unread),
    (payload) => ({
      type,
      url: url || null,
      date,
      offset: location.offset,
      length: location.length,
      status,
      mime,
      ...payload,
    }),
  );
}

function measure(capture: Capture): MaybePromise<PayloadFacts> {
  const hash = createHash('sha1');
  let payloadLength = 0;
  return after(
    capture.eachPiece((piece) => {
      hash.update(piece);
      payloadLength += piece.length;
    }),
    () => ({ payloadSha1: hash.digest('hex'), payloadLength }),
  );
}
