import { returnBuffer, takeBuffer } from '../../base/buffer-pool.js';
import type { NamelessFile } from '../../storage/nameless-file.js';
import { NEEDS_INPUT, STOPPED, type Decoder, type Member } from '../../storage/unpack/decoder.js';
import type { Steps } from '../../storage/unpack/stored-input.js';

const FIRST_SLAB_SIZE = 32 << 10;
const SLAB_SIZE = 1 << 20;
/** Between two batches few bytes are kept. Moving those to the front saves moving half a record later. */
const CHEAP_MOVE = 4096;
/** How many times over the bytes may be gone through again. Without a bound, false lengths take quadratic time. */
const MOST_REREADS = 256;

/** The unpacked bytes [base, end) of an archive, in one buffer. Records are lent slices of it. */
export class UnpackedWindow {
  bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_SLAB_SIZE);
  base: number;
  end: number;
  /** Whether nothing comes after `end`: the input is over, or the decoder has a fault. */
  stopped = false;
  /** Where the bytes stop, once that is known. It outlasts a rewind. */
  knownEnd = Infinity;
  /** Bytes before this may be dropped. */
  keep: number;

  private readonly first: number;
  private reread = 0;
  private isLent = false;
  private readonly retired: Buffer[] = [];
  /** Bytes to go through again before the decoder's next ones; the last entry comes first. */
  private readonly replays: { spool: NamelessFile; start: number; end: number }[] = [];

  constructor(
    readonly decoder: Decoder,
    private readonly recycles: boolean,
  ) {
    this.first = this.base = this.end = this.keep = decoder.members ? 0 : decoder.position;
  }

  get mayRewind(): boolean {
    return this.reread <= MOST_REREADS * (this.end - this.first);
  }

  byteAt(position: number): number {
    return this.bytes[position - this.base];
  }

  /** Valid until the window next moves. */
  view(from: number, to: number): Buffer {
    return this.bytes.subarray(from - this.base, to - this.base);
  }

  /** Valid for good, or until `recycle`. */
  lend(from: number, to: number): Buffer {
    this.isLent = true;
    return this.view(from, to);
  }

  /** Takes back everything lent so far. */
  recycle(): void {
    for (const slab of this.retired.splice(0)) returnBuffer(slab);
    this.isLent = false;
  }

  /** Takes one step, which may add no bytes. False if that needs input. */
  advance(): boolean {
    const canStartOver = !this.isLent && this.keep > this.base && this.end - this.keep < CHEAP_MOVE;
    if (canStartOver || this.end - this.base === this.bytes.length) this.makeRoom();
    const at = this.end - this.base;
    const count = this.replays.length > 0 ? this.replay(at) : this.decoder.decode(this.bytes, at);
    if (count > 0) this.end += count;
    this.stopped = count === STOPPED;
    if (this.stopped) this.knownEnd = this.end;
    return count !== NEEDS_INPUT;
  }

  /** Goes on after the decoder's fault. */
  *recover(): Steps<void> {
    yield* this.decoder.recover!();
    this.stopped = false;
    this.knownEnd = Infinity;
  }

  /** Unpacks up to `position`. False if the bytes stop before it. */
  *reach(position: number): Steps<boolean> {
    while (this.end < position && !this.stopped) if (!this.advance()) yield;
    return this.end >= position;
  }

  /** The last member to start at or before `position`. */
  memberAt(position: number): Member | undefined {
    const { members } = this.decoder;
    if (!members) return undefined;
    let low = 0;
    for (let high = members.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (members[middle].start <= position) low = middle;
      else high = middle - 1;
    }
    return members[low];
  }

  forgetMembersBefore(position: number): void {
    const { members } = this.decoder;
    if (members && members.length > 1) members.splice(0, members.indexOf(this.memberAt(position)!));
  }

  /** Goes back to `position`, which lies at `offset` in a seekable source. */
  rewind(offset: number, position: number): void {
    this.decoder.restart(offset, position);
    this.empty(position);
  }

  /** Goes back to `position`, where the bytes in `spool` start. They must reach into the window. */
  rewindThrough(spool: NamelessFile, position: number): void {
    spool.append(this.view(position + spool.size, this.end));
    this.replays.push({ spool: spool.retain(), start: position, end: this.end });
    this.empty(position);
  }

  close(): void {
    for (const { spool } of this.replays.splice(0)) spool.release();
    this.decoder.close?.();
    if (this.recycles) this.retired.push(this.bytes);
    this.recycle();
  }

  private empty(position: number): void {
    this.reread += this.end - position;
    this.keep = this.end;
    this.makeRoom();
    this.base = this.end = this.keep = position;
    this.stopped = false;
  }

  private replay(at: number): number {
    const { spool, start, end } = this.replays[this.replays.length - 1];
    if (this.end < end) return spool.read(this.bytes.subarray(at, at + end - this.end), this.end - start);
    this.replays.pop();
    spool.release();
    return 0;
  }

  private makeRoom(): void {
    const { bytes, base, end } = this;
    const keep = Math.max(base, Math.min(this.keep, end));
    const size = Math.max(2 * (end - keep), Math.min(4 * bytes.length, SLAB_SIZE));
    if (this.isLent || bytes.length < size) {
      this.bytes = this.recycles ? takeBuffer(size) : Buffer.allocUnsafeSlow(size);
      if (this.recycles) this.retired.push(bytes);
      this.isLent = false;
    }
    bytes.copy(this.bytes, 0, keep - base, end - base);
    this.base = keep;
  }
}
