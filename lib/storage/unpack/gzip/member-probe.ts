import { crc32 } from 'node:zlib';
import { gzipHeaderSize, INCOMPLETE, INVALID, TRAILER_SIZE } from './gzip-header.js';
import { RawInflater } from './raw-inflater.js';

const SALVAGE_STEP = 64;

/** Tries out bytes that may be a gzip member. */
export class MemberProbe {
  private readonly inflater = new RawInflater();
  private readonly scratch = Buffer.allocUnsafeSlow(16 << 10);

  /** The first bytes that the member unpacks to, valid until the next call. Undefined if it is no member. */
  opening(bytes: Buffer, at: number, end: number): Buffer | undefined {
    const headerSize = gzipHeaderSize(bytes, at, end);
    if (headerSize <= 0) return undefined;
    const { inflater, scratch } = this;
    inflater.reset();
    inflater.inflate(bytes, at + headerSize, end - at - headerSize, scratch, 0, scratch.length);
    return inflater.error === undefined ? scratch.subarray(0, inflater.produced) : undefined;
  }

  /** The same for a damaged member: what it unpacks to before it fails. */
  salvage(bytes: Buffer, at: number, end: number): Buffer {
    const headerSize = gzipHeaderSize(bytes, at, end);
    const { inflater, scratch } = this;
    let size = 0;
    inflater.reset();
    // A failed call does not tell what it produced, so the steps are small.
    for (let next = at + headerSize; headerSize > 0 && next < end && size < scratch.length;) {
      inflater.inflate(bytes, next, Math.min(SALVAGE_STEP, end - next), scratch, size, scratch.length - size);
      if (inflater.error !== undefined) break;
      next += inflater.consumed;
      size += inflater.produced;
      if (inflater.ended) break;
    }
    return scratch.subarray(0, size);
  }

  /** The stored size of the member if it is whole and sound, or INCOMPLETE, or INVALID. */
  measure(bytes: Buffer, at: number, end: number): number {
    const headerSize = gzipHeaderSize(bytes, at, end);
    if (headerSize <= 0) return headerSize;
    const { inflater, scratch } = this;
    inflater.reset();
    let next = at + headerSize;
    let crc = 0;
    do {
      if (next === end) return INCOMPLETE;
      inflater.inflate(bytes, next, end - next, scratch, 0, scratch.length);
      if (inflater.error !== undefined) return INVALID;
      next += inflater.consumed;
      if (inflater.produced > 0) crc = crc32(scratch.subarray(0, inflater.produced), crc);
    } while (!inflater.ended);
    if (next + TRAILER_SIZE > end) return INCOMPLETE;
    return bytes.readUInt32LE(next) === crc ? next + TRAILER_SIZE - at : INVALID;
  }

  close(): void {
    this.inflater.close();
  }
}
