import { isUtf8 } from 'node:buffer';

export type HeaderField = readonly [name: string, value: string];

const NON_ASCII = /[\x80-\xff]/;
const FIELD = /\n([^\n: \t][^\n:]*):([^\n]*(?:\n[ \t][^\n]*)*)/g;
const FOLD = /\n[ \t]+/;

/** Takes bytes read as Latin-1, and gives their UTF-8 reading if they have one. */
export function decodeHeaderText(latin1: string): string {
  if (!NON_ASCII.test(latin1)) return latin1;
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString('utf8') : latin1;
}

const isBlank = (code: number): boolean => code === 0x20 || code === 0x09 || code === 0x0d;

/** String.trim would also take 0xA0, which is the last byte of "à" in UTF-8. */
function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function valueOf(written: string): string {
  if (!written.includes('\n')) return decodeHeaderText(trimBlanks(written));
  return decodeHeaderText(written.split(FOLD).map(trimBlanks).filter(Boolean).join(' '));
}

/** Looks one field up in a header block without parsing the others. */
export class HeaderFinder {
  private readonly pattern: RegExp;

  /** `name` holds only letters, digits and hyphens. */
  constructor(name: string) {
    this.pattern = new RegExp(`\\n${name}[ \\t]*:([^\\n]*(?:\\n[ \\t][^\\n]*)*)`, 'gi');
  }

  first(block: string): string | undefined {
    this.pattern.lastIndex = 0;
    const match = this.pattern.exec(block);
    return match ? valueOf(match[1]) : undefined;
  }

  all(block: string): string[] {
    const values: string[] = [];
    this.pattern.lastIndex = 0;
    for (let match; (match = this.pattern.exec(block));) values.push(valueOf(match[1]));
    return values;
  }
}

const MAX_FINDERS = 256;
const finders = new Map<string, HeaderFinder>();

/** Programs ask for the same few names again and again. Odd names, and any past the first few, get no finder. */
function finderOf(name: string): HeaderFinder | undefined {
  let finder = finders.get(name);
  if (!finder && finders.size < MAX_FINDERS && /^[a-z\d-]{1,64}$/i.test(name)) {
    finders.set(name, (finder = new HeaderFinder(name)));
  }
  return finder;
}

/** WARC or HTTP header fields in their order, duplicates kept. Look-ups ignore case. */
export class HeaderList implements Iterable<HeaderField> {
  readonly #block: string;
  #fields: HeaderField[] | undefined;

  /** `block` is the header's bytes read as Latin-1. Its first line, the version or status line, is not a field. */
  constructor(block: string) {
    this.#block = block;
  }

  /** The first value of that name. */
  get(name: string): string | undefined {
    const finder = finderOf(name);
    return finder ? finder.first(this.#block) : this.getAll(name)[0];
  }

  /** All values of that name, in order. */
  getAll(name: string): string[] {
    const finder = finderOf(name);
    if (finder) return finder.all(this.#block);
    const wanted = name.toLowerCase();
    return [...this].filter((field) => field[0].toLowerCase() === wanted).map((field) => field[1]);
  }

  /** Whether there is a field of that name. */
  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** Gives each field as `[name, value]`. */
  [Symbol.iterator](): Iterator<HeaderField> {
    this.#fields ??= Array.from(this.#block.matchAll(FIELD), (match) => [valueOf(match[1]), valueOf(match[2])]);
    return this.#fields[Symbol.iterator]();
  }

  /** A repeated name gives an array, under its first spelling. */
  toJSON(): Record<string, string | string[]> {
    const groups = new Map<string, { name: string; values: string[] }>();
    for (const [name, value] of this) {
      const group = groups.get(name.toLowerCase());
      if (group) group.values.push(value);
      else groups.set(name.toLowerCase(), { name, values: [value] });
    }
    return Object.fromEntries(
      Array.from(groups.values(), ({ name, values }) => [name, values.length > 1 ? values : values[0]]),
    );
  }

  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.toJSON();
  }
}
