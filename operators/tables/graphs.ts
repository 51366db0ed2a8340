import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkInteger, checkOptions } from '../../lib/base/checks.js';
import { counted } from '../../lib/base/wording.js';
import { domainOf, hostOf } from '../../lib/formats/url.js';
import type { EnrichFunction } from '../../lib/record/enrich-function.js';
import { valueOf } from '../../lib/record/evaluate.js';
import type { WebRecord } from '../../lib/record/web-record.js';
import { filter } from '../basic/filter.js';
import { map } from '../basic/map.js';
import type { ValidPageOptions } from '../filters/valid-pages.js';
import { ImageLinks, Links } from '../functions/links.js';
import { reduceByKey } from '../keyed/reduce-by-key.js';
import { sortBy } from '../partitions/sort-by.js';
import { selectPages, toRows, type Table } from './steps.js';

/** A row of `webgraph`: one link. */
export interface WebgraphRow {
  /** 14 digits, such as `20080430204825`. */
  crawl_date: string;
  /** The URL of the page with the link. */
  src: string;
  /** The absolute URL that it leads to. */
  dest: string;
  /** The link's text. */
  anchor: string;
}

/** A row of `imagegraph`: one image in a page. */
export interface ImagegraphRow {
  /** 14 digits, such as `20080430204825`. */
  crawl_date: string;
  /** The URL of the page. */
  src: string;
  /** The absolute URL of the image. */
  image_url: string;
  /** Its `alt` attribute. */
  alt_text: string;
}

/** A row of `domaingraph`: the links from one registered domain to another on one day. */
export interface DomaingraphRow {
  /** 8 digits, such as `20080430`. */
  crawl_date: string;
  /** The domain of the pages with the links. */
  src_domain: string;
  /** The domain that they lead to. */
  dest_domain: string;
  /** How many links there are. */
  count: number;
}

export interface DomaingraphOptions extends ValidPageOptions {
  /** The fewest links that make a row. Default 6, as AUT keeps counts above 5. */
  minCount?: number;
  /** Leaves out the links from a domain to itself, which are most links of most crawls. */
  dropSelfLinks?: boolean;
}

type DomainEdge = [day: string, source: string, target: string];

function linksOf<Link>(fn: EnrichFunction<Link[]>, page: WebRecord): MaybePromise<Link[]> {
  return page.url === '' ? [] : after(valueOf(fn, page), (links) => (links as Link[] | undefined) ?? []);
}

/**
 * Gives a row for each link of each valid page.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(webgraph(), saveAsCsv('links.csv'));
 * ```
 */
export function webgraph(options: ValidPageOptions = {}): Table<WebgraphRow> {
  checkOptions('webgraph', options, ['anyStatus']);
  const rows = toRows<WebgraphRow>('webgraph', (page) => {
    const [crawl_date, src] = [page.timestamp!, page.url];
    return after(linksOf(Links, page), (links) =>
      links.map(({ url, text }) => ({ crawl_date, src, dest: url, anchor: text })),
    );
  });
  return (records) => records.pipe(selectPages(options), rows);
}

/**
 * Gives a row for each `<img src>` of each valid page.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(imagegraph(), take(10));
 * ```
 */
export function imagegraph(options: ValidPageOptions = {}): Table<ImagegraphRow> {
  checkOptions('imagegraph', options, ['anyStatus']);
  const rows = toRows<ImagegraphRow>('imagegraph', (page) => {
    const [crawl_date, src] = [page.timestamp!, page.url];
    return after(linksOf(ImageLinks, page), (links) =>
      links.map(({ url, alt }) => ({ crawl_date, src, image_url: url, alt_text: alt ?? '' })),
    );
  });
  return (records) => records.pipe(selectPages(options), rows);
}

/**
 * Counts the links from one registered domain to another on each day, most links first.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(domaingraph({ minCount: 1 }), saveAsGraph('domains.gexf'));
 * ```
 */
export function domaingraph(options: DomaingraphOptions = {}): Table<DomaingraphRow> {
  checkOptions('domaingraph', options, ['minCount', 'dropSelfLinks', 'anyStatus']);
  const minCount = checkInteger(options.minCount ?? 6, 'minCount', 1);
  return (records) => {
    let edges = records.pipe(
      selectPages(options),
      toRows('domaingraph', (page) => after(linksOf(Links, page), (links) => edgesOf(page, links)), {
        params: [minCount],
      }),
      reduceByKey((a: number, b: number) => a + b),
    );
    if (options.dropSelfLinks) {
      edges = edges.pipe(filter(([[, source, target]]) => source !== target)).named('edges from a domain to itself');
    }
    if (minCount > 1) {
      edges = edges
        .pipe(filter(([, count]) => count >= minCount))
        .named(`pairs of domains with under ${counted(minCount, 'link')}`);
    }
    return edges.pipe(
      sortBy(([edge, count]) => [-count, ...edge]),
      map(([[crawl_date, src_domain, dest_domain], count]) => ({ crawl_date, src_domain, dest_domain, count })),
    );
  };
}

/** Most of a page's links share a few hosts, so each host is looked up and shuffled once. */
function edgesOf(page: WebRecord, links: { url: string }[]): [DomainEdge, number][] {
  const [day, source] = [page.timestamp!.slice(0, 8), page.domain];
  if (source === '') return [];
  const counts = new Map<string, number>();
  for (const { url } of links) {
    const host = hostOf(url);
    if (host !== '') counts.set(host, (counts.get(host) ?? 0) + 1);
  }
  return Array.from(counts, ([host, count]) => [[day, source, domainOf(host)], count]);
}
