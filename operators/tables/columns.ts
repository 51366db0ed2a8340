import { checkChoice } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Schema } from '../../lib/writers/table/schema.js';
import { TABLE_NAMES, type TableName } from './derive.js';
import { isFileKind, isTextKind, type FileKindName } from './file-kinds.js';

const strings = (...names: string[]): Schema => Object.fromEntries(names.map((name) => [name, 'string']));

const DATES = ['crawl_date', 'last_modified_date'];
const TYPES = ['mime_type_web_server', 'mime_type_tika'];

const SCHEMAS: Record<Exclude<TableName, FileKindName>, Schema> = {
  webpages: strings(...DATES, 'domain', 'url', ...TYPES, 'language', 'content'),
  webgraph: strings('crawl_date', 'src', 'dest', 'anchor'),
  imagegraph: strings('crawl_date', 'src', 'image_url', 'alt_text'),
  domains: { domain: 'string', count: 'int64' },
  domaingraph: { ...strings('crawl_date', 'src_domain', 'dest_domain'), count: 'int64' },
  plaintext: strings('content'),
  'popular-images': { url: 'string', count: 'int64' },
};

export interface TableDescription {
  /** What its rows stand for. Those of a graph suit `saveAsGraph`, and those of files come from `keepFiles`. */
  kind: 'plain' | 'graph' | 'binary files' | 'text files';
  /** Its columns in their order, so that a file without rows still has them. */
  schema: Schema;
}

const GRAPHS: readonly TableName[] = ['webgraph', 'imagegraph', 'domaingraph'];

/**
 * Gives the `kind` and the `schema` of the table that `derive(table, { bytes })` makes.
 *
 * @example
 * ```js
 * const { schema } = describeTable('images');
 * await readWarc('crawl/').pipe(images(), saveAsParquet('images.parquet', { schema }));
 * ```
 */
export function describeTable(table: TableName, options: { bytes?: boolean } = {}): TableDescription {
  warnOfUnknownOptions('describeTable', options, ['bytes']);
  const { bytes = false } = options;
  const schema = columnsOf(table, bytes);
  if (isFileKind(table)) return { kind: isTextKind(table) ? 'text files' : 'binary files', schema };
  checkChoice(table, TABLE_NAMES, "describeTable's table");
  return { kind: GRAPHS.includes(table) ? 'graph' : 'plain', schema: { ...schema } };
}

function columnsOf(table: TableName, bytes: boolean): Schema {
  if (!isFileKind(table)) return SCHEMAS[table];
  return {
    ...strings(...DATES, 'url', 'filename', 'extension', ...TYPES),
    ...(table === 'images' && { width: 'int64', height: 'int64' }),
    ...strings('md5', 'sha1', ...(isTextKind(table) ? ['content'] : bytes ? ['bytes'] : []), 'truncated'),
  };
}
