import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import type { WebRecord } from '../../lib/record/web-record.js';
import { audio, css, documents, html, images, js, json, pdfs, popularImages } from './files.js';
import { presentations, spreadsheets, text, videos, xml } from './files.js';
import { domaingraph, imagegraph, webgraph } from './graphs.js';
import { domains, plaintext, webpages } from './pages.js';

const TABLES = {
  webpages,
  webgraph,
  imagegraph,
  domains,
  domaingraph,
  plaintext,
  'popular-images': popularImages,
  images,
  pdfs,
  audio,
  videos,
  spreadsheets,
  presentations,
  documents,
  html,
  css,
  js,
  json,
  xml,
  text,
};

type Tables = typeof TABLES;

/** The name of a table that `derive` makes. */
export type TableName = keyof Tables;

/** The names of all tables that `derive` makes. */
export const TABLE_NAMES = Object.keys(TABLES) as readonly TableName[];

type RowOf<Table> = Table extends (input: never) => Dataset<infer Row> ? Row : never;

/** For one of several names it is one operator of any of their rows, since `pipe` cannot take a union of operators. */
type Derived<Name extends TableName, All extends TableName = Name> = Name extends unknown
  ? [All] extends [Name]
    ? ReturnType<Tables[Name]>
    : Operator<WebRecord, RowOf<ReturnType<Tables[All]>>>
  : never;

/**
 * Makes the table that `warcflow derive` knows by this name, with the options of that table's own operator.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(derive('domaingraph', { minCount: 1 }), saveAsCsv('domains.csv'));
 * ```
 */
export function derive<Name extends TableName>(name: Name, ...options: Parameters<Tables[Name]>): Derived<Name> {
  if (!TABLE_NAMES.includes(name)) {
    throw new UsageError(`${show(name)} is not a table; the tables are ${TABLE_NAMES.join(', ')}`);
  }
  return (TABLES[name] as (...options: unknown[]) => unknown)(...options) as Derived<Name>;
}
