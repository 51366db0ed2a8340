import type { RawBuffer } from '../../base/byte-writer.js';
import { lazily, startWasm, type WasmInstance, type WasmNumber } from '../../base/wasm.js';
import type { XmlSink } from './element-parser.js';
import { splitName } from './record-name.js';
import { NO_ATTRIBUTES } from './tree/nodes.js';
import type { Projection } from './tree/projection.js';

type Layout = 'EVENTS' | 'MAX_NAMES' | 'MAX_SIZE' | 'OUTCOME' | 'SCRATCH' | 'TEXT' | 'UNDECLARED' | 'WINDOW';

interface Exports extends Record<Layout, WasmNumber> {
  scan(at: number, maxDepth: number, maxNamesakes: number, isAllWanted: boolean, stopsAtRecords: boolean): number;
  decodeEvents(end: number): number;
  countLines(from: number, to: number): number;
  changeRules(): void;
  forgetNames(): void;
}

/** What a scan makes of names. Each is judged anew when another such object is given. */
export interface ScanRules {
  /** What to keep for `replay`. Default: only the element's own tag. */
  readonly projection?: Projection;
  mayBeRecord?(name: string): boolean;
  hasAttributeRules?(name: string): boolean;
}

export interface ScanLimits {
  maxDepth: number;
  /** How many elements of its own name it may hold. */
  maxNamesakes?: number;
  stopsAtRecords?: boolean;
}

/** The scanner does not vouch for the element. That is all it says: saxes decides. */
const GAVE_UP = -1;
/** All is well up to the end of the bytes. */
export const IS_CUT = -2;

// As in assembly/xml/names.ts, events.ts and index.ts.
const [IS_NAME, IS_WANTED, IS_WHOLE, MAY_BE_RECORD, HAS_RULES, DECLARES, IS_RESERVED] = [1, 2, 4, 8, 16, 32, 64];
const [HAS_ENTITIES, HAS_TAG_END] = [128, 256];
const [OPEN, ATTRIBUTE, CLOSE, COMMENT, INSTRUCTION] = [0, 1, 2, 5, 6];
const EVENT_WORDS = 4;

const NAME_START = String.raw`:A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}`;
const NAME = new RegExp(String.raw`^[${NAME_START}][\u0300-\u036f${NAME_START}.\d\xb7\u203f\u2040-]*$`, 'u');

const ANY_NUMBER = 2 ** 31 - 1;
const NO_PREFIXES: readonly string[] = [];

/** Checks elements on their bytes, in WebAssembly. What it has found holds until the next scan. */
export class Scanner {
  /** Where the last scan ended or gave up. */
  reached = 0;
  private readonly memory: Buffer;
  private readonly words: Int32Array;
  private readonly exports: Exports;
  private readonly layout: Record<Layout, number>;
  private names: string[] = [];
  private prefixes: string[] = [];
  private readonly prefixNumbers = new Map<string, number>();
  private rules: ScanRules = {};
  /** The stretch that the module's window holds. */
  private loaded: { bytes?: Buffer; from: number; to: number } = { from: 0, to: 0 };
  private span: [from: number, to: number] = [0, 0];

  constructor({ exports, memory }: WasmInstance<Exports>) {
    this.exports = exports;
    this.memory = memory;
    this.words = new Int32Array(memory.buffer);
    const numbers = Object.entries(exports).map(([name, number]) => [name, (number as WasmNumber).value]);
    this.layout = Object.fromEntries(numbers) as Record<Layout, number>;
  }

  /**
   * The end of the element that opens at `from`, GAVE_UP or IS_CUT. `bytes` are valid UTF-8, and are copied only when
   * they are another object than at the last call.
   */
  scanBytes(bytes: Buffer, from: number, rules: ScanRules, limits: ScanLimits): number {
    const { loaded, layout } = this;
    if (loaded.bytes !== bytes || from < loaded.from || from >= loaded.to) this.load(bytes, from);
    const shift = layout.WINDOW - this.loaded.from;
    const isSound = this.scan(from + shift, rules, limits);
    this.reached -= shift;
    if (isSound) return this.reached;
    if (this.reached < this.loaded.to) return GAVE_UP;
    if (this.loaded.to === bytes.length) return IS_CUT;
    if (this.loaded.from === from) return GAVE_UP;
    this.load(bytes, from);
    return this.scanBytes(bytes, from, rules, limits);
  }

  /** Whether it vouches that the text is one element and nothing else. */
  scanText(text: string, rules: ScanRules, limits: ScanLimits): boolean {
    const { SCRATCH, MAX_SIZE } = this.layout;
    if (text.length > MAX_SIZE || !text.startsWith('<') || !text.isWellFormed()) return false;
    const size = this.memory.write(text, SCRATCH, MAX_SIZE);
    this.memory[SCRATCH + size] = 0;
    // Only whole characters are written, so a text that does not fit may leave up to three bytes free.
    return size < MAX_SIZE - 3 && this.scan(SCRATCH, rules, limits) && this.reached === SCRATCH + size;
  }

