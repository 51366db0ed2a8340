import { show } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseSize } from '../lib/base/size.js';
import type { Sink } from '../lib/plan/dataset.js';
import { compressionOf, endingOfCompression } from '../lib/publish/compression.js';
import { OutputTarget } from '../lib/publish/target.js';
import type { PartitionOptions } from '../lib/writers/parts/gathering-sink.js';
import { CODECS } from '../lib/writers/table/parquet.js';
import { columnsOfSchema, type Schema } from '../lib/writers/table/schema.js';
import { tableSink } from '../lib/writers/table/table-sink.js';

/** The options of `saveAsParquet`. */
export interface SaveAsParquetOptions extends PartitionOptions {
  /** Replaces existing output. */
  overwrite?: boolean;
  /**
   * The type of each column. With it, every worker encodes its own rows, and a row that does not fit is an error.
   *
   * Without it, the types are inferred from all rows. Numbers are `int64`, or `double` if any is not a safe integer. A
   * column of nulls alone is `string`, a Set is a list, and objects are a struct with the keys of all. `json` is for
   * mixed types, objects with no keys or over 256 different ones, and what is nested over 16 deep.
   */
  schema?: Schema;
  /** How pages are packed: `snappy`, which is the default, `gzip`, `zstd` or `none`. */
  compression?: keyof typeof CODECS;
  /**
   * How much of the rows is held before it is written, such as `'64MB'`. Default: 8MB. Each list or object counts as
   * 384 bytes besides its values, for the memory that encoding it takes.
   */
  rowGroupSize?: number | string;
}

/**
 * Writes the items as the rows of a Parquet file or a `folder/` of parts, and gives their number. Items become rows as
 * in `saveAsCsv`. All parts have one schema, and every column may hold nulls. Without rows or a schema, the file has
 * the one column `value`, since readers refuse a file with none.
 *
 * @example
 * ```js
 * const rows = readWarc('crawl.warc.gz').pipe(map(({ url, status }) => ({ url, status })));
 * await rows.pipe(saveAsParquet('captures.parquet', { schema: { url: 'string', status: 'int32' } }));
 * ```
 */
export function saveAsParquet<T>(target: string | URL, options: SaveAsParquetOptions = {}): Sink<T, number> {
  warnOfUnknownOptions('saveAsParquet', options, ['overwrite', 'schema', 'compression', 'rowGroupSize', 'partitionBy']);
  const name = 'saveAsParquet';
  const output = new OutputTarget(target, name);
  const { schema, overwrite, partitionBy, compression = 'snappy' } = options;
  const ending = endingOfCompression(compressionOf(output.path));
  if (ending) throw new UsageError(`Parquet is compressed inside; leave ${ending} out of ${output.path}`);
  if (!Object.hasOwn(CODECS, compression)) {
    throw new UsageError(`${name}'s compression is one of ${Object.keys(CODECS).join(', ')}, not ${show(compression)}`);
  }
  const settings = { compression, rowGroupSize: parseSize(options.rowGroupSize ?? '8MB', 'rowGroupSize') };
  const columns = schema === undefined ? undefined : columnsOfSchema(schema, 'schema');
  return tableSink({
    name,
    output,
    format: { name: 'parquet', ...settings },
    compression: undefined,
    overwrite,
    columns,
    partitionBy,
  });
}
