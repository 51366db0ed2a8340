import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isAddress, toPath } from '../../base/address.js';
import { listOf, listOfStrings, type OneOrMany } from '../../base/checks.js';
import { codeOf, UsageError, WarcflowError } from '../../base/errors.js';
import type { FileReference } from '../../storage/storage.js';
import { findInPackages } from './package-places.js';

/** Marks a path that is not settled yet. The places to look in and the paths to try follow as JSON. */
const SEARCH = 'search:';
/** One crawl of Common Crawl has up to this many archives, which its index names in no order. */
const MOST_REMEMBERED = 100_000;
/** No file has a longer name, and normalizing one can take quadratic time. */
const LONGEST_NAME = 4096;

export function checkArchives(archives: OneOrMany<string | URL>, caller: string): string[] {
  const given = listOf(archives).map((place) => toPath(place));
  if (given.length === 0) throw new UsageError(`${caller}'s archives needs at least one folder or URL`);
  return listOfStrings(given, `${caller}'s archives`);
}

export function folderOf(path: string): string {
  return isAddress(path) ? path.replace(/^(http[^?#]*).*/is, '$1').replace(/[^/]*$/, '') : dirname(path);
}

/** The paths inside `place` that a name from an index may mean. Whatever the name, none lies outside. */
export function pathsIn(place: string, name: string): string[] {
  const [, stem, query] = /^https?:/i.test(place) ? /^([^?#]*)(.*)/s.exec(place)! : [place, place, ''];
  const prefix = stem.replace(/\/*$/, '/');
  const isInside = name.startsWith(prefix);
  const relative = isInside ? name.slice(prefix.length) : name;
  const parts = relative.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  const last = parts.at(-1);
  if (last === undefined || last === '..' || name.includes('\0')) return [];
  const leadsOut = parts.includes('..') || /^([/\\]|[a-z][a-z\d+.-]*:[/\\])/i.test(relative);
  return (leadsOut || parts.length === 1 ? [[last]] : [parts, [last]]).map((path) => {
    if (!isAddress(place)) return join(place, path.join('/'));
    const escape = (part: string): string => (/^http/i.test(place) ? encodeURIComponent(part.toWellFormed()) : part);
    return prefix + path.map(escape).join('/') + query;
  });
}

/** A CDX field holds white space only as escapes, and macOS stores an accent apart from its letter. */
function spellingsOf(name: string): string[] {
  if (name.length > LONGEST_NAME) return [name];
  const spaced = name.replace(/%20|%09|%C2%A0|%E2%80%(?:8[\dA]|AF)|%E3%80%80/g, decodeURIComponent);
  return [...new Set([name, spaced, spaced.normalize('NFC'), spaced.normalize('NFD')])];
}

/** Turns the file names in an index into paths. It opens no archive, and asks no server. */
export class ArchivePlaces {
  private readonly places: string[];
  private readonly known = new Map<string, string>();
  private nested: Map<string, string[]> | undefined;

  constructor(
    places: readonly string[],
    /** Whether to look in subfolders too. */
    private readonly isDeep: boolean,
  ) {
    this.places = places.map((place) => (isAddress(place) ? place : resolve(place)));
  }

  pathOf(name: string): string {
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    if (!this.known.has(name)) this.known.set(name, this.find(name));
    return this.known.get(name)!;
  }

  private find(name: string): string {
    const names = spellingsOf(name);
    const paths = this.places.flatMap((place) => names.flatMap((each) => pathsIn(place, each)));
    const lasts = names.map((each) => each.replace(/^.*[/\\]/s, ''));
    const local = [
      // The oldest indexes leave out the ending.
      ...paths.filter((path) => !isAddress(path)).flatMap((path) => [path, `${path}.arc.gz`]),
      ...this.places.filter((place) => lasts.includes(basename(place))),
    ];
    const found = local.find(isFile) ?? lasts.map((last) => this.findNested(last)).find(Boolean);
    return found ?? SEARCH + JSON.stringify([this.places, paths.filter(isAddress)]);
  }

  private findNested(name: string): string | undefined {
    if (!this.isDeep) return undefined;
    if (!this.nested) {
      this.nested = new Map();
      for (const path of this.places.filter((place) => !isAddress(place)).flatMap(filesUnder)) {
        this.nested.set(basename(path), [...(this.nested.get(basename(path)) ?? []), path]);
      }
    }
    const found = this.nested.get(name);
    return found?.length === 1 ? found[0] : undefined;
  }
}

/** Does `work` on an archive, wherever a path from `ArchivePlaces` turns out to lead. */
export async function withArchive<T>(file: FileReference, work: (file: FileReference) => Promise<T>): Promise<T> {
  if (!file.path.startsWith(SEARCH)) return work(file);
  const [places, paths] = JSON.parse(file.path.slice(SEARCH.length)) as string[][];
  const entry = await findInPackages(places, spellingsOf(file.name));
  if (entry) return work({ name: file.name, path: entry });
  for (const path of paths) {
    try {
      return await work({ name: file.name, path });
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
  }
  const shown = places.map((place) => (isAddress(place) ? place.replace(/(?<=\/\/)[^/]*@|\?.*/gs, '') : place));
  throw new WarcflowError(
    'NO_ARCHIVE',
    `the index names the archive ${file.name}, which is not in ${shown.join(' or ')}; ` +
      'say where it is with --archives (the archives option)',
  );
}

/** The files that `withArchive` may open for a path from `ArchivePlaces`. For an archive in a WACZ, that is the WACZ. */
export async function filesBehind({ name, path }: FileReference): Promise<string[]> {
  if (!path.startsWith(SEARCH)) return [path];
  const [places, paths] = JSON.parse(path.slice(SEARCH.length)) as string[][];
  for (const place of places) if (await findInPackages([place], spellingsOf(name))) return [place];
  return paths;
}

/** Whether a path from `ArchivePlaces` leads nowhere, as far as that shows without a request. */
export function isNowhere(path: string): boolean {
  if (!path.startsWith(SEARCH)) return false;
  const [places, paths] = JSON.parse(path.slice(SEARCH.length)) as string[][];
  return paths.length === 0 && !places.some(isFile);
}

export function isMissing(error: unknown): boolean {
  return error instanceof Error && (['ENOENT', 'NOT_FOUND'].includes(codeOf(error) ?? '') || isMissing(error.cause));
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function filesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name),
    );
  } catch {
    // An archive that is not found is reported once it is needed.
    return [];
  }
}
