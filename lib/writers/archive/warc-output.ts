import { compressionOf } from '../../publish/compression.js';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { parseSize } from '../../base/size.js';
import { formatCdxj, type CdxEntry } from '../../formats/cdx/format-line.js';
import type { RunContext } from '../../plan/context.js';
import type { Batch } from '../../plan/live.js';
import { NO_FRAME } from '../../publish/destination.js';
import type { SaveOptions } from '../../publish/file-sink.js';
import { Publication } from '../../publish/publication.js';
import { StreamDestination } from '../../publish/stream-destination.js';
import { OutputTarget } from '../../publish/target.js';
import { writingIn } from '../../storage/disk.js';
import { ArchiveNames } from './archive-names.js';
import type { ArchiveOutput, ArchiveSinkDefinition } from './archive-sink.js';
import { Assembler } from './assembler.js';
import { openIndex, writeLines } from './index-file.js';
import { metaFields, type MetaField, type WarcMeta } from './warcinfo.js';

export interface WarcFileOptions extends SaveOptions {
  /**
   * Starts another numbered file before one would pass this size, such as `'1GB'`. Default: 1 GB in a folder, and else
   * no limit. Only a file with one record can be larger, and a single file keeps the given name.
   *
   * `overwrite` also removes the numbered files of an earlier run. Those have five digits, or more only in a series
   * that long, so `x-20240101.warc.gz` stays.
   */
  maxSize?: number | string;
}

const FOLDER_FILE_SIZE = 1e9;

interface WarcLayout {
  target: OutputTarget;
  names: ArchiveNames;
  fields: MetaField[];
  gzipped: boolean;
  indexed: boolean;
  maxSize: number;
  overwrite: boolean | undefined;
}

/** The part of a sink's definition that writes WARC files: one, several, a folder of them, or a stream. */
export function warcFiles(
  name: string,
  path: string | URL,
  meta: WarcMeta | undefined,
  options: WarcFileOptions & { indexed: boolean; extension: string },
): Omit<ArchiveSinkDefinition, 'needs'> {
  const target = new OutputTarget(path, name);
  const gzipped = options.gzip ?? (target.isFolder || compressionOf(target.path) === 'gzip');
  const names = new ArchiveNames(target, options.extension + (gzipped ? '.gz' : ''));
  const maxSize =
    options.maxSize === undefined
      ? target.isFolder
        ? FOLDER_FILE_SIZE
        : Infinity
      : parseSize(options.maxSize, 'maxSize');
  const indexed = options.indexed && !target.isStandardOutput;
  const layout = {
    target,
    names,
    fields: metaFields(meta, name),
    gzipped,
    indexed,
    maxSize,
    overwrite: options.overwrite,
  };
  return {
    ...{ name, params: [layout.fields, String(maxSize)], target, gzipped, indexed },
    recipe: { kind: 'archive', fields: layout.fields, gzipped, indexed, ending: names.ending, maxSize },
    async start(run) {
      if (target.isStream()) return toStream(layout, run);
      return run.batch ? toBatch(layout, run.batch, run) : toFiles(layout, run);
    },
  };
}

function toStream(layout: WarcLayout, run: RunContext): ArchiveOutput {
  if (layout.maxSize !== Infinity) throw new UsageError('maxSize (--max-size) needs a file or a folder to write to');
  const stream = new StreamDestination(layout.target, NO_FRAME, run);
  const assembler = new Assembler({ ...layout, into: stream.direct, nameOf: () => '', namesFirst: false });
  return { assembler, partsDir: run.workDir(), isStream: true, finish: () => {}, close: () => stream.close() };
}

/** Each batch of a daemon has archives of its own, and one index of them. */
function toBatch(layout: WarcLayout, batch: Batch, run: RunContext): ArchiveOutput {
  const { scratch, ready, nameOf } = batch.draftsFor(layout.target.path);
  const index = layout.indexed ? openIndex(join(scratch, 'index-runs'), run) : undefined;
  const assembler = new Assembler({
    ...{ ...layout, index, into: ready, namesFirst: true, maxSize: Math.min(layout.maxSize, batch.partSize) },
    nameOf: (number) => nameOf(number) + layout.names.ending,
  });
  return {
    assembler,
    partsDir: scratch,
    async finish() {
      if (assembler.records === 0) rmSync(join(ready, assembler.names[0]));
      else if (index)
        await writeLines(join(ready, `${nameOf(assembler.names.length)}.cdxj`), index.sorted(), run.signal);
    },
    close: () => index?.close(),
  };
}

async function toFiles(layout: WarcLayout, run: RunContext): Promise<ArchiveOutput> {
  const { target, names, indexed, maxSize, overwrite } = layout;
  const rotates = maxSize !== Infinity;
  const publication = await Publication.open(names.claim({ indexed, rotates }), overwrite, run);
  const { drafts } = publication;
  const index = indexed ? openIndex(join(publication.scratch(), 'index-runs'), run) : undefined;
  const nameOf = (number: number): string => (rotates ? names.numbered(number) : target.name);
  // A series of one file gets the plain name at the end, which a resumed run takes back.
  const mayRename = rotates && !target.isFolder;
  const [numbered, plain] = [join(drafts, nameOf(0)), join(drafts, target.name)];
  if (mayRename && existsSync(plain)) writingIn(drafts, () => renameSync(plain, numbered));
  const assembler = new Assembler({ ...layout, into: drafts, nameOf, namesFirst: !mayRename, index });
  return {
    assembler,
    partsDir: publication.partsDir,
    async finish() {
      const renames = mayRename && assembler.names.length === 1;
      const files = renames ? [target.name] : [...assembler.names];
      if (renames) writingIn(drafts, () => renameSync(numbered, plain));
      if (index) {
        const lines = renames ? withFilename(index.sorted(), nameOf(0), target.name) : index.sorted();
        await writeLines(join(drafts, names.index), lines, run.signal);
        files.push(names.index);
      }
      await publication.seal(files);
      const hasNamesake = /\.warc(\.gz)?$/i.test(target.name) && existsSync(target.folder + names.index);
      if (hasNamesake && !publication.isTaken(names.index)) {
        run.warn(`${target.folder}${names.index} is left as it is, and does not describe the new ${target.name}`);
      }
    },
    close: () => index?.close(),
  };
}

/** The file name is the last field of each line. */
function* withFilename(lines: Iterable<string>, from: string, to: string): Generator<string> {
  const [old, wanted] = [from, to].map((filename) => {
    const line = formatCdxj({ key: '', url: '', filename } as CdxEntry);
    return line.slice(line.indexOf('"filename"'));
  });
  for (const line of lines) yield line.slice(0, -old.length) + wanted;
}
