import type { FileMetaData, RowGroup, SchemaTree } from 'hyparquet';
import { messageOf, WarcflowError } from '../../base/errors.js';
import { mapOverlapped } from '../../base/overlap.js';
import { formatOfOpening } from '../archive/foreign-formats.js';
import { chunkStart, ColumnCursor, type ReadRange } from './column-cursor.js';
import { schemaOf, type Schema } from './column-types.js';
import { decimalText, EXACT_TIMES } from './exact-values.js';
import { compressorsFor, loadHyparquet, type Hyparquet } from './library.js';
import { assembleNested } from './nested.js';

export const PARQUET_MARK = 'PAR1';

/** Consecutive rows, as the values of each column. */
export interface ColumnBatch {
  columns: unknown[][];
  count: number;
  /** Counted from 0 in the file. */
  firstRow: number;
  /** How far into the file they reach, if the rows of a group are taken to be of one size. */
  offset: number;
}

export interface StoredFile {
  name: string;
  size: number;
  read: ReadRange;
}

const TAIL_SIZE = 16 << 10;
const MOST_FOOTER_SIZE = 64 << 20;
const BATCH_ROWS = 256;
/** What the columns of a row group fetch ahead together, and the least and most for one. */
const [READ_AHEAD, LEAST_READ, MOST_READ] = [32 << 20, 16 << 10, 4 << 20];
const READS_AT_ONCE = 8;

/** A Parquet file, of which only the footer and the wanted columns are fetched. */
export class ParquetFile {
  /** The names of the top-level columns. */
  readonly columns: string[];
  /** Whether decimals, and times in units below the millisecond, are read as text with all their digits. */
  isExact = false;

  private constructor(
    private readonly file: StoredFile,
    private readonly metadata: FileMetaData,
    private readonly schema: SchemaTree,
    private readonly library: Hyparquet,
  ) {
    this.columns = schema.children.map(({ element }) => element.name);
  }

  static async open(file: StoredFile): Promise<ParquetFile> {
    const [library, footer] = await Promise.all([loadHyparquet(), readFooter(file)]);
    try {
      // The least and greatest values are of no use here, and may be cut where no parser expects it.
      const parsers = Object.fromEntries(Object.keys(library.parsers).map((name) => [name, () => undefined]));
      const metadata = library.parquetMetadata(new Uint8Array(footer).buffer, { parsers });
      checkGroups(metadata, file.size);
      return new ParquetFile(file, metadata, library.parquetSchema(metadata), library);
    } catch (error) {
      throw refusal(file, `has a broken Parquet footer: ${messageOf(error)}`);
    }
  }

  /** Undefined if a column has a type that cannot be written. */
  get types(): Schema | undefined {
    return schemaOf(this.schema, this.library);
  }

  /** The rows of the row groups that begin in the bytes [from, to). */
  async *batches(names: readonly string[], { from, to } = { from: 0, to: Infinity }): AsyncGenerator<ColumnBatch> {
    const fields = names.map((name) => this.schema.children[this.columns.indexOf(name)]);
    let firstRow = 0;
    for (const group of this.metadata.row_groups) {
      const offset = group.num_rows > 0 ? chunkStart(group.columns[0].meta_data!) : -1;
      if (offset >= from && offset < to) yield* this.readGroup(group, fields, firstRow, offset);
      firstRow += Number(group.num_rows);
    }
  }

  private async *readGroup(
    group: RowGroup,
    fields: SchemaTree[],
    firstRow: number,
    offset: number,
  ): AsyncGenerator<ColumnBatch> {
    const broken = (error: unknown, cursor?: ColumnCursor): unknown => {
      // One of ours comes from fetching the bytes.
      if (error instanceof WarcflowError || !(error instanceof Error) || error.name === 'AbortError') return error;
      const place = cursor ? `${cursor.pageOffset}, in the column ${cursor.column.pathInSchema.join('.')}` : offset;
      return refusal(this.file, `cannot be read as Parquet at offset ${place}: ${error.message}`);
    };
    const cursors = await this.cursorsOf(group, fields).catch((error: unknown) => Promise.reject(broken(error)));
    const all = cursors.flat();
    const size = group.columns.reduce((sum, { meta_data }) => sum + Number(meta_data!.total_compressed_size), 0);
    for (let left = Number(group.num_rows); ;) {
      const counts = await mapOverlapped(all, READS_AT_ONCE, (cursor) =>
        cursor.available().catch((error: unknown) => Promise.reject(broken(error, cursor))),
      );
      const odd = counts.findIndex((count) => (count === 0) !== (left === 0));
      if (odd >= 0) throw broken(new Error(`it has ${left ? 'fewer' : 'more'} rows than its row group`), all[odd]);
      if (left === 0) return;
      const count = counts.reduce((least, each) => Math.min(least, each), Math.min(left, BATCH_ROWS));
      const columns = fields.map((field, index) => {
        try {
          return this.assemble(field, cursors[index], count);
        } catch (error) {
          throw broken(error, cursors[index][0]);
        }
      });
      left -= count;
      yield { columns, count, firstRow, offset: offset + Math.ceil(size * (1 - left / Number(group.num_rows))) };
      firstRow += count;
    }
  }

