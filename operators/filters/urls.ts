import { listOfStrings, type OneOrMany } from '../../lib/base/checks.js';
import { webTwins } from './twin.js';

export const [
  /**
   * Keeps the records with exactly one of these URLs. `keepListed` takes a file of URLs, and compares them more
   * loosely.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepUrls('https://example.org/history'), count());
   * ```
   */
  keepUrls,
  /**
   * Drops the records with exactly one of these URLs. The opposite of `keepUrls`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardUrls('https://example.org/robots.txt'), count());
   * ```
   */
  discardUrls,
] = webTwins('Urls', (name, urls: OneOrMany<string>) => {
  // A space is %20 in a WARC record's URL, and a space in an ARC's.
  const escaped = (url: string): string => url.replaceAll(' ', '%20');
  const wanted = new Set(listOfStrings(urls, name).map(escaped));
  return ({ url }) => url !== null && wanted.has(escaped(url));
});
