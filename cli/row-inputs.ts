import { Option, type Command } from 'commander';
import { findTables, UsageError, WarcflowError, type FoundTable } from '../index.js';
import { DATE_FIELDS } from '../lib/base/date-parts.js';
import { printable } from '../lib/base/wording.js';
import { filtersOf } from './filter-flags.js';
import { flagOf, type FilterChoice, type FilterName } from './jobs/filters.js';
import type { RowGroup } from './jobs/row-groups.js';

export interface RowInputFlags {
  inputFormat?: 'archives' | RowGroup['format'];
  archives?: string[];
  replay?: string;
  resolveRevisits?: boolean;
  dropUnresolved?: boolean;
  charset?: string;
  textField?: string;
  urlField?: string;
  quiet?: boolean;
}

/** What a command reads of rows. */
export interface RowNeeds {
  /** For each thing that it must have, the columns that would do. */
  required: string[][];
  optional?: string[];
  /** Columns that no index can stand in for. */
  ofRowsOnly: string[];
  /** The flags make no sense for archives. */
  isOfRows: boolean;
  /** Ends the message if the first that it must have is missing. */
  advice?: string;
}

/** The filters that can judge rows, each with the columns that would do. */
const COLUMNS_OF_FILTER: Partial<Record<FilterName, string[]>> = {
  ...{ domain: ['url'], 'domain-list': ['url'], url: ['url'], 'url-list': ['url'], 'url-pattern': ['url'] },
  ...{ date: DATE_FIELDS, mime: ['mime'], status: ['status'], language: ['language'], text: ['text'] },
};

export function declareInputFormat(command: Command): Command {
  const option = new Option(
    '--input-format <name>',
    'what the inputs hold; rows from a named pipe need it (default: told by content, and a table with the ' +
      'columns of an index is read as one)',
  );
  return command.addOption(option.choices(['archives', 'jsonl', 'csv', 'parquet']));
}

/** Undefined if the inputs are archives or indexes. */
export async function rowGroupsOf(
  inputs: string[],
  flags: RowInputFlags,
  needs: RowNeeds,
): Promise<RowGroup[] | undefined> {
  const { inputFormat: format, archives, replay, quiet } = flags;
  if (format === 'archives' || (!format && (archives ?? replay))) return undefined;
  const onWarning = (line: string): void => void (quiet || process.stderr.write(`warning: ${printable(line)}\n`));
  const tables = format
    ? inputs.map((input): FoundTable => ({ input, format }))
    : await findTables(inputs, { columns: needs.ofRowsOnly, onWarning });
  if (!tables) return undefined;
  // An earlier command may have found nothing. The archives' reader says so, but knows only the keys of captures.
  if (tables.length === 0) return needs.isOfRows ? [{ format: 'jsonl', inputs }] : undefined;
  checkFlagsFit(flags, tables[0].input);
  const groups: RowGroup[] = [];
  const ofFilters = filtersOf(flags).map((filter) => columnsOfFilter(filter, flags)!);
  for (const table of tables) {
    const columns = columnsToRead(table, { ...needs, required: [...needs.required, ...ofFilters] });
    const last = groups.at(-1);
    if (last?.format === table.format && String(last.columns) === String(columns)) last.inputs.push(table.input);
    else groups.push({ format: table.format, inputs: [table.input], columns, encoding: flags.charset });
  }
  return groups;
}

/** Undefined for a filter that cannot judge rows. */
export function columnsOfFilter(
  { name }: FilterChoice,
  { textField = 'text', urlField = 'url' }: RowInputFlags,
): string[] | undefined {
  return COLUMNS_OF_FILTER[name]?.map((column) => ({ text: textField, url: urlField })[column] ?? column);
}

/** Fails if the table lacks one that is required. Only Parquet is read faster for them. */
export function columnsToRead(
  { input, format, columns }: FoundTable,
  needs: Pick<RowNeeds, 'required' | 'optional' | 'advice'>,
): string[] | undefined {
  if (!columns) return undefined;
  const present = (names: string[]): string[] => columns.filter((column) => names.some((name) => isIn(column, name)));
  const lacking = needs.required.find((names) => present(names).length === 0);
  if (!lacking)
    return format === 'parquet' ? present([...needs.required.flat(), ...(needs.optional ?? [])]) : undefined;
  const known = columns.slice(0, 20).map((column) => column.slice(0, 40));
  const later = format === 'jsonl' ? '; if later rows have it, give --input-format jsonl' : '';
  const message = `${input} has no column ${lacking.join(' or ')}, only ${known.join(', ')}${(lacking === needs.required[0] && needs.advice) || later}`;
  throw new WarcflowError('INPUT', message);
}

const isIn = (column: string, path: string): boolean =>
  `${path.toLowerCase()}.`.startsWith(`${column.trim().toLowerCase()}.`);

function checkFlagsFit(flags: RowInputFlags, input: string): void {
  const ofArchives = {
    '--archives': flags.archives,
    '--replay': flags.replay,
    '--resolve-revisits': flags.resolveRevisits,
    '--drop-unresolved': flags.dropUnresolved,
  };
  const filters = filtersOf(flags).filter(({ name }) => !COLUMNS_OF_FILTER[name]);
  const unfit = filters.map(flagOf)[0] ?? Object.entries(ofArchives).find(([, value]) => value)?.[0];
  if (!unfit) return;
  const name = input === '-' ? 'standard input' : input;
  throw new UsageError(`${unfit} is for archives, and ${name} holds rows; give it to the command that makes them`);
}
