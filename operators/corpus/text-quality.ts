import { checkOptions, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { textOf } from '../../lib/record/text-content.js';
import { Document } from '../../lib/text/quality/document.js';
import { measureAll, type TextMeasures } from '../../lib/text/quality/measures.js';
import { MainText } from '../functions/main-text.js';
import { READING_OPTIONS, settingsOf, type MeasureOptions } from './reading-options.js';

/**
 * Gives all that the quality filters measure of a text, and the `language` whose rules they apply to it. Each measure
 * is named as its threshold is, so `words` is what `minWords` limits.
 *
 * @example
 * ```js
 * measureText("It doesn't cost $1,200. Ask Dr. Lee.").words; // => 7
 * ```
 */
export function measureText(text: string, options: MeasureOptions = {}): TextMeasures {
  if (typeof text !== 'string') throw new UsageError(`measureText takes a string, not ${show(text)}`);
  checkOptions('measureText', options, [...READING_OPTIONS, 'stopWords', 'shortLineLength']);
  const settings = settingsOf(options, 'measureText');
  return measureAll(Document.of(text, settings), settings);
}

/**
 * The measures of `measureText` for a page's main text, in the field `quality`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepPages(), filterValue(TextQuality, (quality) => quality?.words > 200), count());
 * ```
 */
export const TextQuality = new EnrichFunction<TextMeasures>({
  label: 'TextQuality',
  field: ['quality'],
  source: MainText,
  builtIn: true,
  compute: (text: string) => measureText(textOf(text, 'TextQuality')),
});
