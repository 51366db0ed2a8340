import { grep as grepOperator, UsageError } from '../../index.js';
import { NOT_SEARCHED, WITHOUT_MATCH } from '../../lib/base/counters.js';
import { DATE_FIELDS } from '../../lib/base/date-parts.js';
import { counted } from '../../lib/base/wording.js';
import { archiveCommand } from '../archive-command.js';
import type { CommandDefinition } from '../command.js';
import { declareFormat, type FormatFlags } from '../format-flag.js';
import type { GrepArgs } from '../jobs/grep.js';
import { declareInputFormat, rowGroupsOf, type RowInputFlags } from '../row-inputs.js';
import { commaSeparated, parseWhole } from '../run-flags.js';
import { wrote } from '../summary.js';

interface GrepFlags extends FormatFlags, RowInputFlags {
  pattern: string;
  output: string;
  ignoreCase?: boolean;
  fixedStrings?: boolean;
  context?: number;
  textField?: string;
  keep?: string[];
}

const onInputs = archiveCommand<GrepFlags>({
  name: 'grep',
  summary: "Find a pattern in pages' text, and write a row for each match",
  details: [
    `Each row has url, date, before, match and after. Unless --format is given, a terminal gets lines with the match
    in colour instead, which NO_COLOR turns off. Finding nothing is no error. The inputs may also be rows in JSON
    lines, CSV or Parquet.`,
  ],
  examples: [
    "grep -i 'climate (change|crisis)' crawl/",
    "grep -F 'C++' crawl/ --date 2008 -o matches.csv",
    'grep café pages.parquet --limit 20',
  ],
  declare: (command) =>
    declareInputFormat(declareFormat(command))
      .option('-i, --ignore-case', 'match in any letter case')
      .option('-F, --fixed-strings', 'take the pattern as it is, and not as a regular expression')
      .option('--context <characters>', 'the most text before and after a match (default: 40)', parseWhole)
      .option('--text-field <name>', 'the column of rows that is searched (default: text)')
      .option('--keep <name,...>', 'columns of rows, such as an id, that each match carries along', commaSeparated),
  async argsOf(flags, inputs): Promise<GrepArgs & FormatFlags> {
    const { pattern, ignoreCase, fixedStrings: fixed, context, textField, keep, output, format, partitionBy } = flags;
    const text = textField ?? 'text';
    const options = { ignoreCase, fixed, context, text, keep };
    // A wrong pattern is refused before any input is opened.
    grepOperator(pattern, options);
    const rowGroups = await rowGroupsOf(inputs, flags, {
      required: [[text], ...(keep ?? []).map((name) => [name])],
      optional: ['url', ...DATE_FIELDS],
      ofRowsOnly: [text],
      isOfRows: (textField ?? keep) !== undefined,
      advice: '; name the one to search by --text-field',
    });
    if ((textField ?? keep) !== undefined && !rowGroups) {
      throw new UsageError(`${keep ? '--keep' : '--text-field'} is for rows, and not for archives`);
    }
    const isOnScreen = output === '-' && process.stdout.isTTY && !format && !partitionBy;
    const hasColour = !process.env.NO_COLOR && process.env.TERM !== 'dumb';
    return { pattern, options, rowGroups, format, partitionBy, screen: isOnScreen ? { hasColour } : undefined };
  },
  conclude: (rows, { counters: { [WITHOUT_MATCH]: others, [NOT_SEARCHED]: unread } }, output) =>
    wrote(rows, output) +
    (others ? `; ${counted(others, 'page')} had no match` : '') +
    (unread ? `; ${counted(unread, 'page')} could not be searched` : ''),
});

export const grep: CommandDefinition = {
  ...onInputs,
  declare(command) {
    command.argument(
      '<pattern>',
      'a JavaScript regular expression in Unicode mode; ^ and $ are the ends of a line, \\w knows only ASCII ' +
        'letters and \\p{L} all, and (?i) at its start ignores case',
    );
    onInputs.declare(command);
  },
  execute: (pattern: string, flags: GrepFlags, inputs: string[]) =>
    onInputs.execute(inputs as never, { ...flags, pattern } as never, undefined as never),
};
