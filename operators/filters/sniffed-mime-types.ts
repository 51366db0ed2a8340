import { after } from '../../lib/base/async.js';
import type { OneOrMany } from '../../lib/base/checks.js';
import { mimeMatcher } from '../../lib/formats/http/mime-matcher.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { catching } from '../../lib/record/enriching.js';
import { evaluate } from '../../lib/record/evaluate.js';
import { MimeType } from '../functions/mime-type.js';
import { twins } from './twin.js';

export const [
  /**
   * Keeps the records whose content has one of these types, as `MimeType` tells it, whatever the server said. `image/*`
   * stands for a whole family. An empty payload has no type.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepSniffedMimeTypes('application/pdf'), saveAsFiles('pdfs/'));
   * ```
   */
  keepSniffedMimeTypes,
  /**
   * Drops the records whose content has one of these types. The opposite of `keepSniffedMimeTypes`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardSniffedMimeTypes('image/*'), count());
   * ```
   */
  discardSniffedMimeTypes,
] = twins(
  'SniffedMimeTypes',
  (name, types: OneOrMany<string>) => {
    const matches = mimeMatcher(types, name);
    return (record: DataRecord, context) => {
      const sniff = (): unknown => evaluate(MimeType, record);
      return after(
        catching(name, record, context, sniff, () => undefined),
        (mime) => matches((mime ?? null) as string | null),
      );
    };
  },
  ['payload'],
);
