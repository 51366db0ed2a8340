import { UsageError, WarcflowError } from './errors.js';
import { formatSize, parseSize } from './size.js';

/** Caps on what one record may cost, in bytes. */
export interface Limits {
  /**
   * A WARC, ARC or HTTP header block. Default: 1 MB. A larger WARC or ARC header is damage, and with a larger HTTP
   * header, reading the payload is a `LimitError`.
   */
  maxHeaderSize: number;
  /**
   * A decoded payload, file or ZIP entry that is held in memory. Default: 32 MB. Streaming a payload has no cap. It
   * also limits these:
   *
   * - A compressed layer inside another, as in `gzip, br`, to this much more than the stored body, even for `stream()`.
   * - A ZIP file inside compression, which is copied to disk, to this or 100 times the bytes read from the input.
   * - The texts of a page's links with the base URL for each, to this or 32 MB if that is more.
   * - A record or block of a sequence file, packed or not. A larger one is damage.
   */
  maxPayloadSize: number;
  /**
   * A line of text, JSON or CDX without its line end, or a CSV row with all its lines. Default: 64 MB. A longer one is
   * damage, but a CSV header is a `LimitError`.
   */
  maxLineLength: number;
  /** An XML record as written, in characters. Default: 32 MB. */
  maxXmlRecordSize: number;
  /** How many XML elements may be open at once. Default: 1,000. */
  maxXmlDepth: number;
  /**
   * The characters that entities, or a DTD's attribute defaults, may add to an XML record or a DTD. Default: 8 MB.
   *
   * A whole file may grow by this much and a multiple of its text: 10 times by entities, 100 times in its DTDs, 100
   * times by attribute defaults, and 1,000 times by the namespace declarations that its records inherit. Past the last
   * of these, the rest of the file is not read.
   */
  maxEntityExpansion: number;
}

export type LimitSettings = { [Name in keyof Limits]?: number | string };

export const DEFAULT_LIMITS: Readonly<Limits> = {
  maxHeaderSize: 1 << 20,
  maxPayloadSize: 32 << 20,
  maxLineLength: 64 << 20,
  maxXmlRecordSize: 32 << 20,
  maxXmlDepth: 1000,
  maxEntityExpansion: 8 << 20,
};

export const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];

export function resolveLimits(settings: LimitSettings = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(settings)) {
    if (!(name in limits)) throw new UsageError(`unknown limit ${name}; the limits are ${LIMIT_NAMES.join(', ')}`);
    if (value !== undefined) limits[name as keyof Limits] = parseSize(value, name);
  }
  return limits;
}

export function flagOfLimit(name: keyof Limits): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Something was larger than one of the `Limits`. The message names the setting and the flag that raise it. */
export class LimitError extends WarcflowError {
  override readonly name: string = 'LimitError';

  constructor(subject: string, name: keyof Limits, limits: Limits) {
    super(
      'LIMIT',
      `${subject} is larger than ${formatSize(limits[name])}; raise limits.${name} (${flagOfLimit(name)})`,
    );
  }
}
