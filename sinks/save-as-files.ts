import { createHash } from 'node:crypto';
import { copyFileSync, linkSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { MaybePromise } from '../lib/base/async.js';
import { checkFunction, show } from '../lib/base/checks.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { LostFileError } from '../lib/base/file-errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { extensionOfPayload, safeFileName } from '../lib/formats/file-names.js';
import { sniffType } from '../lib/formats/sniff/file-type.js';
import type { StepContext } from '../lib/plan/context.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import { SUCCESS } from '../lib/publish/change.js';
import { Publication } from '../lib/publish/publication.js';
import { OutputTarget } from '../lib/publish/target.js';
import { catching } from '../lib/record/enriching.js';
import { FileRecord } from '../lib/record/file-record.js';
import { sampleOf } from '../lib/record/payload-sample.js';
import { WebRecord, type AnyWebRecord } from '../lib/record/web-record.js';
import { writingIn } from '../lib/storage/disk.js';
import { PartFile } from '../lib/storage/part-file.js';

type Payload = AnyWebRecord | FileRecord;

/** The options of `saveAsFiles`. */
export interface SaveAsFilesOptions<R = WebRecord> {
  /** Writes into a folder that has files. Those of the same names are replaced, and all others stay. */
  overwrite?: boolean;
  /**
   * Gives a file's name. Default: `MD5.EXTENSION`, where the extension suits the content, and is the URL's if that
   * does.
   *
   * All but letters, digits and `._+=,@-` becomes `_`, as does a leading `.` or `-`. The name is cut to 180 bytes
   * before its extension, and a Windows device name gets a `_`. Where different payloads have one name, in any letter
   * case, the later ones get their MD5 added.
   */
  name?(record: R, payload: { md5: string; extension: string }): MaybePromise<string>;
}

/** A payload that a task has written under a temporary name. */
interface SavedPayload {
  temporary: string;
  name: string;
  md5: string;
  bytes: number;
}

const NAME = 'saveAsFiles';

/**
 * Writes the decoded payload of each web record or file into a folder, at any size, and gives the number of files.
 * `_SUCCESS` comes last.
 *
 * The name of a truncated payload ends in `.partial`. Revisits without a body are skipped, and a payload that cannot be
 * read is warned of and counted. The list of names is held in memory, and S3 gets one object at a time.
 *
 * @example
 * ```js
 * const name = (record, { md5, extension }) => `${record.host}-${md5}.${extension}`;
 * await readWarc('crawl.warc.gz').pipe(keepMimeTypes('application/pdf'), saveAsFiles('pdfs/', { name }));
 * ```
 */
export function saveAsFiles<R extends Payload>(
  folder: string | URL,
  options: SaveAsFilesOptions<R> = {},
): Sink<R, number> {
  warnOfUnknownOptions('saveAsFiles', options, ['overwrite', 'name']);
  const given = new OutputTarget(folder, NAME);
  const target = given.asFolder();
  if (given.path === '-') throw new UsageError(`${NAME} writes a folder, and cannot write to standard output`);
  const { name: nameOf = (_record, { md5, extension }) => `${md5}.${extension}` } = options;
  checkFunction(nameOf, `${NAME}'s name`);

  return defineAction<R, SavedPayload[], number>({
    name: NAME,
    params: [target.path, options.name],
    needs: ['payload'],
    transient: options.name === undefined,
    ...target.declared,
    async start(run) {
      // Refuses a path that is taken by a file.
      target.isStream();
      const drafts = run.batch?.draftsFor(target.path);
      const files = drafts ? undefined : await Publication.open({ target, marks: [SUCCESS] }, options.overwrite, run);
      // A resumed run links them all again.
      files?.removeDraftsBut([]);
      const partsDir = drafts?.scratch ?? files!.partsDir;
      const ready = drafts?.ready ?? files!.drafts;
      // A daemon does not know the names that earlier batches have taken.
      const names = new FileNames(drafts !== undefined && options.name !== undefined);
      return {
        partsDir,
        add(payloads) {
          for (const payload of payloads) {
            const name = names.claim(payload);
            if (name !== undefined) place(join(partsDir, payload.temporary), join(ready, name), payload.bytes);
          }
        },
        result: async () => (await files?.seal(names.all), names.all.length),
      };
    },
    open(context) {
      const saved = new Map<string, SavedPayload>();
      let file: PartFile | undefined;
      context.defer(() => file?.close());
      return {
        async push(record) {
          if (!(record instanceof WebRecord || record instanceof FileRecord)) {
            throw new WarcflowError('OUTPUT', `${NAME} writes web records and files, not ${show(record)}`);
          }
          if (record instanceof WebRecord && record.type === 'revisit' && !record.hasBody) return context.drop();
          const temporary = context.uniqueName();
          file = new PartFile(join(context.partsDir(), temporary));
          const facts = await writePayload(record, file, context);
          const ending = record instanceof WebRecord && record.truncated ? '.partial' : '';
          const name = facts && safeFileName(checkName(await nameOf(record, facts))) + ending;
          if (!facts || !name || saved.has(facts.md5 + name)) return rmSync(file.path, { force: true });
          saved.set(facts.md5 + name, { temporary, name, md5: facts.md5, bytes: file.size });
        },
        part: () => [...saved.values()],
      };
    },
  });
}

/** Gives nothing for a record that cannot be read, which is warned of and counted. */
function writePayload(
  record: Payload,
  file: PartFile,
  context: StepContext,
): MaybePromise<{ md5: string; extension: string } | undefined> {
  const hash = createHash('md5');
  const take = (piece: Buffer): void => (hash.update(piece), file.write(piece));
  const write = async (): Promise<string> => {
    // An empty payload is a file too.
    take(Buffer.alloc(0));
    if (record instanceof FileRecord) {
      for await (const piece of record.stream()) take(piece);
      return extensionOfPayload(encodeURIComponent(record.name.toWellFormed()), null, null);
    }
    await record.capture.eachPiece(take);
    const { bytes, isWhole } = await sampleOf(record, NAME);
    return extensionOfPayload(record.url ?? '', record.mime, (await sniffType(bytes, isWhole))?.mime ?? null);
  };
  const work = async (): Promise<{ md5: string; extension: string }> => {
    const extension = await write().finally(() => file.close());
    return { md5: hash.digest('hex'), extension };
  };
  return catching<{ md5: string; extension: string } | undefined>(NAME, record, context, work, () => undefined);
}

function checkName(name: unknown): string {
  if (typeof name === 'string') return name;
  throw new WarcflowError('OUTPUT', `${NAME}'s name must give a string, not ${show(name)}`);
}

/** The temporary file stays, so that a resumed run finds it. */
function place(temporary: string, draft: string, bytes: number): void {
  if (statSync(temporary, { throwIfNoEntry: false })?.size !== bytes) throw new LostFileError(dirname(temporary));
  try {
    linkSync(temporary, draft);
  } catch {
    // Some file systems have no links.
    writingIn(dirname(draft), () => copyFileSync(temporary, draft));
  }
}

/** Keeps names apart, even on a file system that ignores case. */
class FileNames {
  readonly all: string[] = [];
  private readonly contents = new Map([[SUCCESS.toLowerCase(), '']]);

  constructor(private readonly alwaysAddsHash: boolean) {}

  /** The name for a payload, or nothing if it is there already. Other content under a taken name gets its MD5. */
  claim({ name, md5 }: SavedPayload): string | undefined {
    for (let attempt = this.alwaysAddsHash ? 1 : 0; ; attempt++) {
      const suffix = attempt === 0 ? '' : attempt === 1 ? `-${md5}` : `-${md5}-${attempt}`;
      const candidate = name.replace(/(\.[^.]*)?$/, `${suffix}$&`);
      const key = candidate.toUpperCase().toLowerCase().normalize();
      const content = this.contents.get(key);
      if (content === md5) return undefined;
      if (content !== undefined) continue;
      this.contents.set(key, md5);
      this.all.push(candidate);
      return candidate;
    }
  }
}
