import { INPUT } from './layout';

const MAGIC = 0x088b1f;
const HAS_EXTRA = 4 << 24;
const HAS_NAME = 8 << 24;

/** Where the gzip header at `at` ends. -1 if that is not before `limit`, or if it has a comment or a CRC. */
export function gzipHeaderEnd(at: i32, limit: i32): i32 {
  const opening = load<i32>(at, INPUT);
  if ((opening & ~(HAS_EXTRA | HAS_NAME)) !== MAGIC) return -1;
  let end = opening & HAS_EXTRA ? at + 12 + load<u16>(at, INPUT + 10) : at + 10;
  if (opening & HAS_NAME) while (end < limit && load<u8>(end++, INPUT) !== 0);
  return end < limit ? end : -1;
}
