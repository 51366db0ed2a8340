import { startWasm, type WasmInstance, type WasmNumber } from '../../../base/wasm.js';
import type { Inflater } from './raw-inflater.js';

interface Exports extends Record<'INPUT' | 'MAX_INPUT_SIZE' | 'OUTPUT' | 'REPORT' | 'MEMBER_ENDS', WasmNumber> {
  reset(): void;
  inflate(size: number): number;
  inflateMembers(size: number, maxSize: number, room: number): number;
  extendCrc(at: number, size: number, crc: number): number;
}

// What `inflate` gives. Otherwise its output is full.
const NEEDS_INPUT = 0;
const ENDED = 2;
const FAILED = 3;

/** Input is copied in growing steps, since a small member is followed by much that is not its own. */
const FIRST_STEP = 2 << 10;
/** Each instance reserves gigabytes of address space, so further readers at one time are left to zlib. */
const MAX_INSTANCES = 8;

const idle: SimdInflater[] = [];
let started = 0;

/** Runs assembly/inflate. It tells that data is invalid, but not why. */
export class SimdInflater implements Inflater {
  consumed = 0;
  produced = 0;
  ended = false;
  error: string | undefined;

  private readonly exports: Exports;
  private readonly buffer: ArrayBuffer;
  private readonly memory: Uint8Array;
  private readonly report: Int32Array;
  private readonly inputAt: number;
  private readonly maxStep: number;
  private source: { input: Buffer; buffer: ArrayBufferLike; offset: number } | undefined = undefined;
  private step = FIRST_STEP;
  private stop = NEEDS_INPUT;
  /** The bytes of an unfinished symbol or header, which count as consumed and wait at the start of the input. */
  private carried = 0;
  /** The output that has not been handed over. */
  private outputAt = 0;
  private outputEnd = 0;

  /** An inflater that is the caller's until it is closed. */
  static take(): SimdInflater | undefined {
    if (idle.length > 0 || started >= MAX_INSTANCES) return idle.pop();
    const wasm = startWasm<Exports>('inflate');
    started = wasm ? started + 1 : MAX_INSTANCES;
    return wasm && new SimdInflater(wasm);
  }

  private constructor({ exports, memory: { buffer } }: WasmInstance<Exports>) {
    this.exports = exports;
    this.buffer = buffer;
    this.memory = new Uint8Array(buffer);
    this.report = new Int32Array(buffer, exports.REPORT.value, 3);
    this.inputAt = exports.INPUT.value;
    this.maxStep = exports.MAX_INPUT_SIZE.value;
  }

  inflate(input: Buffer, at: number, size: number, out: Buffer, outAt: number, room: number): void {
    this.consumed = 0;
    if (this.outputAt === this.outputEnd) this.decode(input, at, Math.min(size, this.step));
    this.produced = Math.min(room, this.outputEnd - this.outputAt);
    out.set(new Uint8Array(this.buffer, this.outputAt, this.produced), outAt);
    this.outputAt += this.produced;
    if (this.outputAt < this.outputEnd) return;
    this.ended = this.stop === ENDED;
    if (this.stop === FAILED && this.produced === 0) this.error = 'invalid deflate data';
  }

  /**
   * Inflates into `out` the whole, sound gzip members of at most `maxSize` bytes that `input` begins with. Gives two
   * numbers for each, valid until the next call: its end in `input` and in `out`. A stream must be `reset` afterwards.
   */
  inflateMembers(input: Buffer, maxSize: number, out: Buffer): Int32Array {
    const { exports, buffer } = this;
    const step = input.subarray(0, this.maxStep);
    this.memory.set(step, this.inputAt);
    const count = exports.inflateMembers(step.length, maxSize, Math.min(out.length, 2 ** 30));
    const ends = new Int32Array(buffer, exports.MEMBER_ENDS.value, 2 * count);
    out.set(new Uint8Array(buffer, exports.OUTPUT.value, ends.at(-1) ?? 0));
    return ends;
  }

  extendCrc(crc: number): number {
    return this.exports.extendCrc(this.outputAt - this.produced, this.produced, crc) >>> 0;
  }

  reset(): void {
    this.exports.reset();
    this.error = undefined;
    this.ended = false;
    this.step = FIRST_STEP;
    this.stop = NEEDS_INPUT;
    this.carried = this.outputAt = this.outputEnd = 0;
  }

  close(): void {
    this.source = undefined;
    idle.push(this);
  }

  private decode(input: Buffer, at: number, size: number): void {
    if (this.stop === FAILED) return;
    const { memory, inputAt, carried, report } = this;
    // Asking a view for its buffer is a call into C++, which counts where members are tiny.
    if (input !== this.source?.input) this.source = { input, buffer: input.buffer, offset: input.byteOffset };
    memory.set(new Uint8Array(this.source.buffer, this.source.offset + at, size), inputAt + carried);
    this.stop = this.exports.inflate(carried + size);
    this.outputAt = report[0];
    this.outputEnd = report[1];
    const used = report[2];
    if (this.stop === NEEDS_INPUT) {
      memory.copyWithin(inputAt, inputAt + used, inputAt + carried + size);
      this.carried += size - used;
      this.consumed = size;
      this.step = Math.min(8 * this.step, this.maxStep);
    } else if (this.stop !== FAILED) {
      this.carried = 0;
      this.consumed = used - carried;
    }
  }
}
