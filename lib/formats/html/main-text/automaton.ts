/** The patterns of `NAME_GROUPS` as states and steps between them (Aho-Corasick). */

import { lazily } from '../../../base/wasm.js';
import { NAME_GROUPS } from './roles.js';

const ALPHABET = '-abcdefghijklmnopqrstuvwxyz^$';
export const SYMBOL_BITS = 5;
export const [GAP, NAME_START, NAME_END] = [...'-^$'].map((symbol) => ALPHABET.indexOf(symbol));

/** For each byte. */
export const SYMBOLS = Uint8Array.from({ length: 256 }, (_, byte) =>
  ((byte | 0x20) - 0x61) >>> 0 < 26 ? (byte | 0x20) - 0x60 : GAP,
);

const automaton = lazily(() => {
  const patterns = NAME_GROUPS.flatMap(([roles, all]) => all.split(/\s+/).map((text) => ({ text, roles })));
  const mostStates = patterns.reduce((sum, { text }) => sum + text.length, 1);
  const next = new Uint16Array(mostStates << SYMBOL_BITS);
  const rolesAt = new Int32Array(mostStates);
  let states = 1;
  for (const { text, roles } of patterns) {
    let state = 0;
    for (const letter of text) state = next[(state << SYMBOL_BITS) | ALPHABET.indexOf(letter)] ||= states++;
    rolesAt[state] |= roles;
  }
  linkSuffixes(next, rolesAt, states);
  return { next: next.subarray(0, states << SYMBOL_BITS), rolesAt: rolesAt.subarray(0, states) };
});

/** Where no pattern goes on, a state does what its longest suffix does. */
function linkSuffixes(next: Uint16Array, rolesAt: Int32Array, states: number): void {
  const suffixes = new Uint16Array(states);
  const queue = new Uint16Array(states);
  for (let done = 0, queued = 1; done < queued; done++) {
    const state = queue[done];
    rolesAt[state] |= rolesAt[suffixes[state]];
    for (let symbol = 0; symbol < ALPHABET.length; symbol++) {
      const slot = (state << SYMBOL_BITS) | symbol;
      const ofSuffix = state === 0 ? 0 : next[(suffixes[state] << SYMBOL_BITS) | symbol];
      if (next[slot] === 0) next[slot] = ofSuffix;
      else suffixes[(queue[queued++] = next[slot])] = ofSuffix;
    }
  }
}

/** For each state and symbol. */
export const nextStates = (): Uint16Array => automaton().next;
export const rolesOfStates = (): Int32Array => automaton().rolesAt;
