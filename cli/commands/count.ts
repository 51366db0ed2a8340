import { columnsForKey, COUNT_KEYS, UsageError } from '../../index.js';
import { archiveCommand } from '../archive-command.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';
import { isCaptureKey, type CountArgs } from '../jobs/count.js';
import { declareInputFormat, rowGroupsOf, type RowInputFlags } from '../row-inputs.js';
import { commaSeparated } from '../run-flags.js';

const KEY_LIST = COUNT_KEYS.join(', ');

export const count = archiveCommand<{ by: string[] } & FormatFlags & RowInputFlags>({
  name: 'count',
  summary: 'Count captures or rows by one key or several, largest count first',
  details: [
    `One key gives rows of key and count. Several keys give a column for each, beside count. Captures without a value
    count under null. Dates are in UTC: year is 2008, month 2008-04, day 2008-04-30, hour 2008-04-30T20 and date
    20080430.`,
    `For rows in JSON lines, CSV or Parquet, any column or a dot path into one can be a key. Rows without such a
    column take domain and host from url, and the keys of time from date, time, timestamp or crawl_date.`,
  ],
  examples: [
    'count crawl/ --by domain --limit 10',
    'count crawl/ --by year,language --valid-pages -o languages.csv',
    'grep -i climate crawl/ | warcflow count - --by month',
  ],
  declare: (command) =>
    declareInputFormat(declareFormat(command)).requiredOption(
      '--by <keys>',
      `what to count: some of ${KEY_LIST}, or any columns of rows`,
      commaSeparated,
    ),
  async argsOf(flags, inputs): Promise<CountArgs & FormatFlags> {
    const by = flags.by.map((key) => (isCaptureKey(key.toLowerCase()) ? key.toLowerCase() : key));
    const ofRowsOnly = by.filter((key) => !isCaptureKey(key) || key === 'language');
    const unknown = by.find((key) => !isCaptureKey(key));
    const needs = { required: by.map(columnsForKey), ofRowsOnly, isOfRows: unknown !== undefined };
    const rowGroups = await rowGroupsOf(inputs, flags, needs);
    if (unknown && !rowGroups) throw new UsageError(`${unknown} is not a key of captures; --by takes ${KEY_LIST}`);
    return { by, rowGroups, format: flags.format, partitionBy: flags.partitionBy };
  },
});
