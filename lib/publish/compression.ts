import { promisify } from 'node:util';
import { gzip, gzipSync } from 'node:zlib';
import { UsageError } from '../base/errors.js';
import { compressZstd } from '../storage/unpack/zstd/compress.js';

/** How rows are packed. Pieces that are packed one by one and joined make a valid file of either kind. */
export type Compression = 'gzip' | 'zstd' | undefined;

const ENDINGS = { gzip: '.gz', zstd: '.zst' };
/** On pages' text this takes a third less time than the default of 6, for 3% in size. */
const GZIP_OPTIONS = { level: 4, chunkSize: 1 << 19 };

const gzipOnThread = promisify(gzip);

/** By the path's ending, unless the option `gzip` says otherwise. */
export function compressionOf(path: string, gzip?: boolean): Compression {
  const [, misspelt] = /\.(zstd|gzip)[/\\]?$/i.exec(path) ?? [];
  if (misspelt && gzip === undefined) {
    throw new UsageError(
      `${path} would not be compressed; the ending for that is ${endingOfCompression(misspelt.toLowerCase() as Compression)}`,
    );
  }
  if (/\.(bz2|xz|lz4)[/\\]?$/i.test(path) && gzip === undefined) {
    throw new UsageError(`${path} would not be compressed; warcflow reads bzip2, xz and LZ4, but does not write them`);
  }
  if (gzip ?? /\.gz[/\\]?$/i.test(path)) return 'gzip';
  return /\.zst[/\\]?$/i.test(path) ? 'zstd' : undefined;
}

export const endingOfCompression = (compression: Compression): string => (compression ? ENDINGS[compression] : '');

/** For a step's `params`, which a daemon's state has a hash of. */
export const asParam = (compression: Compression): boolean | string =>
  compression === 'zstd' ? compression : compression === 'gzip';

/** For a header, a footer or another small piece. */
export function compressNow(bytes: Uint8Array, compression: Compression): Buffer {
  if (compression === undefined) return Buffer.from(bytes);
  return compression === 'gzip' ? gzipSync(bytes) : compressZstd(bytes);
}

export async function compress(bytes: Uint8Array, compression: NonNullable<Compression>): Promise<Buffer> {
  if (compression === 'zstd') return compressZstd(bytes);
  return gzipOnThread(bytes, { ...GZIP_OPTIONS, chunkSize: Math.min(GZIP_OPTIONS.chunkSize, bytes.length + 64) });
}
