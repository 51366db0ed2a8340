import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { emitAll, mappingStep } from '../../lib/plan/mapping.js';
import { WebRecord } from '../../lib/record/web-record.js';
import {
  addRow,
  addSummary,
  clip,
  emptySummary,
  type CollectionSummary,
  type Facet,
  type Tally,
} from '../../lib/writers/report/figures.js';
import { addTime } from '../../lib/writers/report/timeline.js';
import { reduceByKey } from '../keyed/reduce-by-key.js';
import { coalesce } from '../partitions/coalesce.js';
import { union } from '../sets/union.js';
import { toFacts, type Facts, type Key } from './facts.js';

type Entry = [[Facet, Key], Tally];

export interface SummarizeOptions {
  /** Fails if an index names an archive that is not at hand. By default that is a warning, and its titles and languages are left out. */
  requireArchives?: boolean;
}

/**
 * Gives one item with the figures of `warcflow report`. Its `totals` has `captures`, `pages`, `revisits` and `undated`.
 * Its `rankings` has `distinct` and the `top` rows for each of `domain`, `mime`, `status`, `language`, `digest` and
 * `url`.
 *
 * @example
 * ```js
 * const { totals, rankings } = await readArchives('crawl/').pipe(summarize(), saveAsReport('crawl.html'));
 * console.log(totals.pages, rankings.domain.top[0].key);
 * ```
 */
export function summarize(options: SummarizeOptions = {}): Operator<WebRecord, CollectionSummary> {
  warnOfUnknownOptions('summarize', options, ['requireArchives']);
  return (captures) => {
    const facts = captures.pipe(toFacts(!options.requireArchives));
    const rankings = facts.pipe(
      toEntries(),
      reduceByKey<Entry[0], Tally>((a, b) => ({ ...(b.title && !a.title ? b : a), count: a.count + b.count })),
      summaryOfEachPartition(addEntry),
    );
    const parts = facts.pipe(summaryOfEachPartition(addFacts), union(rankings));
    return parts.pipe(coalesce(1), summaryOfEachPartition(addSummary));
  };
}

function summaryOfEachPartition<T>(add: (summary: CollectionSummary, item: T) => void): Operator<T, CollectionSummary> {
  return defineOperator({
    name: 'summarize',
    open(emit) {
      const summary = emptySummary();
      return { push: (item) => add(summary, item), end: () => emit(summary) };
    },
  });
}

function toEntries(): Operator<Facts, Entry> {
  const entriesOf = ({ keys, title }: Facts): Entry[] =>
    (Object.entries(keys) as Entry[0][]).map((key) => {
      if (key[0] === 'digest') return [key, { count: 1, title, url: clip(String(keys.url ?? '')) }];
      return [key, key[0] === 'url' ? { count: 1, title } : { count: 1 }];
    });
  return defineOperator({
    name: 'report keys',
    open: (emit, context) => mappingStep(entriesOf, 1, (entries) => emitAll(entries, emit, context), context),
  });
}

function addEntry({ rankings }: CollectionSummary, [[facet, key], tally]: Entry): void {
  addRow(rankings, facet, { ...tally, key: key === null ? null : String(key) });
}

function addFacts({ totals }: CollectionSummary, { time, isPage, isRevisit, isTruncated, isUnread }: Facts): void {
  totals.captures++;
  if (isPage) totals.pages++;
  if (isRevisit) totals.revisits++;
  if (isTruncated) totals.truncated++;
  if (isUnread) totals.unread++;
  if (Number.isNaN(time)) totals.undated++;
  else addTime(totals.times, time);
}
