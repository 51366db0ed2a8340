import type { StepContext } from '../../lib/plan/context.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { emitAll } from '../../lib/plan/mapping.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import type { KeyedReader } from '../../lib/shuffle/keyed-reader.js';
import { writePair, type Pair } from '../../lib/shuffle/pairs.js';
import { byRange } from '../../lib/shuffle/range-partitioner.js';
import { checkDataset, shuffle } from '../../lib/shuffle/shuffle.js';
import { declaredLinks, identityOf, idsOf, isCompanion, neighbourLinks, referencesOf } from './companion-links.js';
import type { Link, Place, Summary } from './companion-links.js';

const name = 'withRequests';

/**
 * Adds the request and metadata records that belong to the captures. They are taken from `records`, the dataset of all
 * types from which the captures were chosen, and the result has its order.
 *
 * @example
 * ```js
 * const records = readWarc('crawl.warc.gz', { types: 'all' });
 * await records.pipe(keepValidPages(), withRequests(records), saveAsWarc('pages.warc.gz'));
 * ```
 */
export function withRequests<R extends AnyWebRecord>(records: Dataset<AnyWebRecord>): Operator<R, AnyWebRecord> {
  checkDataset(records, name);
  return (captures) => {
    const owners = pairsOf(records, (record, summary) =>
      summary ? idsOf(record).map((id) => [`id ${id}`, summary]) : [],
    );
    const referrers = pairsOf(records, (record, summary) => {
      const keys = [`file ${record.location.file}`, ...referencesOf(record).map((id) => `id ${id}`)];
      return summary ? keys.map((key) => [key, summary]) : [];
    });
    const places = pairsOf(records, (_, summary) => (summary?.identity ? [[summary.identity, summary.place]] : []));
    const companions = pairsOf(records, (record, summary) => (isCompanion(record) ? [[summary!.place, record]] : []));
    const kept = pairsOf(captures, (record) => (isCompanion(record) ? [] : [[identityOf(record), record]]));
    return inOrder(choose(bestLinks(findLinks(referrers, owners)), places, kept), companions);
  };
}

function pairsOf<R extends AnyWebRecord>(
  records: Dataset<R>,
  pairs: (record: AnyWebRecord, summary: Summary | undefined) => Pair[],
): Dataset<Pair> {
  return defineOperator<R, Pair>({
    name,
    needs: ['stored'],
    open(emit, context) {
      let ordinal = 0;
      return {
        push: (record) => emitAll(pairs(record, summaryOf(checkWebRecord(record), ordinal++, context)), emit, context),
      };
    },
  })(records);
}

function summaryOf(record: AnyWebRecord, ordinal: number, context: StepContext): Summary | undefined {
  const { type, url, location, body, isCapture } = record;
  if (ordinal === 0 && body.isFromIndex) context.warn('an index lists no requests; read the archives to keep them');
  if (!isCapture && !isCompanion(record)) return undefined;
  const identity = isCapture ? identityOf(record) : undefined;
  return { place: [context.partition, ordinal], type, isCapture, file: location.file, url, identity };
}

/** The current key's values from one input. Those of the last input come first. */
function* valuesFrom<V>(keys: KeyedReader, input: number): Generator<V> {
  while (keys.hasValueFrom(input)) yield keys.takeValue() as V;
}

function findLinks(referrers: Dataset<Pair>, owners: Dataset<Pair>): Dataset<Pair> {
  return shuffle<Pair, Link>([referrers, owners], {
    name,
    write: writePair,
    *read(keys) {
      while (keys.nextKey()) {
        if ((keys.key() as string).startsWith('file')) yield* neighbourLinks(valuesFrom(keys, 0));
        const named = [...valuesFrom<Summary>(keys, 1)];
        for (const referrer of valuesFrom<Summary>(keys, 0)) yield* declaredLinks(referrer, named);
      }
    },
  });
}

/** Lets record ids overrule neighbourhood, and turns each link round so that its key is the capture's identity. */
function bestLinks(links: Dataset<Pair>): Dataset<Pair> {
  return shuffle<Pair, Pair>([links], {
    name,
    write: writePair,
    *read(keys) {
      while (keys.nextKey()) {
        const companion = keys.key();
        const all = [...valuesFrom<Link[1]>(keys, 0)];
        const declared = all.filter(([, , isDeclared]) => isDeclared);
        for (const [identity, capture] of declared.length > 0 ? declared : all) yield [identity, [capture, companion]];
      }
    },
  });
}

/** Gives each kept capture under its place, and null under the places of its companions. */
function choose(links: Dataset<Pair>, places: Dataset<Pair>, kept: Dataset<Pair>): Dataset<Pair> {
  return shuffle<Pair, Pair>([links, kept, places], {
    name,
    write: writePair,
    *read(keys) {
      while (keys.nextKey()) {
        const free = [...valuesFrom<Place>(keys, 2)];
        const taken = new Set<string>();
        for (const capture of valuesFrom<AnyWebRecord>(keys, 1)) {
          // One that is not among the records comes after them.
          const place = free.shift() ?? [Number.MAX_SAFE_INTEGER, 0];
          taken.add(String(place));
          yield [place, capture];
        }
        for (const [capture, companion] of valuesFrom<[Place, Place]>(keys, 0)) {
          if (taken.has(String(capture))) yield [companion, null];
        }
      }
    },
  });
}

function inOrder(chosen: Dataset<Pair>, companions: Dataset<Pair>): Dataset<AnyWebRecord> {
  return shuffle<Pair, AnyWebRecord>([companions, chosen], {
    name,
    partitioner: byRange,
    write: writePair,
    *read(keys) {
      while (keys.nextKey()) {
        let isWanted = false;
        for (const capture of valuesFrom<AnyWebRecord | null>(keys, 1)) {
          if (capture) yield capture;
          else isWanted = true;
        }
        if (isWanted) yield* valuesFrom<AnyWebRecord>(keys, 0);
      }
    },
  });
}
