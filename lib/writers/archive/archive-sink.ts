import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { after, type MaybePromise, type Pending } from '../../base/async.js';
import { UsageError } from '../../base/errors.js';
import { LostFileError } from '../../base/file-errors.js';
import type { CdxEntry } from '../../formats/cdx/format-line.js';
import type { RunContext, StepContext } from '../../plan/context.js';
import type { Sink } from '../../plan/dataset.js';
import { defineAction } from '../../plan/define.js';
import type { Described, Need, Step, Writer } from '../../plan/nodes.js';
import { PartWriter } from '../../publish/part-writer.js';
import { OutputTarget } from '../../publish/target.js';
import { cdxEntryOf, isIndexed } from '../../record/cdx-entry.js';
import { catching } from '../../record/enriching.js';
import { checkWebRecord, type AnyWebRecord } from '../../record/web-record.js';
import { readPartition, storePartition, verifyPartition, type StoredPartition } from '../../spill/stored-partition.js';
import { copyOut, PartFile, tallying } from '../../storage/part-file.js';
import type { ArchiveRecipe } from '../parts/recipe.js';
import { holdRecords, type ArchivePart, type StoredRecords } from './archive-part.js';
import type { Assembler, RecordNote } from './assembler.js';
import { encodeRecord, type EncodedRecord } from './encode-record.js';

/** The coordinator's side of an archive sink. */
export interface ArchiveOutput {
  assembler: Assembler;
  /** Where tasks write their parts. */
  partsDir: string;
  /** Set if others see the bytes at once, so that no later run can take them over. */
  isStream?: boolean;
  /** Called once the assembler has all records. */
  finish(): Pending;
  close(): Pending;
}

export interface ArchiveSinkDefinition extends Described {
  target: OutputTarget;
  gzipped: boolean;
  indexed: boolean;
  needs: readonly Need[];
  /** The record to write in the place of the given one, if any. Default: the same. */
  convert?(record: AnyWebRecord, context: StepContext): MaybePromise<AnyWebRecord | undefined>;
  /** The record's line in a list of pages, if it is one. */
  pageOf?(record: AnyWebRecord, context: StepContext): MaybePromise<string | undefined>;
  /** Set if a daemon can keep its parts open. */
  recipe?: ArchiveRecipe;
  start(run: RunContext): Promise<ArchiveOutput>;
}

/** A sink of web records. Tasks encode them, and the coordinator gives them their places. Gives their number. */
export function defineArchiveSink<R extends AnyWebRecord>(definition: ArchiveSinkDefinition): Sink<R, number> {
  const { name, params = [], target, gzipped, indexed, needs } = definition;
  // The format of .warc.zst requires a size and a checksum in each frame, and our compressor can write no checksum.
  if (/\.zstd?[/\\]?$/i.test(target.path)) {
    throw new UsageError(`${name} cannot write Zstandard; leave that ending out of ${target.path}`);
  }
  return defineAction<R, ArchivePart, number>({
    name,
    params: [target.path, gzipped, indexed, ...params],
    transient: true,
    needs,
    ...target.declared,
    async start(run) {
      const { recipe } = definition;
      if (run.batch?.holdsParts && recipe && target.isFolder)
        return holdRecords(run.batch.holdingFor(target.path), recipe, run);
      const output = await definition.start(run);
      const { assembler, partsDir } = output;
      const isResumable = run.isResumable && !output.isStream;
      const assembled = new WeakSet<object>();
      return {
        partsDir,
        consumesParts: !isResumable,
        openDirect(context) {
          const records: StoredRecords = { bytes: 0, crc: 0 };
          const out = new PartWriter(isResumable ? tallying(records, assembler.write) : assembler.write);
          const notes = isResumable ? storeNotes(context) : undefined;
          const place = (note: RecordNote): Pending => {
            void notes?.push(note);
            if (!assembler.needsFile(note[0])) return assembler.place(note);
            return after(
              after(out.flush(), () => assembler.nextFile()),
              () => assembler.place(note),
            );
          };
          return {
            ...encodingStep(definition, place, out, context),
            async part() {
              const part = notes && { ...records, notes: await notes.part() };
              if (part) assembled.add(part);
              return part;
            },
          };
        },
        add: (part) => (part && !assembled.has(part) ? addPart(part, output, isResumable, run) : undefined),
        async result() {
          await assembler.finish();
          await output.finish();
          return assembler.records;
        },
        close: () => (assembler.close(), output.close()),
      };
    },
    open(context) {
      const name = context.uniqueName();
      const records: StoredRecords = { name, bytes: 0, crc: 0 };
      const file = new PartFile(join(context.partsDir(), name));
      context.defer(() => file.close());
      const notes = storeNotes(context);
      const out = new PartWriter(tallying(records, (bytes) => file.write(bytes)));
      return {
        ...encodingStep(definition, notes.push, out, context),
        async part() {
          file.close();
          const stored = await notes.part();
          return stored.size > 0 ? { ...records, notes: stored } : undefined;
        },
      };
    },
  });
}

