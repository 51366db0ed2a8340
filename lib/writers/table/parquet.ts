import { gzipSync } from 'node:zlib';
import type { ParquetWriter } from 'hyparquet-writer';
import type { Pending } from '../../base/async.js';
import { lazily } from '../../base/wasm.js';
import type { PartWriter } from '../../publish/part-writer.js';
import { compressZstd } from '../../storage/unpack/zstd/compress.js';
import { LongTexts } from './long-texts.js';
import { atLeastOne, parquetSchemaOf, toParquetValue } from './parquet-types.js';
import { cellOf, type Row, type Value } from './row.js';
import { unknownColumn, type Columns } from './schema.js';

export const PARQUET_MAGIC = 'PAR1';
export const CODECS = { snappy: 'SNAPPY', gzip: 'GZIP', zstd: 'ZSTD', none: 'UNCOMPRESSED' } as const;

export type RowGroup = ParquetWriter['row_groups'][number];

export interface ParquetSettings {
  compression: keyof typeof CODECS;
  rowGroupSize: number;
}

/** About what a value costs in memory besides its own bytes. */
const VALUE_SIZE = 16;
/** A list or object costs far more: itself, and the levels that the writer makes for each value in it. */
const NESTED_SIZE = 384;
/** The least and greatest value of each column in each group stay in memory until the footer is written. */
const LONGEST_BOUND = 256;

/** Without WebAssembly the writer uses its own Snappy, which is in JavaScript. */
const fastSnappy = lazily(async () => {
  const { snappyCompressor } = await import('hysnappy');
  try {
    return { SNAPPY: snappyCompressor() };
  } catch {
    return {};
  }
});

async function openWriter(columns: Columns, compression: keyof typeof CODECS = 'none'): Promise<ParquetWriter> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  return new ParquetWriter({
    writer: new ByteWriter(),
    schema: parquetSchemaOf(atLeastOne(columns)),
    codec: CODECS[compression],
    compressors: { GZIP: (bytes) => gzipSync(bytes), ZSTD: compressZstd, ...(await fastSnappy()) },
  });
}

const bytesOf = ({ writer }: ParquetWriter): Uint8Array => writer.getBytes().subarray(PARQUET_MAGIC.length);

/** A row's values in the order of the columns. Throws if it does not fit them. */
export function parquetCells(row: Row, columns: Columns): unknown[] {
  for (const name in row) if (!columns.has(name)) throw unknownColumn(name, columns.keys());
  const cells: unknown[] = [];
  for (const [name, shape] of columns) cells.push(toParquetValue(cellOf(row, name), shape, name));
  return cells;
}

/** Writes rows as row groups, and describes those with offsets from the first. */
export class RowGroupEncoder {
  private readonly columns: Columns;
  private readonly groups: RowGroup[] = [];
  private readonly texts: LongTexts;
  private cells: unknown[][];
  private held = 0;
  private written = 0;

  constructor(
    columns: Columns,
    private readonly out: PartWriter,
    private readonly settings: ParquetSettings,
  ) {
    this.columns = atLeastOne(columns);
    this.cells = Array.from(this.columns, () => []);
    this.texts = new LongTexts([...this.columns.values()]);
  }

  push(row: Row): Pending {
    for (const [index, value] of parquetCells(row, this.columns).entries()) {
      this.cells[index].push(this.texts.hold(index, value));
      this.held += sizeOf(value as Value);
    }
    if (this.held >= this.settings.rowGroupSize) return this.flush();
  }

  async end(): Promise<RowGroup[]> {
    if (this.held > 0) await this.flush();
    return this.groups;
  }

  private async flush(): Promise<void> {
    const { cells } = this;
    this.cells = cells.map(() => []);
    this.held = 0;
    const parquet = await openWriter(this.columns, this.settings.compression);
    const columnData = [...this.columns.keys()].map((name, index) => ({
      name,
      ...this.texts.columnOf(index, cells[index]),
      offsetIndex: false,
    }));
    await parquet.write({ columnData, rowGroupSize: cells[0].length });
    const [group] = parquet.row_groups;
    dropLongBounds(group);
    // A copy, since a bound may be a slice that keeps a whole page's text alive.
    this.groups.push(structuredClone(moved(group, this.written - PARQUET_MAGIC.length)));
    this.texts.release();
    const bytes = bytesOf(parquet);
    this.written += bytes.length;
    await this.out.write(bytes);
  }
}

export async function parquetFooter(
  columns: Columns,
  runs: { index: RowGroup[]; offset: number }[],
): Promise<Uint8Array> {
  const parquet = await openWriter(columns);
  parquet.row_groups = runs.flatMap(({ index, offset }) => index.map((group) => moved(group, offset)));
  parquet.num_rows = parquet.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
  await parquet.finish();
  return bytesOf(parquet);
}

function moved(group: RowGroup, distance: number): RowGroup {
  const by = BigInt(distance);
  const columns = group.columns.map((chunk) => {
    const { data_page_offset: data, dictionary_page_offset: dictionary } = chunk.meta_data!;
    const offsets = {
      data_page_offset: data + by,
      dictionary_page_offset: dictionary === undefined ? undefined : dictionary + by,
    };
    return { ...chunk, file_offset: chunk.file_offset + by, meta_data: { ...chunk.meta_data!, ...offsets } };
  });
  return { ...group, columns };
}

function dropLongBounds({ columns }: RowGroup): void {
  for (const { meta_data: chunk } of columns) {
    const { min_value = null, max_value = null, null_count } = chunk!.statistics ?? {};
    if (Math.max(sizeOf(min_value), sizeOf(max_value)) > LONGEST_BOUND) chunk!.statistics = { null_count };
  }
}

function sizeOf(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return VALUE_SIZE + value.length;
  if (typeof value !== 'object' || value === null || value instanceof Date) return VALUE_SIZE;
  return Object.values(value).reduce((sum: number, item: Value) => sum + sizeOf(item), NESTED_SIZE);
}
