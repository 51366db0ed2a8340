import { CLOSER, countSentences, TERMINATOR } from '../words/sentences.js';
import { ratio, type Document } from './document.js';
import { countPresent } from './language-rules.js';

/** What users may set of how a measure is taken. */
export interface MeasureSettings {
  /** Their hashes. */
  stopWords?: Int32Array;
  shortLineLength?: number;
}

type Measure = (document: Document, settings: MeasureSettings) => number | null;

const ENDS_SENTENCE = new RegExp(`${TERMINATOR}$`, 'u');
/** Other languages often put the full stop inside quotes or brackets, and Armenian is often typed with a colon. */
export const ENDS_FOREIGN_SENTENCE = new RegExp(`(?:${TERMINATOR}${CLOSER}*|[」』]|\\p{sc=Armenian}:)$`, 'u');
/** Patterns that end in `$` are tried on so many units at the end of a line. */
export const TAIL = 6;

const nGrams = (n: number) => (document: Document) => ratio(document.nGrams[n], document.length);

function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

function shareOf(lines: readonly string[], test: (line: string) => boolean): number {
  let count = 0;
  for (const line of lines) if (test(line)) count++;
  return ratio(count, lines.length);
}

const filledLines = ({ pieces }: Document): string[] => pieces.filter((line) => line.trim() !== '');
const opensWithBullet = (line: string): boolean => line[0] === '•' || line[0] === '-';
const endsInEllipsis = (line: string): boolean => line.endsWith('...') || line.endsWith('…');

export const MEASURES = {
  repeatedParagraphs: (document) => document.paragraphRepeats.share,
  repeatedParagraphChars: (document) => ratio(document.paragraphRepeats.characters, document.length),
  repeatedLines: (document) => document.lineRepeats.share,
  repeatedLineChars: (document) => ratio(document.lineRepeats.characters, document.length),
  top2Gram: nGrams(2),
  top3Gram: nGrams(3),
  top4Gram: nGrams(4),
  repeated5Grams: nGrams(5),
  repeated6Grams: nGrams(6),
  repeated7Grams: nGrams(7),
  repeated8Grams: nGrams(8),
  repeated9Grams: nGrams(9),
  repeated10Grams: nGrams(10),

  words: ({ counts }) => counts.words,
  meanWordLength: ({ counts }) => ratio(counts.wordCharacters, counts.words),
  hashRatio: ({ text, counts }) => ratio(occurrences(text, '#'), counts.tokens),
  ellipsisRatio: ({ text, counts }) => ratio(occurrences(text, '...') + occurrences(text, '…'), counts.tokens),
  bulletLines: ({ lines }) => shareOf(lines, (line) => opensWithBullet(line.trimStart())),
  ellipsisLines: ({ lines }) => shareOf(lines, (line) => endsInEllipsis(line.trimEnd())),
  letterTokens: ({ counts }) => ratio(counts.withLetter, counts.tokens),
  stopWords: (document, { stopWords = document.rules.stopWords }) =>
    stopWords ? countPresent(stopWords, document.tokens) : null,

  sentences: ({ lines, rules }) =>
    lines.reduce((sum, line) => sum + countSentences(line.trim(), Infinity, rules.hasFullStops), 0),

  punctuatedLines(document) {
    const ending = document.rules.language === 'en' ? ENDS_SENTENCE : ENDS_FOREIGN_SENTENCE;
    return shareOf(filledLines(document), (line) => ending.test(line.slice(-TAIL)));
  },
  shortLines: (document, { shortLineLength: most = document.rules.shortLineLength }) =>
    shareOf(filledLines(document), (line) => line.length <= 2 * most && document.lengthOf(line) <= most),
  copiedChars: (document) =>
    ratio(document.repeatsAmong(filledLines(document)).characters, document.length - (document.pieces.length - 1)),
  newlineRatio: ({ pieces, counts }) => ratio(pieces.length - 1, counts.tokens),
} satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;

/** The measures of a text, with the language whose rules fit it. `stopWords` is null where that has no list. */
export type TextMeasures = {
  /** The language whose rules were applied. */
  language: string;
} & { [Name in MeasureName]: ReturnType<(typeof MEASURES)[Name]> };

export function measureAll(document: Document, settings: MeasureSettings): TextMeasures {
  const values = Object.entries(MEASURES).map(([name, measure]) => [name, measure(document, settings)]);
  return { language: document.rules.language, ...Object.fromEntries(values) } as TextMeasures;
}
