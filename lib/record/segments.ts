import { codeOf } from '../base/errors.js';
import { ArchiveReader } from '../formats/archive/archive-reader.js';
import type { LargeBlock, RawRecord } from '../formats/archive/raw-record.js';
import type { TaskContext } from '../plan/context.js';
import type { InputFile } from '../storage/inputs.js';
import { NamelessFile } from '../storage/nameless-file.js';
import { openInput } from '../storage/storage.js';
import type { Capture } from './capture.js';
import { headerBlock } from './header-block.js';
import { openCapture } from './open-capture.js';

type Bytes = Pick<LargeBlock, 'length' | 'chunks'>;

/** A first segment whose bytes no longer depend on its reader. */
export interface FirstSegment {
  capture: Capture;
  bytes: Bytes;
}

interface Continuation {
  bytes: Bytes;
  /** Only the last one has it. */
  totalLength: string | undefined;
}

const CHUNK_SIZE = 1 << 20;
const OF_ONE_SEGMENT = /^(warc-segment-(number|total-length)|warc-block-digest|content-length)$/i;

const idOf = (value = ''): string => value.replace(/^<|>$/g, '');

export const isFirstSegment = (capture: Capture): boolean =>
  !capture.raw.isWhole &&
  capture.type !== 'continuation' &&
  Number(capture.warcHeaders.get('WARC-Segment-Number')) === 1;

/** Puts segmented records together for one task. It searches the inputs once at most, and no further than it must. */
export class SegmentJoiner {
  /** By number and origin. */
  private readonly continuations = new Map<string, Continuation>();
  private search: AsyncGenerator<void> | undefined;
  private spool: NamelessFile | undefined;

  constructor(
    private readonly listFiles: () => Promise<InputFile[]>,
    private readonly task: TaskContext,
  ) {
    task.defer(async () => void (await this.search?.return(undefined)));
  }

  async keepFirst({ raw }: Capture): Promise<FirstSegment> {
    const capture = openCapture({ ...raw, header: Buffer.from(raw.header), block: Buffer.alloc(0) }, this.task);
    return { capture, bytes: await this.keep(raw.block) };
  }

  async keepContinuation({ raw, warcHeaders }: Capture): Promise<void> {
    const key = `${Number(warcHeaders.get('WARC-Segment-Number'))} ${idOf(warcHeaders.get('WARC-Segment-Origin-ID'))}`;
    if (this.continuations.has(key)) return;
    const totalLength = warcHeaders.get('WARC-Segment-Total-Length');
    this.continuations.set(key, { bytes: await this.keep(raw.block), totalLength });
  }

  /** Whether `last` is the continuation that ends the record of `first`. */
  static ends({ warcHeaders: last }: Capture, { capture: { warcHeaders: first } }: FirstSegment): boolean {
    return (
      last.has('WARC-Segment-Total-Length') &&
      idOf(last.get('WARC-Segment-Origin-ID')) === idOf(first.get('WARC-Record-ID'))
    );
  }

  /** The whole record, or undefined once its loss is reported. `path` is that of the first segment's file. */
  async join({ capture, bytes }: FirstSegment, path: string | undefined): Promise<RawRecord | undefined> {
    const { warcHeaders, raw } = capture;
    const { file, offset } = raw.location;
    const lost = (cause: string): undefined =>
      void this.task.damage({ file, offset: offset ?? 0, cause: `${capture.url ?? 'a record'}: ${cause}` });
    const parts = [bytes];
    let totalLength = warcHeaders.get('WARC-Segment-Total-Length');
    while (totalLength === undefined) {
      const next = this.continuations.get(`${parts.length + 1} ${idOf(warcHeaders.get('WARC-Record-ID'))}`);
      if (next) {
        parts.push(next.bytes);
        totalLength = next.totalLength;
      } else if ((await (this.search ??= this.searchFrom(path, offset ?? 0)).next()).done) {
        return lost(`segment ${parts.length + 1} is in none of the inputs`);
      }
    }
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    if (length !== Number(totalLength)) return lost(`its segments hold ${length} bytes, but declare ${totalLength}`);
    const fields = [...warcHeaders].filter(([name]) => !OF_ONE_SEGMENT.test(name));
    const version = raw.header.toString('latin1', 0, raw.header.indexOf('\n')).trim();
    const header = headerBlock(version, [...fields, ['Content-Length', String(length)]]);
    const block = await this.blockOf(parts, length);
    return { format: 'warc', header, block, location: { file, offset: null, length: null } };
  }

  private async blockOf(parts: Bytes[], length: number): Promise<Buffer | LargeBlock> {
    const { maxPayloadSize, maxHeaderSize } = this.task.settings.limits;
    async function* chunks(): AsyncGenerator<Buffer> {
      for (const part of parts) yield* part.chunks();
    }
    const wanted = length <= maxPayloadSize ? length : Math.min(length, maxHeaderSize + CHUNK_SIZE);
    const head = Buffer.allocUnsafeSlow(wanted);
    let filled = 0;
    for await (const chunk of chunks()) if ((filled += chunk.copy(head, filled)) === wanted) break;
    return wanted === length ? head : { length, head, chunks };
  }

  /** What cannot be read again from its file waits on disk. */
  private async keep(block: RawRecord['block']): Promise<Bytes> {
    const { length } = block;
    if (!Buffer.isBuffer(block) && !block.readWhole) return { length, chunks: block.chunks };
    const spool = (this.spool ??= new NamelessFile(this.task.settings.spillDir));
    const start = spool.size;
    for await (const chunk of Buffer.isBuffer(block) ? [block] : block.chunks()) spool.append(chunk);
    async function* chunks(): AsyncGenerator<Buffer> {
      for (let at = 0; at < length; at += CHUNK_SIZE) {
        const chunk = Buffer.allocUnsafe(Math.min(CHUNK_SIZE, length - at));
        spool.readFully(chunk, start + at);
        yield chunk;
      }
    }
    return { length, chunks };
  }

  /** Goes once round all files, from a place in one of them. Pauses at each continuation. */
  private async *searchFrom(path: string | undefined, offset: number): AsyncGenerator<void> {
    const files = await this.listFiles();
    const own = files.findIndex((file) => file.path === path);
    if (own >= 0 && !files[own].unseekable && !files[own].unsized) yield* this.searchIn(files[own], offset);
    for (const file of [...files.slice(own + 1), ...files.slice(0, own + 1)]) yield* this.searchIn(file, 0);
  }

  private async *searchIn(file: InputFile, from: number): AsyncGenerator<void> {
    const { signal, settings } = this.task;
    const source = await openInput(file, signal);
    // Faults are reported by the task whose share they lie in.
    const ignore = (): void => {};
    const reader = new ArchiveReader(source, {
      ...{ from, exactStart: true, limits: settings.limits, spoolDir: settings.spillDir },
      ...{ reopen: () => openInput(file), onDamage: ignore, onWarning: ignore },
    });
    try {
      for await (const batch of reader.batches()) {
        signal.throwIfAborted();
        for (const raw of batch) {
          const capture = openCapture(raw, this.task);
          if (capture.type === 'continuation') yield await this.keepContinuation(capture);
        }
      }
    } catch (error) {
      if (codeOf(error) !== 'NOT_ARCHIVE') throw error;
    } finally {
      await source.close();
    }
  }
}
