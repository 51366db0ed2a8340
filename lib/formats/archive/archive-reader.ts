import type { Damage } from '../../base/damage.js';
import type { Limits } from '../../base/limits.js';
import type { ByteSource } from '../../storage/byte-source.js';
import type { NamelessFile } from '../../storage/nameless-file.js';
import { StoredInput } from '../../storage/unpack/stored-input.js';
import { openDecoder, type Container } from './containers.js';
import { findStart, sniffLayout, type Layout } from './find-start.js';
import { Framer, type RecordStart } from './framer.js';
import type { RawRecord } from './raw-record.js';
import { storedMember } from './stored-member.js';
import { UnpackedWindow } from './unpacked-window.js';

/** Small enough to be in the processor's cache still when the steps get it. */
const BATCH_SIZE = 256 << 10;
const BATCH_RECORDS = 1024;

export interface ArchiveReaderOptions {
  /** Reads from the first clean boundary at or after `from` to the first at or after `to`. Needs a seekable source. */
  from?: number;
  to?: number;
  /** `from` is known to be where the previous range stopped. Otherwise the start is a guess. */
  exactStart?: boolean;
  /** The file may yet grow, so reading stops at a record that its end cuts. */
  isGrowing?: boolean;
  limits: Limits;
  /** Holds large blocks that cannot be read again from the source. */
  spoolDir: string;
  /** Opens the source again, for large blocks. */
  reopen?: () => Promise<ByteSource>;
  /** The consumer is done with a batch when it asks for the next. */
  recycle?: boolean;
  /** Gives records their gzip members, for a writer to copy. */
  keepMembers?: boolean;
  /** Called after the records before the damage were yielded. May throw to end the read. */
  onDamage(damage: Damage): void;
  onWarning(warning: Damage): void;
  /** Hears where each record starts, be it damaged. Every batch is then one record, that of the latest start. */
  onStart?(start: RecordStart): void;
}

/** Reads the records of a WARC or ARC file, or of a range of it. The caller closes the source. */
export class ArchiveReader {
  /** Where reading began; null if the range holds no boundary. Set before anything is yielded or reported. */
  start: number | null = null;
  /** Where the next range starts, once the batches are exhausted. */
  next: number;
  /** The stored offset reached so far. */
  position: number;
  /** Set before anything is yielded. */
  container: Container | undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly options: ArchiveReaderOptions,
  ) {
    this.next = this.position = options.from ?? 0;
  }

  async *batches(): AsyncGenerator<RawRecord[]> {
    const { source, options } = this;
    const { from = 0, to = Infinity, recycle = false } = options;
    const input = new StoredInput(source);
    const layout = await this.findLayout(input, from, to);
    if (!layout) return;
    this.container = layout.container;

    const window = new UnpackedWindow(openDecoder(layout.container, input, layout.offset), recycle);
    if (layout.container === 'plain') window.knownEnd = source.size ?? Infinity;
    const spools: NamelessFile[] = [];
    const events = new Framer(window, {
      ...layout,
      file: source.name,
      to,
      isLive: !input.seekable,
      isGrowing: options.isGrowing,
      isAtTop: from === 0 && !layout.isDamaged,
      limits: options.limits,
      spoolDir: options.spoolDir,
      reopen: input.seekable ? options.reopen : undefined,
      onWarning: (warning) => options.onWarning(warning),
      onStart: options.onStart,
      onSpool: (spool) => void (recycle && spools.push(spool)),
      keepMember: options.keepMembers ? (member) => storedMember(member, input, options.reopen) : undefined,
    }).events();

    try {
      let batch: RawRecord[] = [];
      let size = 0;
      for (;;) {
        const { done, value } = events.next();
        if (Array.isArray(value)) {
          size += value.reduce((sum, { header, block }) => sum + header.length + block.length, 0);
          if (batch.push(...value) < BATCH_RECORDS && size < BATCH_SIZE && !options.onStart) continue;
        }
        this.position = done ? value : Math.max(this.position, window.decoder.position);
        // A stream may keep its next bytes back for long, so what is ready goes out first.
        if (batch.length > 0 && (value !== undefined || !input.seekable)) {
          yield batch;
          batch = [];
          size = 0;
          if (recycle) window.recycle();
          for (const spool of spools.splice(0)) spool.release();
        }
        if (done) return void (this.next = value);
        if (options.keepMembers) input.hold = window.decoder.members?.[0]?.offset ?? Infinity;
        if (value === undefined) await input.load();
        else if ('cause' in value) options.onDamage(value);
      }
    } finally {
      events.return(0);
      window.close();
      input.release();
    }
  }

  /** Settles how and where to start. Undefined if there is nothing to read. */
  private async findLayout(input: StoredInput, from: number, to: number): Promise<Layout | undefined> {
    const { source, options } = this;
    const file = source.name;
    const maxSize = options.limits.maxHeaderSize;
    const isExact = from === 0 || options.exactStart;
    if (isExact) this.start = from;
    if (from > 0 && from >= (source.size ?? Infinity)) return undefined;
    if (from >= to && source.size !== 0) return undefined;

    const layout = await input.run(sniffLayout(input, file, maxSize));
    if (!layout) return void options.onWarning({ file, offset: 0, cause: 'the file is empty' });
    if (from === 0) {
      if (layout.isDamaged) options.onDamage({ file, offset: 0, cause: 'no record starts here' });
      return layout;
    }
    if (isExact) return { ...layout, offset: from };
    const guess = await input.run(findStart(input, from, to, { ...layout, maxSize }));
    if (!guess) return void (this.next = this.position = Math.min(to, source.size ?? to));
    this.start = guess.offset;
    return { ...layout, offset: guess.offset };
  }
}