  /** For each field, one for each of its leaves. */
  private async cursorsOf(group: RowGroup, fields: SchemaTree[]): Promise<ColumnCursor[][]> {
    const { library, file } = this;
    const cursors = new Map(fields.map(({ element }) => [element.name, [] as ColumnCursor[]]));
    const chunks = group.columns
      .map(({ meta_data }) => meta_data!)
      .filter((chunk) => cursors.has(chunk.path_in_schema[0]));
    const readSize = Math.max(LEAST_READ, Math.min(MOST_READ, Math.floor(READ_AHEAD / chunks.length)));
    for (const chunk of chunks) {
      const { path_in_schema: pathInSchema, type, codec } = chunk;
      const schemaPath = library.getTreePath(this.schema, pathInSchema);
      const stored = schemaPath.at(-1)!.element;
      const isDigits = this.isExact && stored.converted_type === 'DECIMAL';
      const element = isDigits ? { ...stored, converted_type: undefined, logical_type: undefined } : stored;
      const finish = isDigits ? (value: unknown): string => decimalText(value, stored.scale ?? 0) : undefined;
      const utf8 = element.converted_type === 'ENUM';
      const parsers = { ...library.parsers, ...(this.isExact && EXACT_TIMES) };
      const compressors = await compressorsFor(codec);
      const column = { pathInSchema, type, element, schemaPath, codec, parsers, compressors, utf8 };
      cursors.get(pathInSchema[0])!.push(new ColumnCursor(chunk, column, file.read, readSize, library, finish));
    }
    for (const [name, leaves] of cursors)
      if (leaves.length === 0) throw new Error(`a row group lacks the column ${name}`);
    return fields.map(({ element }) => cursors.get(element.name)!);
  }

  private assemble(field: SchemaTree, leaves: ColumnCursor[], count: number): unknown[] {
    if (field.children.length === 0) return leaves[0].take(count);
    const values = new Map(leaves.map((leaf) => [leaf.column.pathInSchema.join('.'), leaf.take(count)]));
    return assembleNested(field, values, this.library);
  }
}

const refusal = ({ name }: StoredFile, cause: string): WarcflowError => new WarcflowError('INPUT', `${name} ${cause}`);

async function readFooter(file: StoredFile): Promise<Buffer> {
  const { size, read } = file;
  const tail = await read(Math.max(0, size - TAIL_SIZE), Math.min(size, TAIL_SIZE));
  const mark = tail.toString('latin1', tail.length - 4);
  if (mark === 'PARE') throw refusal(file, 'is encrypted Parquet, which cannot be read');
  if (mark !== PARQUET_MARK || size < 12) {
    const opening = await read(0, Math.min(size, 4096));
    const isCut = PARQUET_MARK.startsWith(opening.toString('latin1', 0, 4));
    const format = formatOfOpening(opening);
    throw refusal(
      file,
      isCut
        ? `is cut short: it ends at offset ${size}, without a Parquet footer`
        : `is not a Parquet file${format ? `: it looks like ${format}` : ''}`,
    );
  }
  const length = tail.readUInt32LE(tail.length - 8) + 8;
  if (length > size - 4) throw refusal(file, 'has a broken Parquet footer: it is longer than the file');
  if (length > MOST_FOOTER_SIZE) throw refusal(file, 'has a Parquet footer of more than 64 MB');
  return length <= tail.length ? tail.subarray(-length) : read(size - length, length);
}

/** A row group that lay outside the file would belong to no task. */
function checkGroups({ row_groups: groups, num_rows: rows, schema }: FileMetaData, size: number): void {
  if (schema.length < 2) throw new Error('it has no columns');
  if (schema.slice(1).some(({ name }) => typeof name !== 'string')) throw new Error('a column has no name');
  if (groups.reduce((sum, group) => sum + group.num_rows, 0n) !== rows) throw new Error('its row counts do not add up');
  for (const { columns, num_rows: count } of groups) {
    if (count < 0 || (count > 0 && columns.length === 0)) throw new Error('a row group is not valid');
    for (const { meta_data: chunk, file_path: elsewhere } of count > 0 ? columns : []) {
      if (elsewhere || !chunk) throw new Error('its columns are encrypted, or lie in other files');
      const [start, length] = [chunkStart(chunk), Number(chunk.total_compressed_size)];
      if (!(start >= 4 && length > 0 && start + length <= size)) throw new Error('a column lies outside the file');
    }
  }
}
