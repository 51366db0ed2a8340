import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';
import { webTwins } from './twin.js';

export interface ValidPageOptions {
  /** Takes pages of any HTTP status, as warcbase and AUT before 0.50 did. */
  anyStatus?: boolean;
}

/** AUT's rule: HTML by type or by URL, not robots.txt, with a date and status 200. A capture may also have no status. */
export function isValidPage(record: AnyWebRecord, { anyStatus = false }: ValidPageOptions = {}): boolean {
  const { status, type } = record;
  if (!anyStatus && status !== 200 && !(status === null && standsWithoutStatus(record))) return false;
  if (type === 'request' || type === 'metadata') return false;
  const ending = (record.url ?? '').slice(-10).toLowerCase();
  return (isHtml(record.mime) || /html?$/.test(ending)) && ending !== 'robots.txt' && !Number.isNaN(record.time);
}

const isHtml = (mime: string | null): boolean => mime === 'text/html' || mime === 'application/xhtml+xml';

/** Crawlers file screenshots, texts and notes under a page's URL or a `urn:`, so here the URL counts only without a type. */
function standsWithoutStatus({ type, mime, url }: AnyWebRecord): boolean {
  if ((type !== 'response' && type !== 'resource') || /^(urn|metadata):/i.test(url ?? '')) return false;
  return isHtml(mime) || !mime?.includes('/') || /^application\/(http|octet-stream)$/.test(mime);
}

export const [
  /**
   * Keeps HTML pages, by the rule of the Archives Unleashed Toolkit. A page has status 200 (or any, with `anyStatus`),
   * a readable date, and an HTML or XHTML type or a URL that ends in `htm` or `html`. It is not `robots.txt`.
   *
   * A response or resource without a status counts too, but never under a `urn:`, and by its URL only if it has no
   * type.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), map((page) => page.url), take(10));
   * ```
   */
  keepValidPages,
  /**
   * Drops HTML pages, and leaves all other records. The opposite of `keepValidPages`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardValidPages(), map((record) => record.mime), countByValue());
   * ```
   */
  discardValidPages,
] = webTwins('ValidPages', (name, options?: ValidPageOptions) => {
  const isKnown =
    typeof options === 'object' && options !== null && Object.keys(options).every((key) => key === 'anyStatus');
  if (options !== undefined && !isKnown) throw new UsageError(`${name} takes { anyStatus }, not ${show(options)}`);
  return (record) => isValidPage(record, options);
});
