import { mergeTimes, noTimes, type TimeCounts } from './timeline.js';

/** How many rows each ranking keeps. */
const ROWS = { domain: 15, mime: 15, status: 10, language: 10, digest: 10, url: 10 };
export type Facet = keyof typeof ROWS;

/** The captures that share a key, with the URL and title of one of them where duplicates are sought. */
export interface Tally {
  count: number;
  url?: string;
  title?: string;
}

/** Null stands for the captures that have no such value. */
export type Row = Tally & { key: string | null };

export interface Ranking {
  captures: number;
  /** Distinct keys, null aside. */
  distinct: number;
  /** Captures beyond the first of each key. */
  repeats: number;
  /** Rows that there would be without a limit, and the captures in them. */
  allRows: number;
  inAllRows: number;
  top: Row[];
}

export interface Totals {
  captures: number;
  pages: number;
  revisits: number;
  /** Captures with only a part of their payload. */
  truncated: number;
  undated: number;
  /** Captures that an index lists in an archive that is not at hand. */
  unread: number;
  times: TimeCounts;
}

/** What a report shows of a collection. */
export interface CollectionSummary {
  /** The numbers of captures, pages, revisits and the like. */
  totals: Totals;
  /** For each thing that is ranked, such as domains, its commonest values and how many distinct ones there are. */
  rankings: Record<Facet, Ranking>;
}

const FACETS = Object.keys(ROWS) as Facet[];
const MOST_CHARACTERS = 200;

/** Cuts out the middle of a long text, since URLs and paths often differ only at the end. */
export function clip(text: string): string {
  if (text.length <= MOST_CHARACTERS) return text;
  const start = text.slice(0, MOST_CHARACTERS - 41).replace(/[\ud800-\udbff]$/, '');
  return `${start}…${text.slice(-40).replace(/^[\udc00-\udfff]/, '')}`;
}

export function emptySummary(): CollectionSummary {
  const totals = { captures: 0, pages: 0, revisits: 0, truncated: 0, undated: 0, unread: 0, times: noTimes() };
  const empty = (): Ranking => ({ captures: 0, distinct: 0, repeats: 0, allRows: 0, inAllRows: 0, top: [] });
  return {
    totals,
    rankings: Object.fromEntries(FACETS.map((facet) => [facet, empty()])) as CollectionSummary['rankings'],
  };
}

/** Takes each key once, with its final count. */
export function addRow(rankings: CollectionSummary['rankings'], facet: Facet, row: Row): void {
  const ranking = rankings[facet];
  ranking.captures += row.count;
  if (row.key !== null) {
    ranking.distinct++;
    ranking.repeats += row.count - 1;
  }
  const listsDuplicates = facet === 'digest' || facet === 'url';
  if (listsDuplicates && (row.count === 1 || row.key === null)) return;
  ranking.allRows++;
  ranking.inAllRows += row.count;
  offer(ranking.top, row, ROWS[facet]);
}

export function addSummary({ totals, rankings }: CollectionSummary, more: CollectionSummary): void {
  for (const sum of ['captures', 'pages', 'revisits', 'truncated', 'undated', 'unread'] as const)
    totals[sum] += more.totals[sum];
  mergeTimes(totals.times, more.totals.times);
  for (const facet of FACETS) {
    for (const sum of ['captures', 'distinct', 'repeats', 'allRows', 'inAllRows'] as const) {
      rankings[facet][sum] += more.rankings[facet][sum];
    }
    for (const row of more.rankings[facet].top) offer(rankings[facet].top, row, ROWS[facet]);
  }
}

function offer(top: Row[], row: Row, size: number): void {
  const outranks = (other: Row): boolean =>
    row.count === other.count ? (row.key ?? '') < (other.key ?? '') : row.count > other.count;
  let place = top.length;
  while (place > 0 && outranks(top[place - 1])) place--;
  top.splice(place, 0, row);
  if (top.length > size) top.pop();
}
