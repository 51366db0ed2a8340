import { after, type MaybePromise } from '../../lib/base/async.js';
import { listOfStrings, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { EnrichFunction } from '../../lib/record/enrich-function.js';
import { catching } from '../../lib/record/enriching.js';
import { evaluate } from '../../lib/record/evaluate.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { normalizeLanguageCode, UNDETERMINED } from '../../lib/text/language/codes.js';
import { Language, LanguageScore } from '../functions/language.js';
import { RowFacts } from '../rows/row-facts.js';
import { twins } from './twin.js';

type TextRecord = AnyWebRecord | XmlRecord;

/** Their payloads are not worth loading, and may be huge. */
export const MEDIA = /^(image|audio|video|font)\//;

/** The options of `keepLanguages` and `discardLanguages`. */
export interface LanguageOptions {
  /** A record matches only if its `LanguageScore` is at least this, from 0 to 1. Default: 0. */
  minScore?: number;
}

export const [
  /**
   * Keeps the records whose text is in one of these languages, as `Language` detects it. A code may be written as `fr`,
   * `fra`, `fre` or `pt-BR`, and `und` stands for too little text. A code that is unknown, or whose language cannot be
   * detected, is an error.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), keepLanguages(['de', 'fr'], { minScore: 0.65 }), count());
   * ```
   */
  keepLanguages,
  /**
   * Drops the records whose text is in one of these languages. The opposite of `keepLanguages`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), discardLanguages(['en', 'und']), count());
   * ```
   */
  discardLanguages,
] = twins(
  'Languages',
  (name, codes: OneOrMany<string>, options?: LanguageOptions) => {
    const wanted = new Set(listOfStrings(codes, name).map(normalizeLanguageCode));
    const minScore = minScoreIn(name, options);
    return (record: TextRecord, context) =>
      after(
        languageOf(record, name, context),
        (language) => wanted.has(language) && (minScore === 0 || reachesScore(record, minScore, name, context)),
      );
  },
  ['payload'],
);

export const [
  /**
   * Keeps the records whose `LanguageScore` is at least `minScore`, in any language. A record without text scores 0.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepValidPages(), keepLanguageScore(0.65), count());
   * ```
   */
  keepLanguageScore,
  /**
   * Drops the records whose `LanguageScore` is at least `minScore`, and so leaves those whose language is in doubt.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardLanguageScore(0.65), map((record) => record.url), collect());
   * ```
   */
  discardLanguageScore,
] = twins(
  'LanguageScore',
  (name, minScore: number) => {
    checkScore(name, minScore);
    return (record: TextRecord, context) => reachesScore(record, minScore, name, context);
  },
  ['payload'],
);

function minScoreIn(name: string, options: LanguageOptions = {}): number {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new UsageError(`${name} has no use for the argument ${show(options)}; for several languages, give an array`);
  }
  warnOfUnknownOptions(name, options, ['minScore']);
  return checkScore(name, options.minScore ?? 0);
}

function checkScore(name: string, score: unknown): number {
  if (typeof score === 'number' && score >= 0 && score <= 1) return score;
  throw new UsageError(`minScore of ${name} must be a number from 0 to 1, not ${show(score)}`);
}

function reachesScore(record: TextRecord, least: number, subject: string, context: StepContext): MaybePromise<boolean> {
  return after(detected(LanguageScore, record, subject, context), (score) => (score ?? 0) >= least);
}

export function languageOf(record: TextRecord, subject: string, context: StepContext): MaybePromise<string> {
  if (record instanceof RowFacts) return record.language || UNDETERMINED;
  return after(detected(Language, record, subject, context), (code) => code ?? UNDETERMINED);
}

function detected<V>(
  field: EnrichFunction<V>,
  record: TextRecord,
  subject: string,
  context: StepContext,
): MaybePromise<V | undefined> {
  if (!(record instanceof XmlRecord) && MEDIA.test(checkWebRecord(record).mime ?? '')) return undefined;
  const detect = (): unknown => evaluate(field, record);
  return catching(subject, record, context, detect, () => undefined) as MaybePromise<V | undefined>;
}
