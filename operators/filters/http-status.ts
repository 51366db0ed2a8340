import { listOf, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { webTwins } from './twin.js';

export const [
  /**
   * Keeps the records with one of these HTTP statuses, given as `200`, `'404'` or a class such as `'4xx'`. As in the
   * Archives Unleashed Toolkit, `'000'` stands for records without HTTP.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepHttpStatus(['4xx', '5xx']), map((record) => record.url), collect());
   * ```
   */
  keepHttpStatus,
  /**
   * Drops the records with one of these HTTP statuses. The opposite of `keepHttpStatus`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardHttpStatus('3xx'), count());
   * ```
   */
  discardHttpStatus,
] = webTwins('HttpStatus', (_name, codes: OneOrMany<number | string>) => {
  const wanted = new Set(listOf(codes).flatMap(expand));
  return ({ status }) => wanted.has(status ?? 0);
});

function expand(code: number | string): number[] {
  const text = String(code).trim().toLowerCase();
  if (/^\d{3}$/.test(text)) return [Number(text)];
  if (/^[1-9]xx$/.test(text)) return Array.from({ length: 100 }, (_, last) => Number(text[0]) * 100 + last);
  throw new UsageError(`${show(code)} is not an HTTP status, such as 200 or 4xx`);
}
