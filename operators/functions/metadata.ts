import type { HtmlPage } from '../../lib/formats/html/index.js';
import { parseJsonLd } from '../../lib/formats/html/json-ld.js';
import {
  readAuthor,
  readCanonical,
  readDescription,
  readPublished,
  readSiteName,
} from '../../lib/formats/html/metadata/index.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { pageOf, TextContent, type HtmlInput } from '../../lib/record/text-content.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { StringContent } from './string-content.js';

function reading<Value>(
  label: string,
  name: string,
  read: (page: HtmlPage, pageUrl: string | undefined) => Value | undefined,
  multi = false,
): EnrichFunction<Value> {
  return new EnrichFunction({
    label,
    field: [name],
    source: StringContent,
    builtIn: true,
    lazyInput: true,
    multi,
    compute(input: HtmlInput, record: DataRecord) {
      if (input instanceof TextContent && (input.isBinary || input.isPlain)) return undefined;
      return read(pageOf(input, label), (record instanceof WebRecord && record.url) || undefined);
    },
  });
}

/**
 * The page's summary of itself, on one line, in the field `payload.string.description`. The first of these counts: the
 * meta tags `description`, Open Graph, Twitter and Dublin Core; JSON-LD; microdata. A page without any gets no field.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Description), collect());
 * ```
 */
export const Description = reading('Description', 'description', readDescription);

/**
 * The absolute HTTP or HTTPS URL that the page gives as its own, by `<link rel=canonical>` or else `og:url`. Its field
 * is `payload.string.canonical`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Canonical), distinct(), count());
 * ```
 */
export const Canonical = reading('Canonical', 'canonical', readCanonical);

/**
 * Who wrote the page, in the field `payload.string.author`. Several names are joined with commas. The first of these
 * counts: an article's JSON-LD; meta tags; microdata; a byline near the headline. The authors of reviews and comments
 * in JSON-LD and microdata do not count.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Author), countByValue());
 * ```
 */
export const Author = reading('Author', 'author', readAuthor);

/**
 * When the page was published, in the field `payload.string.published`. It is ISO 8601 and as exact as the page is:
 * `2024-03-01`, or `2024-03-01T23:30:00-05:00` with the page's own offset or that of a zone such as `EST` or `CET`.
 *
 * The first of these counts: an article's JSON-LD; meta tags; microdata; `<time>` or a date near the headline; the URL;
 * a line such as "Posted on". Dates in the footer, in links to other pages, and of reviews and comments in JSON-LD and
 * microdata do not count. A date of update is taken only where the page shows no other.
 *
 * Months may be named in 20 European languages. `03/01/2024` is in March if the page's `lang` is `en`, `en-US` or
 * missing, and otherwise in January.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), filterValue(Published, (date) => date >= '2024'), count());
 * ```
 */
export const Published = reading('Published', 'published', readPublished);

/**
 * The name of the page's site, in the field `payload.string.siteName`. The first of these counts: `og:site_name`; the
 * web site or publisher in JSON-LD; `application-name`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(SiteName), countByValue());
 * ```
 */
export const SiteName = reading('SiteName', 'siteName', readSiteName);

/**
 * A list with the parsed value of each JSON-LD script, in the field `payload.string.jsonLd`. Comment marks, line ends
 * in strings and commas after the last member are tolerated. A script that is still not JSON, or is nested over 100
 * deep, is left out.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(JsonLd), take(10));
 * ```
 */
export const JsonLd = reading<unknown[]>('JsonLd', 'jsonLd', (page) => parseJsonLd(page.elements), true);
