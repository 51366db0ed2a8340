import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkChoice, listOf } from '../../lib/base/checks.js';
import { CANDIDATES } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { StepContext } from '../../lib/plan/context.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { map } from '../basic/map.js';
import { distinctValue } from '../keyed/distinct-value.js';
import { dropDuplicates } from '../time/drop-duplicates.js';
import { CAPTURE_KEYS } from './capture-keys.js';
import {
  DEFAULT_PAGE_FIELDS,
  needsPayload,
  PAGE_FIELDS,
  pageRowMaker,
  type PageField,
  type PageRow,
} from './page-fields.js';
import { rowOfEach } from './row-of-each.js';
import { selectedFields, type SelectedRow, type Selectors } from './selected-fields.js';

export interface PageRowsOptions<Field extends PageField, Given extends Selectors = Record<never, string>> {
  /** Default: url, date, title, text and language. */
  fields?: readonly Field[];
  /** More columns, such as `{ price: '.price', 'images[]': 'article img@src' }`. */
  selectors?: Given;
  /** Keeps one capture for each URL or payload: the latest, and on a live source the first. */
  distinct?: 'url' | 'digest';
  /** With `distinct` on a live source: a capture passes again after this much crawl time. */
  within?: number | string;
}

interface KeyedRow<Row> {
  key: unknown;
  time: number;
  row: Row;
}

const NAME = 'pageRows';

/**
 * Gives the rows of `warcflow extract`. A page that cannot be read still gives one, with nulls and an `error`.
 *
 * @example
 * ```js
 * const rows = pageRows({ fields: ['url', 'title'], selectors: { 'links[]': 'a@href' }, distinct: 'url' });
 * await readArchives('crawl/').pipe(keepPages(), rows, saveAsJson('pages.jsonl'));
 * ```
 */
export function pageRows<
  Field extends PageField = (typeof DEFAULT_PAGE_FIELDS)[number],
  Given extends Selectors = Record<never, string>,
>(
  options: PageRowsOptions<Field, Given> = {},
): Operator<WebRecord, Pick<PageRow, Field> & SelectedRow<Given> & { error?: string }> {
  type Row = Pick<PageRow, Field> & SelectedRow<Given>;
  warnOfUnknownOptions(NAME, options, ['fields', 'selectors', 'distinct', 'within']);
  const { selectors, distinct, within } = options;
  const fields = listOf<PageField>(options.fields ?? DEFAULT_PAGE_FIELDS);
  for (const field of fields) checkChoice(field, PAGE_FIELDS, `${NAME}'s field`);
  if (distinct !== undefined) checkChoice(distinct, ['url', 'digest'], `${NAME}'s distinct`);
  const selected = selectedFields(selectors);
  const params = selected.length > 0 ? [fields, distinct, selectors] : [fields, distinct];
  const described = { name: NAME, params, readsPayload: fields.some(needsPayload) || selected.length > 0 };
  const makeRow = pageRowMaker(fields, selected) as (page: WebRecord, context: StepContext) => MaybePromise<Row>;

  return (pages) => {
    const { isLive } = pages.node;
    if (within !== undefined && !(distinct && isLive)) {
      throw new UsageError(`${NAME}'s within needs distinct and a live source; otherwise use dropDuplicates()`);
    }
    if (!distinct) return pages.pipe(rowOfEach(described, makeRow));
    // Deduplicates the finished rows, so each page is read only once.
    const keyed = pages.pipe(
      rowOfEach(described, (page: WebRecord, context): MaybePromise<KeyedRow<Row>> => {
        context.count(CANDIDATES);
        return after(CAPTURE_KEYS[distinct](page, context), (key) =>
          // Pages that lack the key are not therefore the same.
          after(makeRow(page, context), (row) => ({
            key: key ?? (isLive ? null : [page.place]),
            time: page.time,
            row,
          })),
        );
      }),
    );
    const keyOf = ({ key }: KeyedRow<Row>): unknown => key;
    return keyed.pipe(
      isLive ? dropDuplicates(keyOf, { within }) : distinctValue(keyOf, later),
      map(({ row }) => row),
    ) as Dataset<Row>;
  };
}

const later = <T extends { time: number }>(a: T, b: T): T => ((b.time || -Infinity) > (a.time || -Infinity) ? b : a);
