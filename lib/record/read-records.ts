import { listOfStrings, type OneOrMany } from '../base/checks.js';
import { OTHER_TYPES, PARTIAL_CAPTURES } from '../base/counters.js';
import { describeDamage } from '../base/damage.js';
import { UsageError } from '../base/errors.js';
import type { ArchiveReaderOptions } from '../formats/archive/archive-reader.js';
import { detached, type RawRecord } from '../formats/archive/raw-record.js';
import type { SourceContext } from '../plan/context.js';
import type { ByteStream, InputFile } from '../storage/inputs.js';
import { openInput } from '../storage/storage.js';
import type { Capture } from './capture.js';
import { listArchives } from './list-archives.js';
import { openCapture } from './open-capture.js';
import { RecordBody } from './record-body.js';
import { isFirstSegment, SegmentJoiner, type FirstSegment } from './segments.js';
import { CAPTURE_TYPES, WebRecord, type AnyWebRecord } from './web-record.js';

const KNOWN_TYPES = [...CAPTURE_TYPES, 'warcinfo', 'request', 'metadata', 'continuation', 'arc_header'];

/** The default, which also takes the records of WAT files. */
const CAPTURES = new Set(CAPTURE_TYPES);

/** Undefined stands for all. */
export type Types = Set<string> | undefined;

export interface TypeOptions {
  /**
   * `'all'`, or the WARC types to yield. Default: response, revisit, resource, conversion, and the metadata records of
   * a WAT file, whose payload is their JSON.
   *
   * With `'all'` or `continuation`, segments come as stored. Otherwise a first segment and its continuations are one
   * capture with a null offset, in the place of the first, or from a stream in that of the last. A missing segment or a
   * wrong total length is damage. A continuation without its first segment counts as a record of another type.
   */
  types?: 'all' | OneOrMany<string>;
}

/** What the archives of one task share. */
export interface Reading {
  types: Types;
  /** Undefined if segments are yielded as they are stored. */
  joiner: SegmentJoiner | undefined;
  task: SourceContext;
}

export function checkTypes({ types }: TypeOptions, subject: string): Types {
  if (types === undefined) return CAPTURES;
  if (types === 'all') return undefined;
  const names = listOfStrings(types, `${subject}'s types`).map((type) => type.toLowerCase());
  const unknown = names.find((type) => !KNOWN_TYPES.includes(type));
  if (unknown) throw new UsageError(`${unknown} is not a record type; use 'all' or some of ${KNOWN_TYPES.join(', ')}`);
  return new Set(names);
}

/** `listFiles` gives the files in which later segments are looked for. */
export function readingOf(types: Types, listFiles: () => Promise<InputFile[]>, task: SourceContext): Reading {
  return { types, task, joiner: types && !types.has('continuation') ? new SegmentJoiner(listFiles, task) : undefined };
}

/** Few tasks need the other files, so those list them again, instead of every task being sent the list. */
export async function listAgain(inputs: (string | ByteStream)[], task: SourceContext): Promise<InputFile[]> {
  const quiet = { settings: task.settings, signal: task.signal, workDir: () => task.workDir(), warn: () => {} };
  return (await listArchives(inputs, quiet)).filter((input) => 'path' in input);
}

/** How a task reads an archive. `file` is given if it can be opened again. */
export function readerOptionsOf(
  task: SourceContext,
  file: InputFile | undefined,
  isRange: boolean,
): ArchiveReaderOptions {
  return {
    exactStart: isRange && task.knownStart !== undefined,
    limits: task.settings.limits,
    spoolDir: task.settings.spillDir,
    reopen: file && (() => openInput(file)),
    recycle: task.transient,
    keepMembers: task.needs.has('stored'),
    onDamage: (damage) => task.damage(damage),
    onWarning: (warning) => task.warn(describeDamage(warning)),
  };
}

/** The wanted records among `batches`, with their segments joined. With `path`, a payload can be fetched again. */
export async function* recordsOf(
  batches: AsyncIterable<RawRecord[]>,
  file: InputFile | undefined,
  path: string | undefined,
  reading: Reading,
): AsyncGenerator<AnyWebRecord[]> {
  const { joiner, task } = reading;
  const joined = async (first: FirstSegment): Promise<AnyWebRecord[]> => {
    const whole = await joiner!.join(first, file?.path);
    return whole ? [recordOf(openCapture(whole, task), path, task)] : [];
  };
  // A stream cannot be searched ahead, so its first segments wait for their last.
  const waiting: FirstSegment[] = [];
  for await (const batch of batches) {
    let records: AnyWebRecord[] = [];
    let passedOver: number[] = [];
    for (let at = 0; (at = addUnsegmented(records, passedOver, batch, at, path, reading)) < batch.length; at++) {
      const capture = openCapture(batch[at], task);
      let first: FirstSegment | undefined;
      if (capture.type === 'continuation') {
        task.count(OTHER_TYPES);
        if (file) continue;
        await joiner!.keepContinuation(capture);
        const ended = waiting.findIndex((each) => SegmentJoiner.ends(capture, each));
        if (ended >= 0) [first] = waiting.splice(ended, 1);
      } else if (file) {
        first = await joiner!.keepFirst(capture);
      } else {
        waiting.push(await joiner!.keepFirst(capture));
      }
      if (!first) continue;
      // A joined record may be large, so a batch holds one at most.
      yield* counting(records, passedOver, task);
      records = await joined(first);
      passedOver = [];
    }
    yield* counting(records, passedOver, task);
  }
  for (const first of waiting) yield await joined(first);
}

/** Yields the records. If the steps stop among them, the rest of the batch was only read ahead, and is not counted. */
function* counting(records: AnyWebRecord[], passedOver: number[], task: SourceContext): Generator<AnyWebRecord[]> {
  const first = task.itemsTaken;
  if (passedOver.length > 0) task.count(OTHER_TYPES, passedOver.length);
  let isStopped = true;
  try {
    yield records;
    isStopped = false;
  } finally {
    if (isStopped) {
      const taken = task.itemsTaken - first;
      const others = passedOver.filter((wanted) => wanted >= taken).length;
      const partial = records.slice(taken).filter(isPartial).length;
      if (others > 0) task.count(OTHER_TYPES, -others);
      if (partial > 0) task.count(PARTIAL_CAPTURES, -partial);
    }
  }
}

const isPartial = (record: AnyWebRecord): boolean =>
  record.truncated !== null && record.truncated !== 'segment' && record.isCapture;

/**
 * Adds the wanted records of a batch from `at` on, and gives the place of the first segment that needs joining.
 * For each other record, `passedOver` gets the number of wanted ones before it.
 */
function addUnsegmented(
  records: AnyWebRecord[],
  passedOver: number[],
  batch: RawRecord[],
  at: number,
  path: string | undefined,
  { types, joiner, task }: Reading,
): number {
  for (; at < batch.length; at++) {
    const capture = openCapture(batch[at], task);
    const isWanted = !types || types.has(capture.type) || (types === CAPTURES && capture.isWat);
    if (joiner && (isWanted ? isFirstSegment(capture) : capture.type === 'continuation')) break;
    if (isWanted) records.push(recordOf(task.transient ? capture : openCapture(detached(batch[at]), task), path, task));
    else passedOver.push(records.length);
  }
  return at;
}

export function recordOf(capture: Capture, path: string | undefined, task: SourceContext): AnyWebRecord {
  const record = new WebRecord(new RecordBody(capture, path, task));
  if (isPartial(record)) task.count(PARTIAL_CAPTURES);
  return record;
}
