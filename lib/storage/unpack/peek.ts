import { withRead, type ByteSource } from '../byte-source.js';
import { decompressed } from './decompress.js';
import { packingOf, showsPacking, type Packing } from './packing.js';

/** A source whose first bytes have been looked at. */
export interface Peeked {
  /** Gives those bytes again, without asking for them twice. */
  source: ByteSource;
  /**
   * What must be undone before a reader gets the bytes. Not gzip or Zstandard right around the content: readers undo
   * those themselves, since their members are places to start from and to go on after damage.
   */
  packing: Packing | undefined;
  /** The outermost packing, be it one of those two. */
  outermost: Packing | undefined;
}

const OPENING_SIZE = 16 << 10;
/** Packed data that gives no content within this many bytes is left to its reader. */
const MOST_PEEKED = 1 << 20;

export async function peek(given: ByteSource): Promise<Peeked> {
  let seen = await readOpening(given);
  const outermost = packingOf(seen);
  let packing = outermost;
  if (packing === 'gzip' || packing === 'zstd') {
    const recording = withRead(given, async (target, position) => {
      if (position < seen.length) return seen.copy(target, 0, position);
      if (position > seen.length || position >= MOST_PEEKED) return 0;
      const count = await given.read(target, position);
      seen = Buffer.concat([seen, target.subarray(0, count)]);
      return count;
    });
    const content = decompressed(recording, packing);
    const inside = await readOpening(content).finally(() => content.close());
    // A cut magic number may just as well be a damaged member's last bytes.
    if (inside.length < 4 || !packingOf(inside)) packing = undefined;
  }
  const source = withRead(given, (target, position) =>
    position < seen.length ? Promise.resolve(seen.copy(target, 0, position)) : given.read(target, position),
  );
  return { source, packing, outermost };
}

/** As many bytes as it takes to tell the packing. */
async function readOpening(source: ByteSource): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(OPENING_SIZE);
  let size = 0;
  for (let count = 1; count > 0 && !showsPacking(bytes.subarray(0, size)); size += count) {
    count = await source.read(bytes.subarray(size), size);
  }
  return bytes.subarray(0, size);
}
