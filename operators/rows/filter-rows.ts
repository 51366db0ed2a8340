import { checkFunction } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';
import { map } from '../basic/map.js';
import { RowFacts } from './row-facts.js';
import { checkRow } from './row-values.js';

/**
 * Lets a filter by URL, domain, list, date, MIME type, status, language or text judge rows by their columns. `text` and
 * `url` name the columns that hold those.
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(filterRows(keepDomains('german.test')), count()); // => 1
 * ```
 */
export function filterRows<T>(
  filter: Operator<AnyWebRecord>,
  options: { text?: string; url?: string } = {},
): Operator<T> {
  checkFunction(filter, 'filterRows');
  warnOfUnknownOptions('filterRows', options, ['text', 'url']);
  const { text = 'text', url = 'url' } = options;
  return (rows) =>
    rows.pipe(
      map((row) => new RowFacts(checkRow(row), text, url)),
      filter as unknown as Operator<RowFacts>,
      map(({ row }) => row as T),
    );
}
