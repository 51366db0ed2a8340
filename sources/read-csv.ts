import { checkInteger, show } from '../lib/base/checks.js';
import { describeDamage } from '../lib/base/damage.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseSize } from '../lib/base/size.js';
import type { CsvReader, CsvRow } from '../lib/formats/csv/csv-reader.js';
import { unescapeFormula } from '../lib/formats/csv/formulas.js';
import type { Layout } from '../lib/formats/csv/layout.js';
import { checkEncoding } from '../lib/formats/text/text-encoding.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { splitFiles } from '../lib/record/file-splits.js';
import type { ReadLinesOptions } from '../lib/record/line-source.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import { checkColumns, requireColumns, setCell } from '../lib/record/tables/columns.js';
import { openCsv } from '../lib/record/tables/open-csv.js';
import { checkInputs, describeInputs, listInputs, type Inputs, type ListedInput } from '../lib/storage/inputs.js';
import { withEntries } from '../lib/storage/unpack/list-entries.js';

/** The options of `readCsv`. */
export interface ReadCsvOptions extends ReadLinesOptions {
  /** The columns to keep. Without a header: the names of all columns, which default to `column1`, `column2`, … */
  columns?: readonly string[];
  /**
   * Default: a comma, semicolon, tab or bar, as the first rows show, or what Excel's `sep=` line names. If a space
   * follows each delimiter of the header, such spaces are dropped in the rows too.
   */
  delimiter?: string;
  /**
   * Whether the first row names the columns. Default: true. A name that is used again becomes `name_2`. A third column
   * without a name is `column3`, in the rows that have a value there.
   */
  header?: boolean;
  /** How many lines come before the table. By default, a title in the first column is passed over with a warning. */
  skipLines?: number;
  /** Takes away the `'` that `saveAsCsv` puts before text such as `=1+1`. Default: true. */
  unescapeFormulas?: boolean;
}

/**
 * Reads the rows of CSV files as objects of strings. An empty cell is null, and `""` is the empty string, except in a
 * table of one column, where it is null too.
 *
 * LF, CRLF or CR ends a row, and is kept inside quotes. Blank lines are passed over, but a row of delimiters alone is a
 * row of nulls. A row with too few or too many cells or a broken quote is damage, and reading goes on with the next
 * line. A header of more than 16,384 cells is an error.
 *
 * Workers share a plain UTF-8 file, even if its cells hold line breaks. One task reads any other.
 *
 * @example
 * ```js
 * await from([{ id: 1, title: 'Tides' }]).pipe(saveAsCsv('books.csv'));
 * await readCsv('books.csv', { columns: ['id'] }).pipe(collect()); // => [{ id: '1' }]
 * ```
 */
export function readCsv<T = Record<string, string | null>>(inputs: Inputs, options: ReadCsvOptions = {}): Dataset<T> {
  warnOfUnknownOptions('readCsv', options, [
    'columns',
    'delimiter',
    'header',
    'skipLines',
    'unescapeFormulas',
    'encoding',
    'splitSize',
  ]);
  const checked = checkInputs(inputs, 'readCsv');
  const { delimiter, header = true, unescapeFormulas = true } = options;
  if (delimiter !== undefined && (typeof delimiter !== 'string' || !/^[^"\r\n]+$/.test(delimiter))) {
    throw new UsageError(`readCsv's delimiter must be text without quotes or line ends, not ${show(delimiter)}`);
  }
  if (typeof header !== 'boolean') {
    throw new UsageError(`readCsv's header must be true or false, not ${show(header)}; give names as columns`);
  }
  const skipLines = options.skipLines === undefined ? undefined : checkInteger(options.skipLines, 'skipLines', 0);
  const format = { delimiter, header, skipLines, encoding: checkEncoding(options.encoding, 'readCsv') };
  const columns = checkColumns(options.columns, 'readCsv');
  const splitSize = options.splitSize === undefined ? undefined : parseSize(options.splitSize, 'splitSize');
  const textOf = unescapeFormulas ? unescapeFormula : (text: string): string => text;

  function rowMaker({ names: found, unnamed }: Layout, file: string): (row: CsvRow) => T {
    if (columns && !header && found.length > 0 && columns.length !== found.length) {
      throw new WarcflowError('INPUT', `${file} has ${found.length} columns, and columns names ${columns.length}`);
    }
    const names = (!header && columns) || found.map(textOf);
    if (columns && found.length > 0) requireColumns(columns, names, file);
    const kept = columns?.map((name) => names.indexOf(name)) ?? [...names.keys()];
    return ({ cells }) => {
      const row: Record<string, unknown> = {};
      for (const index of kept) {
        // A table of one column has `""` for null, since readers pass over an empty line.
        const cell = found.length === 1 ? cells[index] || null : (cells[index] ?? null);
        // Spreadsheets pad a table with empty columns.
        if (cell !== null || columns || !unnamed.has(names[index])) setCell(row, names[index], cell && textOf(cell));
      }
      return row as T;
    };
  }

  return defineSource<T, ListedInput[]>({
    name: 'readCsv',
    params: [describeInputs(checked), format, columns, unescapeFormulas, splitSize],
    async list(run) {
      const listed = await listInputs(checked, () => true, run.signal, { copies: run.copies, splitSize });
      return splitFiles(await withEntries(listed, run), splitSize);
    },
    read(split, task) {
      let given = 0;
      async function* rowsOf(reader: CsvReader, file: string, onBatch?: () => void): AsyncGenerator<T[]> {
        let makeRow: ((row: CsvRow) => T) | undefined;
        for await (const rows of reader.batches()) {
          const first = given;
          given += rows.length;
          task.locate = (ordinal) => {
            const row = rows[ordinal - first];
            return row && describeDamage(reader.damageAt(row, '')).replace(/(: )+$/, '');
          };
          onBatch?.();
          yield rows.map((makeRow ??= rowMaker(reader.layout, file)));
        }
      }
      return readUnpacked(split, task, {
        async *readStored(source, _input, reportPosition) {
          const reader = openCsv(source, split.range, task, format);
          yield* rowsOf(reader, source.name, () => reportPosition(reader.position));
          reportPosition(split.range?.to ?? source.size ?? 0);
        },
        async *readContents(contents) {
          for await (const { source } of contents) yield* rowsOf(openCsv(source, undefined, task, format), source.name);
        },
      });
    },
  });
}
