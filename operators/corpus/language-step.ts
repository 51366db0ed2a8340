import { after } from '../../lib/base/async.js';
import { listOfStrings, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { normalizeLanguageCode } from '../../lib/text/language/codes.js';
import { identifyLanguage } from '../../lib/text/language/detect.js';
import { countingMeasures } from '../../lib/writers/funnel/histograms.js';
import type { DocumentRow } from './document-rows.js';
import { accessText } from './text-access.js';

export interface LanguageChoice {
  /** The languages to keep. Default: all. */
  languages?: OneOrMany<string>;
  /** The languages to drop. */
  notLanguages?: OneOrMany<string>;
  /** How sure the language of a text must be, from 0 to 1. Default: 0.65. */
  minLanguageScore?: number;
}

const SCORE = { measure: 'languageScore', bound: 'min' } as const;

/** A row's own label stays unless rows are chosen by language, and never gets the score of another language. */
function withLanguage(row: DocumentRow, language: string, score: number, isChosenBy: boolean): DocumentRow {
  if (row.language === language) return { ...row, languageScore: row.languageScore ?? score };
  return row.language && !isChosenBy ? row : { ...row, language, languageScore: score };
}

/** Drops rows by the language of their text, and gives them `language` and `languageScore`. */
export function languageStep(options: LanguageChoice & { text?: string; measures?: boolean }): Operator<DocumentRow> {
  const { languages, notLanguages = [], minLanguageScore = 0.65, text, measures } = options;
  if (typeof minLanguageScore !== 'number' || !(minLanguageScore >= 0 && minLanguageScore <= 1)) {
    throw new UsageError(`minLanguageScore must be a number from 0 to 1, not ${show(minLanguageScore)}`);
  }
  const codesOf = (given: OneOrMany<string>): string[] => listOfStrings(given, 'languages').map(normalizeLanguageCode);
  const [wanted, unwanted] = [languages === undefined ? undefined : codesOf(languages), codesOf(notLanguages)];
  return (rows) => {
    const access = accessText<DocumentRow>({ text }, rows.node, 'language');
    return defineOperator<DocumentRow>({
      ...{
        name: 'language',
        params: [wanted, unwanted, minLanguageScore, text, measures],
        rejects: true,
        ...access.described,
      },
      open(emit, context) {
        context.drop(0);
        const observe = measures ? countingMeasures(context) : undefined;
        return {
          push: (given) =>
            after(access.read(given, context), (found) => {
              if (found === undefined) return context.reject(given, 'no_text');
              const { language, score } = identifyLanguage(found);
              const row = withLanguage(given, language, score, wanted !== undefined || unwanted.length > 0);
              if (wanted?.includes(language) === false || unwanted.includes(language))
                return context.reject(row, 'other_language');
              observe?.(SCORE, score, minLanguageScore);
              return score < minLanguageScore ? context.reject(row, 'low_language_score') : emit(row);
            }),
        };
      },
    })(rows);
  };
}
