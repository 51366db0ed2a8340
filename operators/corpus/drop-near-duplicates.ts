import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkFunction, checkInteger, checkOptions, isPlainObject, show } from '../../lib/base/checks.js';
import { NOT_COMPARED } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { DataRecord } from '../../lib/record/data-record.js';
import { checkSelector, selecting, type Selector } from '../../lib/record/selector.js';
import { placeNumber } from '../../lib/shuffle/annotate.js';
import { MOST_HASHES } from '../../lib/text/near-duplicates/minima.js';
import { bandingFor, bandKeys, type Signing } from '../../lib/text/near-duplicates/signature.js';
import type { Tokenize } from '../../lib/text/words/tokens.js';
import { onFinite } from './near-duplicates/finite.js';
import { onLive } from './near-duplicates/live.js';
import type { Signed } from './near-duplicates/signed.js';
import { checkCalled } from './quality-filter.js';
import { accessText, checkTextOption, notingNoText, type TextOption } from './text-access.js';

/** The options of `dropNearDuplicates`. */
export interface NearDuplicateOptions<T> extends TextOption<T> {
  /**
   * The similarity, from 0.1 to 1, at which about two pairs in three match. It chooses `bands` and `rows`. Default:
   * about 0.72.
   */
  threshold?: number;
  /** Two texts match if all hashes of one band agree. Default: 14. */
  bands?: number;
  /** The hashes in each band. Default: 8. */
  rows?: number;
  /** The words in each run that is compared. Default: 5. */
  shingleSize?: number;
  /** Cuts a text into words and punctuation marks, as for the quality filters. */
  tokenize?: Tokenize;
  /**
   * Gets the earlier and the later of two items of a cluster, and gives the one to keep. It is called along the cluster
   * in input order. Default: the earlier. A live source cannot have it.
   */
  choose?: (a: T, b: T) => MaybePromise<T>;
  /** What `rejectedItems()` gives as `twin`, of the item that is kept. Default: its plain fields, with long texts cut. */
  twin?: Selector<T>;
}

const NAME = 'dropNearDuplicates';
const OPTIONS = ['text', 'threshold', 'bands', 'rows', 'shingleSize', 'tokenize', 'choose', 'twin'];
const LEAST_THRESHOLD = 0.1;
const OPENING_LENGTH = 100;

/**
 * Keeps one item of each cluster of similar texts, in the order of the input, and the same for any workers and memory.
 *
 * It compares runs of five words by MinHash, without case, accents and punctuation. All numbers count as one word,
 * unless a run holds nothing else. Texts that share the part s of their runs match with the probability 1 − (1 − s⁸)¹⁴.
 * Matches are not verified, and clusters are transitive.
 *
 * A text of fewer than five words always stays. So does an item whose text is missing or not a string, with a warning
 * and the counter `notCompared`.
 *
 * Items wait on disk, beside about 300 bytes for each. Clustering is one task, which spills like the others and takes
 * linear time, however large a cluster is.
 *
 * @example
 * ```js
 * const longer = (a, b) => (b.text.length > a.text.length ? b : a);
 * await readJson('texts.jsonl').pipe(dropNearDuplicates({ threshold: 0.8, choose: longer }), saveAsJson('out.jsonl'));
 * ```
 */
export function dropNearDuplicates<T>(options: NearDuplicateOptions<T> = {}): Operator<T> {
  return nearDuplicatesStep(NAME, options);
}

/** The same under another name in the summary. */
export function nearDuplicatesStep<T>(name: string, options: NearDuplicateOptions<T>): Operator<T> {
  checkCalled(options, NAME);
  checkOptions(NAME, options, OPTIONS);
  checkTextOption(options, NAME);
  const signing = signingOf(options);
  const { choose, twin = inShort } = options;
  if (choose !== undefined) checkFunction(choose, `${NAME}'s choose`);
  checkSelector(twin, `${NAME}'s twin`);
  const nameOf = selecting<T>(twin, NAME);
  return (items) => {
    const { isLive } = items.node;
    if (isLive && choose)
      throw new UsageError(`on a live source ${NAME} keeps the first of a cluster, so it takes no choose`);
    const access = accessText(options, items.node, NAME);
    const sign = defineOperator<T, Signed<T>>({
      ...{ name, params: [options], ...access.described },
      open(emit, context) {
        let ordinal = 0;
        const noteNoText = notingNoText(name, NOT_COMPARED, context);
        const signed = (item: T, text: string | undefined): Signed<T> => ({
          place: placeNumber(context.partition, ordinal++),
          item,
          keys: text === undefined ? void noteNoText() : bandKeys(text, signing),
        });
        return { push: (item) => after(access.read(item, context), (text) => emit(signed(item, text))) };
      },
    });
    return isLive ? onLive(sign(items), { name, nameOf }, signing) : onFinite(sign(items), { name, nameOf }, choose);
  };
}

function signingOf<T>({ threshold, bands, rows, shingleSize = 5, tokenize }: NearDuplicateOptions<T>): Signing {
  if (threshold !== undefined && (bands ?? rows) !== undefined) {
    throw new UsageError(`${NAME}'s threshold sets bands and rows, so give either it or them`);
  }
  if (threshold !== undefined && !(typeof threshold === 'number' && threshold >= LEAST_THRESHOLD && threshold <= 1)) {
    throw new UsageError(`${NAME}'s threshold must be a number from ${LEAST_THRESHOLD} to 1, not ${show(threshold)}`);
  }
  if (tokenize !== undefined) checkFunction(tokenize, `${NAME}'s tokenize`);
  const banding =
    threshold === undefined
      ? { bands: checkInteger(bands ?? 14, `${NAME}'s bands`, 1), rows: checkInteger(rows ?? 8, `${NAME}'s rows`, 2) }
      : bandingFor(threshold);
  if (banding.bands * banding.rows > MOST_HASHES)
    throw new UsageError(`${NAME}'s bands × rows may be at most ${MOST_HASHES}`);
  return { ...banding, shingleSize: checkInteger(shingleSize, `${NAME}'s shingleSize`, 1), tokenize };
}

export const openingOf = (text: string): string =>
  text.length > OPENING_LENGTH ? `${text.slice(0, OPENING_LENGTH).toWellFormed()}…` : text;

/** Enough to find an item by, and little enough to store for each. */
function inShort(item: unknown): unknown {
  if (typeof item === 'string') return openingOf(item);
  if (item instanceof DataRecord) return { url: item.valueAt(['url']), place: item.place };
  if (Array.isArray(item)) return item.slice(0, 4).map(inShort);
  if (typeof item !== 'object' || item === null || !isPlainObject(item)) return item;
  const plain = Object.entries(item).filter(([, value]) => typeof value !== 'object' || value instanceof Date);
  return Object.fromEntries(plain.map(([name, value]) => [name, /^(url|id)$/i.test(name) ? value : inShort(value)]));
}
