import { after, isPromise, type MaybePromise } from '../../lib/base/async.js';
import type { StepContext } from '../../lib/plan/context.js';
import { catching } from '../../lib/record/enriching.js';
import { valueOf } from '../../lib/record/evaluate.js';
import { WebRecord } from '../../lib/record/web-record.js';
import type { Schema } from '../../lib/writers/table/schema.js';
import { HtmlText } from '../functions/html-text.js';
import { Html } from '../functions/html.js';
import { Language, LanguageScore } from '../functions/language.js';
import { AllLinks, Links, type Link } from '../functions/links.js';
import { MainText } from '../functions/main-text.js';
import { Markdown } from '../functions/markdown.js';
import { Author, Canonical, Description, JsonLd, Published, SiteName } from '../functions/metadata.js';
import { selectedFields, type SelectedField, type Selectors } from './selected-fields.js';

const Title = HtmlText.of(Html.first('title'));

/** What `pageRows` can say of a page. Null stands for a value that it lacks, or that could not be read. */
export interface PageRow {
  /** The URL that was captured. */
  url: string;
  /** The crawl date in ISO 8601 and UTC, for ARC too. A WARC's fractions of a second are kept. */
  date: string | null;
  /** The crawl date as a timestamp in Parquet. In JSON and CSV it is ISO 8601 with milliseconds. */
  time: Date | null;
  /** Null for the text of a WET file. */
  title: string | null;
  /** The body's text, with a line for each block. */
  text: string | null;
  /** The article, posts or cards, without navigation and boilerplate. */
  mainText: string | null;
  /** The main text with its headings, lists, tables, links and code. */
  markdown: string | null;
  /** A two-letter code where there is one, and `und` for too little text. */
  language: string | null;
  /** How sure `language` is, from 0 to 1. */
  languageScore: number | null;
  /** With absolute URLs. */
  links: Link[] | null;
  /** Also those of image maps, frames and a refresh. */
  allLinks: Link[] | null;
  /** The page's summary of itself. */
  description: string | null;
  /** The absolute URL that the page gives as its own. */
  canonical: string | null;
  /** Several names are joined with commas. */
  author: string | null;
  /** When the page says that it was published, in ISO 8601. */
  published: string | null;
  /** The name that the page gives its site. */
  siteName: string | null;
  /** The parsed value of each JSON-LD script. */
  jsonLd: unknown[] | null;
  /** The crawl date as 14 digits, such as `20080430204825`. */
  timestamp: string | null;
  /** The URL's host. */
  host: string;
  /** The host's registered domain. */
  domain: string;
  /** The URL's sort key, such as `org,archive)/web`. */
  surtUrl: string;
  /** The type that the server gave. */
  mime: string | null;
  /** The HTTP status. */
  status: number | null;
  /** The record's payload digest. */
  digest: string | null;
  /** The archive that holds the record. With `offset`, it leads `warcflow show` there. */
  file: string;
  /** Where the record starts in `file`. */
  offset: number | null;
  /** Why the payload is partial. */
  truncated: string | null;
}

/** The name of a field that `pageRows` and `extract --fields` take. */
export type PageField = keyof PageRow;

export const FIELD_READERS: Record<PageField, (page: WebRecord) => unknown> = {
  url: (page) => page.url,
  date: isoDate,
  time: ({ time }) => (Number.isNaN(time) ? null : new Date(time)),
  title: (page) => valueOf(Title, page),
  text: (page) => after(valueOf(HtmlText, page), (text) => text ?? ''),
  mainText: (page) => after(valueOf(MainText, page), (text) => text ?? ''),
  markdown: (page) => after(valueOf(Markdown, page), (text) => text ?? ''),
  language: (page) => after(valueOf(Language, page), (language) => language ?? 'und'),
  languageScore: (page) => after(valueOf(LanguageScore, page), (score) => score ?? 0),
  links: (page) => after(valueOf(Links, page), (links) => links ?? []),
  allLinks: (page) => after(valueOf(AllLinks, page), (links) => links ?? []),
  description: (page) => valueOf(Description, page),
  canonical: (page) => valueOf(Canonical, page),
  author: (page) => valueOf(Author, page),
  published: (page) => valueOf(Published, page),
  siteName: (page) => valueOf(SiteName, page),
  jsonLd: (page) => after(valueOf(JsonLd, page), (blocks) => blocks ?? []),
  timestamp: (page) => page.timestamp,
  host: (page) => page.host,
  domain: (page) => page.domain,
  surtUrl: (page) => page.surtUrl,
  mime: (page) => page.mime,
  status: (page) => page.status,
  digest: (page) => page.digest,
  file: (page) => page.location.file,
  offset: (page) => page.location.offset,
  truncated: (page) => page.truncated,
};

