type DigestAlgorithm = 'md5' | 'sha1' | 'sha256' | 'sha512';

/** A digest in one spelling. `algorithm` is a name that node:crypto takes, and `hex` is in lower case. */
export interface Digest {
  algorithm: DigestAlgorithm;
  hex: string;
}

const SIZES: [DigestAlgorithm, number][] = [
  ['sha1', 20],
  ['sha256', 32],
  ['sha512', 64],
  ['md5', 16],
];
const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

function base32ToHex(text: string, size: number): string {
  const bytes = Buffer.alloc(size);
  let pending = 0;
  let bits = 0;
  let at = 0;
  for (const digit of text.toUpperCase()) {
    pending = (pending << 5) | BASE32.indexOf(digit);
    if ((bits += 5) >= 8) bytes[at++] = pending >>> (bits -= 8);
  }
  return bytes.toString('hex');
}

/** For a given size, each encoding has its own length. */
function toHex(value: string, size: number): string | undefined {
  if (value.length === size * 2 && /^[\da-f]+$/i.test(value)) return value.toLowerCase();
  if (value.length === Math.ceil((size * 8) / 5) && /^[a-z2-7]+$/i.test(value)) return base32ToHex(value, size);
  if (value.length === Math.ceil((size * 8) / 6) && /^[\w+/-]+$/.test(value)) {
    return Buffer.from(value, 'base64').toString('hex');
  }
  return undefined;
}

/** Reads hex, base32 or base64, with or without a label such as `sha-256:`. Undefined for anything else. */
export function parseDigest(text: string): Digest | undefined {
  const match = /^(?:(?:urn:)?([\w-]+): *)?([\w+/-]+)=*$/i.exec(text.trim());
  if (!match) return undefined;
  const label = match[1]?.toLowerCase().replace(/[-_]/, '');
  for (const [algorithm, size] of SIZES) {
    const hex = label === undefined || label === algorithm ? toHex(match[2], size) : undefined;
    if (hex) return { algorithm, hex };
  }
  return undefined;
}

/** As crawlers mostly write it: SHA-1 in base32, and the others in hex. */
export function formatDigest({ algorithm, hex }: Digest): string {
  if (algorithm !== 'sha1') return `${algorithm}:${hex}`;
  let text = 'sha1:';
  for (let at = 0; at < hex.length; at += 5) {
    const bits = parseInt(hex.slice(at, at + 5), 16);
    text += BASE32[bits >> 15] + BASE32[(bits >> 10) & 31] + BASE32[(bits >> 5) & 31] + BASE32[bits & 31];
  }
  return text;
}
