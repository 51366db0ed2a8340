// Inputs are Latin-1 strings, so that one set of edits serves text and binary formats.

const NUMBERS = ['0', '-1', '1', '4194305', '2147483648', '4294967296', '9007199254740993', 'ffffffff', '1e9', ''];
const WORDS = ['\0\0\0\0', '\xff\xff\xff\xff', '\xff\xff\xff\x7f', '\0\0\0\x80', '\xff\xff', '\x01\0'];
const COMMON_TOKENS = [...' \t\r\n\0.:/a1%"', '\r\n', '\xc3\xa9', '\xff', '\xef\xbb\xbf'];
/** In a token, this stands for a number that goes up with each repeat. */
const COUNTER = '{n}';

export const pick = (list, random) => list[random(list.length)];
const splice = (text, at, length, added = '') => text.slice(0, at) + added + text.slice(at + length);
const tokenOf = ({ tokens = [] }, random) => pick(tokens.length > 0 && random(4) ? tokens : COMMON_TOKENS, random);
const span = (random) => 1 + random(2 ** random(9));

const EDITS = [
  (text, at, random) => splice(text, at, 1, String.fromCharCode(text.charCodeAt(at) ^ (1 << random(8)))),
  (text, at, random) => splice(text, at, 1, String.fromCharCode(random(256))),
  (text, at, random) => splice(text, at, span(random)),
  (text, at, random) => (random(3) ? text : text.slice(0, at)),
  (text, at, random) => splice(text, random(text.length), 0, text.slice(at, at + span(random))),
  (text, at, random, target) => splice(text, at, random(2), tokenOf(target, random)),
  (text, at, random, target) => splice(text, at, 0, tokenOf(target, random).repeat(span(random))),
  (text, at, random) => text.slice(0, at) + text.slice(at).replace(/\d+/, pick(NUMBERS, random)),
  (text, at, random) => {
    const word = pick(WORDS, random);
    return splice(text, at, word.length, word);
  },
  (text, at, random, { samples }) => {
    const other = pick(samples, random);
    return text.slice(0, at) + other.slice(random(other.length));
  },
];

export function mutate(text, target, random) {
  for (let left = 1 + random(2 ** random(4)); left > 0; left--) {
    text = pick(EDITS, random)(text, random(text.length + 1), random, target);
  }
  return text;
}

/** `unit` over and over, to about `size` bytes. */
export function runOf(unit, size) {
  const count = Math.ceil(size / unit.length);
  if (!unit.includes(COUNTER)) return unit.repeat(count);
  return Array.from({ length: count }, (_, index) => unit.replaceAll(COUNTER, index)).join('');
}

/** Gives a function from a size to `text` with one or two long runs in it, which tells how the cost grows. */
export function stretch(text, target, random) {
  const runs = Array.from({ length: 1 + random(2) }, () => {
    const at = random(text.length + 1);
    const tokens = Array.from({ length: 1 + random(3) }, () => tokenOf(target, random));
    return { at, unit: (random(3) === 0 && text.slice(at, at + span(random))) || tokens.join('') };
  }).sort((a, b) => b.at - a.at);
  return (size) => runs.reduce((result, { at, unit }) => splice(result, at, 0, runOf(unit, size)), text);
}
