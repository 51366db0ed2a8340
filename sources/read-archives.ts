import { isAddress } from '../lib/base/address.js';
import { listOf } from '../lib/base/checks.js';
import { UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { mapOverlapped } from '../lib/base/overlap.js';
import { isIndex } from '../lib/formats/cdx/parse-opening.js';
import type { RunContext, SourceContext } from '../lib/plan/context.js';
import { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import type { Batches, SourceDefinition, Split } from '../lib/plan/nodes.js';
import { holdsOnlyIndexes } from '../lib/record/indexes/bundled-indexes.js';
import { kindOfFile, SNIFFS_AT_ONCE } from '../lib/record/indexes/index-splits.js';
import { peekStream } from '../lib/record/indexes/peek-stream.js';
import { ARCHIVE_NAME } from '../lib/record/list-archives.js';
import type { TypeOptions } from '../lib/record/read-records.js';
import { isNamedAsIndex } from '../lib/record/wayback/servers.js';
import { WebRecord, type AnyWebRecord } from '../lib/record/web-record.js';
import {
  checkInputs,
  describeInputs,
  listInputs,
  type ByteStream,
  type InputFile,
  type Inputs,
  type InputStream,
} from '../lib/storage/inputs.js';
import { readCdx, type ReadCdxOptions } from './read-cdx.js';
import { readWarc } from './read-warc.js';
import { readWayback, type ReadWaybackOptions } from './read-wayback.js';

type Kind = 'archives' | 'indexes';
type Source = SourceDefinition<AnyWebRecord, unknown>;
/** A number stands for the query with that index. */
type Share = [source: Kind | number, data: unknown];
type Checked = string | ByteStream;

/** The options of `readArchives`. */
export interface ReadArchivesOptions extends TypeOptions {
  /** Where the archives lie that indexes name. Default: beside each index. */
  archives?: ReadCdxOptions['archives'];
  /** In place of archives: the replay server from which the payloads of indexes come. */
  replay?: ReadCdxOptions['replay'];
  /** For inputs such as `wayback:example.org/*`. Its `requestsPerSecond` holds for `replay` too. */
  wayback?: ReadWaybackOptions;
}

const WAYBACK = 'wayback:';
const isQuery = (input: Checked): input is string => typeof input === 'string' && input.startsWith(WAYBACK);
const hasArchiveName = (name: string): boolean => ARCHIVE_NAME.test(name);

/**
 * Reads each input as what it holds, as the commands do: an archive as `readWarc` does, an index as `readCdx` does, and
 * `wayback:URL` as `readWayback` does. A folder, glob, ZIP or tar file is read through its indexes only if it holds no
 * archive.
 *
 * @example
 * ```js
 * await readArchives(['crawl/', 'earlier.cdxj']).pipe(keepValidPages(), count());
 * ```
 */
export function readArchives(given: Inputs, options?: ReadArchivesOptions & { types?: undefined }): Dataset<WebRecord>;
export function readArchives(given: Inputs, options: ReadArchivesOptions): Dataset<AnyWebRecord>;
export function readArchives(given: Inputs, options: ReadArchivesOptions = {}): Dataset<AnyWebRecord> {
  warnOfUnknownOptions('readArchives', options, ['archives', 'replay', 'wayback', 'types']);
  const { archives, replay, wayback, types } = options;
  const all = checkInputs(given, 'readArchives');
  const inputs = all.filter((input) => !isQuery(input));
  // Beside other inputs, `archives` is for those, unless the server has only an index. The Internet Archive names none.
  const servers = listOf(wayback?.server ?? []);
  const queryOptions = servers.some((server) => inputs.length === 0 || isNamedAsIndex(server))
    ? { archives, ...wayback }
    : wayback;
  const queries = all
    .filter(isQuery)
    .map((query) => readWayback(query.slice(WAYBACK.length), queryOptions).node as unknown as Source);
  const requestsPerSecond = replay === undefined ? undefined : wayback?.requestsPerSecond;
  const sourceOf = (kind: Kind, some: Checked[]): Source => {
    const { node } =
      kind === 'archives' ? readWarc(some, { types }) : readCdx(some, { archives, replay, requestsPerSecond });
    return node as unknown as Source;
  };
  const sources = { archives: sourceOf('archives', all), indexes: sourceOf('indexes', all) };

  async function* readStream(split: Split, task: SourceContext): AsyncGenerator<Iterable<AnyWebRecord>> {
    const input = await peekStream((split.data as InputStream[])[0], task);
    yield* sources[isIndex(input.kind) ? 'indexes' : 'archives'].read({ ...split, data: [input] }, task);
  }

  return defineSource<AnyWebRecord, Share>({
    name: 'readArchives',
    params: [sources.archives.params, sources.indexes.params, ...queries.map(({ params }) => params)],
    async list(run) {
      const sorted = await sortInputs(inputs, run);
      const mayHaveIndex =
        sorted.indexes.length > 0 || inputs.some((input) => typeof input !== 'string' || input === '-');
      if (replay !== undefined && !mayHaveIndex)
        throw new UsageError('replay (--replay) needs an index among the inputs');
      const splits: Split<Share>[] = [];
      for (const kind of ['archives', 'indexes'] as const) {
        if (sorted[kind].length === 0) continue;
        for (const split of await sourceOf(kind, sorted[kind]).list(run))
          splits.push({ ...split, data: [kind, split.data] });
      }
      for (const [at, query] of queries.entries()) {
        for (const split of await query.list(run)) splits.push({ ...split, data: [at, split.data] });
      }
      return splits;
    },
    read({ data: [kind, data], ...rest }, task): Batches<AnyWebRecord> {
      const split = { ...rest, data };
      if (typeof kind === 'number') return queries[kind].read(split, task);
      return split.live ? readStream(split, task) : sources[kind].read(split, task);
    },
  });
}

async function sortInputs(inputs: Checked[], run: RunContext): Promise<Record<Kind, Checked[]>> {
  const each = await mapOverlapped(inputs, SNIFFS_AT_ONCE, (input) => sortInput(input, run));
  const sorted = {
    archives: each.flatMap(({ archives = [] }) => archives),
    indexes: each.flatMap(({ indexes = [] }) => indexes),
  };
  if (sorted.archives.length > 0 && sorted.indexes.length > 0) {
    run.warn(
      `${describeInputs(sorted.indexes)[0]} is an index among archives; captures that are in both are read twice`,
    );
  }
  return sorted;
}

/** A folder is read through its indexes only if it holds no archive. */
async function sortInput(input: Checked, run: RunContext): Promise<Partial<Record<Kind, Checked[]>>> {
  const { signal, copies } = run;
  // Thousands of remote archives are not worth a request each.
  if (typeof input !== 'string' || (isAddress(input) && hasArchiveName(input.split('?')[0])))
    return { archives: [input] };
  const inFolders = new Set<string>();
  const listed = await listInputs([input], ({ path }) => Boolean(inFolders.add(path)), signal, { copies });
  const files = listed.filter((each): each is InputFile => 'path' in each);
  const indexes = new Set<InputFile>();
  let hasArchive = files.length > 1 && files.some(({ name }) => hasArchiveName(name));
  for (const file of files) {
    if (hasArchive && (inFolders.has(file.path) || hasArchiveName(file.name))) continue;
    const kind = await kindOfFile(file, signal);
    const mayBeBundle = kind === 'other' && !inFolders.has(file.path) && !hasArchiveName(file.name);
    if (isIndex(kind) || (mayBeBundle && (await holdsOnlyIndexes(file, run)))) indexes.add(file);
    hasArchive ||= kind === 'archive';
  }
  if (hasArchive && indexes.size > 0 && inFolders.size === 0) {
    // A glob that matches archives and their indexes.
    return { archives: files.filter((file) => !indexes.has(file)).map(({ name }) => name) };
  }
  return indexes.size > 0 && !hasArchive ? { indexes: [input] } : { archives: [input] };
}
