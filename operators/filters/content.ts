import { after, type MaybePromise } from '../../lib/base/async.js';
import { listOf, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { catching } from '../../lib/record/enriching.js';
import { evaluate } from '../../lib/record/evaluate.js';
import { TextContent, textOf } from '../../lib/record/text-content.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { StringContent } from '../functions/string-content.js';
import { twins } from './twin.js';

type Search = (content: unknown) => boolean;

export const [
  /**
   * Keeps the records whose decoded body has a keyword (case counts) or a match of a `RegExp`. Markup is searched and
   * HTTP headers are not, so `café` misses `caf&eacute;`; `keepText` searches what a reader sees. Of an XML record, the
   * text is searched.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), keepContent(['<article', /<h[12]/]), count());
   * ```
   */
  keepContent,
  /**
   * Drops the records whose decoded body has a keyword or a match of a `RegExp`. The opposite of `keepContent`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardContent('noindex'), count());
   * ```
   */
  discardContent,
] = twins(
  'Content',
  (name, patterns: OneOrMany<string | RegExp>) => {
    const searches = listOf(patterns).map((pattern) => searchFor(pattern, name));
    const matches = (content: unknown): boolean => searches.some((search) => search(content));
    return (record: AnyWebRecord | XmlRecord, context) => {
      if (record instanceof XmlRecord) return matches(record.text());
      checkWebRecord(record);
      const test = (): MaybePromise<boolean> => after(evaluate(StringContent, record), matches);
      return catching(name, record, context, test, () => false);
    };
  },
  ['payload'],
);

function searchFor(pattern: string | RegExp, name: string): Search {
  if (pattern instanceof RegExp) {
    const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
    return (content) => stateless.test(textOf(content, name));
  }
  if (typeof pattern !== 'string' || pattern === '') {
    throw new UsageError(`${name} takes keywords and regular expressions, not ${show(pattern)}`);
  }
  // In UTF-8, a keyword's bytes are there exactly when it is, so the page need not be decoded.
  const bytes = pattern.isWellFormed() && !pattern.includes('\ufffd') ? Buffer.from(pattern) : undefined;
  return (content) =>
    bytes && content instanceof TextContent && content.encoding === 'utf-8'
      ? content.bytes.includes(bytes)
      : textOf(content, name).includes(pattern);
}
