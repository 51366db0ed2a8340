import { isRemote } from '../lib/base/address.js';
import { listOfStrings, type OneOrMany } from '../lib/base/checks.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { mapOverlapped } from '../lib/base/overlap.js';
import { commonType, type Schema } from '../lib/formats/parquet/column-types.js';
import { SNIFFS_AT_ONCE } from '../lib/record/indexes/index-splits.js';
import { ARCHIVE_NAME } from '../lib/record/list-archives.js';
import { outsideRun } from '../lib/record/outside-run.js';
import { sniffInput } from '../lib/record/tables/sniff-input.js';
import type { RowFormat, Rows, SniffContext } from '../lib/record/tables/sniff-rows.js';
import { listInputs, type ListedInput } from '../lib/storage/inputs.js';
import type { FoundTable } from './find-tables.js';

/** Inputs for one reader: `readArchives`, `readJson`, `readCsv` or `readParquet`. */
export interface InputGroup {
  /** What the inputs hold. Indexes count as `archives`. */
  format: 'archives' | RowFormat;
  /** Their paths or addresses. */
  inputs: string[];
  /** The types of the columns, for Parquet files that agree on them. */
  types?: Schema;
}

/** What `inspectInputs` has found. */
export interface InspectedInputs {
  /** One group for each run of inputs of one format, in the order of the inputs. */
  groups: InputGroup[];
  /** The inputs that hold rows, with the columns that their openings show. */
  tables: FoundTable[];
  /** The column with the text, as the rows spell it. */
  text: string;
  /** The column with the URL, as the rows spell it. */
  url: string;
  /** Messages about the files in folders that are passed over. */
  warnings: string[];
}

export interface InspectOptions {
  /** The column that makes a table one of documents, or a dot path into it. Default: `text`, in any letter case. */
  text?: string;
  /** The column with the URL, which a table may lack. Default: `url`, in any letter case. */
  url?: string;
}

interface Found {
  input: string;
  format: InputGroup['format'];
  text?: string;
  url?: string;
  columns?: string[];
  types?: Schema;
}

/**
 * Tells archives and indexes from tables of documents by their content, as `warcflow clean` does. A named pipe cannot
 * be looked into, and counts as an archive.
 *
 * @example
 * ```js
 * const { groups } = await inspectInputs(['crawl/', 'texts.jsonl']);
 * groups.map((group) => group.format); // => ['archives', 'jsonl']
 * ```
 */
export async function inspectInputs(
  inputs: OneOrMany<string>,
  { text = 'text', url = 'url' }: InspectOptions = {},
): Promise<InspectedInputs> {
  const all = listOfStrings(inputs, 'inspectInputs');
  const warnings: string[] = [];
  const each = await outsideRun((context) =>
    mapOverlapped(all, SNIFFS_AT_ONCE, (input) => inspectInput(input, { text, url }, context, warnings)),
  );
  const found = each.flat();
  const groups: InputGroup[] = [];
  for (const { input, format, types } of found) {
    if (groups.at(-1)?.format !== format) groups.push({ format, inputs: [], ...(types && { types }) });
    const group = groups.at(-1)!;
    group.inputs.push(input);
    group.types &&= types && (commonType(group.types, types) as Schema | undefined);
  }
  const tables = found.flatMap(({ input, format, columns }) =>
    format === 'archives' ? [] : { input, format, columns },
  );
  return { groups, tables, text: agreed(found, 'text') ?? text, url: agreed(found, 'url') ?? url, warnings };
}

function agreed(found: Found[], column: 'text' | 'url'): string | undefined {
  const [first, ...others] = found.filter((each) => each[column] !== undefined);
  const other = others.find((each) => each[column] !== first[column]);
  if (!other) return first?.[column];
  throw new UsageError(
    `${first.input} has the column ${first[column]}, and ${other.input} has ${other[column]}; clean them apart`,
  );
}

async function inspectInput(
  input: string,
  { text, url }: Required<InspectOptions>,
  context: SniffContext,
  warnings: string[],
): Promise<Found[]> {
  const asArchives: Found[] = [{ input, format: 'archives', text: 'text', url: 'url' }];
  if (input.startsWith('wayback:') || ARCHIVE_NAME.test(input.split('?')[0])) return asArchives;
  const listed = await listInputs([input], () => true);
  if (listed.some(({ name }) => ARCHIVE_NAME.test(name))) return asArchives;
  const tables = await mapOverlapped(listed, SNIFFS_AT_ONCE, async (each) => {
    const rows = await sniffInput(each, context);
    return rows === 'empty' ? undefined : rows;
  });
  const found: Found[] = [];
  const lacking: string[] = [];
  for (const [at, file] of listed.entries()) {
    const [rows, path] = [tables[at], 'path' in file ? (isRemote(file.path) ? file.path : file.name) : input];
    const column = rows && columnIn(rows, text, listed.length === 1);
    if (column)
      found.push({
        input: path,
        format: rows.format,
        text: column,
        columns: rows.columns,
        types: rows.types,
        url: rows.columns && spelling(rows.columns, url),
      });
    else if (!('size' in file) || file.size > 0) lacking.push(lacks(file, rows, text));
  }
  if (found.length > 0)
    return (warnings.push(...lacking.map((cause) => `passed over a file in a folder: ${cause}`)), found);
  // The archives' reader says what is wrong with anything that is plainly no table.
  const isTable = (rows: Rows | undefined): boolean =>
    rows !== undefined && (rows.format !== 'csv' || rows.columns!.length > 1);
  if (tables.some((rows) => rows?.isIndex) || !tables.every(isTable)) return asArchives;
  const advice = tables[0]?.isArray ? '' : '; name the one with the text by --text-field';
  throw new WarcflowError('INPUT', lacking[0] + advice);
}

/** A dot path with its first name as `columns` spell it. */
function spelling(columns: string[], path: string): string | undefined {
  const [name, ...rest] = path.split('.');
  const column = columns.includes(name)
    ? name
    : columns.find((each) => each.trim().toLowerCase() === name.toLowerCase());
  return column && [column, ...rest].join('.');
}

/** A first row may be longer than the opening, or Parquet come from a stream. Then its columns are taken on trust. */
function columnIn({ columns, isIndex, isArray }: Rows, text: string, isAlone: boolean): string | undefined {
  if (columns) return spelling(columns, text);
  return isArray || (isIndex && !isAlone) ? undefined : text;
}

function lacks({ name }: ListedInput, rows: Rows | undefined, text: string): string {
  if (rows?.isArray) return `${name} is a JSON array, but JSON lines hold one row each; convert it with jq -c '.[]'`;
  if (!rows?.columns) return `${name} is not a table`;
  return `${name} has no column ${text}, only ${rows.columns
    .slice(0, 20)
    .map((column) => column.slice(0, 40))
    .join(', ')}`;
}
