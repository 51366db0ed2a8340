import { show } from '../../lib/base/checks.js';
import { RESOLVED_REVISITS, UNRESOLVED_REVISITS } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import type { StepContext, TaskContext } from '../../lib/plan/context.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { emitAll, mappingStep } from '../../lib/plan/mapping.js';
import { loadingStep } from '../../lib/record/loading-step.js';
import { checkWebRecord, WebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { Grouper } from '../../lib/shuffle/group.js';
import { writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { byRange } from '../../lib/shuffle/range-partitioner.js';
import { shuffle } from '../../lib/shuffle/shuffle.js';
import { union } from '../sets/union.js';
import { lookupsOf, Matcher, offersOf, type Lookup, type Original } from './revisit-links.js';

/** The options of `resolveRevisits`. */
export interface ResolveOptions {
  /** Leaves out the revisits whose original is not found. They are counted either way. */
  dropUnresolved?: boolean;
}

/** A revisit's place in its dataset. */
type Place = [partition: number, ordinal: number];
type Question = [place: Place, rank: number, lookup: Lookup];
type Answer = [rank: number, original: AnyWebRecord];

/**
 * Gives each revisit the payload of its original, which is looked for in `originals`, or else in the dataset itself.
 * The revisits come after all other records, in their order. One whose original is missing is kept with a warning,
 * unless `dropUnresolved` is set.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(resolveRevisits(), keepPages(), pageRows(), saveAsJson('pages.jsonl'));
 * ```
 */
export function resolveRevisits<R extends AnyWebRecord>(options?: ResolveOptions): Operator<R>;
/** Gives each revisit the payload of its original in `originals`. The revisits come after all other records. */
export function resolveRevisits<R extends AnyWebRecord>(
  originals?: Dataset<AnyWebRecord>,
  options?: ResolveOptions,
): Operator<R>;
export function resolveRevisits(
  first?: Dataset<AnyWebRecord> | ResolveOptions,
  second?: ResolveOptions,
): Operator<AnyWebRecord> {
  const originals = first instanceof Dataset ? first : undefined;
  const options = (first instanceof Dataset ? second : (first ?? second)) ?? {};
  if (typeof options !== 'object' || Object.keys(options).some((key) => key !== 'dropUnresolved')) {
    throw new UsageError(`resolveRevisits takes a dataset of originals and { dropUnresolved }, not ${show(options)}`);
  }
  return (records) => {
    const revisits = records.pipe(placedRevisits);
    const answers = match((originals ?? records).pipe(expanding(offers)), revisits.pipe(expanding(questions)));
    const others = expanding((record: AnyWebRecord) => (isRevisit(record) ? [] : [record]));
    return records.pipe(others, union(settle(answers, revisits, options.dropUnresolved ?? false)));
  };
}

const isRevisit = (record: AnyWebRecord): boolean => checkWebRecord(record).type === 'revisit';

function expanding<T, U>(expand: (item: T, context: StepContext) => U[] | Promise<U[]>): Operator<T, U> {
  return defineOperator({
    name: 'resolveRevisits',
    open: (emit, context) =>
      mappingStep(
        (item: T) => expand(item, context),
        1,
        (items) => emitAll(items, emit, context),
        context,
      ),
  });
}

/** What a revisit refers to is in its own headers, so one from an index is fetched if its archive is at hand. */
const placedRevisits = defineOperator<AnyWebRecord, [Place, AnyWebRecord]>({
  name: 'resolveRevisits',
  open(emit, context) {
    let ordinal = 0;
    const place = (record: AnyWebRecord): ReturnType<typeof emit> => emit([[context.partition, ordinal++], record]);
    const loading = loadingStep(place, context, { optional: true });
    return { push: (record) => (isRevisit(record) ? loading.push(record) : undefined), end: () => loading.end!() };
  },
});

function offers(record: AnyWebRecord, { settings }: StepContext): ReturnType<typeof offersOf> {
  const { type, body, location, capture } = checkWebRecord(record);
  const canTravel =
    (body.path !== undefined && location.offset !== null) || capture.raw.block.length <= settings.limits.maxPayloadSize;
  return (type === 'response' || type === 'resource') && canTravel ? offersOf(record) : [];
}

function questions([place, revisit]: [Place, AnyWebRecord]): Pair<string, Question>[] {
  return lookupsOf(revisit).map((lookup, rank) => [lookup.key, [place, rank, lookup]]);
}

function match(
  originals: Dataset<Pair<string, Original>>,
  asked: Dataset<Pair<string, Question>>,
): Dataset<Pair<Place, Answer>> {
  return shuffle<Pair, Pair<Place, Answer>>([originals, asked], {
    name: 'resolveRevisits',
    write: writePair,
    *read(keys, task) {
      const grouper = new Grouper(task);
      while (keys.nextKey()) {
        const group = yield* grouper.take<Question>(keys, 1);
        if (group.length === 0) continue;
        const matcher = new Matcher();
        for (const [, , lookup] of group) matcher.ask(lookup);
        while (keys.hasValue) matcher.offer(keys.takeValue() as Original);
        for (const [place, rank, lookup] of group) {
          const original = matcher.answer(lookup);
          if (original) yield [place, [rank, original]];
        }
      }
    },
  });
}

function settle(
  answers: Dataset<Pair<Place, Answer>>,
  revisits: Dataset<Pair<Place, AnyWebRecord>>,
  dropUnresolved: boolean,
): Dataset<AnyWebRecord> {
  return shuffle<Pair, AnyWebRecord>([answers, revisits], {
    name: 'resolveRevisits',
    params: [dropUnresolved],
    partitioner: byRange,
    write: writePair,
    *read(keys, task) {
      while (keys.nextKey()) {
        const revisit = keys.takeValue() as AnyWebRecord;
        let best: Answer | undefined;
        while (keys.hasValue) {
          const answer = keys.takeValue() as Answer;
          if (!best || answer[0] < best[0]) best = answer;
        }
        // A replay server has resolved it already.
        const isReplayed = revisit.type === 'response';
        report(revisit, isReplayed || best !== undefined, task);
        if (isReplayed) yield revisit;
        else if (best) yield resolved(revisit, best[1]);
        else if (!dropUnresolved) yield revisit;
      }
    },
  });
}

function report(revisit: AnyWebRecord, isResolved: boolean, task: TaskContext): void {
  task.count(isResolved ? RESOLVED_REVISITS : UNRESOLVED_REVISITS);
  if (!isResolved) task.warn(`${revisit.place}: the original of this revisit was not found`);
}

/** The original record, as captured at the revisit's URL and time, and with the answer that the server gave then. */
function resolved(revisit: AnyWebRecord, original: AnyWebRecord): AnyWebRecord {
  const { url, date, warcHeaders, status, body, capture } = revisit;
  // An index knows little but the status.
  const hasOwnAnswer = status !== null && status !== 304 && !(body.isFromIndex && status === original.status);
  const own = ['WARC-Record-ID', 'WARC-Concurrent-To', 'WARC-Warcinfo-ID', 'WARC-IP-Address'];
  const fields = own.map((name) => [name, warcHeaders.get(name)] as const);
  const httpText = (hasOwnAnswer && capture.httpText) || undefined;
  return new WebRecord(original.body.withOverlay([['WARC-Target-URI', url], ['WARC-Date', date], ...fields], httpText));
}