/** All fields that `pageRows` and `extract --fields` take. */
export const PAGE_FIELDS = Object.keys(FIELD_READERS) as readonly PageField[];

/** The fields that `pageRows` gives unless it is told otherwise. */
export const DEFAULT_PAGE_FIELDS = ['url', 'date', 'title', 'text', 'language'] as const;

const LINKS: Schema[string] = [{ url: 'string', text: 'string' }];
const NOT_STRINGS: Schema = {
  links: LINKS,
  allLinks: LINKS,
  jsonLd: 'json',
  time: 'timestamp',
  status: 'int32',
  offset: 'int64',
  languageScore: 'double',
};

const NEED_PAYLOAD = new Set<PageField>([
  ...(['title', 'text', 'mainText', 'markdown', 'language', 'languageScore', 'links', 'allLinks'] as const),
  ...(['description', 'canonical', 'author', 'published', 'siteName', 'jsonLd'] as const),
]);

/** Gives the columns of `pageRows`, as the `schema` for `saveAsParquet` and `saveAsCsv`. */
export function pageSchema(fields: readonly PageField[] = DEFAULT_PAGE_FIELDS, selectors?: Selectors): Schema {
  const schema: Record<string, Schema[string]> = Object.fromEntries(
    fields.map((name) => [name, NOT_STRINGS[name] ?? 'string']),
  );
  const selected = selectedFields(selectors);
  for (const { name, isList } of selected) schema[name] = isList ? ['string'] : 'string';
  return fields.some(needsPayload) || selected.length > 0 ? { ...schema, error: 'string' } : schema;
}

/** A page that cannot be read still gives a row, with nulls and an `error`. A selected field replaces its namesake. */
export function pageRowMaker(
  fields: readonly PageField[],
  selected: SelectedField[],
): (page: WebRecord, context: StepContext) => MaybePromise<object> {
  const byName = new Map<string, (page: WebRecord) => unknown>(fields.map((name) => [name, FIELD_READERS[name]]));
  for (const { name, read } of selected) byName.set(name, read);
  const [names, readers] = [[...byName.keys()], [...byName.values()]];
  const ofHeaders = fields.filter((name) => !NEED_PAYLOAD.has(name) && byName.get(name) === FIELD_READERS[name]);

  return (page, context) => {
    const row: Record<string, unknown> = {};
    for (const name of names) row[name] = null;
    const fill = (first: number): MaybePromise<object> => {
      for (let index = first; index < names.length; index++) {
        const value = readers[index](page);
        if (isPromise(value)) return value.then((settled) => ((row[names[index]] = settled ?? null), fill(index + 1)));
        row[names[index]] = value ?? null;
      }
      return row;
    };
    const withError = (error: Error): object => {
      for (const name of ofHeaders) row[name] = FIELD_READERS[name](page);
      return { ...row, error: error.message };
    };
    return catching('extract', page, context, () => fill(0), withError);
  };
}

/** ISO 8601 in UTC for every format. A WARC's own date is kept to its last digit. */
export function isoDate({ date, time }: Pick<WebRecord, 'date' | 'time'>): string | null {
  if (Number.isNaN(time)) return null;
  if (/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/.test(date!)) return date;
  return new Date(time).toISOString().replace('.000Z', 'Z');
}

/** An index does not say whether a record is truncated. */
export const needsPayload = (field: PageField): boolean => NEED_PAYLOAD.has(field) || field === 'truncated';
