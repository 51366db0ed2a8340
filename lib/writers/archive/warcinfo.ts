import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { show } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { packageVersion } from '../../base/installation.js';
import { headerBlock } from '../../record/header-block.js';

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
export function warcinfoRecord(fields: readonly MetaField[], filename: string | undefined, gzipped: boolean): Buffer {
  const block = Buffer.from(fields.map(([name, value]) => `${name}: ${value}\r\n`).join(''));
  const header = headerBlock('WARC/1.0', [
    ['WARC-Filename', oneLine(filename ?? '') || undefined],
    ['WARC-Date', `${new Date().toISOString().slice(0, 19)}Z`],
    ['WARC-Type', 'warcinfo'],
    ['WARC-Record-ID', `<urn:uuid:${randomUUID()}>`],
    ['Content-Type', 'application/warc-fields'],
    ['Content-Length', block.length],
  ]);
  const bytes = Buffer.concat([header, block, Buffer.from('\r\n\r\n')]);
  // Stored, its length does not depend on its id and date, and so neither do the offsets after it.
  return gzipped ? gzipSync(bytes, { level: 0 }) : bytes;
}
