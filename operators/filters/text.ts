import { after, type MaybePromise } from '../../lib/base/async.js';
import { listOf, type OneOrMany } from '../../lib/base/checks.js';
import type { StepContext } from '../../lib/plan/context.js';
import { catching } from '../../lib/record/enriching.js';
import { valueOf } from '../../lib/record/evaluate.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { TextSearch } from '../../lib/text/search.js';
import { HtmlText } from '../functions/html-text.js';
import { RowFacts } from '../rows/row-facts.js';
import { MEDIA } from './languages.js';
import { twins } from './twin.js';

type TextRecord = AnyWebRecord | XmlRecord;

export const [
  /**
   * Keeps the records whose text, without markup, has a match of a regular expression, as `grep` finds it. A string may
   * begin with `(?i)` to ignore case.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), keepText('(?i)town (archive|library)'), count());
   * ```
   */
  keepText,
  /**
   * Drops the records whose text has a match of a regular expression. The opposite of `keepText`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), discardText(/not found/i), count());
   * ```
   */
  discardText,
] = twins(
  'Text',
  (name, patterns: OneOrMany<string | RegExp>) => {
    const searches = listOf(patterns).map((pattern) => new TextSearch(pattern, {}, name));
    return (record: TextRecord, context) =>
      after(searchedText(record, name, context), (text = '') => searches.some((search) => search.isIn(text)));
  },
  ['payload'],
);

/** Empty for a record that has none. Undefined, after a warning, for one that cannot be read. */
export function searchedText(
  record: TextRecord,
  subject: string,
  context: StepContext,
): MaybePromise<string | undefined> {
  if (record instanceof RowFacts) return (record as RowFacts).text;
  if (!(record instanceof XmlRecord) && MEDIA.test(checkWebRecord(record).mime ?? '')) return '';
  const read = (): MaybePromise<string> => after(valueOf(HtmlText, record), (text) => (text as string) ?? '');
  return catching<string | undefined>(subject, record, context, read, () => undefined);
}
