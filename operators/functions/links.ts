import { allLinksOf, imageLinksOf, linksOf } from '../../lib/formats/html/links.js';
import type * as found from '../../lib/formats/html/links.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { readWithUrl, type PageReader } from './read-with-url.js';
import { StringContent } from './string-content.js';

/** An item of `Links` or `AllLinks`: an absolute `url`, and the link's `text`. */
export type Link = found.Link;

/** An item of `ImageLinks`: an absolute `url`, and the image's `alt` text. */
export type ImageLink = found.ImageLink;

function linking<Item>(label: string, name: string, find: PageReader<Item[]>): EnrichFunction<Item[]> {
  return new EnrichFunction({
    label,
    field: [name],
    source: StringContent,
    builtIn: true,
    lazyInput: true,
    multi: true,
    compute: readWithUrl(label, find, () => []),
  });
}

/**
 * The `{ url, text }` of every `a[href]`, in the field `payload.string.links`. `Links.of(Html.first('main'))` reads a
 * part of the page.
 *
 * A URL is resolved as `new URL` does it, against the first `<base href>` and the page's URL, so an empty `href` gives
 * the base. Invalid URLs are left out. Duplicates, fragments, `mailto:`, `javascript:` and `data:` are kept. A link
 * that is left open across blocks comes once for each element that a browser splits it into.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Links), saveAsCsv('links.csv'));
 * ```
 */
export const Links = linking<Link>('Links', 'links', linksOf);

/**
 * The links of `Links`, and after them the targets of `area`, `frame`, `iframe` and a `meta` refresh. Its field is
 * `payload.string.allLinks`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(AllLinks), map((link) => link.url), take(10));
 * ```
 */
export const AllLinks = linking<Link>('AllLinks', 'allLinks', allLinksOf);

/**
 * The `{ url, alt }` of every `img[src]`, resolved as in `Links`. Its field is `payload.string.imageLinks`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(ImageLinks), take(10));
 * ```
 */
export const ImageLinks = linking<ImageLink>('ImageLinks', 'imageLinks', imageLinksOf);
