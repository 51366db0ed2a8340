// What lib/formats/html/scanner.ts does for this module: the rare steps, which need not be fast.

/** Reads the named reference at `start` and hands it to `writeCodePoint`. Gives the offset after it. */
export declare function readNamedReference(start: i32, end: i32): i32;

// These take the offsets of start tags.
export declare function isHiddenInput(tagStart: i32): bool;
export declare function haveSameAttributes(first: i32, second: i32): bool;

// The methods of `Sections`.
export declare function bodyBegins(at: i32): void;
export declare function sectionStarts(tag: i32, start: i32): void;
export declare function sectionEnds(tag: i32, end: i32, textLength: i32): void;
export declare function commentFollowsBody(start: i32): void;

/** Throws, which leaves the page's main text to plain code. */
export declare function columnsAreFull(): void;
