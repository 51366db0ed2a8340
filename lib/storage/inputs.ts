import { createReadStream, existsSync, open, type Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { PassThrough, pipeline } from 'node:stream';
import { isAddress, isRemote, publicName, toPath } from '../base/address.js';
import { show } from '../base/checks.js';
import { codeOf, UsageError, WarcflowError } from '../base/errors.js';
import { unreadable } from '../base/file-errors.js';
import type { Copying } from './remote-copies.js';
import { listRemote } from './remote-inputs.js';
import { keepingConnection } from './request-body.js';
import type { FileReference } from './storage.js';

export type ByteStream = AsyncIterable<Uint8Array>;

/** A file, a folder, a glob, an `http(s)://` or `s3://` address, `-` for standard input, or a stream of bytes. */
type Input = string | URL | ByteStream;
/**
 * One input, or a list of them. Files may be packed in up to 8 layers of compression, ZIP and tar.
 *
 * - A cut file is damage. So are a tar file without its closing zeros, and a sparse entry.
 * - A ZIP entry with a wrong CRC or size is damage, which is reported after its records. A stored `.gz` or `.zst` is
 *   checked by its own checksums instead.
 * - A ZIP file without its directory is damage, but the entries that can be found from its start are read. So it is
 *   with a directory whose entries cover more than 4 times the file.
 * - A ZIP file in a stream, inside compression or on a server without ranges is first copied to `spillDir`.
 * - One task reads such a copy, a deflated entry, a damaged tar file, or a remote tar file whose entries average under
 *   1 MB.
 * - An xz file is refused if only a later part of it needs the program `xz`.
 */
export type Inputs = Input | readonly Input[];

/** A file that can be read at any offset, from any process. */
export interface InputFile extends FileReference {
  /** As the user would call it. */
  name: string;
  path: string;
  size: number;
  /** Changes when the content does. */
  version: string;
  /** It can be read only from its start, as a deflated ZIP entry can. */
  unseekable?: boolean;
}

export interface InputStream {
  name: string;
  open(): ByteStream;
}

export type ListedInput = InputFile | InputStream;

/** Says whether a file found in a folder is one that the source reads. */
export type FolderFilter = (file: InputFile) => boolean | Promise<boolean>;

/** Hidden files, and what Hadoop-style jobs keep beside their parts. */
export const NOT_DATA = /^(\.|_SUCCESS$|_temporary$)/;

const usedStreams = new WeakSet<object>();

/** Checks a source's inputs when the pipeline is built. */
export function checkInputs(inputs: Inputs, subject: string): (string | ByteStream)[] {
  const list: readonly Input[] = Array.isArray(inputs) ? inputs : [inputs];
  if (list.length === 0) throw new UsageError(`${subject} needs at least one input`);
  return list.map((input) => {
    const text = toPath<ByteStream>(input);
    if (typeof text === 'string' && text !== '') return text;
    if (typeof text === 'object' && text !== null && Symbol.asyncIterator in text) return holdErrors(text);
    throw new UsageError(`${subject} takes paths, globs and streams, not ${show(input)}`);
  });
}

/** An error before the run begins would crash the process. The stream keeps it for its reader. */
export function holdErrors<S extends object>(stream: S): S {
  if ('errored' in stream) (stream as unknown as NodeJS.EventEmitter).on('error', () => {});
  return stream;
}

/** A second reading would find a stream empty, and pass that off as a result. */
export function useOnce<S extends object>(stream: S, name: string): S {
  if (usedStreams.has(stream)) {
    throw new WarcflowError('INPUT', `${name} can be read only once; give all outputs to one job(), or save it first`);
  }
  usedStreams.add(stream);
  return stream;
}

export function describeInputs(inputs: readonly (string | ByteStream)[]): string[] {
  return inputs.map((input) => (typeof input === 'string' ? publicName(input) : 'stream'));
}

/** Expands folders and globs, each in sorted order. An input that gives nothing is an error. */
export async function listInputs(
  inputs: readonly (string | ByteStream)[],
  wanted: FolderFilter,
  signal?: AbortSignal,
  copying: Copying = { copies: undefined },
): Promise<ListedInput[]> {
  const addresses = inputs.filter((input): input is string => typeof input === 'string' && isRemote(input));
  const remote = await listRemote(addresses, wanted, (name) => !NOT_DATA.test(name), signal, copying);
  const listed: ListedInput[][] = [];
  for (const input of inputs) {
    if (typeof input !== 'string') {
      const name = 'path' in input && typeof input.path === 'string' ? input.path : 'stream';
      listed.push([{ name, open: () => keepingConnection(useOnce(input, name)) }]);
    } else if (input === '-') {
      listed.push([{ name: 'stdin', open: () => useOnce(process.stdin, 'standard input') }]);
    } else {
      listed.push(remote.get(input) ?? (await listPath(input, wanted)));
    }
  }
  return listed.flat();
}

async function listPath(name: string, wanted: FolderFilter): Promise<ListedInput[]> {
  let stats: Stats;
  try {
    stats = await stat(name);
  } catch (error) {
    if (isAddress(name))
      throw new UsageError(`cannot read ${publicName(name)}: an address must be http://, https:// or s3://`);
    // A name that exists is taken literally, even with brackets or stars in it.
    if (codeOf(error) === 'ENOENT' && /[*?[{(]/.test(name)) return listGlob(name, wanted);
    throw unreadable(name, error);
  }
  if (stats.isFile()) return [fileOf(name, stats)];
  if (stats.isFIFO() && process.platform === 'linux') return [{ name, open: () => readPipe(name) }];
  if (!stats.isDirectory()) return [{ name, open: () => createReadStream(name) }];
  const files = await listFolder(name, wanted, new Set());
  if (files.length === 0) throw new WarcflowError('INPUT', `the folder ${name} holds no file to read`);
  return files;
}

/** A file stream's read of an idle pipe cannot be called off, and keeps the process from ending. A socket's can. */
function readPipe(name: string): ByteStream {
  const bytes = new PassThrough();
  open(name, 'r', async (error, fd) => {
    if (error) return void bytes.destroy(error);
    const { Socket } = await import('node:net');
    const socket = new Socket({ fd, readable: true, writable: false });
    if (bytes.destroyed) socket.destroy();
    else pipeline(socket, bytes, () => {});
  });
  return bytes;
}

async function listGlob(pattern: string, wanted: FolderFilter): Promise<ListedInput[]> {
  const { glob } = await import('tinyglobby');
  // Leading folders that exist are literal, as in `crawl (2024)/*.gz`.
  let folder = '';
  for (const [segment] of pattern.matchAll(/[^/]*\//g)) {
    if (!existsSync(folder + segment)) break;
    folder += segment;
  }
  const rest = pattern.slice(folder.length);
  // Like a shell's, a pattern may match folders, but `**` has gone through those itself.
  const names = await glob(rest, { cwd: resolve(folder), expandDirectories: false, onlyFiles: rest.includes('**') });
  if (names.length === 0) throw new WarcflowError('INPUT', `no file matches ${pattern}`);
  const listed: ListedInput[][] = [];
  for (const name of names.sort()) listed.push(await listPath(folder + name, wanted));
  return listed.flat();
}

async function listFolder(folder: string, wanted: FolderFilter, seen: Set<string>): Promise<InputFile[]> {
  const real = await realpath(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const names = await readdir(folder).catch((error: unknown) => Promise.reject(unreadable(folder, error)));
  const files: InputFile[][] = [];
  for (const name of names.filter((entry) => !NOT_DATA.test(entry)).sort()) {
    const path = join(folder, name);
    const stats = await stat(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
    if (stats.isDirectory()) files.push(await listFolder(path, wanted, seen));
    else if (stats.isFile() && (await wanted(fileOf(path, stats)))) files.push([fileOf(path, stats)]);
  }
  return files.flat();
}

function fileOf(name: string, { size, mtimeMs }: Stats): InputFile {
  return { name, path: resolve(name), size, version: `${size}:${mtimeMs}` };
}
