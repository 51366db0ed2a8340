import { NEEDS_INPUT, STOPPED, type Decoder, type Fault, type Member } from '../decoder.js';
import { LOOK_BACK, type Steps, type StoredInput } from '../stored-input.js';
import { BLOCK_SPAN, findMember } from './find-member.js';
import { gzipHeaderSize, INCOMPLETE, INVALID, isPadding, TRAILER_SIZE } from './gzip-header.js';
import { MemberProbe } from './member-probe.js';
import { type Inflater, RawInflater } from './raw-inflater.js';
import { SimdInflater } from './simd-inflater.js';

/** Bounds the input that has to be gone over byte by byte after an error. */
const INPUT_STEP = 64 << 10;
/** After this many faults in a row, bytes are no longer searched twice, which keeps the search linear. */
const MAX_RESCANS = 16;
/** After this many small members, the next are unpacked many at a time. A large one then wastes a small one's work. */
const SMALL_STREAK = 8;
const SMALL_MEMBER = 4 << 10;
/** How much of a damaged member is read to tell what it holds. */
const OPENING_SIZE = 8 << 10;

/** Unpacks gzip members one after another, checking each one's CRC and size. */
export class GzipDecoder implements Decoder {
  readonly members: Member[] = [];
  position: number;
  fault: Fault | undefined;
  paddingAt: number | undefined;

  /** A member is tried with the fast inflater first. If that fails, zlib says where and why. */
  private fast: SimdInflater | undefined = SimdInflater.take();
  private zlib: RawInflater | undefined;
  private inflater!: Inflater;
  private probe: MemberProbe | undefined;
  private state: 'header' | 'body' | 'trailer' = 'header';
  private member: Member = { offset: 0, length: 0, start: 0, end: 0 };
  private bodyOffset = 0;
  private unpacked = 0;
  private crc = 0;
  /** While a member is inflated a second time: where single steps begin, and the output that was already given. */
  private carefulFrom = Infinity;
  private repeated = 0;
  /** Whether the faulty member's size field is right, so that it most likely ends at `position`. */
  private sizeMatches = false;
  private faultsInARow = 0;
  private smallInARow = 0;

  constructor(
    private readonly input: StoredInput,
    offset: number,
    /** Given for a web archive, where one step may also unpack several members. */
    private readonly mayHoldMembers?: (opening: Buffer) => boolean,
  ) {
    this.position = offset;
  }

  decode(out: Buffer, at: number): number {
    if (this.fault) return STOPPED;
    if (this.state === 'body') return this.readBody(out, at);
    return this.state === 'header' ? this.readSmallMembers(out, at) || this.readHeader() : this.readTrailer();
  }

  restart(offset: number, unpacked: number): void {
    this.members.length = 0;
    this.position = offset;
    this.unpacked = unpacked;
    this.state = 'header';
    this.fault = undefined;
  }

  *recover(): Steps<void> {
    // A member that is cut short swallows those after it, so the search goes back over what it consumed.
    const first = this.fault!.offset + 1;
    const goesBack = ++this.faultsInARow <= MAX_RESCANS;
    const damagedFrom = Math.max(first, this.position - (goesBack ? LOOK_BACK - BLOCK_SPAN : TRAILER_SIZE));
    const from = goesBack && damagedFrom > first ? damagedFrom + BLOCK_SPAN : damagedFrom;
    const likelyEnd = this.sizeMatches ? this.position : Infinity;
    const probe = (this.probe ??= new MemberProbe());
    const mayNest = damagedFrom > first || (yield* this.mayNest(probe, first - 1));
    const next = yield* findMember(this.input, probe, { damagedFrom, from, likelyEnd, mayNest });
    this.restart(next, this.unpacked);
  }

  close(): void {
    this.fast?.close();
    this.zlib?.close();
    this.probe?.close();
    // The fast inflater may be another decoder's from now on.
    this.fast = undefined;
    this.state = 'header';
  }

  private *mayNest(probe: MemberProbe, offset: number): Steps<boolean> {
    const { input } = this;
    if (!this.mayHoldMembers || (!input.seekable && offset < input.base)) return true;
    yield* input.require(offset, OPENING_SIZE);
    const end = Math.min(input.end, offset + OPENING_SIZE);
    return this.mayHoldMembers(probe.salvage(input.bytes, offset - input.base, end - input.base));
  }

  private readSmallMembers(out: Buffer, at: number): number {
    const { input, fast, position, unpacked } = this;
    if (!this.mayHoldMembers || !fast || this.smallInARow < SMALL_STREAK || input.available(position) === 0) return 0;
    const stored = input.bytes.subarray(position - input.base, input.end - input.base);
    const ends = fast.inflateMembers(stored, SMALL_MEMBER, out.subarray(at));
    this.addMembers(ends);
    return this.unpacked - unpacked;
  }

