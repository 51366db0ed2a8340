import { checkFunction, listOfStrings, show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { normalizeLanguageCode } from '../../lib/text/language/codes.js';
import type { Reading } from '../../lib/text/quality/document.js';
import { hashesOf } from '../../lib/text/quality/language-rules.js';
import type { MeasureSettings } from '../../lib/text/quality/measures.js';
import type { Tokenize } from '../../lib/text/words/tokens.js';

export interface ReadingOptions {
  /**
   * Cuts a text into its words and punctuation marks. Verdicts near a threshold depend on it.
   *
   * By default each punctuation mark is a token, and the other tokens are words. Contractions, numbers, abbreviations
   * and addresses (`don't`, `1,234.5`, `e.g.`, `a@b.org`) are one word each, and scripts without spaces are cut by
   * `Intl.Segmenter`. Lengths count code points.
   */
  tokenize?: Tokenize;
  /**
   * The language whose rules hold for every text; `'en'` gives datatrove's. Default: the detected language of each
   * text, or English if that is unsure. A threshold that you give holds for every language. The rules differ so:
   *
   * - Languages other than English have their own stop words (47 do, and the others skip that rule).
   *   `maxMeanWordLength` is 15 and `minLetterTokens` 0.7. Any script's full stop ends a line, also inside quotes or
   *   brackets.
   * - In Chinese, Japanese, Korean, Thai, Lao, Khmer, Burmese, Vietnamese, Yoruba, Tibetan and Yi, `minMeanWordLength`
   *   is 1, and the thresholds for runs of 5 to 10 tokens are doubled.
   * - Chinese, Japanese, Thai, Lao, Khmer and Burmese have no `maxWordLength`, and two letters are a word for
   *   `minLineWords`.
   * - In Chinese, Japanese and Korean, `shortLineLength` is 12.
   * - In Thai and Lao a space ends a sentence, and no line needs end punctuation.
   */
  language?: string;
}

export interface MeasureOptions extends ReadingOptions {
  /** In the place of those of the text's language. Case matters. */
  stopWords?: readonly string[];
  /** The most characters in a short line. Default: 30, and 12 in Chinese, Japanese and Korean. */
  shortLineLength?: number;
}

export const READING_OPTIONS = ['tokenize', 'language'];

export function settingsOf(options: MeasureOptions, subject: string): Reading & MeasureSettings {
  const { tokenize, language, stopWords, shortLineLength } = options;
  if (tokenize !== undefined) checkFunction(tokenize, `${subject}'s tokenize`);
  if (language !== undefined && typeof language !== 'string') {
    throw new UsageError(`${subject}'s language is one code, such as 'de', not ${show(language)}`);
  }
  checkThreshold(shortLineLength, `${subject}'s shortLineLength`);
  return {
    tokenize,
    language: language === undefined ? undefined : normalizeLanguageCode(language),
    stopWords: stopWords && hashesOf(listOfStrings(stopWords, `${subject}'s stopWords`)),
    shortLineLength: shortLineLength ?? undefined,
  };
}

export function checkThreshold(value: unknown, subject: string): void {
  if (value === undefined || value === null || (typeof value === 'number' && value >= 0)) return;
  throw new UsageError(`${subject} must be a number of at least 0, or null to turn its rule off, not ${show(value)}`);
}

export function checkSwitch(value: unknown, subject: string): void {
  if (value === undefined || typeof value === 'boolean') return;
  throw new UsageError(`${subject} must be true or false, not ${show(value)}`);
}
