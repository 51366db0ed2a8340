import type { Member } from '../../storage/unpack/decoder.js';
import type { Steps } from '../../storage/unpack/stored-input.js';
import { opensRecord } from './find-start.js';
import { CR, findHead, isLineEnd, LF, opensWarc, readHead, WARC_MARK, type Format } from './record-head.js';
import type { UnpackedWindow } from './unpacked-window.js';

/** How many bytes before a declared end are looked at to judge it. */
export const TAIL_SIZE = 16;
/** A length may reach this far into the next record and still count as a slip. */
const MAX_EXCESS = 8;
/** A length may fall this far short. It is less than a record, so none can vanish into the block before it. */
const MAX_SHORTFALL = { warc: 128, arc: 32 };
/** The same, where a sound member shows where the record ends. */
const MAX_MEMBER_SHORTFALL = 64 << 10;
const MAX_SEPARATOR = 4096;
const ARCHIVE_LABEL = /\.w?arc\b|application\/(?:warc(?!-)|octet-stream|x-internet-archive)/i;

/** A record as its header declares it, in unpacked positions. */
export interface Frame {
  format: Format;
  start: number;
  blockStart: number;
  blockEnd: number;
  /** The member that the record opens, if it opens one. */
  member: Member | undefined;
}

export interface SearchRules {
  arc: boolean;
  maxSize: number;
}

/**
 * Checks that a record or a sound member's end follows the declared end, after any line ends, and gives that place.
 * With `isLive`, a proper separator is enough when looking further would mean waiting.
 */
export function* confirmEnd(window: UnpackedWindow, frame: Frame, maxSize: number, isLive: boolean): Steps<number> {
  const { blockEnd, member } = frame;
  for (let next = blockEnd; next - blockEnd < MAX_SEPARATOR;) {
    const last = window.memberAt(blockEnd - 1);
    const stop = Math.min(window.end, last?.end ?? Infinity);
    while (next < stop && isLineEnd(window.byteAt(next))) next++;
    if (next === last?.end) return next;
    if (next < window.end) {
      const { bytes, base, end } = window;
      const startsLine = window.byteAt(next - 1) === LF;
      // Corrupt data can open like a header, so a member's first record needs a whole one to go out unverified.
      if (!member && opensWarc(bytes, next - base, end - base)) return next;
      // Only a WARC header may start inside a line, and the rest of a line can be long.
      if (!startsLine && end - next >= WARC_MARK.length && !opensWarc(bytes, next - base, end - base)) return -1;
      const head = readHead(bytes, next - base, end - base, maxSize);
      if (typeof head !== 'string') return head.format === 'warc' || startsLine ? next : -1;
      if (head !== 'more' || window.stopped) return -1;
    } else if (window.stopped) {
      return window.decoder.fault ? -1 : next;
    }
    if (window.advance()) continue;
    if (isLive && (!last || last.start < frame.start) && hasSeparator(window, frame)) return next;
    yield;
  }
  return -1;
}

/**
 * Whether a WARC length that seems right has by chance overrun to the end of a later record: one that starts inside
 * the block and has the separator before `next` for its own. A record that a payload quotes brings another.
 */
export function swallowsRecord(window: UnpackedWindow, frame: Frame, next: number, maxSize: number): boolean {
  if (frame.format !== 'warc' || frame.member?.end === next) return false;
  const block = window.view(frame.blockStart, frame.blockEnd);
  for (let at = block.indexOf(WARC_MARK); at >= 0; at = block.indexOf(WARC_MARK, at + 1)) {
    const start = frame.blockStart + at;
    const head = readHead(window.bytes, start - window.base, next - window.base, maxSize, true);
    if (typeof head === 'string') continue;
    const innerEnd = start + head.size + head.length;
    if (innerEnd === endBefore(window, frame, next)) {
      return !holdsArchive(window.view(frame.start, frame.blockStart), block, false);
    }
  }
  return false;
}

/** Whether the line ends that the format asks for follow the declared end. */
export function hasSeparator(window: UnpackedWindow, { format, blockEnd }: Frame): boolean {
  const { bytes } = window;
  const at = blockEnd - window.base;
  const count = window.end - blockEnd;
  if (format === 'arc') return count >= 1 && bytes[at] === LF;
  if (count >= 2 && bytes[at] === LF && bytes[at + 1] === LF) return true;
  return count >= 4 && bytes.readUInt32BE(at) === 0x0d0a0d0a;
}

/** Where a block ends if the separator before `next` is the usual one. Undefined if there is none. */
export function endBefore(window: UnpackedWindow, { format, blockStart }: Frame, next: number): number | undefined {
  const tail = window.view(Math.max(blockStart, next - 4), next).toString('latin1');
  const separator = (format === 'arc' ? ['\n'] : ['\r\n\r\n', '\n\n']).find((text) => tail.endsWith(text));
  return separator === undefined ? undefined : next - separator.length;
}

