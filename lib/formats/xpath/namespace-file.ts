import { isS3 } from '../../base/address.js';
import { show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { readWhole } from '../../storage/objects.js';
import { decodeTextFile } from '../charset/index.js';
import { readTextFile } from '../text/text-file.js';

const MAPPING = /^(?:xmlns:)?([\p{L}_][\p{L}\p{M}\p{N}_.·-]*)\s*=\s*(["']?)([^\s"'\p{Cc}]\S*?)\2(?:\s+#.*)?$/u;

/**
 * Reads a file of `prefix=uri` lines, local or on `s3://`. A local one is read at once, without a promise.
 *
 * It may be in UTF-8, UTF-16 or windows-1252, with any line ends, blank lines and `#` comments. Any other line is an
 * error, and so is a second URI for a prefix.
 */
export function readNamespaceFile(path: string): Record<string, string> | Promise<Record<string, string>> {
  if (isS3(path)) return readWhole(path).then((bytes) => parseNamespaceFile(decodeTextFile(bytes), path));
  return parseNamespaceFile(readTextFile(path), path);
}

function parseNamespaceFile(text: string, file: string): Record<string, string> {
  const namespaces = new Map<string, string>();
  for (const [index, raw] of text.split(/\r*\n|\r/).entries()) {
    // Files that were joined have marks in the middle, and DOS editors end one with Ctrl-Z.
    const line = raw.replaceAll('\x1a', '').trim();
    if (line === '' || /^(#|!|;|\/\/)/.test(line)) continue;
    const place = `${file}, line ${index + 1}`;
    // Java's Properties.store escapes these characters.
    const [prefix, uri] = parseNamespace(line.replace(/\\([:=#!])/g, '$1'), place);
    const earlier = namespaces.get(prefix) ?? uri;
    if (earlier !== uri) throw new UsageError(`${place}: the prefix ${prefix} is already mapped to ${earlier}`);
    namespaces.set(prefix, uri);
  }
  return Object.fromEntries(namespaces);
}

/** Splits `prefix=uri`, which may also be written as in a document: `xmlns:prefix="uri"`. */
export function parseNamespace(text: string, place: string = 'a namespace'): [prefix: string, uri: string] {
  const match = MAPPING.exec(text.trim());
  if (!match) throw new UsageError(`${place}: expected prefix=uri, not ${show(text.slice(0, 200))}`);
  return [match[1], match[3]];
}
