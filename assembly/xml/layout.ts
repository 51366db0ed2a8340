// The module's memory. Nothing is allocated: an element that needs more than this is left to saxes.

export const MAX_SIZE: i32 = 8 << 20;
export const MAX_DEPTH: i32 = 1 << 12;
export const MAX_NAMES: i32 = 1 << 12;
export const MAX_NAME_SIZE: i32 = 128;
/** Vectors are read and written this far past the end of the input and of the text. */
const SLACK: i32 = 256;

export const SLOT_COUNT: i32 = 4 * MAX_NAMES;
export const NAME_SIZE: i32 = 32 + MAX_NAME_SIZE;
/** The size of an event, of an open element and of a prefix. */
export const ENTRY_SIZE: i32 = 16;

/** After the compiler's own static data. */
export const SLOTS: i32 = 1 << 12;
export const NAMES: i32 = SLOTS + 4 * SLOT_COUNT;
export const PREFIXES: i32 = NAMES + NAME_SIZE * MAX_NAMES;
export const UNDECLARED: i32 = PREFIXES + ENTRY_SIZE * (MAX_NAMES + 1);
export const STACK: i32 = UNDECLARED + 4 * MAX_NAMES;
export const EVENTS: i32 = STACK + ENTRY_SIZE * (MAX_DEPTH + 2);
export const EVENTS_END: i32 = EVENTS + MAX_SIZE;
/** A stretch of a file, which stays for many scans. */
export const WINDOW: i32 = EVENTS_END + SLACK;
/** Input for one scan. */
export const SCRATCH: i32 = WINDOW + MAX_SIZE + SLACK;
/** The text of the events, in UTF-16. */
export const TEXT: i32 = SCRATCH + MAX_SIZE + SLACK;
export const MEMORY_END: i32 = TEXT + 2 * MAX_SIZE + SLACK;
