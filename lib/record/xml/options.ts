import { listOf, show, type OneOrMany } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { parseSize } from '../../base/size.js';
import { checkEncoding } from '../../formats/text/text-encoding.js';
import { isRecordPath } from '../../formats/xml/record-name.js';
import type { SourceContext } from '../../plan/context.js';

/** The options of `readXml`. */
export interface ReadXmlOptions {
  /**
   * The elements to yield, outermost only. Several go in a list or between commas. Default: each document is one
   * record.
   *
   * - `page` matches in any namespace.
   * - `ce:section` matches by the URI that `namespaces` gives the prefix, or else by the name as written.
   * - `page/revision` matches a child of a `page`. So `item/item` passes over a root that is also an `item`.
   * - `/feed/entry` matches from the root down, and `*` in a path is any element.
   *
   * If no record is found, a warning names the root and the commonest elements.
   */
  record?: OneOrMany<string>;
  /** URIs by prefix, for `record` and for later XPath steps that have none of their own. */
  namespaces?: Record<string, string>;
  /** Overrules the declaration, but not a byte-order mark. */
  encoding?: string;
  /**
   * Mends these faults inside records, so that their `xml` is well-formed. The run's `counters` have each kind as
   * `xml mended <kind>`.
   *
   * - `control characters` are dropped. A vertical tab or form feed becomes a space, and U+FFFE becomes U+FFFD.
   * - `character references` to those are treated alike. Two halves of a character are joined, and a lone one is
   *   U+FFFD.
   * - `bare ampersands` become `&amp;`.
   * - `entity names` of HTML or ISO 8879, such as `&eacute;`, become their characters.
   * - `unknown entities` stay as text.
   * - `inner declarations`, which are `<?xml …?>` or a DOCTYPE in any letter case, are dropped.
   *
   * Tags that do not pair, bytes that are not in the file's encoding, and 512 or more zero bytes in a row remain
   * damage.
   */
  recover?: boolean;
  /**
   * How much of a large file one task reads. Default: by the size of all input, from 2 MB to 1 GB.
   *
   * Only a local file that is plain or in bzip2, of one stream or many, is shared, and only with `record`. It is not
   * shared if it is in UTF-16 or ISO-2022-JP, if a path in `record` ends in `*`, or if the job uses `$parent` or
   * `$ancestors`.
   */
  splitSize?: number | string;
  /** @internal Takes the place of the warning about a file without a record. */
  onNoRecord?(explanation: string, task: SourceContext): void;
}

/** The options that decide what the records of a file are, once checked. */
export interface XmlReading {
  /** Names and paths, with commas between them. */
  record?: string;
  namespaces?: Record<string, string>;
  /** A name from `checkEncoding`. */
  encoding?: string;
  recover?: boolean;
}

export function checkXmlOptions(options: ReadXmlOptions, source: string): XmlReading {
  if (typeof options !== 'object' || options === null) {
    throw new UsageError(`${source} takes options like { record: 'page' }, not ${show(options)}`);
  }
  const { record, namespaces, recover } = options;
  const uris = namespaces === undefined ? {} : namespaces;
  if (Object(uris) !== uris || Object.values(uris).some((uri) => typeof uri !== 'string')) {
    throw new UsageError(`${source}'s namespaces must be an object of URIs by prefix, not ${show(namespaces)}`);
  }
  if (recover !== undefined && typeof recover !== 'boolean') {
    throw new UsageError(`${source}'s recover is true or false, not ${show(recover)}`);
  }
  const encoding = checkEncoding(options.encoding, source);
  return { record: record === undefined ? undefined : checkRecord(record, source), namespaces, encoding, recover };
}

export const checkSplitSize = ({ splitSize }: Pick<ReadXmlOptions, 'splitSize'>): number | undefined =>
  splitSize === undefined ? undefined : parseSize(splitSize, 'splitSize');

/** For a plan's fingerprint, which a daemon's state keeps. So an option that is not set adds nothing. */
export function paramsOf({ record, namespaces, encoding, recover }: XmlReading): unknown[] {
  return [record, namespaces, encoding, ...(recover ? [recover] : [])];
}

function checkRecord(record: OneOrMany<string>, source: string): string {
  const paths = listOf(record).flatMap((text) => (typeof text === 'string' ? text.trim().split(/\s*,\s*/) : ['']));
  if (paths.length > 0 && paths.every(isRecordPath)) return paths.join();
  throw new UsageError(
    `${source}'s record must be an element's name like 'page' or 'ce:section', a path like 'page/revision', or several, not ${show(record)}`,
  );
}