/** Whether the length counts the separator's first byte, as some versions of wget do. */
export function splitsSeparator(window: UnpackedWindow, frame: Frame, next: number): boolean {
  const { format, blockStart, blockEnd } = frame;
  if (format !== 'warc' || blockEnd === blockStart || window.byteAt(blockEnd - 1) !== CR) return false;
  return (next - blockEnd) % 2 === 1 && endBefore(window, frame, next) === next - 4 && next - 4 < blockEnd;
}

/**
 * Whether a block's payload is itself an uncompressed archive, whose records are not the file's own. A record cut
 * right after its headers looks the same, so a name, a type or a separator at the declared end must agree.
 */
export function holdsArchive(header: Buffer, block: Buffer, isSeparated: boolean): boolean {
  const text = block.toString('latin1', 0, 16 << 10);
  const payload = text.startsWith('HTTP/') ? /\n\r?\n/.exec(text) : undefined;
  const at = payload ? payload.index + payload[0].length : 0;
  if (block.length - at < 5 || !opensRecord(block.subarray(at))) return false;
  return isSeparated || ARCHIVE_LABEL.test(header.toString('latin1') + text.slice(0, at));
}

/** Whether the record that begins so may hold a gzipped archive, perhaps in a ZIP or tar file. True if it is garbled. */
export function mayHoldPackedArchive(opening: Buffer): boolean {
  const head = readHead(opening, 0, opening.length, opening.length);
  if (typeof head === 'string') return true;
  const text = opening.toString('latin1');
  const http = text.startsWith('HTTP/', head.size) ? /\n\r?\n/.exec(text.slice(head.size)) : undefined;
  if (http === null) return true;
  const at = head.size + (http ? http.index + http[0].length : 0);
  const [headers, payload] = [text.slice(0, at), text.slice(at).replace(/^[\da-f]+\r\n/i, '')];
  const isGzipFile = payload.startsWith('\x1f\x8b') && !/^content-encoding:/im.test(headers);
  return ARCHIVE_LABEL.test(headers) || isGzipFile || /^PK|^.{257}ustar|^.?$/s.test(payload);
}

/** The first record that starts in [from, to), or -1. The bytes from `hold` on stay in the window. */
export function* findRecord(
  window: UnpackedWindow,
  from: number,
  to: number,
  hold: number,
  rules: SearchRules,
): Steps<number> {
  for (let position = from; position < to;) {
    window.keep = Math.min(hold, position - TAIL_SIZE);
    if (position < window.end) {
      const { base, stopped } = window;
      const found = findHead(window.view(base, window.end), position - base, to - base, { ...rules, isLast: stopped });
      position = base + found.at;
      if (found.head) return position;
      if (position >= to) break;
    }
    if (hold === Infinity) window.forgetMembersBefore(position);
    if (window.stopped) break;
    if (!window.advance()) yield;
  }
  return -1;
}

/** A block's true end, or none if bytes are lost; and where to go on. */
export type Verdict = { end: number; next: number } | { end?: undefined; next: number; isOverrun: boolean };

/** Decides about a record whose declared end is not confirmed, by searching from `from` for the next record. */
export function* judgeEnd(
  window: UnpackedWindow,
  frame: Frame,
  from: number,
  hold: number,
  rules: SearchRules,
): Steps<Verdict> {
  const { format, start, blockEnd, member } = frame;
  const memberEnd = member?.end ?? Infinity;
  const endsInMember = memberEnd >= blockEnd - MAX_EXCESS && memberEnd <= blockEnd + MAX_MEMBER_SHORTFALL;
  const limit = endsInMember ? memberEnd : blockEnd + MAX_SHORTFALL[format] + 4;
  const found = yield* findRecord(window, from, limit, hold, rules);
  if (found >= 0 && found < blockEnd - MAX_EXCESS) return { next: found, isOverrun: true };

  const { fault } = window.decoder;
  const isOver = window.stopped && !fault && window.end >= blockEnd && window.end <= limit;
  const next = found >= 0 ? found : endsInMember ? memberEnd : isOver ? window.end : -1;
  const isSuspect = fault !== undefined && fault.start === member?.start;
  const spansFault = fault !== undefined && fault.start > start && fault.start < blockEnd;
  if (!isSuspect && !spansFault) {
    const end = next < 0 ? undefined : endBefore(window, frame, next);
    // An ARC's separator is one line end, which is weak evidence beside a member's end.
    const trustsMember = format === 'arc' && endsInMember && end !== undefined;
    if (!trustsMember && (found < 0 || found > blockEnd) && hasSeparator(window, frame)) {
      return { end: blockEnd, next: blockEnd };
    }
    if (end !== undefined) return { end, next };
    const after = window.end >= blockEnd && window.stopped ? window.view(blockEnd, window.end) : undefined;
    if (after?.every(isLineEnd)) return { end: blockEnd, next: blockEnd };
  }
  if (found >= 0) return { next: found, isOverrun: found < blockEnd };
  return { next: Math.min(blockEnd, window.end), isOverrun: false };
}
