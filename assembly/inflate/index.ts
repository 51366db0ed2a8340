// Inflates one raw DEFLATE stream at a time, from input that comes in pieces. See lib/storage/unpack/gzip/simd-inflater.ts.

import { reserve } from '../memory';
import { readCodes, useFixedCodes } from './block-header';
import { buildCrcTables, extendCrc } from './crc';
import { gzipHeaderEnd } from './gzip-header';
import { HISTORY_SIZE, INPUT, MAX_MEMBERS, MEMBER_ENDS, MEMORY_END, OUTPUT, OUTPUT_LIMIT } from './layout';
import { outputEnd, position, seek, setOutputEnd, skip, startOutput, take } from './stream';
import { decodeMany, decodeOne, Step } from './symbols';

export { extendCrc } from './crc';
export { INPUT, MAX_INPUT_SIZE, MEMBER_ENDS, OUTPUT } from './layout';

/** Why `inflate` returned. */
const enum Stop {
  NEEDS_INPUT,
  OUTPUT_FULL,
  ENDED,
  FAILED,
}
const enum State {
  HEADER,
  STORED,
  CODED,
}

/** What the last call did: where its output starts and ends, and how many bytes at INPUT it is done with. */
export const REPORT = memory.data(12, 4);

const TRAILER_SIZE: i32 = 8;

let state = State.HEADER;
let isLastBlock = false;
let storedLeft: i32 = 0;

reserve(MEMORY_END);
buildCrcTables();

export function reset(): void {
  state = State.HEADER;
  seek(0);
  startOutput(OUTPUT);
}

/** Goes on with the `size` bytes at INPUT, which begin with the first byte that the last call was not done with. */
export function inflate(size: i32): Stop {
  if (outputEnd >= OUTPUT_LIMIT) {
    memory.copy(OUTPUT, outputEnd - HISTORY_SIZE, HISTORY_SIZE);
    setOutputEnd(OUTPUT + HISTORY_SIZE);
  }
  store<i32>(REPORT, outputEnd);
  const stop = run(size);
  store<i32>(REPORT, outputEnd, 4);
  store<i32>(REPORT, (position + (stop === Stop.ENDED ? 7 : 0)) >> 3, 8);
  seek(position & 7);
  return stop;
}

/**
 * Inflates whole gzip members from the `size` bytes at INPUT to OUTPUT, and lists them in MEMBER_ENDS. It stops in front
 * of one that is over `maxSize` bytes, does not fit `room`, or is not sound. Gives their number, and ends the stream.
 */
export function inflateMembers(size: i32, maxSize: i32, room: i32): i32 {
  let count = 0;
  for (let at = 0, out = OUTPUT; count < MAX_MEMBERS; count++) {
    const limit = min(at + maxSize, size) - TRAILER_SIZE;
    const body = gzipHeaderEnd(at, limit);
    if (body < 0) break;
    state = State.HEADER;
    seek(body << 3);
    startOutput(out);
    // Decoding is fast only well before the end of its input, so it may go a little past the limit.
    if (run(min(limit + 32, size)) !== Stop.ENDED || outputEnd > OUTPUT + room) break;
    const trailer = (position + 7) >> 3;
    if (trailer > limit || load<i32>(trailer, INPUT + 4) !== outputEnd - out) break;
    if (load<u32>(trailer, INPUT) !== extendCrc(out, outputEnd - out, 0)) break;
    at = trailer + TRAILER_SIZE;
    out = outputEnd;
    store<i32>(count << 3, at, MEMBER_ENDS);
    store<i32>(count << 3, out - OUTPUT, MEMBER_ENDS + 4);
  }
  return count;
}

function run(size: i32): Stop {
  while (true) {
    if (state === State.CODED) decodeMany(size);
    if (outputEnd >= OUTPUT_LIMIT) return Stop.OUTPUT_FULL;

    // A step may read past the input, and is then taken back.
    const stateBefore = state;
    const positionBefore = position;
    const outputBefore = outputEnd;
    const step = state === State.HEADER ? readHeader() : state === State.CODED ? decodeOne() : copyStored(size);
    if (position > size << 3 || (position === positionBefore && step === Step.DONE)) {
      state = stateBefore;
      seek(positionBefore);
      setOutputEnd(outputBefore);
      return Stop.NEEDS_INPUT;
    }
    if (step === Step.FAILED) return Stop.FAILED;
    if (step === Step.BLOCK_ENDED) {
      if (isLastBlock) return Stop.ENDED;
      state = State.HEADER;
    }
  }
}

function readHeader(): Step {
  isLastBlock = take(1) === 1;
  const type = take(2);
  state = type === 0 ? State.STORED : State.CODED;
  if (type === 0) {
    skip(-position & 7);
    storedLeft = take(16);
    return (storedLeft ^ take(16)) === 0xffff ? Step.DONE : Step.FAILED;
  }
  if (type === 1) useFixedCodes();
  return type === 1 || (type === 2 && readCodes()) ? Step.DONE : Step.FAILED;
}

function copyStored(size: i32): Step {
  const count = min(storedLeft, min(size - (position >> 3), OUTPUT_LIMIT - outputEnd));
  memory.copy(outputEnd, INPUT + (position >> 3), count);
  skip(count << 3);
  setOutputEnd(outputEnd + count);
  storedLeft -= count;
  return storedLeft === 0 ? Step.BLOCK_ENDED : Step.DONE;
}
