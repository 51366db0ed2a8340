import { lazily, startWasm, type WasmNumber } from '../../base/wasm.js';
import type { Member } from '../../storage/unpack/decoder.js';
import type { RawRecord, StoredMember } from './raw-record.js';
import type { UnpackedWindow } from './unpacked-window.js';

interface Exports extends Record<'MAX_RECORDS' | 'MAX_SIZE' | 'ENDS' | 'ROWS' | 'BYTES', WasmNumber> {
  frame(count: number, maxHeaderSize: number): number;
}

export interface MemberOptions {
  file: string;
  /** A member at or after this stored offset belongs to the next range. */
  to: number;
  maxHeaderSize: number;
  keepMember?: ((member: Member) => StoredMember | undefined) | undefined;
}

const TYPES = [undefined, 'response', 'request', 'metadata', 'conversion', 'resource'];
const SEPARATOR_SIZE = 4;

const framer = lazily(() => {
  const wasm = startWasm<Exports>('warc');
  if (!wasm) return undefined;
  const { exports, memory } = wasm;
  const maxRecords = exports.MAX_RECORDS.value;
  return {
    frame: exports.frame,
    ends: new Int32Array(memory.buffer, exports.ENDS.value, maxRecords),
    rows: new Int32Array(memory.buffer, exports.ROWS.value, 3 * maxRecords),
    bytes: new Uint8Array(memory.buffer, exports.BYTES.value, exports.MAX_SIZE.value),
  };
});

/**
 * The WARC records from `position` on that each fill a member exactly, and are in the window already. Nothing about
 * them needs to be judged, so small records are framed many at a time, by assembly/warc. `end` is where the last
 * one's member ends. Undefined if there is none.
 */
export function recordsOfMembers(
  window: UnpackedWindow,
  position: number,
  options: MemberOptions,
): { records: RawRecord[]; end: number } | undefined {
  const members = window.decoder.members ?? [];
  const first = members.findIndex(({ start }) => start === position);
  const wasm = first >= 0 && first + 1 < members.length ? framer() : undefined;
  if (!wasm) return undefined;
  const { ends, rows, bytes } = wasm;
  const limit = Math.min(window.end, position + bytes.length);
  const count = listEnds(members, first, limit, options.to, ends);
  if (count === 0) return undefined;
  bytes.set(window.view(position, position + ends[count - 1]));
  const framed = wasm.frame(count, Math.min(options.maxHeaderSize, bytes.length));
  if (framed === 0) return undefined;
  const records = members.slice(first, first + framed).map((member, index): RawRecord => {
    const blockStart = member.start + rows[3 * index];
    return {
      format: 'warc',
      header: window.lend(member.start, blockStart),
      block: window.lend(blockStart, member.end - SEPARATOR_SIZE),
      location: { file: options.file, offset: member.offset, length: member.length },
      member: options.keepMember?.(member),
      type: TYPES[rows[3 * index + 1]],
      isWhole: rows[3 * index + 2] === 1,
    };
  });
  return { records, end: position + ends[framed - 1] };
}

function listEnds(members: Member[], first: number, limit: number, to: number, ends: Int32Array): number {
  const most = Math.min(ends.length, members.length - first);
  let count = 0;
  for (; count < most && members[first + count].end <= limit && members[first + count].offset < to; count++) {
    ends[count] = members[first + count].end - members[first].start;
  }
  return count;
}
