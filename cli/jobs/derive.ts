import {
  derive,
  describeTable,
  fileRows,
  job,
  keepFiles,
  saveAsFiles,
  type Action,
  type FileKindName,
  type Operator,
  type TableName,
  type WebRecord,
} from '../../index.js';
import { readCaptures, type ArchiveArgs } from './archives.js';
import { applyFilters, liftsStatusRule } from './filters.js';
import { limited } from './limited.js';
import { isGraphOutput, saveRows, type RowOutput } from './save-rows.js';

export interface TableOptions {
  minCount?: number;
  dropSelfLinks?: boolean;
  minWidth?: number;
  minHeight?: number;
  bytes?: boolean;
}

export interface DeriveArgs extends ArchiveArgs, RowOutput {
  table: TableName;
  options: TableOptions;
  /** The folder for the payloads. */
  files?: string;
}

export default job((args: DeriveArgs): Record<string, Action<number>> => {
  const { table, options, filters, files } = args;
  const captures = readCaptures(args).pipe(applyFilters(filters));
  const { kind, schema } = describeTable(table, { bytes: options.bytes });
  const save = saveRows(args, schema, { isGraph: kind === 'graph' });
  if (kind.endsWith('files')) {
    const selected = captures.pipe(keepFiles(table as FileKindName), limited(args));
    const rows = selected.pipe(fileRows<object>(table as FileKindName, { bytes: options.bytes }), save);
    return files === undefined ? { rows } : { rows, files: selected.pipe(saveAsFiles(files)) };
  }
  const anyStatus = table === 'popular-images' ? undefined : liftsStatusRule(filters);
  const rows: Operator<WebRecord, object> = derive(table, { ...options, anyStatus });
  return { [isGraphOutput(args) ? 'edges' : 'rows']: captures.pipe(rows, limited(args), save) };
});
