import type { OneOrMany } from '../../lib/base/checks.js';
import { mimeMatcher } from '../../lib/formats/http/mime-matcher.js';
import { webTwins } from './twin.js';

export const [
  /**
   * Keeps the records that were served with one of these types, in any case. `image/*` stands for a whole family.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepMimeTypes(['application/pdf', 'image/*']), count());
   * ```
   */
  keepMimeTypes,
  /**
   * Drops the records that were served with one of these types. The opposite of `keepMimeTypes`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardMimeTypes('video/*'), count());
   * ```
   */
  discardMimeTypes,
] = webTwins('MimeTypes', (name, types: OneOrMany<string>) => {
  const matches = mimeMatcher(types, name);
  return ({ mime }) => matches(mime);
});
