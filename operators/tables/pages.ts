import { after, mapInTurn } from '../../lib/base/async.js';
import { checkOptions } from '../../lib/base/checks.js';
import type { AnyEnrichFunction } from '../../lib/record/enrich-function.js';
import { valueOf } from '../../lib/record/evaluate.js';
import { map } from '../basic/map.js';
import type { ValidPageOptions } from '../filters/valid-pages.js';
import { HtmlText } from '../functions/html-text.js';
import { Language } from '../functions/language.js';
import { MainText } from '../functions/main-text.js';
import { MimeType } from '../functions/mime-type.js';
import { countItems } from '../keyed/count-items.js';
import { lastModifiedOf } from './last-modified.js';
import { selectPages, toRows, type Table } from './steps.js';

/** A row of `webpages`, with the column names of the Archives Unleashed Toolkit. */
export interface WebpageRow {
  /** 14 digits, such as `20080430204825`. */
  crawl_date: string;
  /** From the header Last-Modified. */
  last_modified_date: string | null;
  /** The registered domain. */
  domain: string;
  /** The URL that was captured. */
  url: string;
  /** The type that the server gave. */
  mime_type_web_server: string | null;
  /** The type by content, as `MimeType` tells it. */
  mime_type_tika: string | null;
  /** The detected language. */
  language: string;
  /** The body's text, with a line for each block. */
  content: string;
}

const PAGE_VALUES: AnyEnrichFunction[] = [MimeType, Language, HtmlText];

/**
 * Gives a row for each valid page, with its language and all of its text.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(webpages(), saveAsParquet('pages.parquet'));
 * ```
 */
export function webpages(options: ValidPageOptions = {}): Table<WebpageRow> {
  checkOptions('webpages', options, ['anyStatus']);
  const rows = toRows<WebpageRow>('webpages', (page) =>
    after(
      mapInTurn(PAGE_VALUES, (fn) => valueOf(fn, page) as string | undefined),
      ([sniffed, language, text]) => [
        {
          crawl_date: page.timestamp!,
          last_modified_date: lastModifiedOf(page),
          domain: page.domain,
          url: page.url,
          mime_type_web_server: page.mime,
          mime_type_tika: sniffed ?? null,
          language: language ?? 'und',
          content: text ?? '',
        },
      ],
    ),
  );
  return (records) => records.pipe(selectPages(options), rows);
}

/**
 * Gives the main text of each valid page, without navigation and boilerplate, as `content`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(plaintext(), saveAsJson('plain.jsonl'));
 * ```
 */
export function plaintext(options: ValidPageOptions = {}): Table<{ content: string }> {
  checkOptions('plaintext', options, ['anyStatus']);
  const rows = toRows('plaintext', (page) =>
    after(valueOf(MainText, page), (text) => [{ content: (text as string | undefined) ?? '' }]),
  );
  return (records) => records.pipe(selectPages(options), rows);
}

/**
 * Counts the valid pages of each registered domain, most pages first.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(domains(), saveAsCsv('domains.csv'));
 * ```
 */
export function domains(options: ValidPageOptions = {}): Table<{ domain: string; count: number }> {
  checkOptions('domains', options, ['anyStatus']);
  return (records) =>
    records.pipe(
      selectPages(options),
      toRows('domains', (page) => [page.domain], { needs: [] }),
      countItems(),
      map(([domain, count]) => ({ domain, count })),
    );
}
