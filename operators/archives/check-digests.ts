import { after, type Pending } from '../../lib/base/async.js';
import { UNCHECKED_DIGESTS } from '../../lib/base/counters.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { verifyDigests } from '../../lib/record/verify-digests.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';

/**
 * Reports each record whose WARC-Block-Digest or WARC-Payload-Digest is wrong as damage. All records go on. Digests
 * that cannot be verified are counted in `counters.uncheckedDigests`.
 *
 * @example
 * ```js
 * await readWarc('crawl/', { types: 'all' }).pipe(checkDigests(), count()).run({ onDamage: 'fail' });
 * ```
 */
export function checkDigests<R extends AnyWebRecord>(): Operator<R> {
  return defineOperator<R>({
    name: 'checkDigests',
    transient: true,
    needs: ['payload'],
    open: (emit, context) => ({
      push: (record) => after(reportMismatches(checkWebRecord(record), context), () => emit(record)),
    }),
  });
}

function reportMismatches({ capture, location, url }: AnyWebRecord, context: StepContext): Pending {
  const verdict = verifyDigests(capture, () => context.count(UNCHECKED_DIGESTS));
  return after(verdict, (causes) => {
    if (causes.length === 0) return;
    const cause = `${url ?? 'a record'}: ${causes.join('; ')}`;
    context.damage({ file: location.file, offset: location.offset ?? 0, cause });
  });
}
