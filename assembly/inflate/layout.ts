export const HISTORY_SIZE: i32 = 32 << 10;
export const MAX_INPUT_SIZE: i32 = 64 << 10;
/** Room for the start of a block header that the input before ended in. */
const CARRY_SIZE: i32 = 1 << 10;
/** A header is read this far past the end of the input, and a match is written this far past the output's limit. */
const SLACK: i32 = 1 << 10;
const TABLE_SIZE: i32 = 32 << 10;

/** After the compiler's own static data. */
export const CODE_LENGTHS: i32 = 4 << 10;
export const COUNTS: i32 = CODE_LENGTHS + 512;
export const NEXT_CODES: i32 = COUNTS + 64;
export const USED_SYMBOLS: i32 = NEXT_CODES + 64;
export const TREE: i32 = 8 << 10;
export const LITERALS: i32 = TREE + (8 << 10);
export const DISTANCES: i32 = LITERALS + TABLE_SIZE;
export const INPUT: i32 = DISTANCES + TABLE_SIZE;
export const OUTPUT: i32 = INPUT + CARRY_SIZE + MAX_INPUT_SIZE + SLACK;
export const OUTPUT_LIMIT: i32 = OUTPUT + (256 << 10);
export const FOLDED: i32 = OUTPUT_LIMIT + SLACK;
export const CRC_TABLES: i32 = FOLDED + (64 << 10);
export const MAX_MEMBERS: i32 = 1024;
/** For each member of a run, where it ends in the input and in the output. */
export const MEMBER_ENDS: i32 = CRC_TABLES + (8 << 10);
export const MEMORY_END: i32 = MEMBER_ENDS + 8 * MAX_MEMBERS;
