import type { Steps, StoredInput } from '../stored-input.js';
import { GZIP_MAGIC, gzipHeaderSize, INCOMPLETE, INVALID, isPadding, opensStoredBlock } from './gzip-header.js';
import type { MemberProbe } from './member-probe.js';

/** The most that a stored deflate block or a gzip header spans, rounded up. */
export const BLOCK_SPAN = 80 << 10;

export interface Wreck {
  /** Where the damaged bytes begin. */
  damagedFrom: number;
  /** The first place where a member may start. */
  from: number;
  /** Where the damaged member ends if its size field is to be believed, or Infinity. */
  likelyEnd: number;
  /** False if its opening shows that the damaged member holds no archive. */
  mayNest: boolean;
}

/**
 * The offset of the first member after a damaged one, or the end of the input.
 *
 * Deflate keeps what it cannot shrink in stored blocks, so the members of an archived .warc.gz show verbatim inside
 * the member that holds them. They give themselves away by lying in a stored block and breaking off by its end.
 */
export function* findMember(
  input: StoredInput,
  probe: MemberProbe,
  { damagedFrom, from, likelyEnd, mayNest }: Wreck,
): Steps<number> {
  let storedBlockEnd = 0;
  for (let position = damagedFrom, before = 0; position < likelyEnd; position++) {
    if (position < input.base || position + 4 > input.end) {
      yield* input.require(position, 4);
      if (position + 4 > input.end) return input.end;
    }
    const { bytes } = input;
    const at = position - input.base;
    // The byte before a stored block ends in at least two zero bits, of its type or of padding.
    if (before >> 6 === 0 && opensStoredBlock(bytes, at)) {
      storedBlockEnd = Math.max(storedBlockEnd, position + 4 + bytes.readUInt16LE(at));
    }
    before = bytes[at];
    if (position < from || bytes[at] !== GZIP_MAGIC[0] || bytes[at + 1] !== GZIP_MAGIC[1]) continue;
    if (gzipHeaderSize(bytes, at, input.end - input.base) === INVALID) continue;
    if (position >= storedBlockEnd) return position;
    if (likelyEnd !== Infinity) continue;
    const brokenAt = yield* findBreak(input, probe, position, storedBlockEnd, mayNest);
    if (brokenAt === undefined) return position;
    from = brokenAt + 1;
  }
  return likelyEnd;
}

/** Where the run of members from `start` breaks off, if it does so by `limit`. */
function* findBreak(
  input: StoredInput,
  probe: MemberProbe,
  start: number,
  limit: number,
  mayNest: boolean,
): Steps<number | undefined> {
  // Reaching past the limit lets a member that straddles it be judged.
  const reach = limit + 8 * BLOCK_SPAN;
  yield* input.require(start, reach - start);
  const end = Math.min(input.end, reach);
  let position = start;
  while (position <= limit && position < end) {
    const size = probe.measure(input.bytes, position - input.base, end - input.base);
    if (size === INCOMPLETE && end === reach) return undefined;
    // Sound members may just as well lie between two damaged ones.
    if (size <= 0) return mayNest || position === start ? position : undefined;
    position += size;
    const memberEnd = position;
    while (position < end && isPadding(input.bytes[position - input.base])) position++;
    // The line ends that close the outer record are no padding: no member follows them.
    const isFollowed = position === end || input.bytes[position - input.base] === GZIP_MAGIC[0];
    if (!isFollowed && memberEnd <= limit) return memberEnd;
  }
  return undefined;
}
