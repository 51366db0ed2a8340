import { GAP, NAME_END, NAME_START, nextStates, rolesOfStates, SYMBOL_BITS, SYMBOLS } from './automaton.js';
import { INCIDENTAL, MISLEADING } from './roles.js';

const SPACE = 0x20;
const BRACKET = 0x5b;
const HASH_FACTOR = 31;

/**
 * Finds all known words in the bytes of a class attribute in one pass. It reads `topNav__item` as
 * `^-top-nav-item-$`, so the pattern `nav` is found anywhere, `-nav-` as a word, and `^-nav-$` as a whole name.
 */
export class Vocabulary {
  /** A hash of the letters of the last value's first name. */
  firstName: number = 0;

  rolesOf(bytes: Buffer, at: number, end: number): number {
    const next = nextStates();
    const rolesAt = rolesOfStates();
    const start = next[(next[NAME_START] << SYMBOL_BITS) | GAP];
    let all = 0;
    let firstName = 0;
    for (; at < end; at++) {
      if (bytes[at] <= SPACE) continue;
      let state = start;
      let roles = 0;
      let hash = 0;
      /** The last byte, if it was a letter. */
      let letter = 0;
      for (; at < end && bytes[at] > SPACE; at++) {
        const byte = bytes[at];
        const symbol = SYMBOLS[byte];
        // A word ends where no letter follows, or a capital follows a small letter.
        if (symbol === GAP ? letter !== 0 : (letter & ~byte & SPACE) !== 0) {
          state = next[state << SYMBOL_BITS];
          roles |= rolesAt[state];
          letter = 0;
          if (roles & INCIDENTAL) break;
        }
        // What follows is style code, as in `[&>nav]:flex`.
        if (byte === BRACKET) break;
        if (symbol === GAP) continue;
        letter = byte;
        state = next[(state << SYMBOL_BITS) | symbol];
        roles |= rolesAt[state];
        hash = (Math.imul(hash, HASH_FACTOR) + symbol) | 0;
      }
      while (at < end && bytes[at] > SPACE) at++;
      if (letter !== 0) state = next[state << SYMBOL_BITS];
      roles |= rolesAt[state] | rolesAt[next[(state << SYMBOL_BITS) | NAME_END]];
      if (firstName === 0) firstName = hash;
      if (!(roles & MISLEADING)) all |= roles;
    }
    this.firstName = firstName;
    return all;
  }
}
