import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Sink } from '../lib/plan/dataset.js';
import { compressionOf } from '../lib/publish/compression.js';
import { defineFileSink, type SaveOptions } from '../lib/publish/file-sink.js';
import { OutputTarget } from '../lib/publish/target.js';
import { partitionedLines, type PartitionOptions } from '../lib/writers/parts/gathering-sink.js';
import { CsvLines } from '../lib/writers/table/csv.js';
import { rowOf } from '../lib/writers/table/row.js';
import { tableSink } from '../lib/writers/table/table-sink.js';
import { tableFormatOf, type TableSpec } from '../lib/writers/table/table-specs.js';

/** The options of `saveAsCsv`. */
export interface SaveAsCsvOptions extends SaveOptions, PartitionOptions {
  /**
   * The columns, in order. With them, rows are written as they come, and any other key is an error. Default: the keys
   * of all rows, in the order in which they first appear.
   */
  columns?: readonly string[];
  /** One character. Default: a tab if the path ends in `.tsv`, and else a comma. */
  delimiter?: string;
  /** Whether each file, and each part in a folder, starts with the names of the columns. Default: true. */
  header?: boolean;
  /**
   * Puts `'` before text that a spreadsheet would run as a formula. Default: true.
   *
   * That is text which starts with a tab or CR, or after any white space with `=`, `+`, `-`, `@` or their full-width
   * forms, and Excel's `sep=;`. Such text after apostrophes of its own gets one more, so that `readCsv` can restore it.
   * Negative numbers stay as they are.
   */
  escapeFormulas?: boolean;
}

const TSV_ENDING = /\.tsv(\.gz|\.zst)?[/\\]?$/i;

/**
 * Writes a row of CSV for each item, and gives their number. Files are UTF-8 with LF line ends, and TSV is quoted as
 * CSV is. Null is an empty cell, and empty text is `""`.
 *
 * - An object or a `Map` gives its keys as columns, and a record the keys of its JSON. A missing key or `undefined` is
 *   null.
 * - An array fills the given columns in order, or else `_1`, `_2` and so on.
 * - Any other value goes into the first given column, or else `value`.
 *
 * @example
 * ```js
 * const rows = readWarc('crawl.warc.gz').pipe(map(({ url, status }) => ({ url, status })));
 * await rows.pipe(saveAsCsv('captures.csv', { columns: ['url', 'status'] }));
 * ```
 */
export function saveAsCsv<T>(target: string | URL, options: SaveAsCsvOptions = {}): Sink<T, number> {
  warnOfUnknownOptions('saveAsCsv', options, [
    'columns',
    'delimiter',
    'header',
    'escapeFormulas',
    'overwrite',
    'gzip',
    'partitionBy',
  ]);
  const name = 'saveAsCsv';
  const output = new OutputTarget(target, name);
  const { path } = output;
  const { columns, header = true, escapeFormulas = true, delimiter = TSV_ENDING.test(path) ? '\t' : ',' } = options;
  if (typeof delimiter !== 'string' || !/^[^"\r\n]$/u.test(delimiter)) {
    throw new UsageError(`${name}'s delimiter must be one character, and no quote or line end, not ${show(delimiter)}`);
  }
  const { overwrite, partitionBy } = options;
  const compression = compressionOf(path, options.gzip);
  const format: TableSpec = { name: 'csv', header, delimiter, escapeFormulas };
  if (columns === undefined) return tableSink({ name, output, format, compression, overwrite, partitionBy });

  const lines = new CsvLines(checkColumns(columns), format);
  const described = {
    name,
    params: [columns, format],
    extension: tableFormatOf(format).extension,
    header: header ? lines.header : '',
  };
  const lineOf = (item: T): string => lines.of(rowOf(item, columns));
  if (partitionBy !== undefined)
    return partitionedLines(output, options, described, (item, out) => out.utf8(lineOf(item)));
  return defineFileSink<T>(path, options, {
    ...described,
    transient: true,
    escapesOnTerminal: true,
    write: (item, out) => out.write(lineOf(item)),
  });
}

function checkColumns(columns: readonly string[]): readonly string[] {
  const areNames = Array.isArray(columns) && columns.length > 0 && columns.every((name) => typeof name === 'string');
  if (areNames && new Set(columns).size === columns.length) return columns;
  throw new UsageError(`saveAsCsv's columns must be a list of different names, not ${show(columns)}`);
}
