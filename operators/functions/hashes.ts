import { createHash, type Hash } from 'node:crypto';
import { after, type Pending } from '../../lib/base/async.js';
import { show } from '../../lib/base/checks.js';
import { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { FileRecord } from '../../lib/record/file-record.js';
import { WebRecord } from '../../lib/record/web-record.js';

function hashing(label: string, algorithm: string): EnrichFunction<string> {
  return new EnrichFunction({
    label,
    field: [algorithm],
    builtIn: true,
    readsPayload: true,
    compute(input: unknown) {
      const hash = createHash(algorithm);
      return after(feed(hash, input, label), () => hash.digest('hex'));
    },
  });
}

function feed(hash: Hash, input: unknown, subject: string): Pending {
  const take = (piece: Uint8Array | string): void => void hash.update(piece);
  if (input instanceof WebRecord) return after(input.body.load(), (capture) => capture.eachPiece(take));
  if (input instanceof FileRecord) return input.stream().forEach(take);
  if (input instanceof DataRecord) return after(DataRecord.payloadOf(input), take);
  if (typeof input === 'string' || input instanceof Uint8Array) return take(input);
  throw new TypeError(`${subject} needs bytes or text, and got ${show(input)}`);
}

/**
 * The MD5 in hexadecimal of the decoded payload, whatever its size, or of a text as UTF-8. Its field is `md5`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepImages(), distinctValue(Md5), count());
 * ```
 */
export const Md5 = hashing('Md5', 'md5');

/**
 * The SHA-1 in hexadecimal of the decoded payload, whatever its size, or of a text as UTF-8. Its field is `sha1`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(Sha1.of(HtmlText)), take(3));
 * ```
 */
export const Sha1 = hashing('Sha1', 'sha1');
