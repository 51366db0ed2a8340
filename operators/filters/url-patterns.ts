import { listOf, show, type OneOrMany } from '../../lib/base/checks.js';
import { messageOf, UsageError } from '../../lib/base/errors.js';
import { webTwins } from './twin.js';

export const [
  /**
   * Keeps the records whose **whole** URL matches a regular expression. A string may begin with `(?i)` to ignore case.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepUrlPatterns('(?i).+/history.*'), count());
   * ```
   */
  keepUrlPatterns,
  /**
   * Drops the records whose **whole** URL matches a regular expression. The opposite of `keepUrlPatterns`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardUrlPatterns(/.+sessionid=.+/), count());
   * ```
   */
  discardUrlPatterns,
] = webTwins('UrlPatterns', (_name, patterns: OneOrMany<string | RegExp>) => {
  const expressions = listOf(patterns).map(wholeMatch);
  return ({ url }) => url !== null && expressions.some((expression) => expression.test(url));
});

function wholeMatch(pattern: string | RegExp): RegExp {
  const { source, flags } = pattern instanceof RegExp ? pattern : compile(pattern);
  // With g or y, a RegExp would remember its place from one record to the next.
  return new RegExp(`^(?:${source})$`, flags.replace(/[gym]/g, ''));
}

function compile(pattern: string): RegExp {
  if (typeof pattern !== 'string') throw new UsageError(`a URL pattern is a string or a RegExp, not ${show(pattern)}`);
  const [prefix = '', flags = ''] = /^\(\?([is]+)\)/.exec(pattern) ?? [];
  try {
    return new RegExp(pattern.slice(prefix.length), flags + (/\\[pP]\{/.test(pattern) ? 'u' : ''));
  } catch (error) {
    throw new UsageError(`the URL pattern ${pattern} is not a regular expression: ${messageOf(error)}`);
  }
}
