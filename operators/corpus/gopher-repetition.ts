import type { Operator } from '../../lib/plan/dataset.js';
import type { Thresholds } from '../../lib/text/quality/rules.js';
import { qualityFilter, type QualityFilter, type QualityOptions } from './quality-filter.js';

/** The thresholds of `gopherRepetition`. `null` turns a rule off. */
export type GopherRepetitionOptions<T> = QualityOptions<T> & Thresholds<'repetition'>;

const FILTER: QualityFilter = {
  name: 'gopherRepetition',
  filter: 'repetition',
  judge: ({ length }, byRules) => (length === 0 ? { reason: 'empty' } : byRules()),
};

/**
 * Drops texts in which too much is repeated, by Gopher's rules. An empty text is dropped as `empty`.
 *
 * - `maxRepeatedParagraphs` and `maxRepeatedLines` (0.3) limit the share of those that have come before. The reasons
 *   are `dup_para_frac` and `dup_line_frac`.
 * - `maxRepeatedParagraphChars` and `maxRepeatedLineChars` (0.2) limit their share of the characters. The reasons are
 *   `dup_para_char_frac` and `dup_line_char_frac`.
 * - `maxTop2Gram` to `maxTop4Gram` (0.2, 0.18, 0.16) limit the share of characters in the commonest run of so many
 *   tokens. The reasons are `top_2_gram` to `top_4_gram`.
 * - `maxRepeated5Grams` to `maxRepeated10Grams` (0.15, down by 0.01 to 0.1) limit the share of characters in runs that
 *   have come before. The reasons are `duplicated_5_n_grams` to `duplicated_10_n_grams`.
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(gopherRepetition({ maxRepeatedLines: 0.4 }), saveAsJson('good.jsonl'));
 * ```
 */
export function gopherRepetition<T>(options: GopherRepetitionOptions<T> = {}): Operator<T> {
  return qualityFilter(FILTER, options);
}
