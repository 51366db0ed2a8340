import { show } from '../../lib/base/checks.js';
import { messageOf, UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { HtmlElement, HtmlPage } from '../../lib/formats/html/index.js';
import { compileSelector, type HtmlSelector } from '../../lib/formats/html/selector.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { ElementMarkup, pageOf, TextContent, type HtmlInput } from '../../lib/record/text-content.js';
import { StringContent } from './string-content.js';

interface HtmlOptions {
  /**
   * The name of the field under `html`. Default: the selector, with `_` for each `.`, `*` and bracket and `_n` for an
   * index above 0. So `Html('table.results', 1)` is `table_results_1`. `*` alone is `any`.
   */
  as?: string;
}

export interface HtmlFunction extends EnrichFunction<string> {
  /** The markup of the match at `index`, counted from 0. A page with too few gets no field. */
  (selector: string, index?: number, options?: HtmlOptions): EnrichFunction<string>;
  /** The markup of the first element that matches. A page without one gets no field. */
  first(selector: string, options?: HtmlOptions): EnrichFunction<string>;
  /** The markup of every element that matches, in document order. */
  all(selector: string, options?: HtmlOptions): EnrichFunction<string[]>;
}

type Which = number | 'all';

function selecting<V>(subject: string, selector: string, which: Which, options: HtmlOptions = {}): EnrichFunction<V> {
  warnOfUnknownOptions(subject, options, ['as']);
  const { as } = options;
  const compiled = compile(subject, selector);
  const multi = which === 'all';
  const select = (page: HtmlPage): unknown => {
    if (multi) return compiled.all(page).map(markupOf);
    const element = which === 0 ? compiled.first(page) : compiled.all(page)[which];
    return element && markupOf(element);
  };
  const quoted = JSON.stringify(selector);
  return new EnrichFunction({
    label: multi ? `Html.all(${quoted})` : which === 0 ? `Html.first(${quoted})` : `Html(${quoted}, ${which})`,
    field: ['html', as === undefined ? defaultName(selector, which) : checkName(as, subject)],
    source: StringContent,
    builtIn: true,
    lazyInput: true,
    multi,
    compute(input: HtmlInput) {
      if (!(input instanceof TextContent)) return select(pageOf(input, 'Html'));
      if (input.isBinary) return undefined;
      if (!input.isPlain) return select(input.page);
      // Plain text is all body, and has no other element.
      const found = selector.toLowerCase() === 'body' ? [input] : [];
      return multi ? found : found[which];
    },
  });
}

const markupOf = (element: HtmlElement): ElementMarkup => new ElementMarkup(element);

function compile(subject: string, selector: string): HtmlSelector {
  const refusal = `${subject} takes a CSS selector, not ${show(selector)}`;
  if (typeof selector !== 'string') throw new UsageError(refusal);
  try {
    return compileSelector(selector);
  } catch (error) {
    throw new UsageError(`${refusal}: ${messageOf(error)}`);
  }
}

/** Free of the characters that mean something in a dot path. */
function defaultName(selector: string, which: Which): string {
  const name = selector === '*' ? 'any' : selector.replace(/[.*[\]]/g, '_');
  return which === 'all' || which === 0 ? name : `${name}_${which}`;
}

function checkName(name: string, subject: string): string {
  if (typeof name === 'string' && /^[^.*[\]]+$/.test(name) && name !== '_') return name;
  throw new UsageError(`${subject} needs a name for as, without dots, * or brackets and not _; it got ${show(name)}`);
}

function at(selector: string, index = 0, options?: HtmlOptions): EnrichFunction<string> {
  if (!Number.isInteger(index) || index < 0) throw new UsageError(`Html takes an index from 0, not ${show(index)}`);
  return selecting('Html', selector, index, options);
}

/**
 * The markup of the page's body, in the field `payload.string.html.body`. `Html.first(selector)`, `Html.all(selector)`
 * and `Html(selector, index)` choose other elements by CSS selector, and throw a `UsageError` for an invalid one.
 *
 * A bare tag name matches the tags as they stand, and gives the page's own markup. Any other selector sees the page as
 * a browser does, with an implied `tbody` and mended nesting, and gives markup as a browser writes it. There, elements
 * deeper than 512 levels become siblings, at most 32 unclosed formatting elements carry over into the next block, and
 * classes and ids match in any case if the page has no modern doctype. Markup that starts with a part of a table, such
 * as `<tr>`, is read as if a table were around it.
 *
 * @example
 * ```js
 * const Headings = HtmlText.ofEach(Html.all('article h2'));
 * const SecondTable = Html('table.results', 1, { as: 'table' });
 * await readWarc('crawl/').pipe(keepValidPages(), enrich([Headings, SecondTable]), saveAsJson('parts.jsonl'));
 * ```
 */
export const Html: HtmlFunction = Object.assign(Object.setPrototypeOf(at, at('body')), {
  first: (selector: string, options?: HtmlOptions) => selecting('Html.first', selector, 0, options),
  all: (selector: string, options?: HtmlOptions) => selecting('Html.all', selector, 'all', options),
});
