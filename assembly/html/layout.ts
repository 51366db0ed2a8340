// The module's memory. Nothing is allocated during a scan: a page that needs more than this is left to parse5.

export const MAX_DEPTH: i32 = 1 << 13;
export const MAX_UNLISTED: i32 = 256;
export const MAX_FORMATTING: i32 = 1 << 10;
/** Vectors are read and written this far past the end of the page and of the text. */
export const SLACK: i32 = 64;
/** The size of an open element. */
export const ENTRY_SIZE: i32 = 32;

/** For the few objects of main text. They follow the compiler's static data. */
export const HEAP_SIZE: i32 = 1 << 12;

/** After those. */
export const BYTE_TABLE: i32 = 1 << 18;
export const INNERMOST: i32 = BYTE_TABLE + 512;
export const UNLISTED: i32 = INNERMOST + 4 * (256 + MAX_UNLISTED);
export const FORMATTING_LIST: i32 = UNLISTED + 16 * MAX_UNLISTED;
export const STACK: i32 = FORMATTING_LIST + 8 * MAX_FORMATTING;
/** Room for open elements while the stack is rearranged. */
export const SHELF: i32 = STACK + ENTRY_SIZE * (MAX_DEPTH + 1);
/** The columns of numbers that main text is chosen by. */
export const COLUMNS: i32 = SHELF + ENTRY_SIZE * 1024;
export const COLUMNS_END: i32 = COLUMNS + (32 << 20);
/** The text and the rows follow the page, at places that depend on the largest size of a page. @alias */
export const PAGE: i32 = COLUMNS_END;
