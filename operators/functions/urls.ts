import { after, type MaybePromise } from '../../lib/base/async.js';
import { baseUrlOf } from '../../lib/formats/html/links.js';
import { surt } from '../../lib/formats/surt.js';
import { UrlResolver } from '../../lib/formats/url-resolver.js';
import { domainOf, hostOf, normalizeHost } from '../../lib/formats/url.js';
import { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, type AnyEnrichFunction } from '../../lib/record/enrich-function.js';
import { evaluate } from '../../lib/record/evaluate.js';
import { pageOf, textOf, type HtmlInput } from '../../lib/record/text-content.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { StringContent } from './string-content.js';

const BARE_HOST = /^[^\s/\\:?#.]+(?:\.[^\s/\\:?#.]+)+\.?(?::\d+)?(?:[/?#]|$)/;

const urlOf = (record: DataRecord): string | undefined => (record instanceof WebRecord && record.url) || undefined;

/** Functions, so that all links of a record share one resolver. */
const PageResolver = new EnrichFunction<UrlResolver>({
  label: 'PageResolver',
  field: ['URL resolver'],
  source: StringContent,
  builtIn: true,
  lazyInput: true,
  compute: (page: HtmlInput, record: DataRecord) => new UrlResolver(baseUrlOf(pageOf(page, 'a link'), urlOf(record))),
});
const RecordResolver = new EnrichFunction<UrlResolver>({
  label: 'RecordResolver',
  field: ['URL resolver'],
  builtIn: true,
  compute: (record: DataRecord) => new UrlResolver(urlOf(record)),
});

/** `<base>` counts only for what was taken from the page's elements. */
const readsElements = (fn: AnyEnrichFunction): boolean => fn.key.startsWith(`${StringContent.key}.html.`);

/** The URL of a record, of an item of `Links`, or that a text refers to. */
function absolute(input: unknown, record: DataRecord, fn: AnyEnrichFunction): MaybePromise<string | undefined> {
  if (input instanceof DataRecord) return urlOf(input);
  const reference = textOf((input as { url?: unknown } | null)?.url ?? input, fn.spec.label);
  return after(evaluate(readsElements(fn) ? PageResolver : RecordResolver, record), (resolver) =>
    (resolver as UrlResolver).resolve(reference),
  );
}

/**
 * A text or an item of `Links` as an absolute URL, in the field `absolute`. A relative reference is resolved against
 * the record's URL, and against `<base href>` if it comes from an element. An invalid one gets no field.
 *
 * @example
 * ```js
 * const Targets = AbsoluteUrl.ofEach(HtmlAttribute('href').ofEach(Html.all('a')));
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Targets), take(10));
 * ```
 */
export const AbsoluteUrl = new EnrichFunction<string>({
  label: 'AbsoluteUrl',
  field: ['absolute'],
  builtIn: true,
  compute: absolute,
});

/**
 * The sort key of a URL, such as `org,archive)/web`, in the field `SURT`. It takes what `AbsoluteUrl` takes, and by
 * default the record's URL.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Surt.ofEach(Links)), take(10));
 * ```
 */
export const Surt = new EnrichFunction<string>({
  label: 'Surt',
  field: ['SURT'],
  builtIn: true,
  compute: (input: unknown, record: DataRecord, self: AnyEnrichFunction) =>
    after(absolute(input, record, self), (url) => url && surt(url)),
});

/**
 * The registered domain of a URL, by the ICANN part of a bundled Public Suffix List, in the field `domain`. It takes
 * what `AbsoluteUrl` takes, by default the record's URL, and outside attributes also a bare host. A URL without a host
 * gets no field.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Domain.ofEach(Links)), countByValue());
 * ```
 */
export const Domain = new EnrichFunction<string>({
  label: 'Domain',
  field: ['domain'],
  builtIn: true,
  compute(input: unknown, record: DataRecord, self: AnyEnrichFunction) {
    // In an attribute, what looks like a host is a file: `index.html`.
    const isHost = typeof input === 'string' && !self.path.includes('attributes') && BARE_HOST.test(input);
    const host = isHost ? normalizeHost(input) : after(absolute(input, record, self), (url) => url && hostOf(url));
    return after(host, (name) => (name ? domainOf(name) : undefined));
  },
});
