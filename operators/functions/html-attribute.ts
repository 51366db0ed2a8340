import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { elementOf, type HtmlInput } from '../../lib/record/text-content.js';
import { Html } from './html.js';

/**
 * An attribute of an element, by default the body, with character references decoded. Its field is `attributes.<name>`.
 *
 * @example
 * ```js
 * const Targets = HtmlAttribute('href').ofEach(Html.all('a'));
 * await readWarc('crawl/').pipe(keepValidPages(), flatMapValues(Targets), take(10));
 * ```
 */
export function HtmlAttribute(name: string): EnrichFunction<string> {
  if (typeof name !== 'string' || name === '') throw new UsageError(`HtmlAttribute takes one name, not ${show(name)}`);
  return new EnrichFunction({
    label: `HtmlAttribute(${JSON.stringify(name)})`,
    field: ['attributes', name],
    source: Html,
    builtIn: true,
    lazyInput: true,
    compute: (input: HtmlInput) => elementOf(input, 'HtmlAttribute')?.attribute(name),
  });
}
