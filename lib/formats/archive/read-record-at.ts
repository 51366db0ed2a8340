import { WarcflowError } from '../../base/errors.js';
import type { ByteSource } from '../../storage/byte-source.js';
import { GZIP_MAGIC } from '../../storage/unpack/gzip/gzip-header.js';
import { StoredInput, type Steps } from '../../storage/unpack/stored-input.js';
import { opensZstd } from '../../storage/unpack/zstd/frame-unpacker.js';
import { openZstdAt } from '../../storage/unpack/zstd/open-at.js';
import type { ArchiveReaderOptions } from './archive-reader.js';
import { openDecoder, type Container } from './containers.js';
import { Framer } from './framer.js';
import type { RawRecord } from './raw-record.js';
import { leadSize, readHead } from './record-head.js';
import { storedMember } from './stored-member.js';
import { UnpackedWindow } from './unpacked-window.js';

/** Enough to see the separator and the start of the next record in the same read. */
const READ_AHEAD = 1024;

/** How many bytes to fetch past a record. In a plain file, only what follows a record shows whether its length is right. */
export const readAheadIn = (file: string): number => (/\.(gz|zst)($|[?#])/i.test(file) ? 0 : READ_AHEAD);

/**
 * The bytes that were fetched for the range [start, end), as a source for the record at `offset`. If they are too few
 * to tell where a plain record ends, reading it fails with NO_RECORD.
 */
export function fetchedSource(
  name: string,
  bytes: Buffer,
  { start, end }: { start: number; end: number },
  offset: number,
  length: number | null,
): ByteSource {
  const isPlain = containerAt(bytes.subarray(offset - start)) === 'plain';
  const stop = Math.min(start + bytes.length, isPlain || !length ? end : offset + length);
  const goesOn = isPlain && stop === end;
  return {
    name,
    size: goesOn ? Number.MAX_SAFE_INTEGER : stop,
    async read(target, position) {
      if (position >= start && position < stop) return bytes.copy(target, 0, position - start, stop - start);
      if (goesOn) throw new WarcflowError('NO_RECORD', `the record at offset ${offset} of ${name} needs more bytes`);
      return 0;
    },
    close: async () => {},
  };
}

const containerAt = (opening: Buffer): Container =>
  opening[0] === GZIP_MAGIC[0] ? 'gzip' : opensZstd(opening) ? 'zstd' : 'plain';

/** Reads the one record at a location in a seekable source. Fails with NO_RECORD if no whole record is there. */
export async function readRecordAt(
  source: ByteSource,
  offset: number,
  length: number,
  { limits, spoolDir, reopen }: Pick<ArchiveReaderOptions, 'limits' | 'spoolDir' | 'reopen'>,
): Promise<RawRecord> {
  const file = source.name;
  const missing = (cause: string): Error =>
    new WarcflowError('NO_RECORD', `${file} has no record at offset ${offset}: ${cause}`);
  if (!Number.isSafeInteger(offset) || offset < 0 || !(length > 0)) throw missing('the location is not valid');

  const input = new StoredInput(source, Math.ceil(length) + READ_AHEAD);
  await input.run(input.require(offset, 4));
  if (input.available(offset) === 0) throw missing('the file ends before it');
  const container = containerAt(input.bytes.subarray(offset - input.base, input.end - input.base));
  const decoder =
    container === 'zstd' ? await openZstdAt(source, input, offset) : openDecoder(container, input, offset);
  const window = new UnpackedWindow(decoder, false);
  if (container === 'gzip') input.hold = offset;
  const ignore = (): void => {};
  const events = new Framer(window, {
    ...{ file, container, limits, spoolDir, reopen },
    ...{ to: Infinity, arc: false, isLive: false, isAtTop: offset === 0, onWarning: ignore, onSpool: ignore },
    keepMember: (member) => storedMember(member, input, reopen),
  }).events();
  try {
    // Checked first, because the framer would search on through the file before it reports.
    if (!(await input.run(opensWithHeader(window, offset === 0, limits.maxHeaderSize)))) {
      throw missing(window.decoder.fault?.cause ?? 'no record header starts there');
    }
    let step = events.next();
    for (; step.value === undefined; step = events.next()) await input.load();
    if (step.done) throw missing('the file ends before it');
    if ('cause' in step.value) throw missing(step.value.cause);
    return step.value[0];
  } finally {
    events.return(0);
    window.close();
    input.release();
  }
}

function* opensWithHeader(window: UnpackedWindow, isAtTop: boolean, maxSize: number): Steps<boolean> {
  while (yield* window.reach(window.end + 1)) {
    const bytes = window.view(window.base, window.end);
    const lead = isAtTop ? leadSize(bytes, 0, bytes.length) : 0;
    const head = readHead(bytes, lead, bytes.length, maxSize);
    if (head !== 'more') return typeof head !== 'string';
  }
  return false;
}
