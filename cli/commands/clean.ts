import {
  cleanFields,
  inspectInputs,
  protectInputs,
  UsageError,
  type InputGroup,
  type InspectedInputs,
} from '../../index.js';
import { printable } from '../../lib/base/wording.js';
import { archiveCommand } from '../archive-command.js';
import { cleaningArgsOf, declareCleanFlags, versionsOf, type CleanFlags } from '../clean-flags.js';
import { filtersOf } from '../filter-flags.js';
import type { CleanArgs } from '../jobs/clean.js';
import { flagOf, type FilterChoice } from '../jobs/filters.js';
import { declareColumnFlags } from '../page-flags.js';
import { columnsOfFilter, columnsToRead, declareInputFormat } from '../row-inputs.js';
import { wrote } from '../summary.js';

interface Flags extends CleanFlags {
  output: string;
  report?: string;
  textField?: string;
  urlField?: string;
  inputFormat?: InputGroup['format'];
  archives?: string[];
  resolveRevisits?: boolean;
  dropUnresolved?: boolean;
  charset?: string;
  quiet?: boolean;
}

export const clean = archiveCommand<Flags, { rows: number; rejects?: number }>({
  name: 'clean',
  summary: "Make a text corpus by FineWeb's recipe: quality filters, near-duplicates and masking",
  details: [
    `The steps run in the order that --steps lists below. Whatever it says, main-text runs on pages, urls if there is
    a --block-list, and language if one of its flags is given. --min-language-score is 0.65 unless you set it.`,
    `The inputs are archives, indexes, or rows in JSON lines, CSV or Parquet, but not a JSON array. Filters such as
    --domain judge rows by their columns, before the first step. --field text=SELECTOR takes that text as a page's
    main text.`,
    `The step language goes by the text, and adds language and languageScore. A row that names another language keeps
    that, without a score, unless --language or --not-language is given.`,
    `Rows keep all their fields. A whole number beyond 2^53 keeps its digits, in JSON as a string. From Parquet files
    to Parquet, columns keep their types, except that all may be null, a text stored as bytes becomes a string,
    Spark's INT96 times get microseconds, and Arrow's notes, such as a time zone's name, are not copied. Types are
    inferred from the values for a stream, a compressed file, files that disagree on a type, and files with a
    variant, a geometry, or a map whose keys are neither strings nor integers.`,
  ],
  examples: [
    'clean crawl/ --language en -o corpus/ --rejects rejected/',
    'clean crawl/ --block-list adult.txt --report cleaning.html -o corpus.parquet',
    'clean pages.jsonl.gz --steps near-duplicates,pii -o unique.jsonl.gz',
  ],
  limits: 'documents have gone in',
  declare: (command) =>
    declareCleanFlags(declareColumnFlags(declareInputFormat(command), cleanFields()))
      .option(
        '--report <file>',
        'write one HTML page, without scripts or requests, that shows the funnel, each measure against its threshold, ' +
          'and three masked examples of each reason',
      )
      .option('--text-field <name>', 'the column or dot path of input rows that holds the text (default: text)')
      .option('--url-field <name>', 'the column or dot path with the URL, for --block-list and filters (default: url)'),
  async argsOf(flags, inputs): Promise<Partial<CleanArgs>> {
    const { report, rejects, output, blockList = [], archives } = flags;
    if (report === '-' && output === '-')
      throw new UsageError('the rows and the report cannot both go to standard output');
    const args = cleaningArgsOf(flags);
    // As arguments, these keep a run from being resumed with other lists, and the message names the file.
    const versions = versionsOf(blockList).map((version, at) => [`--block-list ${blockList[at]}`, version]);
    const inspected = await inspect(inputs, flags);
    const { groups, text, url, warnings } = inspected;
    if (!flags.quiet) for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
    checkFlagsFit(groups, flags, args.pageFilters);
    checkColumns(inspected, flags, args.pageFilters);
    const read = [...groups.flatMap((group) => group.inputs), ...blockList];
    for (const path of [output, rejects, report]) if (path !== undefined) await protectInputs(read, path, { archives });
    const shown = filtersOf(flags).map((filter) => `${flagOf(filter)} ${filter.values.join(',')}`.trim());
    return {
      ...{ ...args, ...Object.fromEntries(versions), groups, encoding: flags.charset },
      cleaning: { ...args.cleaning, text, url, measures: report !== undefined },
      report: report === undefined ? undefined : { path: report, flags: shown },
    };
  },
  conclude: ({ rows, rejects }, _progress, output, flags) =>
    [
      wrote(rows, output),
      rejects !== undefined && wrote(rejects, flags.rejects!, 'reject').slice('wrote '.length),
      flags.report && `a report to ${flags.report}`,
    ]
      .filter(Boolean)
      .join(', and '),
});

async function inspect(
  inputs: string[],
  { inputFormat, textField: text = 'text', urlField: url = 'url' }: Flags,
): Promise<InspectedInputs> {
  if (!inputFormat) return inspectInputs(inputs, { text, url });
  return { groups: [{ format: inputFormat, inputs }], tables: [], text, url, warnings: [] };
}

function checkFlagsFit(groups: InputGroup[], flags: Flags, filters: FilterChoice[]): void {
  const hasPages = groups.some(({ format }) => format === 'archives');
  if (hasPages && (flags.textField ?? flags.urlField) !== undefined)
    throw new UsageError('--text-field and --url-field are for rows, and not for archives');
  const rows = groups.find(({ format }) => format !== 'archives');
  const ofPages = {
    '--fields': flags.fields,
    '--field': flags.field,
    '--archives': flags.archives,
    '--resolve-revisits': flags.resolveRevisits,
    '--drop-unresolved': flags.dropUnresolved,
  };
  const ofRecords = filters.filter((filter) => !columnsOfFilter(filter, {})).map(flagOf);
  const unfit = ofRecords[0] ?? (hasPages ? undefined : Object.entries(ofPages).find(([, value]) => value)?.[0]);
  if (rows && unfit) throw new UsageError(`${unfit} is for archives, and ${rows.inputs[0]} holds rows`);
}

function checkColumns({ groups, tables, url }: InspectedInputs, flags: Flags, filters: FilterChoice[]): void {
  for (const table of tables)
    columnsToRead(table, { required: filters.map((filter) => columnsOfFilter(filter, flags)!) });
  const mayHaveUrls =
    groups.some(({ format }) => format === 'archives') ||
    tables.some(({ columns }) => columns?.includes(url.split('.')[0]) ?? true);
  if (!flags.blockList || mayHaveUrls || tables.length === 0) return;
  columnsToRead(tables[0], {
    required: [[url]],
    advice: '; --block-list needs the URL, so name its column by --url-field',
  });
}
