import { join } from 'node:path';
import { ByteWriter } from '../../base/byte-writer.js';
import type { OneOrMany } from '../../base/checks.js';
import { DATE_PARTS } from '../../base/date-parts.js';
import { Action } from '../../plan/action.js';
import type { Settings } from '../../plan/context.js';
import type { Sink } from '../../plan/dataset.js';
import { defineAction } from '../../plan/define.js';
import type { Span } from '../../plan/live.js';
import type { ActionNode, Described } from '../../plan/nodes.js';
import { asParam, compressionOf, type Compression } from '../../publish/compression.js';
import { frameOf, type SaveOptions } from '../../publish/file-sink.js';
import { OutputTarget } from '../../publish/target.js';
import { verifyPart } from '../../storage/part-file.js';
import { includeColumns, type Columns } from '../table/schema.js';
import { openOutlet } from './outlet.js';
import { checkPartitionBy, PartitionFolders } from './partition-folders.js';
import type { BytesRecipe, TableRecipe } from './recipe.js';
import { SpanWriter, type WrittenSpans } from './span-writer.js';

/** The option of `saveAsJson`, `saveAsCsv` and `saveAsParquet` that sorts rows into subfolders. */
export interface PartitionOptions {
  /**
   * Writes subfolders such as `day=2024-03-01/language=en/`. The rows wait in the spill folder, and one part is written
   * at a time, so any number of values will do.
   *
   * A name is a field, which stays in the row too. Its dates are ISO 8601, and its lists and objects JSON. Otherwise it
   * is `year`, `month`, `day` or `hour`, as in `2024-03-01T12`: the row's date in UTC, from the first of `date`,
   * `time`, `timestamp`, `crawl_date` and `start`. A name that no row has gives a warning.
   *
   * Values are escaped as Hive does, so `a/b` is `a%2Fb`, and null and empty text are `__HIVE_DEFAULT_PARTITION__`. A
   * folder name over 255 bytes is cut and ends in a hash.
   */
  partitionBy?: OneOrMany<string>;
}

export interface GatheringDefinition<T> extends Described, PartitionOptions {
  target: OutputTarget;
  overwrite: boolean | undefined;
  recipe: BytesRecipe | TableRecipe;
  /** That of each span of a `bytes` recipe. */
  compression?: Compression;
  /** Adds an item to a span. A table without declared columns also widens `columns` to fit it. */
  encode(item: T, out: ByteWriter, columns: Columns): void;
}

type Gathered = WrittenSpans & { rows: number; columns: Columns; found: string[] };

/** A sink whose tasks leave spans of rows, from which the coordinator makes the parts of each subfolder. */
export function gatheringSink<T>(definition: GatheringDefinition<T>): Sink<T, number> {
  const { name, params = [], target, partitionBy, compression } = definition;
  const names = partitionBy === undefined ? [] : checkPartitionBy(partitionBy, target, name);
  return defineAction<T, Gathered, number>({
    ...{ name, params: [target.path, names, ...params], transient: true },
    ...target.declared,
    open(context) {
      const [writer, folders] = [new SpanWriter(compression, context), new PartitionFolders(names)];
      const columns: Columns = new Map();
      const encode = (item: T, out: ByteWriter): void => definition.encode(item, out, columns);
      let rows = 0;
      return {
        push: (item) => (rows++, writer.add(folders.of(item), item, encode)),
        part: async () => ({ ...(await writer.finish()), rows, columns, found: [...folders.found] }),
      };
    },
    async start(run) {
      const outlet = await openOutlet(definition, run);
      const spans = new Map<string, Span[]>();
      const columns: Columns = new Map();
      const found = new Set<string>();
      let rows = 0;
      return {
        partsDir: outlet.partsDir,
        async add(part) {
          if (part.name === undefined) return;
          const path = join(outlet.partsDir, part.name);
          if (outlet.isResumed) await verifyPart(path, part);
          rows += part.rows;
          includeColumns(columns, part.columns);
          for (const each of part.found) found.add(each);
          for (const [folder, bounds] of part.folders) {
            if (!spans.has(folder)) spans.set(folder, []);
            for (let at = 0; at < bounds.length; at += 2)
              spans.get(folder)!.push({ path, start: bounds[at], size: bounds[at + 1] });
          }
        },
        async result() {
          const missing = rows > 0 && names.find((each) => !found.has(each));
          if (missing)
            run.warn(
              `${name} partitions by ${missing}, but no row has ${DATE_PARTS.has(missing) ? 'a date' : 'that field'}`,
            );
          await outlet.take(spans, columns);
          return rows;
        },
      };
    },
  });
}

/** The same for a format of a header and lines. */
export function partitionedLines<T>(
  target: OutputTarget,
  { overwrite, partitionBy, gzip }: SaveOptions & PartitionOptions,
  format: Described & { extension: string; header?: string },
  encode: (item: T, out: ByteWriter) => void,
): Sink<T, number> {
  const { name, params = [] } = format;
  const compression = compressionOf(target.path, gzip);
  const recipe: BytesRecipe = { kind: 'bytes', frame: frameOf(format, compression) };
  return gatheringSink({
    name,
    params: [asParam(compression), ...params],
    target,
    overwrite,
    partitionBy,
    recipe,
    compression,
    encode,
  });
}

/** `holding` in a daemon whose parts stay open, and `plain` anywhere else. Both write the same folder. */
export function unlessHolding<T>(plain: Sink<T, number>, holding: Sink<T, number>): Sink<T, number> {
  return (items) => {
    const [usual, held] = [plain(items).node, holding(items).node];
    const choose = ({ settings }: { settings: Settings }): ActionNode =>
      settings.holdsParts && usual.isFolder ? held : usual;
    return new Action({
      ...usual,
      start: (run) => choose(run).start(run),
      open: (context, shared) => choose(context).open(context, shared),
    });
  };
}
