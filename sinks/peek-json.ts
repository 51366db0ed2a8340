import { toJsonText } from '../lib/codec/json.js';
import type { Sink } from '../lib/plan/dataset.js';
import { leadingItems } from '../lib/plan/leading-items.js';

/**
 * Gives the first item as indented JSON, or undefined if there is none.
 *
 * @example
 * ```js
 * console.log(await readWarc('crawl.warc.gz').pipe(keepValidPages(), enrich(HtmlText), peekJson()));
 * ```
 */
export function peekJson<T>(): Sink<T, string | undefined> {
  return leadingItems('peekJson', 1, (items: T[]) => (items.length > 0 ? toJsonText(items[0], 2) : undefined));
}
