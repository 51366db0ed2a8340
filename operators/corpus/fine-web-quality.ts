import type { Operator } from '../../lib/plan/dataset.js';
import type { Thresholds } from '../../lib/text/quality/rules.js';
import { qualityFilter, type QualityFilter, type QualityOptions } from './quality-filter.js';
import type { MeasureOptions } from './reading-options.js';

/** The thresholds of `fineWebQuality`. `null` turns a rule off. */
export type FineWebQualityOptions<T> = QualityOptions<T> &
  Thresholds<'fineweb'> &
  Pick<MeasureOptions, 'shortLineLength'>;

const FILTER: QualityFilter = {
  name: 'fineWebQuality',
  filter: 'fineweb',
  others: ['shortLineLength'],
  judge: ({ text }, byRules) => (text.trim() === '' ? { reason: 'empty' } : byRules()),
};

/**
 * Drops texts that read like lists, by FineWeb's rules. Blank lines do not count, and a blank text is dropped as
 * `empty`.
 *
 * | Option | Default | Measure | Reason |
 * | --- | --- | --- | --- |
 * | `minPunctuatedLines` | 0.12 | The share of lines that end a sentence | `line_punct_ratio` |
 * | `maxShortLines` | 0.67 | The share of lines of at most `shortLineLength` (30) characters | `short_line_ratio` |
 * | `maxCopiedChars` | 0.01 | The share of characters in repeated lines | `char_dup_ratio` |
 * | `maxNewlineRatio` | 0.3 | All line breaks, for each token | `list_ratio` |
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(fineWebQuality({ maxCopiedChars: 0.1 }), saveAsJson('good.jsonl'));
 * ```
 */
export function fineWebQuality<T>(options: FineWebQualityOptions<T> = {}): Operator<T> {
  return qualityFilter(FILTER, options);
}
