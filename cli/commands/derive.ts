import { describeTable, TABLE_NAMES, UsageError, type TableName } from '../../index.js';
import { counted } from '../../lib/base/wording.js';
import { archiveCommand } from '../archive-command.js';
import type { CommandDefinition } from '../command.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';
import type { TableOptions } from '../jobs/derive.js';
import { GRAPH_FORMATS } from '../jobs/save-rows.js';
import { parseCount, parseWhole } from '../run-flags.js';
import { wrote } from '../summary.js';

interface DeriveFlags extends TableOptions, FormatFlags {
  table: TableName;
  output: string;
  files?: string;
}

/** The flags that only some tables have. */
const TABLE_FLAGS: [key: keyof DeriveFlags, flag: string, fits: (table: TableName) => boolean][] = [
  ['minCount', '--min-count', (table) => table === 'domaingraph'],
  ['dropSelfLinks', '--drop-self-links', (table) => table === 'domaingraph'],
  ['minWidth', '--min-width', (table) => table === 'popular-images'],
  ['minHeight', '--min-height', (table) => table === 'popular-images'],
  ['bytes', '--bytes', (table) => describeTable(table).kind === 'binary files'],
  ['files', '--files', (table) => describeTable(table).kind.endsWith('files')],
];

const onArchives = archiveCommand<DeriveFlags, { rows?: number; edges?: number; files?: number }>({
  name: 'derive',
  summary: 'Write one of the tables or graphs of the Archives Unleashed Toolkit',
  details: [
    `The tables of pages and links take valid pages, and --status takes the place of their status 200. The tables of
    files take captures of any status.`,
    `A record that cannot be read makes no row. It is named in a warning and counted in the summary. That includes
    one past --max-payload-size, if the table needs the whole payload for text, links or --bytes.`,
  ],
  examples: [
    'derive webpages crawl/ --language fr -o pages.parquet',
    'derive domaingraph crawl/ --min-count 10 -o domains.gexf',
    'derive pdfs crawl/ --files pdfs/ -o pdfs.csv',
  ],
  declare: (command) =>
    declareFormat(command, GRAPH_FORMATS)
      .option('--min-count <n>', 'domaingraph: the fewest links that make a row (default: 6)', parseCount)
      .option('--drop-self-links', 'domaingraph: leave out the links from a domain to itself')
      .option('--min-width <pixels>', 'popular-images: the narrowest image (default: 30)', parseWhole)
      .option('--min-height <pixels>', 'popular-images: the lowest image (default: 30)', parseWhole)
      .option('--bytes', 'tables of binary files: add a column with the payload in base64')
      .option('--files <dir>', 'tables of files: also save the payloads in this folder, as MD5.EXTENSION'),
  argsOf: ({ table, format, partitionBy, files, minCount, dropSelfLinks, minWidth, minHeight, bytes }) => ({
    table,
    format,
    partitionBy,
    files,
    options: { minCount, dropSelfLinks, minWidth, minHeight, bytes },
  }),
  conclude: ({ rows = 0, edges, files }, _progress, output) =>
    (edges === undefined ? wrote(rows, output) : wrote(edges, output, 'edge')) +
    (files === undefined ? '' : `, and saved ${counted(files, 'file')}`),
});

export const derive: CommandDefinition = {
  ...onArchives,
  declare(command) {
    command.argument('<table>', TABLE_NAMES.join(', '));
    onArchives.declare(command);
  },
  execute(name: string, flags: DeriveFlags, inputs: string[]) {
    const table = TABLE_NAMES.find((known) => known === name.toLowerCase());
    if (!table) throw new UsageError(`${name} is not a table. The tables are ${TABLE_NAMES.join(', ')}`);
    for (const [key, flag, fits] of TABLE_FLAGS) {
      if (flags[key] === undefined || fits(table)) continue;
      throw new UsageError(`${flag} is for ${TABLE_NAMES.filter(fits).join(', ')}, and not for ${table}`);
    }
    return onArchives.execute(inputs as never, { ...flags, table } as never, undefined as never);
  },
};
