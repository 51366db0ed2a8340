import type { Operator } from '../../lib/plan/dataset.js';
import type { Thresholds } from '../../lib/text/quality/rules.js';
import { qualityFilter, type QualityFilter, type QualityOptions } from './quality-filter.js';
import type { MeasureOptions } from './reading-options.js';

/** The thresholds of `gopherQuality`. `null` turns a rule off. */
export type GopherQualityOptions<T> = QualityOptions<T> & Thresholds<'quality'> & Pick<MeasureOptions, 'stopWords'>;

const FILTER: QualityFilter = {
  name: 'gopherQuality',
  filter: 'quality',
  others: ['stopWords'],
  judge: (_document, byRules) => byRules(),
};

/**
 * Drops texts that are not prose, by Gopher's rules.
 *
 * | Option | Default | Measure | Reason, after `gopher_` |
 * | --- | --- | --- | --- |
 * | `minWords`, `maxWords` | 50, 100,000 | Words | `short_doc`, `long_doc` |
 * | `minMeanWordLength` | 3 | Characters in a word | `below_avg_threshold` |
 * | `maxMeanWordLength` | 10 | Characters in a word | `above_avg_threshold` |
 * | `maxHashRatio` | 0.1 | `#` for each token | `too_many_hashes` |
 * | `maxEllipsisRatio` | 0.1 | `...` and `…` for each token | `too_many_ellipsis` |
 * | `maxBulletLines` | 0.9 | The share of lines that open with `•` or `-` | `too_many_bullets` |
 * | `maxEllipsisLines` | 0.3 | The share of lines that end in an ellipsis | `too_many_end_ellipsis` |
 * | `minLetterTokens` | 0.8 | The share of tokens with a letter | `below_alpha_threshold` |
 * | `minStopWords` | 2 | Different ones of `stopWords` | `enough_stop_words` |
 *
 * The English stop words are: the, be, to, of, and, that, have, with.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepPages(), gopherQuality({ text: MainText, minWords: 100 }), count());
 * ```
 */
export function gopherQuality<T>(options: GopherQualityOptions<T> = {}): Operator<T> {
  return qualityFilter(FILTER, options);
}
