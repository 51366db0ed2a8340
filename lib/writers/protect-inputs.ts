import { realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { isRemote, isS3, toPath } from '../base/address.js';
import { listOf, type OneOrMany } from '../base/checks.js';
import { UsageError } from '../base/errors.js';
import { warnOfUnknownOptions } from '../base/options.js';
import { claimedNames, outdatedIndex, type Claim } from '../publish/claim.js';
import { claimParts } from '../publish/folder-destination.js';
import { OutputTarget } from '../publish/target.js';
import { ARCHIVE_NAME } from '../record/list-archives.js';
import { checkInputs } from '../storage/inputs.js';
import { ArchiveNames } from './archive/archive-names.js';
import { archivesOf, filesOf, indexesAmong, isArchive } from './files-read.js';

/** The options of `protectInputs`. */
export interface ProtectOptions {
  /** Which files of an input folder are read. Default: web archives, or else indexes and the archives that they name. */
  names?: RegExp;
  /** The option of `readArchives`: where the archives lie that indexes name. */
  archives?: OneOrMany<string>;
  /** The options of `saveAsWarc`, whose index and numbered files are replaced too. */
  archive?: { generateCdx?: boolean; maxSize?: number | string };
}

/**
 * Rejects with a `UsageError` if writing `output` would replace or remove one of `inputs`. The commands call it first,
 * so that even with `--overwrite` a slip of the hand cannot replace a crawl with the rows made from it.
 *
 * It covers the old parts of an output folder, an archive's index and numbered files, a file that standard input is
 * redirected from, and the archives that an input index names. To learn those names, it reads the index whenever an
 * archive would be replaced. With a pipe and `archives`, no archive in those places may be replaced.
 *
 * @example
 * ```js
 * await protectInputs('crawl/', 'crawl/pages.jsonl');
 * ```
 */
export async function protectInputs(
  inputs: OneOrMany<string>,
  output: string,
  options: ProtectOptions = {},
): Promise<void> {
  warnOfUnknownOptions('protectInputs', options, ['names', 'archives', 'archive']);
  const replaced = new Map<string | undefined, string>();
  for (const path of [output, ...(await filesClaimed(output, options))]) replaced.set(await identify(path), path);
  replaced.delete(undefined);
  if (replaced.size === 0) return;

  const { names } = options;
  const paths = [...replaced.values()];
  const archives = options.archives === undefined ? undefined : listOf(options.archives).map((place) => toPath(place));
  // Only for these is it worth reading an index to its end.
  const oldArchives = names ? [] : await archivesAmong(paths);
  const refuseIfReplaced = async (path: string, why = 'is an input'): Promise<void> => {
    const found = replaced.get(await identify(path));
    if (found) throw new InputInTheWay(`${found} ${why}; choose another output`);
  };

  async function check(input: string): Promise<void> {
    const listed = await filesOf(input);
    for (const { file, isInFolder } of listed) {
      if (!replaced.has(await identify(file.path))) continue;
      // Earlier output may lie in an input folder.
      if (!isInFolder || (names ? names.test(file.name) : await isArchive(file))) await refuseIfReplaced(file.path);
    }
    if (names) return;
    // A pipe cannot be read ahead. With `archives` it carries an index, which may name any of them.
    const exposed = listed.length === 0 && archives && (await firstInside(oldArchives, archives));
    if (exposed) await refuseIfReplaced(exposed, 'lies among the archives of a piped index, and so may be an input');
    for (const index of await indexesAmong(listed.map(({ file }) => file))) {
      await refuseIfReplaced(index.path);
      if (oldArchives.length === 0) continue;
      const why = `is an input, through the index ${input === '-' ? 'on standard input' : index.name}`;
      for await (const path of archivesOf(index, archives)) await refuseIfReplaced(path, why);
    }
  }

  // Thousands of remote archives are not worth a request each.
  const mayMatter = (input: string): boolean =>
    !isRemote(input) ||
    (isS3(input) && paths.some((path) => path.startsWith(input.replace(/[*?[{].*/s, '')))) ||
    (oldArchives.length > 0 && !ARCHIVE_NAME.test(input.split('?')[0]));
  for (const input of listOf(inputs).flatMap((given) => checkInputs(given, 'protectInputs'))) {
    if (typeof input !== 'string' || !mayMatter(input)) continue;
    // Inputs that cannot be listed or read are for the run to report.
    await check(input).catch((error: unknown) => (error instanceof InputInTheWay ? Promise.reject(error) : undefined));
  }
}

class InputInTheWay extends UsageError {}

/** The existing files that the output's sink replaces or removes. */
async function filesClaimed(output: string, { archive }: ProtectOptions): Promise<string[]> {
  const target = new OutputTarget(output, 'protectInputs');
  if ((!archive && !target.isFolder) || target.isStream()) return [];
  const { generateCdx: indexed = true, maxSize } = archive ?? {};
  const claim: Claim = archive
    ? new ArchiveNames(target).claim({ indexed, rotates: target.isFolder || maxSize !== undefined })
    : claimParts(target);
  const names = await claimedNames(claim);
  return [...names, ...(await outdatedIndex(claim, names))].map((name) => target.folder + name);
}

async function archivesAmong(paths: readonly string[]): Promise<string[]> {
  const archives: string[] = [];
  for (const path of paths) {
    const [local] = isS3(path) ? [] : await filesOf(path).catch(() => []);
    if (local ? await isArchive(local.file).catch(() => false) : ARCHIVE_NAME.test(path)) archives.push(path);
  }
  return archives;
}

/** The first of `paths` that is one of `places`, or lies in one at any depth. */
async function firstInside(paths: readonly string[], places: readonly string[]): Promise<string | undefined> {
  const asFolder = async (path: string): Promise<string> =>
    isRemote(path) ? path.replace(/\/?$/, '/') : (await realpath(path).catch(() => path)) + sep;
  const folders = await Promise.all(places.map(asFolder));
  for (const path of paths) {
    const full = await asFolder(path);
    if (folders.some((folder) => full.startsWith(folder))) return path;
  }
  return undefined;
}

/** The same for every name of one file. */
async function identify(path: string): Promise<string | undefined> {
  if (isRemote(path)) return isS3(path) && !path.endsWith('/') ? path : undefined;
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
}