  /** It refers to entities that are not predefined, so its events are of no use. */
  get hasEntities(): boolean {
    return (this.outcome(1) & HAS_ENTITIES) !== 0;
  }

  /** Its text has a `/>`. */
  get hasTagEnd(): boolean {
    return (this.outcome(1) & HAS_TAG_END) !== 0;
  }

  get meetsAttributeRules(): boolean {
    return (this.outcome(1) & HAS_RULES) !== 0;
  }

  get rootDeclaresNamespaces(): boolean {
    return (this.outcome(1) & DECLARES) !== 0;
  }

  get namesakes(): number {
    return this.outcome(2);
  }

  get lines(): number {
    return this.exports.countLines(this.span[0], this.span[1]);
  }

  get undeclaredPrefixes(): readonly string[] {
    const count = this.outcome(3);
    if (count === 0) return NO_PREFIXES;
    const first = this.layout.UNDECLARED >> 2;
    return Array.from(this.words.subarray(first, first + count), (number) => this.prefixes[number - 1]);
  }

  /** Hands on what the rules have kept of the element. Once for each scan. */
  replay(sink: XmlSink): void {
    const { words, names, layout } = this;
    const end = this.outcome(0) >> 2;
    const text = (this.memory as RawBuffer).ucs2Slice(layout.TEXT, this.exports.decodeEvents(end << 2));
    for (let at = layout.EVENTS >> 2; at < end;) {
      const event = at;
      const kind = words[event];
      at += EVENT_WORDS;
      if (kind === OPEN) {
        let attributes: Record<string, string> = NO_ATTRIBUTES;
        if (words[at] === ATTRIBUTE) attributes = Object.create(NO_ATTRIBUTES) as Record<string, string>;
        for (; words[at] === ATTRIBUTE; at += EVENT_WORDS) {
          attributes[names[words[at + 1]]] = text.slice(words[at + 2], words[at + 3]);
        }
        sink.open(names[words[event + 1]], attributes);
      } else if (kind === CLOSE) {
        sink.close();
      } else {
        const value = text.slice(words[event + 2], words[event + 3]);
        if (kind === COMMENT) sink.comment(value);
        else if (kind === INSTRUCTION) sink.instruction(names[words[event + 1]], value);
        else sink.text(value);
      }
    }
  }

  describeName(id: number, start: number, length: number): number {
    const name = (this.names[id] ??= this.memory.toString('utf8', start, start + length));
    if (!NAME.test(name)) return 0;
    const { projection, mayBeRecord, hasAttributeRules } = this.rules;
    const [prefix, local] = splitName(name);
    const isWhole = projection?.elements.get(local);
    const declares = name === 'xmlns' || prefix === 'xmlns';
    return (
      IS_NAME |
      (isWhole === undefined ? 0 : isWhole ? IS_WHOLE : IS_WANTED) |
      (mayBeRecord?.(name) ? MAY_BE_RECORD : 0) |
      (hasAttributeRules?.(name) ? HAS_RULES : 0) |
      (declares ? DECLARES : 0) |
      (name.toLowerCase() === 'xml' ? IS_RESERVED : 0) |
      (this.numberOfPrefix(prefix === 'xmlns' ? local : prefix) << 8)
    );
  }

  private load(bytes: Buffer, from: number): void {
    const { WINDOW, MAX_SIZE } = this.layout;
    const to = Math.min(bytes.length, from + MAX_SIZE);
    this.memory[WINDOW + bytes.copy(this.memory, WINDOW, from, to)] = 0;
    this.loaded = { bytes, from, to };
  }

  private scan(at: number, rules: ScanRules, limits: ScanLimits): boolean {
    const { exports } = this;
    if (this.names.length === this.layout.MAX_NAMES) {
      exports.forgetNames();
      [this.names, this.prefixes] = [[], []];
      this.prefixNumbers.clear();
    }
    if (rules !== this.rules) exports.changeRules();
    this.rules = rules;
    const { maxDepth, maxNamesakes = ANY_NUMBER, stopsAtRecords = false } = limits;
    const isAllWanted = rules.projection?.everything ?? false;
    const end = exports.scan(at, Math.min(maxDepth, ANY_NUMBER), maxNamesakes, isAllWanted, stopsAtRecords);
    this.reached = Math.abs(end);
    this.span[0] = at;
    this.span[1] = end;
    return end > 0;
  }

  private outcome(index: number): number {
    return this.words[(this.layout.OUTCOME >> 2) + index];
  }

  /** From 1, or 0 for what needs no declaration. */
  private numberOfPrefix(prefix: string): number {
    if (prefix === '' || prefix === 'xml') return 0;
    if (!this.prefixNumbers.has(prefix)) this.prefixNumbers.set(prefix, this.prefixes.push(prefix));
    return this.prefixNumbers.get(prefix)!;
  }
}

/** The process's one scanner. Undefined where WebAssembly cannot run. */
export const sharedScanner = lazily((): Scanner | undefined => {
  const describeName = (id: number, start: number, length: number): number => scanner!.describeName(id, start, length);
  const instance = startWasm<Exports>('xml', { describeName });
  const scanner = instance && new Scanner(instance);
  return scanner;
});
