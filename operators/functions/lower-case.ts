import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { textOf } from '../../lib/record/text-content.js';
import { StringContent } from './string-content.js';

/**
 * A text in lower case, by default the whole payload. Its field is `lowercase`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(LowerCase.of(HtmlText)), take(3));
 * ```
 */
export const LowerCase = new EnrichFunction<string>({
  label: 'LowerCase',
  field: ['lowercase'],
  source: StringContent,
  builtIn: true,
  compute: (text: unknown) => textOf(text, 'LowerCase').toLowerCase(),
});
