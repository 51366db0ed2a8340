import { UNDETERMINED } from './codes.js';
import { Evidence } from './evidence.js';
import { largest, PIECE_POINTS, type PieceScorer, type PieceScores } from './piece-table.js';
import { pieceScorer } from './wasm-pieces.js';
import { TRIGRAMS_ALONE, WEIGHTS } from './weights.js';

/** What `identifyLanguage` gives for a text. */
export interface IdentifiedLanguage {
  /** A two-letter code where there is one, else three letters, and `und` for too little text. */
  language: string;
  /** How sure that answer is, from 0 to 1. It is 0 for `und`. */
  score: number;
}

/** Telltales are counted for languages that are at most this far behind, in log odds. */
const WITHIN_REACH = 12;

/** A few words are often names or a quotation, which the weights cannot know. At this length, rivals count double. */
const DOUBTFUL_LENGTH = 140;

/** Below this, Latin letters are keys or code and not a language. */
const LEAST_LIKENESS = 0.08;

export const logistic = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));

/** Picks among the languages of one script. */
export class Referee {
  private readonly pieces: PieceScorer | undefined;
  private readonly weights: readonly number[];
  private readonly evidence: Evidence;
  private readonly logOdds: Float64Array;

  constructor(private readonly script: string) {
    this.pieces = script in WEIGHTS ? pieceScorer(script) : undefined;
    this.weights = WEIGHTS[script] ?? TRIGRAMS_ALONE;
    this.evidence = new Evidence(script);
    this.logOdds = new Float64Array(this.evidence.languages.length);
  }

  /** `known` are the sample's pieces in this script, if they have been scored. */
  decide(sample: string, known?: PieceScores): IdentifiedLanguage {
    const { evidence, logOdds } = this;
    const scores = known ?? this.pieces?.score(sample);
    evidence.gather(sample, scores);
    const likeness = scores ? likenessToLanguage(sample, scores, evidence.bestTrigrams) : 1;
    const isNoise = this.script === 'Latin' ? likeness < LEAST_LIKENESS : evidence.bestTrigrams <= 0;
    if (isNoise) return { language: UNDETERMINED, score: 0 };

    const perTelltale = evidence.weigh(this.weights, logOdds);
    const least = logOdds[leader(logOdds)] - WITHIN_REACH;
    const contenders: number[] = [];
    for (let i = 0; i < logOdds.length; i++) if (logOdds[i] >= least) contenders.push(i);
    if (contenders.length === 1) return { language: evidence.languages[contenders[0]], score: likeness };

    const lowerCase = sample.toLowerCase();
    for (const i of contenders) logOdds[i] += perTelltale * evidence.countTelltales(i, lowerCase);
    const winner = leader(logOdds);
    let odds = 0;
    for (const i of contenders) odds += Math.exp(logOdds[i] - logOdds[winner]);
    const doubt = 1 + (DOUBTFUL_LENGTH / sample.length) ** 2;
    return { language: evidence.languages[winner], score: likeness / (1 + (odds - 1) * doubt) };
  }
}

function leader(logOdds: Float64Array): number {
  let best = 0;
  for (let i = 1; i < logOdds.length; i++) if (logOdds[i] > logOdds[best]) best = i;
  return best;
}

/**
 * From 0 for random letters to 1 for any language. Each of the two fits is near 1 for a language that its model knows,
 * and together they are near 0.3 for random letters.
 */
function likenessToLanguage(sample: string, { points, pieces, inCodes }: PieceScores, bestTrigrams: number): number {
  const allPieces = Math.max(1, pieces + inCodes);
  // Repeated words add no trigrams. Otherwise a piece stands for about four characters.
  const length = Math.min(sample.length, 4.5 * allPieces);
  const trigramFit = bestTrigrams / length ** (2 / 3);
  const pieceFit = largest(points) / (PIECE_POINTS * allPieces);
  return logistic(12 * (trigramFit + pieceFit - 0.65));
}
