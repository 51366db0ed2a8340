import { needsOtherRoom, roomFor } from '../words/characters.js';
import type { Tokens } from '../words/tokens.js';

const LONGEST_TOP = 4;
const LONGEST_REPEATED = 10;

/** For each token, where the n-gram that begins there first occurs. */
let firsts = new Int32Array(0);
/** For the first place of each n-gram, how often it occurs. */
let counts = new Int32Array(0);
/** The places of the n-grams that may occur twice, in order. */
let places = new Int32Array(0);
/** The n-gram that began at each place when that was last looked at, without its last token. */
let heads = new Int32Array(0);
let table = new Int32Array(0);

/**
 * By n: up to 4, the characters in all occurrences of the commonest n-gram, and from 5, those in repeated n-grams.
 * An n-gram can repeat only where both of its (n - 1)-grams do, so each round looks at fewer places.
 */
export function measureNGrams(tokens: Tokens): number[] {
  const { count, hashes } = tokens;
  if (needsOtherRoom(firsts.length, count)) {
    [firsts, counts, places, heads] = [0, 1, 2, 3].map(() => new Int32Array(roomFor(count)));
    table = new Int32Array(4 * firsts.length);
  }
  let candidates = Math.max(0, count - 1);
  for (let at = 0; at < candidates; at++) places[at] = at;
  heads.set(hashes.subarray(0, count));

  const characters = [0, 0];
  for (let n = 2; n <= LONGEST_REPEATED; n++) {
    findFirsts(hashes, n, candidates);
    const repeated = keepRepeated(candidates);
    characters.push(n <= LONGEST_TOP ? inCommonest(tokens, n, repeated) : inRepeats(tokens, n, repeated));
    candidates = keepNeighbours(repeated);
  }
  return characters;
}

function findFirsts(hashes: Int32Array, n: number, candidates: number): void {
  const bits = 33 - Math.clz32(candidates | 1);
  const mask = (1 << bits) - 1;
  table.fill(-1, 0, mask + 1);
  for (let index = 0; index < candidates; index++) {
    const place = places[index];
    const head = heads[place];
    const last = hashes[place + n - 1];
    let slot = Math.imul(Math.imul(head, 0x85ebca6b) ^ last, 0xc2b2ae35) >>> (32 - bits);
    let first = table[slot];
    while (first >= 0 && (heads[first] !== head || hashes[first + n - 1] !== last))
      first = table[(slot = (slot + 1) & mask)];
    if (first < 0) {
      table[slot] = firsts[place] = place;
      counts[place] = 1;
    } else {
      firsts[place] = first;
      counts[first]++;
    }
  }
}

function keepRepeated(candidates: number): number {
  let kept = 0;
  for (let index = 0; index < candidates; index++) {
    const place = places[index];
    if (counts[firsts[place]] > 1) places[kept++] = place;
  }
  return kept;
}

function keepNeighbours(repeated: number): number {
  let kept = 0;
  for (let index = 0; index + 1 < repeated; index++) {
    const place = places[index];
    if (places[index + 1] !== place + 1) continue;
    heads[place] = firsts[place];
    places[kept++] = place;
  }
  return kept;
}

function lengthAt({ lengths }: Tokens, place: number, n: number): number {
  let length = 0;
  for (let at = place; at < place + n; at++) length += lengths[at];
  return length;
}

/** With a space between its tokens. A tie goes to the earliest, which is the first of all if none repeats. */
function inCommonest(tokens: Tokens, n: number, repeated: number): number {
  if (tokens.count < n) return 0;
  let commonest = 0;
  let most = 1;
  for (let index = 0; index < repeated; index++) {
    const first = firsts[places[index]];
    if (counts[first] <= most) continue;
    commonest = first;
    most = counts[first];
  }
  return most * (lengthAt(tokens, commonest, n) + n - 1);
}

/** A repeat is passed over whole, so the n-grams that begin inside it do not count as seen. */
function inRepeats(tokens: Tokens, n: number, repeated: number): number {
  const seen = 0;
  let characters = 0;
  for (let index = 0, next = 0; index < repeated; index++) {
    const place = places[index];
    if (place < next) continue;
    if (counts[firsts[place]] === seen) {
      characters += lengthAt(tokens, place, n);
      next = place + n;
    }
    counts[firsts[place]] = seen;
  }
  return characters;
}
