import { webTwins } from './twin.js';

export const [
  /**
   * Keeps the captures that were served as `image/…`, or whose URL ends in `.jpg`, `.jpeg` or `.png`. To go by the
   * content, use `keepSniffedMimeTypes('image/*')`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepImages(), saveAsFiles('images/'));
   * ```
   */
  keepImages,
  /**
   * Drops images, told by the server's type or the URL. The opposite of `keepImages`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardImages(), count());
   * ```
   */
  discardImages,
] = webTwins('Images', () => ({ mime, type, url }) => {
  if (type === 'request' || type === 'metadata' || /robots\.txt$/i.test(url ?? '')) return false;
  return Boolean(mime?.startsWith('image/')) || /\.(jpe?g|png)$/i.test(url ?? '');
});
