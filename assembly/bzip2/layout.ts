// The module's memory. Nothing is allocated.

const MAX_BLOCK: i32 = 900000;
export const MAX_GROUPS: i32 = 6;
const MAX_SELECTORS: i32 = 1 << 15;
export const GROUP_SIZE: i32 = 4096;
export const INPUT_PART: i32 = 16 << 10;
export const PIECE_SIZE: i32 = 256 << 10;
export const LANES: i32 = 8;
/** Vectors and runs are read and written this far past an end. */
const SLACK: i32 = 512;
const BLOCK_ROOM: i32 = MAX_BLOCK + SLACK;

/** After the compiler's own static data. */
export const CRC_TABLES: i32 = 1 << 12;
/** For each of 16 places, the shuffle that moves it to the front. */
export const SHUFFLES: i32 = CRC_TABLES + 8 * 1024;
export const RECENT: i32 = SHUFFLES + 256;
export const COUNTS: i32 = RECENT + 256;
export const LENGTHS: i32 = COUNTS + 1024;
export const GROUPS: i32 = LENGTHS + 512;
export const SELECTORS: i32 = GROUPS + MAX_GROUPS * GROUP_SIZE;
export const WALKS: i32 = SELECTORS + MAX_SELECTORS;
export const STRETCHES: i32 = WALKS + 16 * LANES;
export const PIECE: i32 = STRETCHES + 16 * 1024;
/** The last column of the sorted rotations, and later the block in its own order. */
export const BLOCK: i32 = PIECE + PIECE_SIZE + SLACK;
export const LINKS: i32 = BLOCK + BLOCK_ROOM;
export const INPUT: i32 = LINKS + 4 * MAX_BLOCK;
/** 900,000 codes of 20 bits, and their tables. */
export const INPUT_END: i32 = INPUT + 2400000;
export const LANE_SIZE: i32 = BLOCK_ROOM;
export const LANE_BYTES: i32 = INPUT_END + INPUT_PART + SLACK;
export const MEMORY_END: i32 = LANE_BYTES + LANES * LANE_SIZE;
