import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { textOf } from '../../lib/record/text-content.js';
import { identifyLanguage as identify, type IdentifiedLanguage } from '../../lib/text/language/detect.js';
import { HtmlText } from './html-text.js';

/**
 * The language of a text, by default that of `HtmlText`, in the field `language`. It is a two-letter code where there
 * is one and otherwise three letters, and `und` for less than about 20 letters.
 *
 * 512 characters are sampled from all over the text's long lines, so that menus do not outvote the article, and 2,048
 * if that leaves doubt. The script settles languages such as Greek, Korean and Thai, and pieces of words settle most
 * text in 41 others. Close calls also weigh letter trigrams, telltale words and how common each language is on the web,
 * so a few ambiguous words go to the commoner language.
 *
 * A language that is not known gets the nearest one: Scots is read as English, Bosnian in Cyrillic as Serbian, and
 * "Lorem ipsum" as Latin.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Language), countByValue());
 * ```
 */
export const Language = new EnrichFunction<string>({
  label: 'Language',
  field: ['language'],
  source: HtmlText,
  builtIn: true,
  compute: (text: string) => identify(textOf(text, 'Language')).language,
});

/**
 * How sure `Language` is of its answer, from 0 to 1, in the field `languageScore`. Above 0.65 it is nearly always
 * right.
 *
 * A paragraph in a common language scores near 1, and a few words, a menu or a list of names mostly score low. As many
 * digits as letters, or two scripts in equal parts, at least halve the score. Random keys and hashes are `und` or score
 * low, and `und` scores 0.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), enrich([Language, LanguageScore]), saveAsJson('pages.jsonl'));
 * ```
 */
export const LanguageScore = new EnrichFunction<number>({
  label: 'LanguageScore',
  field: ['languageScore'],
  source: HtmlText,
  builtIn: true,
  compute: (text: string) => identify(textOf(text, 'LanguageScore')).score,
});

/**
 * Gives the `language` of any string and its `score`, as `Language` and `LanguageScore` do.
 *
 * @example
 * ```js
 * identifyLanguage('Der Zug nach Hamburg fährt heute eine Stunde später ab.').language; // => 'de'
 * ```
 */
export function identifyLanguage(text: string): IdentifiedLanguage {
  if (typeof text !== 'string') throw new UsageError(`identifyLanguage takes a string, not ${show(text)}`);
  return identify(text);
}
