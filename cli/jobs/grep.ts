import { defineFileSink, grep, GREP_SCHEMA, job, toJsonText, type Dataset } from '../../index.js';
import type { GrepOptions, GrepRow, Sink } from '../../index.js';
import { printable } from '../../lib/base/wording.js';
import { readCaptures, type ArchiveArgs } from './archives.js';
import { filteredPages } from './filters.js';
import { limited } from './limited.js';
import { readRowGroups, type RowGroup } from './row-groups.js';
import { formatOf, ROW_FORMATS, saveRows, type RowOutput } from './save-rows.js';

export interface GrepArgs {
  pattern: string;
  options: GrepOptions & { keep?: string[] };
  /** Set if the inputs hold rows. */
  rowGroups?: RowGroup[];
  /** Set if a person reads the matches. */
  screen?: { hasColour: boolean };
}

export default job((args: ArchiveArgs & RowOutput & GrepArgs) => {
  const { pattern, options, rowGroups, screen } = args;
  const pages: Dataset<unknown> = rowGroups
    ? readRowGroups(rowGroups, args.filters, options.text)
    : readCaptures(args).pipe(filteredPages(args.filters));
  const kept = options.keep ?? [];
  // Parquet takes the types of the kept columns from their values.
  const isInferred = kept.length > 0 && formatOf(args, ROW_FORMATS) === 'parquet';
  const schema = { ...Object.fromEntries(kept.map((name) => [name, 'string' as const])), ...GREP_SCHEMA };
  const save = screen ? printMatches(screen.hasColour, kept) : saveRows<GrepRow>(args, isInferred ? undefined : schema);
  return pages.pipe(grep(pattern, options), limited(args), save);
});

const textOf = (cell: unknown): string => (typeof cell === 'string' ? cell : toJsonText(cell));

function printMatches(hasColour: boolean, kept: string[]): Sink<GrepRow, number> {
  const paint = (code: string, text: string): string =>
    hasColour ? `\x1b[${code}m${printable(text)}\x1b[0m` : printable(text);
  const lineOf = ({ url, date, before, match, after, ...cells }: GrepRow): string => {
    const ids = kept.map((name) => paint('36', textOf((cells as Record<string, unknown>)[name])));
    const place = [...ids, url && paint('35', url), date && paint('32', date.slice(0, 10))].filter(Boolean).join(' ');
    return `${place && `${place}: `}${printable(before)}${paint('1;31', match.replace(/\s+/g, ' '))}${printable(after)}`;
  };
  return defineFileSink<GrepRow>(
    '-',
    {},
    { name: 'printMatches', extension: '.txt', transient: true, write: (row, out) => out.line(lineOf(row)) },
  );
}
