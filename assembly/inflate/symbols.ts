import {
  DISTANCE_BITS,
  END_OF_BLOCK,
  distanceEntry,
  literalEntry,
  INVALID,
  LITERAL,
  LITERAL_BITS,
  lookUp,
  SUBTABLE,
  subtableEntry,
  valueOf,
} from './code-tables';
import { DISTANCES, INPUT, LITERALS, OUTPUT_LIMIT } from './layout';
import { outputEnd, outputStart, peek, position, seek, setOutputEnd, skip } from './stream';

export const enum Step {
  DONE,
  BLOCK_ENDED,
  FAILED,
}

/** Decodes literals and matches while input and room are plentiful, and stops in front of anything else. */
export function decodeMany(inputSize: i32): void {
  const inputLimit = inputSize - 16;
  const start = outputStart;
  let out = outputEnd;
  // `bits` has `count` bits that are not used yet, and `next` is the byte after them. Only the low six bits of
  // `count` matter, so whole entries are subtracted from it.
  let next = (position >> 3) + 7;
  let count = 56 - (position & 7);
  let bits = peek() | (load<u64>(next, INPUT) << count);
  let entry = literalEntry(bits);
  // Signs are combined here and in `copyMatch` because that compiles to a single branch.
  while (((next - inputLimit) & (out - OUTPUT_LIMIT)) < 0) {
    if (entry & LITERAL) {
      bits >>>= entry;
      count -= entry;
      store<u8>(out++, entry >> 16);
      entry = literalEntry(bits);
      if (entry & LITERAL) {
        bits >>>= entry;
        count -= entry;
        store<u8>(out++, entry >> 16);
        entry = literalEntry(bits);
      }
      bits |= load<u64>(next, INPUT) << count;
      next += (~count >> 3) & 7;
      count |= 56;
      continue;
    }
    if (entry & (SUBTABLE | END_OF_BLOCK | INVALID)) {
      if (!(entry & SUBTABLE)) break;
      entry = subtableEntry(LITERALS, LITERAL_BITS, bits, entry);
      continue;
    }
    const rest = bits >>> entry;
    let distance = distanceEntry(rest);
    if (distance & (SUBTABLE | INVALID)) {
      distance = lookUp(DISTANCES, DISTANCE_BITS, rest);
      if (distance & INVALID) break;
    }
    const length = valueOf(entry, bits);
    const from = out - valueOf(distance, rest);
    if (from < start) break;
    count -= entry + distance;
    // The next entry is fetched ahead of the copy, whose branches are the hardest to predict.
    bits = rest >>> distance;
    entry = literalEntry(bits);
    bits |= load<u64>(next, INPUT) << count;
    next += (~count >> 3) & 7;
    count |= 56;
    copyMatch(from, out, length);
    out += length;
  }
  seek((next << 3) - (count & 63));
  setOutputEnd(out);
}

/** Decodes one symbol. If that reads past the input, the caller takes it back. */
export function decodeOne(): Step {
  const bits = peek();
  const entry = lookUp(LITERALS, LITERAL_BITS, bits);
  skip(entry & 0xff);
  if (entry & INVALID) return Step.FAILED;
  if (entry & END_OF_BLOCK) return Step.BLOCK_ENDED;
  if (entry & LITERAL) {
    store<u8>(outputEnd, entry >> 16);
    setOutputEnd(outputEnd + 1);
    return Step.DONE;
  }
  const rest = bits >>> entry;
  const distance = lookUp(DISTANCES, DISTANCE_BITS, rest);
  skip(distance & 0xff);
  const from = outputEnd - valueOf(distance, rest);
  if (distance & INVALID || from < outputStart) return Step.FAILED;
  copyMatch(from, outputEnd, valueOf(entry, bits));
  setOutputEnd(outputEnd + valueOf(entry, bits));
  return Step.DONE;
}

/** Writes up to 64 bytes too many. */
function copyMatch(from: i32, to: i32, length: i32): void {
  // Loads come first, since one that overlaps the store before it must wait for that.
  const first = v128.load(from);
  const second = v128.load(from, 16);
  const third = v128.load(from, 32);
  const fourth = v128.load(from, 48);
  v128.store(to, first);
  v128.store(to, second, 16);
  v128.store(to, third, 32);
  v128.store(to, fourth, 48);
  if (((64 - length) | (to - from - length)) < 0) copyLongOrRepeating(from, to, length);
}

function copyLongOrRepeating(from: i32, to: i32, length: i32): void {
  const end = to + length;
  // A short pattern is doubled until it fills a vector.
  while (to - from < 16) {
    v128.store(to, v128.load(from));
    to += to - from;
    if (to >= end) return;
  }
  do {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    from += 32;
    to += 32;
  } while (to < end);
}