/** They lie beside the records, so that both are there for a resumed run or neither is. */
function storeNotes({ uniqueName, partsDir, defer }: StepContext): Writer<RecordNote, StoredPartition> {
  return storePartition({ uniqueName, workDir: partsDir, defer });
}

function encodingStep(
  { name, gzipped, indexed, convert, pageOf }: ArchiveSinkDefinition,
  place: (note: RecordNote) => Pending,
  out: PartWriter,
  context: StepContext,
): Step<AnyWebRecord> {
  const writeAll = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
    for await (const chunk of chunks) {
      await (out.write(chunk) ?? context.pace());
      context.signal.throwIfAborted();
    }
  };
  const write = ({ record, length, bytes }: EncodedRecord): Pending =>
    after(indexed ? entryOf(record, name, context) : undefined, (entry) =>
      after(pageOf?.(record, context), (page) =>
        after(place([length, entry, page]), () => (Buffer.isBuffer(bytes) ? out.write(bytes) : writeAll(bytes()))),
      ),
    );
  const encode = (record: AnyWebRecord | undefined): Pending =>
    record ? after(encodeRecord(record, gzipped, context), write) : context.drop();
  return {
    push: (item) => (convert ? after(convert(checkWebRecord(item), context), encode) : encode(checkWebRecord(item))),
    end: () => out.end(),
  };
}

function entryOf(record: AnyWebRecord, sink: string, context: StepContext): MaybePromise<CdxEntry | undefined> {
  if (!isIndexed(record) || (record.type === 'metadata' && !record.url)) return undefined;
  if (!record.url || record.timestamp === null) {
    return void context.warn(
      `${record.place} is written but not indexed: it has no ${record.url ? 'readable date' : 'URL'}`,
    );
  }
  return catching<CdxEntry | undefined>(
    `${sink}'s index`,
    record,
    context,
    () => cdxEntryOf(record),
    () => undefined,
  );
}

async function addPart(
  part: NonNullable<ArchivePart>,
  { assembler, partsDir }: ArchiveOutput,
  keepsNotes: boolean,
  run: RunContext,
): Promise<void> {
  const beside = { ...run, workDir: () => partsDir };
  const path = part.name && join(partsDir, part.name);
  // Without their file, the run that this one resumes must have assembled the records.
  const source = path && existsSync(path) ? path : undefined;
  if (!source && !keepsNotes) throw new LostFileError(partsDir);
  if (source && statSync(source).size !== part.bytes) throw new LostFileError(partsDir);
  await verifyPartition(part.notes, beside);
  let [copied, placed, crc] = [0, 0, 0];
  const write = (bytes: Buffer): Pending => ((crc = crc32(bytes, crc)), assembler.write(bytes));
  const copyPlaced = async (): Promise<void> => {
    if (source) await copyOut(source, placed - copied, write, copied);
    else crc = await assembler.keep(placed - copied, crc);
    copied = placed;
  };
  for (const note of readPartition<RecordNote>(part.notes, beside)) {
    if (assembler.needsFile(note[0])) {
      await copyPlaced();
      await assembler.nextFile();
    }
    assembler.place(note);
    placed += note[0];
  }
  await copyPlaced();
  if (crc !== part.crc) throw new LostFileError(partsDir);
  if (source) rmSync(source);
  if (!keepsNotes) rmSync(join(partsDir, part.notes.name));
}
