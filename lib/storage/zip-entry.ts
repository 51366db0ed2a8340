import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { isRemote } from '../base/address.js';
import type { Damage } from '../base/damage.js';
import { codeOf, messageOf, WarcflowError } from '../base/errors.js';
import { chunksOf, readAt, type ByteSource } from './byte-source.js';
import type { FileReference, Storage } from './storage.js';
import { skippable, streamSource } from './stream-source.js';

/** Where an entry lies and how it is packed. As JSON after PREFIX, it is the entry's path. */
export interface ZipEntry {
  zip: FileReference;
  /** Of its local header, or in a tar file of its data. */
  offset: number;
  isInTar?: true;
  storedSize: number;
  size: number;
  method: number;
  crc?: number;
  isEncrypted?: true;
  /** Damage to the ZIP file itself, which is reported with this entry. */
  fault?: Damage;
}

export const STORED = 0;
const DEFLATED = 8;
export const LOCAL_HEADER_SIZE = 30;

const PREFIX = 'zip:{';
const CHUNK_SIZE = 256 << 10;
const CRC_FAULT = 'the ZIP entry fails its CRC check';

const parse = ({ path }: { path: string }): ZipEntry => JSON.parse(path.slice(PREFIX.length - 1)) as ZipEntry;

export const isZipEntry = (path: string): boolean => path.startsWith(PREFIX);
export function liesInRemoteZip(path: string): boolean {
  const outer = isZipEntry(path) && parse({ path }).zip.path;
  return outer !== false && (isRemote(outer) || liesInRemoteZip(outer));
}

export const pathOfEntry = (entry: ZipEntry): string => `zip:${JSON.stringify(entry)}`;

/** Why an entry cannot be opened, if so. */
export function refusalOfEntry(file: FileReference): string | undefined {
  const { isEncrypted, method } = parse(file);
  if (!isEncrypted && (method === STORED || method === DEFLATED)) return undefined;
  return `cannot read ${file.name}: it is ${isEncrypted ? 'encrypted' : `packed by ZIP method ${method}`}; unpack it first`;
}

/** The size of the local header that `bytes` open with, if they do. */
export function localHeaderSize(bytes: Buffer): number | undefined {
  if (bytes.length < LOCAL_HEADER_SIZE || bytes.readUInt32LE() !== 0x04034b50) return undefined;
  return LOCAL_HEADER_SIZE + bytes.readUInt16LE(26) + bytes.readUInt16LE(28);
}

/** The entries of ZIP and tar files, wherever those lie. */
export function zipStorage(storageOf: (path: string) => Storage): Storage {
  let recent = { path: '', start: 0 };

  async function dataStart(
    file: FileReference,
    { zip, offset, isInTar }: ZipEntry,
    signal?: AbortSignal,
  ): Promise<number> {
    if (isInTar) return offset;
    if (recent.path === file.path) return recent.start;
    const size = localHeaderSize(await storageOf(zip.path).readRange(zip, offset, LOCAL_HEADER_SIZE, signal));
    if (size === undefined) return Infinity;
    recent = { path: file.path, start: offset + size };
    return offset + size;
  }

  async function open(file: FileReference, signal?: AbortSignal): Promise<ByteSource> {
    const entry = parse(file);
    const refusal = refusalOfEntry(file);
    if (refusal) throw new WarcflowError('INPUT', refusal);
    const outer = await storageOf(entry.zip.path).open(entry.zip, signal);
    try {
      const headerSize = entry.isInTar ? 0 : localHeaderSize(await readAt(outer, entry.offset, LOCAL_HEADER_SIZE));
      const start = entry.offset + (headerSize ?? Infinity);
      const size = Math.max(0, Math.min(entry.storedSize, outer.size! - start));
      const slice: ByteSource = {
        name: file.name,
        size,
        read: async (target, at) => (at < size ? outer.read(target.subarray(0, size - at), start + at) : 0),
        close: () => outer.close(),
      };
      if (entry.isInTar) return slice;
      if (headerSize === undefined)
        return { ...slice, verify: async () => damage(slice, 0, 'the ZIP entry has no header') };
      return entry.method === STORED ? storedSource(slice, entry) : deflatedSource(slice, entry);
    } catch (error) {
      await outer.close();
      throw error;
    }
  }

  return {
    open,
    async readRange(file, offset, length, signal) {
      const entry = parse(file);
      if (entry.method !== STORED || entry.isEncrypted) {
        const source = await open(file, signal);
        return readAt(source, offset, length).finally(() => source.close());
      }
      const start = await dataStart(file, entry, signal);
      const wanted = Math.min(length, entry.size - offset);
      if (wanted <= 0 || start === Infinity) return Buffer.alloc(0);
      return storageOf(entry.zip.path).readRange(entry.zip, start + offset, wanted, signal);
    },
  };
}

const damage = ({ name }: ByteSource, offset: number, cause: string): Damage => ({ file: name, offset, cause });
const shortOf = ({ size }: ZipEntry): string => `the ZIP entry does not have its declared size of ${size} bytes`;

/** Sums up the CRC while reads follow each other from the start, and leaves the rest to `verify`. */
function storedSource(slice: ByteSource, entry: ZipEntry): ByteSource {
  let [summed, crc] = [0, 0];
  /** Gzip and Zstandard have checksums of their own, which also say where a fault lies. */
  let checksItself = false;
  const read = async (target: Buffer, position: number): Promise<number> => {
    const count = await slice.read(target, position);
    if (position === 0)
      checksItself = /^(1f8b08|28b52ffd|5d2a4d18)/.test(target.toString('hex', 0, Math.min(count, 4)));
    if (!checksItself && position <= summed && position + count > summed) {
      crc = crc32(target.subarray(summed - position, count), crc);
      summed = position + count;
    }
    return count;
  };
  const verify = async (): Promise<Damage | undefined> => {
    if (entry.fault) return entry.fault;
    if (slice.size !== entry.size) return damage(slice, slice.size!, shortOf(entry));
    if (entry.crc === undefined) return undefined;
    while (!checksItself && summed < entry.size) await read(Buffer.allocUnsafe(CHUNK_SIZE), summed);
    return checksItself || crc === entry.crc ? undefined : damage(slice, 0, CRC_FAULT);
  };
  return { ...slice, read, verify };
}

/** Ends at a fault, which `verify` then gives. A read may skip ahead, but not go back. */
function deflatedSource(slice: ByteSource, entry: ZipEntry): ByteSource {
  let fault: Damage | undefined;
  async function* inflated(): AsyncGenerator<Buffer> {
    let [size, crc] = [0, 0];
    try {
      const input = Readable.from(chunksOf(slice), { objectMode: false });
      for await (const chunk of pipeline(input, createInflateRaw(), () => {}) as AsyncIterable<Buffer>) {
        size += chunk.length;
        crc = crc32(chunk, crc);
        yield chunk;
      }
      if (entry.crc === undefined) return;
      if (size !== entry.size) fault = damage(slice, size, shortOf(entry));
      else if (crc !== entry.crc) fault = damage(slice, 0, CRC_FAULT);
    } catch (error) {
      if (!codeOf(error)?.startsWith('Z_')) throw error;
      fault = damage(slice, size, `the rest of the ZIP entry cannot be inflated (${messageOf(error)})`);
    }
  }
  const stream = skippable(streamSource(slice.name, inflated()));
  return {
    ...stream,
    verify: async () => entry.fault ?? fault,
    close: () => stream.close().then(slice.close),
  };
}
