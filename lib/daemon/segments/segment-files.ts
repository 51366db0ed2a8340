import { hash } from 'node:crypto';
import { readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { RawRecord } from '../../formats/archive/raw-record.js';
import type { SourceContext } from '../../plan/context.js';
import type { Capture } from '../../record/capture.js';
import { openCapture } from '../../record/open-capture.js';
import { isFirstSegment } from '../../record/segments.js';
import { makeFolder, syncToDisk, writingIn } from '../../storage/disk.js';
import type { InputFile } from '../../storage/inputs.js';
import { PartFile } from '../../storage/part-file.js';

/** Each record has a folder. It holds `1.warc`, `2.warc` and so on, `N.last.warc`, and the note on the first. */
const SEGMENT_NAME = /^(\d+)(\.last)?\.warc$/;
const NOTE_NAME = 'first.json';
const MAY_BE_SEGMENT = /warc-segment-number/i;

/** Where a record's first segment was. */
interface FirstNote {
  file: string;
  offset: number;
  url: string | undefined;
}

/** The segments of one record that have come so far. */
export interface SegmentSet {
  /** From the first up to the first gap. */
  files: InputFile[];
  isWhole: boolean;
  first: FirstNote | undefined;
  /** When the last one came. */
  time: number;
}

/** Takes the segments out of `batches`, and keeps them in `folder`. Keeping one twice changes nothing. */
export async function* withoutSegments(
  batches: AsyncIterable<RawRecord[]>,
  folder: string,
  task: SourceContext,
): AsyncGenerator<RawRecord[]> {
  const mayBeSegment = ({ header }: RawRecord): boolean => MAY_BE_SEGMENT.test(header.toString('latin1'));
  for await (const batch of batches) {
    const kept = new Set<RawRecord>();
    for (const raw of batch.filter(mayBeSegment)) if (await keep(openCapture(raw, task), folder, task)) kept.add(raw);
    yield kept.size === 0 ? batch : batch.filter((raw) => !kept.has(raw));
  }
}

export function readSet(folder: string): SegmentSet {
  const names = new Map<number, string>();
  for (const name of readdirSync(folder)) if (SEGMENT_NAME.test(name)) names.set(parseInt(name), name);
  const first: FirstNote | undefined = names.has(1)
    ? JSON.parse(readFileSync(join(folder, NOTE_NAME), 'utf8'))
    : undefined;
  const files: InputFile[] = [];
  let isWhole = false;
  while (!isWhole && names.has(files.length + 1)) {
    const name = names.get(files.length + 1)!;
    files.push({ name: first!.file, path: join(folder, name), size: statSync(join(folder, name)).size, version: '' });
    isWhole = name.includes('.last');
  }
  return { files, isWhole, first, time: statSync(folder).mtimeMs };
}

/** False for a record that is whole as it is. */
async function keep(capture: Capture, home: string, task: SourceContext): Promise<boolean> {
  const { type, url, warcHeaders, raw } = capture;
  const number = Number(warcHeaders.get('WARC-Segment-Number'));
  const isLast = warcHeaders.has('WARC-Segment-Total-Length');
  if (type === 'continuation' ? !Number.isSafeInteger(number) || number < 2 : !isFirstSegment(capture) || isLast)
    return false;
  const origin = warcHeaders.get(number === 1 ? 'WARC-Record-ID' : 'WARC-Segment-Origin-ID') ?? '';
  const folder = makeFolder(join(home, hash('sha256', origin.replace(/^<|>$/g, '')).slice(0, 32)));
  const write = async (name: string, ...pieces: (Iterable<Buffer> | AsyncIterable<Buffer>)[]): Promise<void> => {
    const draft = new PartFile(join(folder, `.${task.uniqueName()}`));
    try {
      for (const piece of pieces) for await (const chunk of piece) draft.write(chunk);
    } finally {
      draft.close();
    }
    syncToDisk(draft.path);
    writingIn(folder, () => renameSync(draft.path, join(folder, name)));
  };
  const { header, block, location } = raw;
  const note: FirstNote = { file: location.file, offset: location.offset ?? 0, url: url ?? undefined };
  if (number === 1) await write(NOTE_NAME, [Buffer.from(JSON.stringify(note))]);
  await write(`${number}${isLast ? '.last' : ''}.warc`, [header], Buffer.isBuffer(block) ? [block] : block.chunks(), [
    Buffer.from('\r\n\r\n'),
  ]);
  for (const path of [folder, home, dirname(home), dirname(dirname(home))]) syncToDisk(path, 'folder');
  return true;
}
