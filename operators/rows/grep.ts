import { after, type MaybePromise, type Pending } from '../../lib/base/async.js';
import { checkInteger, listOfStrings, type OneOrMany } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { NOT_SEARCHED, WITHOUT_MATCH } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { TextSearch, type SearchOptions, type TextMatch } from '../../lib/text/search.js';
import type { Schema } from '../../lib/writers/table/schema.js';
import { searchedText } from '../filters/text.js';
import { isoDate } from './page-fields.js';
import { cellAt, checkRow, dateIn, textIn, timeOfCell, urlIn } from './row-values.js';

/** The options of `grep`. */
export interface GrepOptions extends SearchOptions {
  /** How many characters `before` and `after` hold at most. Default: 40. */
  context?: number;
  /** The column of rows that is searched, or a dot path. Default: `text`. */
  text?: string;
  /** Columns of rows, such as an id, that each match carries along before its own. */
  keep?: OneOrMany<string>;
}

/** A match of `grep`, with the text around it and the page that it is in. */
export interface GrepRow extends TextMatch {
  /** The URL of the page or row, if it has one. */
  url: string | null;
  /** ISO 8601. */
  date: string | null;
}

/** The columns of `grep`, for `saveAsParquet` and `saveAsCsv`. */
export const GREP_SCHEMA: Schema = {
  url: 'string',
  date: 'string',
  before: 'string',
  match: 'string',
  after: 'string',
};

type Page = Pick<GrepRow, 'url' | 'date'> & { text: string | undefined; kept?: object };

/**
 * Gives the rows of `warcflow grep`: one for each match in the text of a page or a row. A string is a regular
 * expression in Unicode mode, in which `^` and `$` are the ends of a line. It may begin with `(?i)` to ignore case.
 *
 * @example
 * ```js
 * await readArchives('crawl/').pipe(keepPages(), grep('(?i)town', { context: 20 }), saveAsCsv('matches.csv'));
 * ```
 */
export function grep(pattern: string | RegExp, options: GrepOptions = {}): Operator<unknown, GrepRow> {
  warnOfUnknownOptions('grep', options, ['ignoreCase', 'fixed', 'context', 'text', 'keep']);
  const search = new TextSearch(pattern, options, 'grep');
  const width = checkInteger(options.context ?? 40, "grep's context", 0);
  const keep = listOfStrings(options.keep ?? [], "grep's keep");
  const taken = keep.find((name) => Object.hasOwn(GREP_SCHEMA, name));
  if (taken) throw new UsageError(`keep (--keep) cannot take ${taken}, since every match has a column of that name`);
  return defineOperator<unknown, GrepRow>({
    name: 'grep',
    params: [String(pattern), options],
    needs: ['payload'],
    transient: true,
    detaches: true,
    open(emit, context) {
      const emitRest = (page: Page, matches: Iterator<TextMatch>, first = matches.next()): Pending => {
        for (let next = first; !next.done && !context.stopped; next = matches.next()) {
          const pending = emit({ ...page.kept, url: page.url, date: page.date, ...next.value }) ?? context.pace();
          if (pending) return pending.then(() => emitRest(page, matches));
        }
      };
      const emitMatches = (page: Page): Pending => {
        if (page.text === undefined) return context.count(NOT_SEARCHED);
        const matches = search.matchesIn(page.text, width);
        const first = matches.next();
        return first.done ? context.count(WITHOUT_MATCH) : emitRest(page, matches, first);
      };
      return { push: (item) => after(pageOf(item, options.text ?? 'text', keep, context), emitMatches) };
    },
  });
}

function pageOf(item: unknown, column: string, keep: string[], context: StepContext): MaybePromise<Page> {
  if (item instanceof WebRecord) {
    if (keep.length > 0) throw new UsageError('keep (--keep) is for rows, and not for archives');
    return after(searchedText(item, 'grep', context), (text) => ({ url: item.url, date: isoDate(item), text }));
  }
  const row = checkRow(item);
  const given = dateIn(row);
  const date = given === null ? null : (isoDate({ date: String(given), time: timeOfCell(given) }) ?? String(given));
  const kept = Object.fromEntries(keep.map((name) => [name, cellAt(row, name) ?? null]));
  return { url: urlIn(row), date, text: textIn(row, column), kept };
}
