import { isPromise, type MaybePromise } from '../../lib/base/async.js';
import { checkChoice } from '../../lib/base/checks.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { loadIfIndexLacks } from '../../lib/record/indexes/asking-the-record.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { CAPTURE_KEYS, DATE_KEYS, type CaptureKey } from './capture-keys.js';
import { checkCountKeys, countValues, type CountRow } from './count-values.js';
import { rowOfEach } from './row-of-each.js';

type Value = string | number | null;

/** The keys that `countCaptures` and `warcflow count --by` take. */
export const COUNT_KEYS = Object.keys(CAPTURE_KEYS) as readonly CaptureKey[];

/**
 * Gives the rows of `warcflow count`: how many captures have each value, largest count first. One key gives
 * `{ key, count }`, and several give a column each. Dates are in UTC, and captures without a value count under null.
 *
 * @example
 * ```js
 * await readArchives('crawl/').pipe(countCaptures(['year', 'domain']), saveAsCsv('counts.csv'));
 * ```
 */
export function countCaptures(
  by: CaptureKey | readonly [CaptureKey],
): Operator<WebRecord, { key: Value; count: number }>;
/** Counts captures by several keys, largest count first. Each row has a column for each key, and `count`. */
export function countCaptures<Key extends CaptureKey>(
  by: readonly Key[],
): Operator<WebRecord, Record<Key, Value> & { count: number }>;
export function countCaptures(by: CaptureKey | readonly CaptureKey[]): Operator<WebRecord, CountRow> {
  for (const key of [by].flat()) checkChoice(key, COUNT_KEYS, "countCaptures' key");
  const keys = checkCountKeys(by, 'countCaptures') as CaptureKey[];
  const described = { name: 'countCaptures', params: keys, readsPayload: keys.includes('language') };
  const readAll = (record: WebRecord, context: StepContext): MaybePromise<Value[]> => {
    const values = keys.map((key) => CAPTURE_KEYS[key](record, context));
    return values.some(isPromise) ? Promise.all(values) : (values as Value[]);
  };
  return (captures) =>
    keys
      .reduce((loaded, key) => loaded.pipe(loadIfIndexLacks(key in DATE_KEYS ? 'date' : key)), captures)
      .pipe(
        rowOfEach<WebRecord, unknown>(described, keys.length === 1 ? CAPTURE_KEYS[keys[0]] : readAll),
        countValues(keys),
      );
}
