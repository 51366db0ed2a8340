import type { Damage } from '../../base/damage.js';
import { LimitError, type Limits } from '../../base/limits.js';
import type { NamelessFile } from '../../storage/nameless-file.js';
import type { Member } from '../../storage/unpack/decoder.js';
import type { Steps } from '../../storage/unpack/stored-input.js';
import {
  confirmEnd,
  endBefore,
  findRecord,
  hasSeparator,
  holdsArchive,
  judgeEnd,
  splitsSeparator,
  swallowsRecord,
  TAIL_SIZE,
  type Frame,
  type SearchRules,
  type Verdict,
} from './block-end.js';
import { BlockPassage, type PassageOptions } from './block-passage.js';
import { noteOfUrl } from './describe-record.js';
import { opensRecord } from './find-start.js';
import { describeOpening, foreignFormat, notArchive, SIGNATURE_SIZE } from './foreign-formats.js';
import { LARGE_BLOCK_SIZE } from './large-block.js';
import { recordsOfMembers, type MemberOptions } from './member-records.js';
import type { RawRecord, RecordLocation, StoredMember } from './raw-record.js';
import { CR, leadSize, LF, readHead, type NoHead, type RecordHead } from './record-head.js';
import type { UnpackedWindow } from './unpacked-window.js';
import { provesWhole } from './whole-block.js';

/** Records, damage, or undefined when input must be loaded. */
type Events<Result> = Generator<RawRecord[] | Damage | undefined, Result, void>;

/** Where a record starts, or what should have been one. */
export interface RecordStart {
  offset: number;
  /** How far into the member at `offset` it lies. Always 0 in a plain file. */
  unpackedByte: number;
  isInMember: boolean;
  /** Its place among all unpacked bytes that the reader has seen. */
  position: number;
  /** The first bytes there. */
  opening: Buffer;
}

export interface FramerOptions extends Omit<PassageOptions, 'maxHeaderSize'> {
  file: string;
  to: number;
  arc: boolean;
  isLive: boolean;
  /** Whether the file may yet grow. A record that its end cuts is then reported as such, and is not searched. */
  isGrowing?: boolean;
  /** Whether reading starts at the top of the file, which is then still to prove itself an archive. */
  isAtTop: boolean;
  limits: Limits;
  onWarning(warning: Damage): void;
  /** Takes over a spool that a record depends on. */
  onSpool(spool: NamelessFile): void;
  /** Given if records are to bring their members along. */
  keepMember?(member: Member): StoredMember | undefined;
  /** Hears of each start before its record or damage is yielded. */
  onStart?(start: RecordStart): void;
}

const OPENING_SIZE = 4096;
const ENDS_INSIDE = 'the input ends inside a record';

