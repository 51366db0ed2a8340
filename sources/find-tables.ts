import { isRemote } from '../lib/base/address.js';
import { listOfStrings, type OneOrMany } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { mapOverlapped } from '../lib/base/overlap.js';
import { SNIFFS_AT_ONCE } from '../lib/record/indexes/index-splits.js';
import { ARCHIVE_NAME } from '../lib/record/list-archives.js';
import { outsideRun } from '../lib/record/outside-run.js';
import { findColumn } from '../lib/record/tables/columns.js';
import { sniffInput } from '../lib/record/tables/sniff-input.js';
import type { RowFormat, Rows, SniffContext } from '../lib/record/tables/sniff-rows.js';
import { listInputs, type ListedInput } from '../lib/storage/inputs.js';

/** A file of rows, for `readJson`, `readCsv` or `readParquet`. */
export interface FoundTable {
  /** The file's path or address. */
  input: string;
  /** The format that its content has. */
  format: RowFormat;
  /** The columns of its first rows. Undefined if its opening does not show them. */
  columns?: string[];
}

export interface FindTablesOptions {
  /** Columns that make a table one of rows, even if it could be read as an index of archives. */
  columns?: readonly string[];
  /** Hears of the files in a folder of rows that are passed over. */
  onWarning?(message: string): void;
}

const TABLE_NAME = /\.(csv|tsv|tab)(\.\w+)?$/i;
/** The rows of a command can pass for entries of an index, but have none of these. */
const INDEX_COLUMNS = ['filename', 'warc_filename', 'urlkey', 'original'];

/**
 * Tells by their content whether inputs hold rows, as the commands `count` and `grep` do. Gives undefined for archives
 * and indexes, and refuses a mixture. Empty files are left out.
 *
 * @example
 * ```js
 * await findTables('texts.jsonl').then((tables) => tables[0].format); // => 'jsonl'
 * ```
 */
export function findTables(
  inputs: OneOrMany<string>,
  options: FindTablesOptions = {},
): Promise<FoundTable[] | undefined> {
  const all = listOfStrings(inputs, 'findTables');
  return outsideRun(async (context) => {
    const found = await mapOverlapped(all, SNIFFS_AT_ONCE, (input) => tablesIn(input, options, context));
    const tables = found.flatMap((each) => (Array.isArray(each) ? each : []));
    const other = found.indexOf('other');
    if (other < 0) return tables;
    if (tables.length === 0) return undefined;
    throw new UsageError(`${tables[0].input} holds rows, and ${all[other]} does not; give them to separate commands`);
  });
}

async function tablesIn(
  input: string,
  { columns = [], onWarning }: FindTablesOptions,
  context: SniffContext,
): Promise<FoundTable[] | 'other'> {
  if (input.startsWith('wayback:') || ARCHIVE_NAME.test(input.split('?')[0])) return 'other';
  const listed = await listInputs([input], () => true);
  if (listed.some(({ name }) => ARCHIVE_NAME.test(name))) return 'other';
  const sniffed = await mapOverlapped(listed, SNIFFS_AT_ONCE, (file) => sniffInput(file, context));
  if (sniffed.some((rows) => typeof rows === 'object' && isMeantAsIndex(rows, columns))) return 'other';
  const tables: FoundTable[] = [];
  const others: ListedInput[] = [];
  for (const [at, file] of listed.entries()) {
    const rows = sniffed[at];
    if (rows === 'empty') continue;
    const path = 'path' in file ? (isRemote(file.path) ? file.path : file.name) : input;
    if (rows && isTable(rows, file.name, columns))
      tables.push({ input: path, format: rows.format, columns: rows.columns });
    else others.push(file);
  }
  // Archives may have any name, and a crawler's folder also holds logs in JSON lines.
  if (others.length > 0 && (tables.length === 0 || sniffed.includes(undefined))) return 'other';
  for (const { name } of others) onWarning?.(`passed over a file in a folder: ${name} is not a table`);
  return tables;
}

const hasAny = ({ columns = [] }: Rows, names: readonly string[]): boolean =>
  names.some((name) => findColumn(columns, name) !== undefined);

function isMeantAsIndex(rows: Rows, wanted: readonly string[]): boolean {
  return rows.isIndex && !hasAny(rows, wanted) && (rows.format !== 'jsonl' || hasAny(rows, INDEX_COLUMNS));
}

/** Any text is a CSV file of one column. */
function isTable(rows: Rows, name: string, wanted: readonly string[]): boolean {
  return rows.format !== 'csv' || TABLE_NAME.test(name) || hasAny(rows, [...wanted, 'url', 'date', 'count']);
}
