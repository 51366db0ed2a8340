import * as flow from '../../index.js';
import { WebRecord, type AnyWebRecord, type Dataset, type DateRange, type Operator } from '../../index.js';

type Filter = (values: string[]) => Operator<AnyWebRecord>;

const listed = (entries: 'domain' | 'url'): [Filter, Filter] => [
  (lists) => flow.keepListed(lists, { entries }),
  (lists) => flow.discardListed(lists, { entries }),
];

/** Cheapest first, which is the order in which they run. */
const FILTERS = {
  'valid-pages': [() => flow.keepValidPages(), () => flow.discardValidPages()],
  mime: [flow.keepMimeTypes, flow.discardMimeTypes],
  status: [flow.keepHttpStatus, flow.discardHttpStatus],
  images: [() => flow.keepImages(), () => flow.discardImages()],
  domain: [flow.keepDomains, flow.discardDomains],
  'domain-list': listed('domain'),
  date: [(dates) => flow.keepDate(dates.map(dateOrRange)), (dates) => flow.discardDate(dates.map(dateOrRange))],
  url: [flow.keepUrls, flow.discardUrls],
  'url-list': listed('url'),
  'url-pattern': [flow.keepUrlPatterns, flow.discardUrlPatterns],
  content: [flow.keepContent, flow.discardContent],
  text: [flow.keepText, flow.discardText],
  language: [flow.keepLanguages, flow.discardLanguages],
  'min-language-score': [([least]) => flow.keepLanguageScore(+least), ([least]) => flow.discardLanguageScore(+least)],
} satisfies Record<string, [keep: Filter, discard: Filter]>;

export type FilterName = keyof typeof FILTERS;

export const FILTER_NAMES = Object.keys(FILTERS) as FilterName[];

/** One filter flag as it was given. */
export interface FilterChoice {
  name: FilterName;
  keep: boolean;
  values: string[];
  /** The values as full paths, since workers on a queue may have another working folder. */
  lists?: string[];
  /** Of the files of a list, so that a run is not resumed with other ones. */
  versions?: string[];
  /** It runs before all others, and before the choice of pages. */
  isEarly?: boolean;
}

const BY_LISTING: readonly FilterName[] = ['domain', 'domain-list', 'date', 'url', 'url-list', 'url-pattern'];

/** Puts first the filters that a listing can always answer. To learn a revisit's type or status costs a replay. */
export function listingFirst(choices: FilterChoice[]): FilterChoice[] {
  const early = choices.filter(({ name }) => BY_LISTING.includes(name));
  return [...early.map((choice) => ({ ...choice, isEarly: true })), ...choices.filter((each) => !early.includes(each))];
}

/** The filters of a command line, each under the name of its flag, which is how the summary calls it. */
export function applyFilters<R extends AnyWebRecord>(choices: readonly FilterChoice[]): Operator<R> {
  return (records) =>
    choices.reduce((dataset, choice) => {
      const filter: Filter = FILTERS[choice.name][choice.keep ? 0 : 1];
      return dataset.pipe(filter(choice.lists ?? choice.values)).named(flagOf(choice)) as Dataset<R>;
    }, records);
}

function dateOrRange(text: string): string | DateRange {
  const ends = /^(.*)\.\.(.*)$/.exec(text);
  return ends ? { from: ends[1] || undefined, to: ends[2] || undefined } : text;
}

/** Whoever asks for status 404 means those pages, which the rule that a valid page has status 200 would drop first. */
export function liftsStatusRule(filters: FilterChoice[]): boolean {
  const keeps = (filter: FilterName): boolean => filters.some(({ name, keep }) => name === filter && keep);
  return keeps('status') && !keeps('valid-pages');
}

/** The pages that pass the filters of a command line. */
export function filteredPages(filters: FilterChoice[]): Operator<WebRecord> {
  const early = filters.filter(({ isEarly }) => isEarly);
  const others = filters.filter(({ name, keep, isEarly }) => !isEarly && !(name === 'valid-pages' && keep));
  return (records) =>
    records.pipe(applyFilters(early), flow.keepPages({ anyStatus: liftsStatusRule(filters) }), applyFilters(others));
}

export const flagOf = ({ name, keep }: FilterChoice): string => `--${keep ? '' : 'not-'}${name}`;
