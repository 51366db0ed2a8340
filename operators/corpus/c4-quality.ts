import type { Operator } from '../../lib/plan/dataset.js';
import { applyC4, type C4Rules } from '../../lib/text/quality/c4.js';
import { qualityFilter, type QualityFilter, type QualityOptions } from './quality-filter.js';
import { checkSwitch, checkThreshold } from './reading-options.js';

/** The rules of `c4Quality`. `false` turns off a switch, and `null` a threshold. */
export type C4QualityOptions<T> = QualityOptions<T> & C4Rules;

const NAME = 'c4Quality';
const SWITCHES = ['endPunctuation', 'citations', 'loremIpsum', 'javascript', 'curlyBracket', 'policy'] as const;
const LINE_LIMITS = ['minLineWords', 'maxWordLength'] as const;

/**
 * Applies the rules of C4, which remove lines as well as drop texts. The text is rewritten in a copy of the item. Each
 * line is trimmed, and meets these rules in turn:
 *
 * | Option | Default | Rule |
 * | --- | --- | --- |
 * | `maxWordLength` | 1,000 | Removes a line with a longer word |
 * | `citations` | On | Deletes `[12]`, `[]`, `[edit]` and `[citation needed]` |
 * | `endPunctuation` | On | Removes a line that does not end in one of `.?!"'`, or ends in `...` |
 * | `minLineWords` | 3 | Removes a line of fewer words |
 * | `loremIpsum` | On | Drops the text, as `lorem_ipsum` |
 * | `javascript` | On | Removes a line with that word |
 * | `curlyBracket` | On | Drops a text with `{`, as `curly_bracket` |
 * | `policy` | On | Removes a line on terms of use, a privacy policy or cookies |
 * | `minSentences` | 5 | Drops a text with fewer left, as `too_few_sentences` |
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(c4Quality({ endPunctuation: false }), saveAsJson('good.jsonl'));
 * ```
 */
export function c4Quality<T>(options: C4QualityOptions<T> = {}): Operator<T> {
  const judge: QualityFilter['judge'] = (document, _byRules, observe) => applyC4(document, options, observe);
  const operator = qualityFilter({ name: NAME, filter: 'c4', others: [...SWITCHES, ...LINE_LIMITS], judge }, options);
  for (const option of SWITCHES) checkSwitch(options[option], `${NAME}'s ${option}`);
  for (const option of LINE_LIMITS) checkThreshold(options[option], `${NAME}'s ${option}`);
  return operator;
}
