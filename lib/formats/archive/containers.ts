import { NEEDS_INPUT, STOPPED, type Decoder } from '../../storage/unpack/decoder.js';
import { GzipDecoder } from '../../storage/unpack/gzip/gzip-decoder.js';
import type { StoredInput } from '../../storage/unpack/stored-input.js';
import { ZstdDecoder } from '../../storage/unpack/zstd/zstd-decoder.js';
import { mayHoldPackedArchive } from './block-end.js';
import { opensWithHead } from './record-head.js';

class PlainDecoder implements Decoder {
  readonly members = undefined;
  readonly fault = undefined;

  constructor(
    private readonly input: StoredInput,
    public position: number,
  ) {}

  decode(out: Buffer, at: number): number {
    const { input, position } = this;
    if (input.available(position) === 0) return input.request(position, position) ? NEEDS_INPUT : STOPPED;
    const count = input.bytes.copy(out, at, position - input.base, input.end - input.base);
    this.position += count;
    return count;
  }

  restart(offset: number): void {
    this.position = offset;
  }
}

/** How a file's records are stored. */
export type Container = 'plain' | 'gzip' | 'zstd';

export function openDecoder(container: Container, input: StoredInput, offset: number): Decoder {
  if (container === 'zstd') return new ZstdDecoder(input, offset, undefined, opensWithHead);
  return container === 'gzip' ? new GzipDecoder(input, offset, mayHoldPackedArchive) : new PlainDecoder(input, offset);
}