  private addMembers(ends: Int32Array): void {
    const { position, unpacked } = this;
    for (let index = 0; index < ends.length; index += 2) {
      const { position: offset, unpacked: start } = this;
      this.position = position + ends[index];
      this.unpacked = unpacked + ends[index + 1];
      this.members.push({ offset, length: this.position - offset, start, end: this.unpacked });
      this.faultsInARow = 0;
    }
  }

  private readHeader(): number {
    const { input } = this;
    while (input.available(this.position) > 0 && isPadding(input.bytes[this.position - input.base])) {
      this.paddingAt ??= this.position;
      this.position++;
    }
    const offset = this.position;
    if (input.available(offset) === 0) return input.request(offset, offset) ? NEEDS_INPUT : STOPPED;
    const size = gzipHeaderSize(input.bytes, offset - input.base, input.end - input.base);
    if (size === INCOMPLETE && input.request(offset, input.end)) return NEEDS_INPUT;
    this.member = { offset, length: 0, start: this.unpacked, end: Infinity };
    if (size === INVALID) return this.fail('no gzip member starts here');
    if (size === INCOMPLETE) return this.failAtEnd();
    this.members.push(this.member);
    this.bodyOffset = offset + size;
    this.beginBody(Infinity);
    return 0;
  }

  private beginBody(carefulFrom: number): void {
    const fast = carefulFrom === Infinity ? this.fast : undefined;
    this.inflater = fast ?? (this.zlib ??= new RawInflater());
    this.inflater.reset();
    this.position = this.bodyOffset;
    this.carefulFrom = carefulFrom;
    this.repeated = this.unpacked - this.member.start;
    if (this.repeated === 0) this.crc = 0;
    this.state = 'body';
  }

  private readBody(out: Buffer, at: number): number {
    const { input, inflater, position } = this;
    const size = Math.min(input.available(position), INPUT_STEP, Math.max(1, this.carefulFrom - position));
    const room = this.repeated > 0 ? Math.min(this.repeated, out.length - at) : out.length - at;
    // Even without input, zlib may hold output that had no room before.
    inflater.inflate(input.bytes, size > 0 ? position - input.base : 0, size, out, at, room);
    if (inflater.error !== undefined) {
      const canRepeat = input.seekable || position - this.member.offset < LOOK_BACK;
      if (this.carefulFrom !== Infinity || !canRepeat) return this.fail(`corrupt gzip data (${inflater.error})`);
      // A failed call does not tell what it produced, and whole records may lie in that.
      this.beginBody(position);
      return 0;
    }
    const { produced } = inflater;
    this.position += inflater.consumed;
    if (inflater.ended) this.state = 'trailer';
    if (produced === 0) return size > 0 ? 0 : this.awaitInput(position);
    if (this.repeated > 0) {
      this.repeated -= produced;
      return 0;
    }
    this.crc = inflater.extendCrc(this.crc, out, at);
    this.unpacked += produced;
    return produced;
  }

  private readTrailer(): number {
    const { input, member } = this;
    const available = input.available(this.position);
    if (available < TRAILER_SIZE) return this.awaitInput(this.position + available);
    const at = this.position - input.base;
    const crcMatches = input.bytes.readUInt32LE(at) === this.crc;
    const sizeMatches = input.bytes.readUInt32LE(at + 4) === (this.unpacked - member.start) % 2 ** 32;
    this.position += TRAILER_SIZE;
    if (!crcMatches) return this.fail('the gzip member fails its CRC check', sizeMatches);
    if (!sizeMatches) return this.fail('the gzip member fails its size check');
    member.end = this.unpacked;
    member.length = this.position - member.offset;
    this.faultsInARow = 0;
    this.smallInARow = member.length > SMALL_MEMBER ? 0 : this.smallInARow + 1;
    this.state = 'header';
    return 0;
  }

  private awaitInput(missing: number): number {
    const { input, position } = this;
    const keep = input.seekable ? position : Math.max(this.member.offset, position - LOOK_BACK);
    return input.request(keep, missing) ? NEEDS_INPUT : this.failAtEnd();
  }

  private failAtEnd(): number {
    return this.fail('the input ends inside a gzip member', false, true);
  }

  private fail(cause: string, sizeMatches = false, truncated = false): number {
    this.fault = { offset: this.member.offset, start: this.member.start, cause, truncated };
    this.sizeMatches = sizeMatches;
    return STOPPED;
  }
}