/** Cuts unpacked bytes into records. It keeps no state from one clean boundary to the next, so ranges can chain. */
export class Framer {
  private position: number;
  private readonly rules: SearchRules;
  private readonly memberOptions: MemberOptions;
  private isAtTop: boolean;
  private isWaiting = false;
  /** How far into its member the current record starts. Records that share a member share an offset. */
  private intoMember = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly window: UnpackedWindow,
    private readonly options: FramerOptions,
  ) {
    this.position = window.base;
    this.rules = { arc: options.arc, maxSize: options.limits.maxHeaderSize };
    this.memberOptions = { file: options.file, to: options.to, keepMember: options.keepMember, ...options.limits };
    this.isAtTop = options.isAtTop;
  }

  /** Returns the stored offset at which it stops, or Infinity if it waits for the rest of a record. */
  *events(): Events<number> {
    const { window, options } = this;
    const { decoder } = window;
    for (;;) {
      const head = yield* this.nextHead();
      const start = this.position;
      if (decoder.paddingAt !== undefined) this.warnOnce(decoder.paddingAt, 'padding lies between gzip members');
      if (head === undefined && !decoder.fault) {
        if (this.isAtTop) this.warnOnce(0, 'the file holds no records');
        return decoder.position;
      }
      const within = head === undefined ? undefined : window.memberAt(start);
      const offset = head === undefined ? decoder.fault!.offset : (within?.offset ?? start);
      const member = within?.start === start || (this.isAtTop && within?.start === 0) ? within : undefined;
      this.intoMember = within && !member ? start - within.start : 0;
      if (options.onStart) yield* this.announce(offset, head === undefined ? 0 : OPENING_SIZE);
      if (head === undefined) yield* this.skipFault(offset);
      else if (typeof head === 'string') yield* this.skipJunk(head, offset, member);
      else if (offset >= options.to && (!within || within.start === start)) return offset;
      else {
        if (this.isAtTop && options.isLive) this.rules.arc = head.format === 'arc';
        const blockStart = start + head.size;
        const frame = { format: head.format, start, blockStart, blockEnd: blockStart + head.length, member };
        yield* this.readRecord(frame, offset);
      }
      if (this.isWaiting) return Infinity;
      this.isAtTop = false;
      if (options.container !== 'gzip' || options.onStart) continue;
      const run = recordsOfMembers(window, this.position, this.memberOptions);
      if (!run) continue;
      this.position = run.end;
      yield run.records;
    }
  }

  private *announce(offset: number, size: number): Steps<void> {
    const { window, position, intoMember: unpackedByte } = this;
    yield* window.reach(position + size);
    const opening = Buffer.from(window.view(position, Math.min(window.end, position + size)));
    this.options.onStart!({ offset, unpackedByte, isInMember: Boolean(window.decoder.members), position, opening });
  }

  /** Moves past blank lines and reads the header there. Undefined if the bytes stop first. */
  private *nextHead(): Steps<RecordHead | NoHead | undefined> {
    const { window } = this;
    for (;;) {
      const { bytes, base, end } = window;
      this.position += leadSize(bytes, this.position - base, end - base);
      window.keep = this.position;
      window.forgetMembersBefore(this.position);
      if (this.position === end) {
        if (window.stopped) return undefined;
      } else if (window.byteAt(this.position) === 0 && !this.isAtTop) {
        this.warnOnce(window.memberAt(this.position)?.offset ?? this.position, 'zero bytes lie between records');
        while (this.position < end && window.byteAt(this.position) === 0) this.position++;
        continue;
      } else {
        const head = readHead(bytes, this.position - base, end - base, this.rules.maxSize);
        const mayBeMark = end - this.position < 3 && window.byteAt(this.position) === 0xef;
        if (window.stopped || (head !== 'more' && !mayBeMark)) return head;
      }
      if (!window.advance()) yield;
    }
  }

  private *readRecord(frame: Frame, offset: number): Events<void> {
    const { window, options } = this;
    const { format, start, blockStart, blockEnd } = frame;
    const isLarge = blockEnd - blockStart > LARGE_BLOCK_SIZE;
    const passage = isLarge ? new BlockPassage(window, frame, { ...options, ...options.limits }) : undefined;
    try {
      const isWhole = passage ? yield* passage.pass() : window.end >= blockEnd || (yield* window.reach(blockEnd));
      const next = isWhole ? yield* confirmEnd(window, frame, this.rules.maxSize, options.isLive) : -1;
      if (options.isGrowing && this.mayBeUnfinished(frame, next)) return yield this.waitAt(offset);
      const isSound = next >= 0 && (isLarge || !swallowsRecord(window, frame, next, this.rules.maxSize));
      // The search for its end may move the window past the header.
      const note = isSound ? '' : noteOfUrl(format, passage?.header ?? window.view(start, blockStart));
      const verdict = isSound ? this.confirmed(frame, next, offset) : yield* this.judge(frame, passage, next >= 0);
      if (verdict.end === undefined) return yield* this.skipRecord(frame, offset, verdict, note);

      const { end } = verdict;
      if (end !== blockEnd) {
        const cause = `the record declares ${blockEnd - blockStart} bytes but holds ${end - blockStart}`;
        options.onWarning({ file: options.file, offset, cause });
      }
      const closesLine = format === 'arc' && !passage && this.lacksLegendEnd(frame, end, verdict.next);
      const location = this.locate(frame, closesLine ? end + 1 : Math.min(end, blockEnd), verdict.next);
      const header = passage?.header ?? window.lend(start, blockStart);
      const block = passage?.finish(end) ?? window.lend(blockStart, closesLine ? end + 1 : end);
      if (passage?.spool) options.onSpool(passage.spool.retain());
      this.position = verdict.next;
      const isExact = options.keepMember && end === blockEnd && this.fillsMember(frame);
      yield [{ format, header, block, location, member: isExact ? options.keepMember!(frame.member!) : undefined }];
    } finally {
      passage?.spool?.release();
    }
  }

  private mayBeUnfinished(frame: Frame, next: number): boolean {
    const { window } = this;
    const { fault, members } = window.decoder;
    if (!window.stopped || (fault && !fault.truncated)) return false;
    return members ? next < 0 : (next < 0 || next === window.end) && !hasSeparator(window, frame);
  }

  private waitAt(offset: number): Damage {
    this.isWaiting = true;
    return this.damage(offset, ENDS_INSIDE, true);
  }

  private fillsMember({ format, start, blockEnd, member }: Frame): boolean {
    if (format !== 'warc' || member?.start !== start || member.end !== blockEnd + 4) return false;
    const { bytes, base } = this.window;
    return this.options.container === 'gzip' && blockEnd >= base && bytes.readUInt32BE(blockEnd - base) === 0x0d0a0d0a;
  }

  private confirmed(frame: Frame, next: number, offset: number): Verdict {
    const { window } = this;
    if (frame.format === 'arc' || (next - frame.blockEnd <= 4 && hasSeparator(window, frame))) {
      return { end: frame.blockEnd, next };
    }
    if (splitsSeparator(window, frame, next)) return { end: endBefore(window, frame, next)!, next };
    if (frame.member?.end === next || !window.decoder.members) {
      this.warnOnce(offset, 'a record is not followed by exactly two line ends');
    }
    return { end: frame.blockEnd, next };
  }

  private *judge(frame: Frame, passage: BlockPassage | undefined, isConfirmed: boolean): Steps<Verdict> {
    const { window } = this;
    const { blockStart, blockEnd } = frame;
    if (yield* this.isFaulty(frame.member, Math.min(blockEnd, window.end)))
      return { next: window.end, isOverrun: false };
    const header = passage?.header ?? window.view(frame.start, blockStart);
    const block = passage?.head ?? window.view(blockStart, Math.min(blockEnd, window.end));
    const isNested = holdsArchive(header, block, !isConfirmed && hasSeparator(window, frame));
    const tail = Math.max(blockStart, Math.min(blockEnd, frame.member?.end ?? Infinity) - TAIL_SIZE / 2);
    const from = isNested || (passage && !window.mayRewind) ? tail : blockStart;
    if (passage && from < window.keep) passage.rewind();
    const rules = { ...this.rules, arc: this.rules.arc || frame.format === 'arc' };
    const verdict = yield* judgeEnd(window, frame, from, passage ? blockEnd - TAIL_SIZE : frame.start, rules);
    // An ARC's one line end between records is too weak a sign that its writer ended the block there.
    if (verdict.end !== undefined || passage || frame.format === 'arc') return verdict;
    const end = this.endOfOverrun(frame, verdict);
    return end === undefined ? verdict : { end, next: verdict.next };
  }

  /** Where a block ends whose length reaches past the next record or the file's end, if it is whole all the same. */
  private endOfOverrun(frame: Frame, { next, isOverrun }: { next: number; isOverrun: boolean }): number | undefined {
    const { window } = this;
    const { start, blockStart, blockEnd } = frame;
    const { fault } = window.decoder;
    const isLast = window.stopped && next === window.end && next < blockEnd && !fault;
    if (!(isOverrun || isLast) || (fault && fault.start < next)) return undefined;
    const end = endBefore(window, frame, next);
    if (end === undefined) return undefined;
    const [header, block] = [window.view(start, blockStart), window.view(blockStart, end)];
    // A file that is cut among a page's last blank lines must not pass for whole.
    if (header.at(-2) === CR && next - end < 4) return undefined;
    return provesWhole(header, block, blockEnd - end, this.rules.maxSize) ? end : undefined;
  }

  /** Unpacks the rest of a member, within reason: if it then fails, that explains what is odd in it. */
  private *isFaulty(member: Member | undefined, from: number): Steps<boolean> {
    const { window } = this;
    if (!member) return false;
    while (member.end === Infinity && !window.stopped && window.end < from + LARGE_BLOCK_SIZE) {
      if (!window.advance()) yield;
    }
    return window.stopped && window.decoder.fault?.offset === member.offset;
  }

  /** Some ARC file headers leave the line end of their second line out of their length. */
  private lacksLegendEnd({ start, blockStart }: Frame, end: number, next: number): boolean {
    const { window } = this;
    if (next - end < 2 || window.byteAt(end) !== LF || window.byteAt(end - 1) === LF) return false;
    if (window.view(start, blockStart).toString('latin1', 0, 9) !== 'filedesc:') return false;
    return window.view(blockStart, end).toString('latin1').split('\n').length === 2;
  }

  private locate({ start, member }: Frame, end: number, next: number): RecordLocation {
    const { file } = this.options;
    if (!this.window.decoder.members) return { file, offset: start, length: end - start };
    if (member?.end === next) return { file, offset: member.offset, length: member.length };
    return { file, offset: null, length: null };
  }

  private *skipRecord(
    frame: Frame,
    offset: number,
    verdict: { next: number; isOverrun: boolean },
    note: string,
  ): Events<void> {
    const { window } = this;
    const declared = `its declared length of ${frame.blockEnd - frame.blockStart} bytes${this.unpackedPlace}${note}`;
    this.position = verdict.next;
    if (verdict.isOverrun) return yield this.damage(offset, `the record is shorter than ${declared}`);
    const isCut = window.stopped && window.end < frame.blockEnd;
    if (window.stopped && verdict.next === window.end && window.decoder.fault) return yield* this.skipFault(offset);
    if (isCut) return yield this.damage(offset, `${ENDS_INSIDE}, short of ${declared}`, true);
    yield* this.skipToRecord(offset, `the record does not end at ${declared}`);
  }

  private *skipJunk(reason: NoHead, offset: number, member: Member | undefined): Events<void> {
    const { window, options } = this;
    if (yield* this.isFaulty(member, this.position)) return yield* this.skipFault(offset);
    if (reason === 'more' && window.decoder.fault) return yield* this.skipFault(offset);
    const opening = window.view(this.position, Math.min(window.end, this.position + SIGNATURE_SIZE));
    const mayBeForeign = this.isAtTop && member !== undefined && !opensRecord(opening);
    const foreign = mayBeForeign
      ? notArchive(options.file, `${options.container} of ${describeOpening(opening)}`)
      : undefined;
    if (foreign && (reason === 'more' || foreignFormat(opening))) throw foreign;
    const causes = {
      more: `${ENDS_INSIDE}'s header`,
      unknown: 'no record starts here',
      cut: 'the record header is cut short',
      'no-length': 'the record header has no valid Content-Length',
      'too-large': new LimitError('the record header', 'maxHeaderSize', options.limits).message,
    };
    this.position++;
    yield* this.skipToRecord(offset, causes[reason] + this.unpackedPlace, reason === 'more', foreign);
  }

  /** Reports damage once it is known what follows it. With `foreign`, finding no record at all is that error. */
  private *skipToRecord(offset: number, cause: string, isCut = false, foreign?: Error): Events<void> {
    const { window } = this;
    const found = yield* findRecord(window, this.position, Infinity, Infinity, this.rules);
    const { fault } = window.decoder;
    this.position = found < 0 ? window.end : found;
    if (found < 0 && fault?.offset === offset) return yield* this.skipFault(offset);
    if (found < 0 && foreign && !fault) throw foreign;
    yield this.damage(offset, cause, isCut && found < 0);
  }

  /** Moves past a member that cannot be unpacked, and past any rest of its record in the members after it. */
  private *skipFault(offset: number): Events<void> {
    const { window } = this;
    const { decoder } = window;
    const { cause, truncated } = decoder.fault!;
    if (truncated && this.options.isGrowing) return yield this.waitAt(offset);
    // Whether the input merely ends here shows only after the search. Other damage is reported without delay.
    if (!truncated) yield this.damage(offset, cause);
    do {
      yield* window.recover();
      this.position = window.keep = window.end;
      const head = yield* this.nextHead();
      if (head !== undefined && typeof head !== 'string') break;
      const found = yield* findRecord(window, this.position, Infinity, Infinity, this.rules);
      this.position = found < 0 ? window.end : found;
      if (found >= 0) break;
    } while (decoder.fault);
    if (!truncated) return;
    const isEnd = window.stopped && this.position === window.end;
    const member = this.options.container === 'zstd' ? 'Zstandard frame' : 'gzip member';
    yield this.damage(offset, isEnd ? cause : `the ${member} is cut short`, isEnd);
  }

  private get unpackedPlace(): string {
    return this.intoMember > 0 ? ` (at unpacked byte ${this.intoMember})` : '';
  }

  private damage(offset: number, cause: string, truncated = false): Damage {
    const { file } = this.options;
    return truncated ? { file, offset, cause, truncated } : { file, offset, cause };
  }

  private warnOnce(offset: number, cause: string): void {
    if (this.warned.has(cause)) return;
    this.warned.add(cause);
    this.options.onWarning(this.damage(offset, cause));
  }
}
