import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseSize } from '../lib/base/size.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { readEachInput, splitFiles } from '../lib/record/file-splits.js';
import { checkColumns, requireColumns, setCell } from '../lib/record/tables/columns.js';
import { openParquet } from '../lib/record/tables/open-parquet.js';
import { checkInputs, describeInputs, listInputs, type Inputs, type ListedInput } from '../lib/storage/inputs.js';

/** The options of `readParquet`. */
export interface ReadParquetOptions {
  /** The top-level columns to read. No other is fetched. Default: all. */
  columns?: readonly string[];
  /** How much of a large file one task reads, in whole row groups. Default: 1/256 of all input, from 4 MB to 1 GB. */
  splitSize?: number | string;
  /** Gives decimals, and timestamps in micro- or nanoseconds, as text with all their digits. */
  exact?: boolean;
}

/** What Spark and Hive keep beside their parts. */
const SUMMARY = /(^|[/\\])_(common_)?metadata$/;

/**
 * Reads the rows of Parquet files, a page at a time. Workers share a file by row groups. A stream, or a file on a
 * server without ranges, is first copied to `spillDir`. The type `T` is not checked.
 *
 * - Strings, enums and UUIDs are strings, bytes are a `Buffer`, and JSON is its value.
 * - Floats, decimals and integers are numbers, but an integer beyond 2⁵³ is a bigint.
 * - Timestamps and dates are a `Date`, to the millisecond.
 * - Lists are arrays, and structs and maps are objects.
 * - A map's keys become text: a timestamp in ISO 8601 (with `_2` for a second one in that millisecond), a struct or
 *   list as JSON, and bytes in base64 unless all are UTF-8.
 *
 * Pages may be packed with Snappy, gzip, Zstandard, Brotli or LZ4, and their checksums are verified. A file that is
 * cut, corrupt or encrypted, or that lacks a column, is an `INPUT` error.
 *
 * @example
 * ```js
 * await from([{ id: 1, title: 'Tides' }]).pipe(saveAsParquet('books.parquet'));
 * await readParquet('books.parquet', { columns: ['id'] }).pipe(collect()); // => [{ id: 1 }]
 * ```
 */
export function readParquet<T = Record<string, unknown>>(inputs: Inputs, options: ReadParquetOptions = {}): Dataset<T> {
  warnOfUnknownOptions('readParquet', options, ['columns', 'splitSize', 'exact']);
  const checked = checkInputs(inputs, 'readParquet');
  const wanted = checkColumns(options.columns, 'readParquet');
  const splitSize = options.splitSize === undefined ? undefined : parseSize(options.splitSize, 'splitSize');
  return defineSource<T, ListedInput[]>({
    name: 'readParquet',
    params: [describeInputs(checked), wanted, splitSize, ...(options.exact ? ['exact'] : [])],
    async list(run) {
      const listed = await listInputs(checked, ({ name }) => !SUMMARY.test(name), run.signal);
      return splitFiles(
        listed.map((input) => ({ ...input, whole: false })),
        splitSize,
      );
    },
    read(split, task) {
      let given = 0;
      return readEachInput(split, task, async function* (source, input, reportPosition) {
        const file = await openParquet(source, input, task);
        file.isExact = options.exact ?? false;
        const names = wanted ?? file.columns;
        requireColumns(names, file.columns, source.name);
        for await (const { columns, count, firstRow, offset } of file.batches(names, split.range)) {
          const shift = firstRow + 1 - given;
          given += count;
          task.locate = (ordinal) =>
            ordinal + shift > firstRow ? `${source.name}, row ${ordinal + shift}` : undefined;
          reportPosition(offset);
          yield Array.from({ length: count }, (_, at) => {
            const row: Record<string, unknown> = {};
            for (let column = 0; column < names.length; column++) setCell(row, names[column], columns[column][at]);
            return row as T;
          });
        }
        reportPosition(split.range?.to ?? source.size ?? 0);
      });
    },
  });
}
