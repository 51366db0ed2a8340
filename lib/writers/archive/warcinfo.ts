import { gzipSync } from 'node:zlib';
import type * as Warcio from 'warcio';
import { show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { packageVersion } from '../../base/installation.js';
import { load } from '../../base/installation.js';

/**
 * The fields of a warcinfo record, such as `publisher` or `description`. A list repeats its field. Line breaks in
 * values become spaces, and a name that is not a token is refused.
 */
export type WarcMeta = Record<string, string | number | boolean | readonly string[] | null | undefined>;

export type MetaField = [name: string, value: string];

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const OPTIONS = ['generateCdx', 'maxSize', 'overwrite', 'gzip'];

const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();

/** The fields to write, with defaults for `software` and `format`. No name or value can begin another field. */
export function metaFields(meta: WarcMeta | undefined, subject: string): MetaField[] {
  if (meta != null && (typeof meta !== 'object' || Symbol.iterator in meta)) {
    throw new UsageError(`${subject}'s metadata is an object, such as { publisher: 'A library' }, not ${show(meta)}`);
  }
  const fields = Object.entries(meta ?? {}).flatMap(([name, given]) => {
    if (OPTIONS.includes(name)) throw new UsageError(`${name} is an option: ${subject}(path, meta, { ${name} })`);
    if (!TOKEN.test(name)) throw new UsageError(`${show(name)} cannot be the name of a metadata field`);
    return [given ?? []].flat().map((value): MetaField => {
      if (typeof value === 'object') throw new UsageError(`the metadata field ${name} takes text, not ${show(value)}`);
      return [name, oneLine(String(value))];
    });
  });
  const defaults: MetaField[] = [
    ['software', `warcflow/${packageVersion()}`],
    ['format', 'WARC File Format 1.0'],
  ];
  return [...defaults.filter(([name]) => !fields.some(([own]) => own.toLowerCase() === name)), ...fields];
}

/** The record that opens a file. */
export async function warcinfoRecord(
  fields: readonly MetaField[],
  filename: string | undefined,
  gzipped: boolean,
): Promise<Buffer> {
  const { WARCRecord, WARCSerializer } = load('warcio') as typeof Warcio;
  const block = Buffer.from(fields.map(([name, value]) => `${name}: ${value}\r\n`).join(''));
  const record = WARCRecord.create({ type: 'warcinfo', filename: filename && oneLine(filename) }, [block]);
  const bytes = Buffer.from(await WARCSerializer.serialize(record));
  // Stored, its length does not depend on its id and date, and so neither do the offsets after it.
  return gzipped ? gzipSync(bytes, { level: 0 }) : bytes;
}
