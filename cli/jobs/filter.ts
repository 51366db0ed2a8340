import {
  defineOperator,
  job,
  resolveRevisits,
  saveAsWacz,
  saveAsWarc,
  saveAsWet,
  withRequests,
  type AnyWebRecord,
  type Dataset,
  type Operator,
  type WarcMeta,
} from '../../index.js';
import { WITH_REQUESTS } from '../../lib/base/counters.js';
import { readCaptures, readRecords, type ArchiveArgs } from './archives.js';
import { applyFilters } from './filters.js';
import { limited } from './limited.js';

export interface FilterArgs {
  format: 'warc' | 'wet' | 'wacz';
  meta: WarcMeta;
  generateCdx: boolean;
  maxSize: string | undefined;
  withRequests: boolean;
}

/** Requests and metadata records come back later, so they are counted here, and not dropped. */
const onlyCaptures = defineOperator<AnyWebRecord>({
  name: 'captures and their requests only',
  transient: true,
  open: (emit, context) => ({
    push(record) {
      if (record.isCapture) return emit(record);
      return ['request', 'metadata'].includes(record.type)
        ? context.count(WITH_REQUESTS.requestsRead)
        : context.reject(record, record.type);
    },
  }),
});

const counting = (counterOf: (record: AnyWebRecord) => string): Operator<AnyWebRecord> =>
  defineOperator<AnyWebRecord>({
    name: 'counting',
    transient: true,
    open: (emit, context) => ({ push: (record) => (context.count(counterOf(record)), emit(record)) }),
  });

/** All but continuations, which the reader then joins to their first segments. */
const TYPES = ['response', 'revisit', 'resource', 'conversion', 'request', 'metadata', 'warcinfo', 'arc_header'];

export default job((args: ArchiveArgs & FilterArgs) => {
  const { output, format, meta, generateCdx, maxSize } = args;
  const records: Dataset<AnyWebRecord> = args.withRequests
    ? capturesWithRequests(args)
    : readCaptures(args).pipe(applyFilters(args.filters), limited(args));
  if (format === 'wacz') return records.pipe(saveAsWacz(output, meta));
  if (format === 'wet') return records.pipe(saveAsWet(output, meta, { maxSize }));
  return records.pipe(saveAsWarc(output, meta, { generateCdx, maxSize }));
});

function capturesWithRequests(args: ArchiveArgs): Dataset<AnyWebRecord> {
  const records = readRecords({ ...args, revisits: undefined }, TYPES);
  const captures = records.pipe(onlyCaptures);
  const resolved = args.revisits ? captures.pipe(resolveRevisits(args.revisits)) : captures;
  return resolved.pipe(
    applyFilters(args.filters),
    counting(() => WITH_REQUESTS.capturesChosen),
    limited(args),
    withRequests(records),
    counting(({ isCapture }) => (isCapture ? WITH_REQUESTS.capturesKept : WITH_REQUESTS.requestsKept)),
  );
}
