import { join } from 'node:path';
import { after, type Pending } from '../base/async.js';
import type { StepContext } from '../plan/context.js';
import type { Sink } from '../plan/dataset.js';
import { defineAction } from '../plan/define.js';
import type { Described, Need, Writer } from '../plan/nodes.js';
import { PartFile, tallying, type ByteDrain } from '../storage/part-file.js';
import { holdingDestination } from './batch-destination.js';
import { asParam, compressionOf, compressNow, endingOfCompression, type Compression } from './compression.js';
import type { Frame, WrittenPart } from './destination.js';
import { openDestination } from './open-destination.js';
import { PartWriter } from './part-writer.js';
import { withPromptFlush } from './prompt-flush.js';
import { OutputTarget } from './target.js';

/** The options that the file sinks share. */
export interface SaveOptions {
  /**
   * Replaces existing output. A new file takes the permissions of the old one, but its owner may always read and write
   * it.
   */
  overwrite?: boolean;
  /** Default: whether the path ends in `.gz` or `.gz/`. One that ends in `.zst` or `.zst/` is Zstandard. */
  gzip?: boolean;
}

/** A format whose files are a header, rows and a footer. */
export interface FileSinkDefinition<T> extends Described {
  /** The ending of a part's name in a folder, such as `.jsonl`. */
  extension: string;
  header?: string;
  footer?: string;
  transient?: boolean;
  needs?: readonly Need[];
  /** @internal Its rows are sorted within each batch of a daemon, so no part may hold those of two. */
  isSorted?: boolean;
  /** @internal It passes on its items' control characters, so a terminal gets them escaped. */
  escapesOnTerminal?: boolean;
  /** Whether an item counts towards the result. By default all do. */
  counts?(item: T): boolean;
  write(item: T, out: PartWriter, context: StepContext): Pending;
}

/**
 * Makes a sink for a file format of your own, whose result is the number of items. Like `saveAsJson`, it writes a file,
 * a `folder/` of parts or `-`, locally or on S3, and its output appears whole or not at all.
 *
 * @example
 * ```js
 * const format = { name: 'saveAsText', extension: '.txt', write: (line, out) => out.line(line) };
 * await from(['a', 'b']).pipe(defineFileSink('letters.txt', {}, format)); // => 2
 * ```
 */
export function defineFileSink<T>(
  path: string | URL,
  options: SaveOptions,
  format: FileSinkDefinition<T>,
): Sink<T, number> {
  const target = new OutputTarget(path, format.name);
  const compression = compressionOf(target.path, options.gzip);

  const openWriter = (context: StepContext, drain: ByteDrain, immediate = false): Writer<T, WrittenPart> => {
    const part: WrittenPart = { bytes: 0, rows: 0, crc: 0 };
    const out = new PartWriter(tallying(part, drain), compression);
    const writer: Writer<T, WrittenPart> = {
      push: (item) => ((part.rows += format.counts?.(item) === false ? 0 : 1), format.write(item, out, context)),
      end: () => out.end(),
      part: () => part,
    };
    if (immediate) return compression ? writer : withPromptFlush(writer, out, context);
    const { partSize } = context.settings;
    return partSize === undefined ? writer : withCuts(writer, out, part, partSize);
  };

  return defineAction<T, WrittenPart, number>({
    name: format.name,
    params: [target.path, asParam(compression), ...(format.params ?? [])],
    transient: format.transient,
    needs: format.needs,
    ...target.declared,
    async start(run) {
      const frame = frameOf(format, compression);
      const holding = run.batch?.holdsParts && target.isFolder && !format.isSorted;
      const destination = holding
        ? holdingDestination(run.batch!.holdingFor(target.path), frame)
        : await openDestination(target, { ...frame, isVerbatim: !format.escapesOnTerminal }, options.overwrite, run);
      const { direct, immediate } = destination;
      let rows = 0;
      return {
        partsDir: destination.remoteDir ?? destination.partsDir,
        consumesParts: immediate,
        openDirect: direct && ((context) => openWriter(context, direct, immediate)),
        add: (part, partition) => ((rows += part.rows), destination.add(part, partition)),
        result: async () => (await destination.finish(), rows),
        close: () => destination.close?.(),
      };
    },
    open(context) {
      const name = context.uniqueName();
      const file = new PartFile(join(context.partsDir(), name));
      context.defer(() => file.close());
      const writer = openWriter(context, (bytes) => file.write(bytes));
      return {
        ...writer,
        async part() {
          file.close();
          return { ...(await writer.part()), name: file.size > 0 ? name : undefined };
        },
      };
    },
  });
}

/** A part ends within this share of its size. */
export const CUTS_PER_PART = 16;

/** Now and then ends a gzip member between two rows and notes the place, so that a part can end there. */
function withCuts<T>(
  writer: Writer<T, WrittenPart>,
  out: PartWriter,
  part: WrittenPart,
  partSize: number,
): Writer<T, WrittenPart> {
  const cuts: number[] = (part.cuts = []);
  let lastCut = 0;
  const cutIfDue = (): Pending => {
    if (out.size - lastCut < partSize / CUTS_PER_PART) return;
    return after(out.flush(), () => void ((lastCut = out.size), cuts.push(part.bytes)));
  };
  return { ...writer, push: (item) => after(writer.push(item), cutIfDue) };
}

export function frameOf(
  { header = '', footer = '', extension }: Pick<FileSinkDefinition<never>, 'header' | 'footer' | 'extension'>,
  compression: Compression,
): Frame {
  const stored = (text: string): Buffer => compressNow(Buffer.from(text), text === '' ? undefined : compression);
  return {
    header: stored(header),
    footer: stored(footer),
    empty: compressNow(Buffer.alloc(0), compression),
    extension: extension + endingOfCompression(compression),
  };
}
