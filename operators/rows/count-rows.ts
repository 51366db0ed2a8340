import type { OneOrMany } from '../../lib/base/checks.js';
import { DATE_FIELDS } from '../../lib/base/date-parts.js';
import { toTimestamp } from '../../lib/formats/dates.js';
import { domainOf, hostOf } from '../../lib/formats/url.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { CAPTURE_KEYS, DATE_KEYS } from './capture-keys.js';
import { checkCountKeys, countValues, type CountRow } from './count-values.js';
import { cellAt, checkRow, dateIn, timeOfCell, urlIn, type Row } from './row-values.js';

const URL_KEYS: Record<string, (url: string) => string> = { host: hostOf, domain: (url) => domainOf(hostOf(url)) };

/** Names the columns that `countRows` can take a key from. It uses the first of them that a table has. */
export function columnsForKey(key: string): string[] {
  if (Object.hasOwn(URL_KEYS, key)) return [key, 'url'];
  return Object.hasOwn(DATE_KEYS, key) ? [...new Set([key, ...DATE_FIELDS])] : [key];
}

/**
 * Counts rows as `countCaptures` counts captures, by any columns or dot paths. Rows without such a column take `domain`
 * and `host` from `url`, and `year`, `month`, `day`, `hour` and `date` from `date`, `time`, `timestamp` or
 * `crawl_date`.
 *
 * @example
 * ```js
 * await from([{ date: '2008-04-30' }]).pipe(countRows('year'), collect()); // => [{ key: '2008', count: 1 }]
 * ```
 */
export function countRows(by: string): Operator<unknown, { key: unknown; count: number }>;
/** Counts rows by several columns, largest count first. Each result has those columns, and `count`. */
export function countRows(by: OneOrMany<string>): Operator<unknown, CountRow>;
export function countRows(by: OneOrMany<string>): Operator<unknown, CountRow> {
  const keys = checkCountKeys(by, 'countRows');
  const values = defineOperator<unknown, unknown>({
    name: 'countRows',
    params: keys,
    transient: true,
    open(emit, context) {
      const warnedOf = new Set<string>();
      const warnOnce = (key: string) => (date: unknown) => {
        if (!warnedOf.has(key)) context.warn(`a date such as ${date} is not ISO 8601, so its ${key} counts as null`);
        warnedOf.add(key);
      };
      const readers = keys.map((key) => readerOf(key, warnOnce(key)));
      const read = (row: Row): unknown => (keys.length === 1 ? readers[0](row) : readers.map((each) => each(row)));
      return { push: (item) => emit(read(checkRow(item))) };
    },
  });
  return (rows) => rows.pipe(values, countValues(keys));
}

/** A key of captures gets the value and the type that it has there, whatever format the rows went through. */
function readerOf(key: string, onOddDate: (date: unknown) => void): (row: Row) => unknown {
  if (!Object.hasOwn(CAPTURE_KEYS, key)) return (row) => cellAt(row, key) ?? null;
  return (row) => {
    const own = cellAt(row, key);
    if (Object.hasOwn(DATE_KEYS, key) && (own === undefined || key === 'date')) {
      const date = dateIn(row);
      const timestamp = toTimestamp(timeOfCell(date));
      if (timestamp === null && date !== null && date !== '') onOddDate(date);
      return timestamp && DATE_KEYS[key as keyof typeof DATE_KEYS](timestamp);
    }
    if (own === undefined && Object.hasOwn(URL_KEYS, key)) return URL_KEYS[key](urlIn(row) ?? '') || null;
    const text = String(own ?? '');
    return key === 'status' && /^\d+$/.test(text) ? Number(text) : text || null;
  };
}
