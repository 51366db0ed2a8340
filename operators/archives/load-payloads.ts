import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';

/**
 * Fetches the payloads of records that came from an index or through a shuffle, so that your own functions after it
 * find the whole record. Built-in steps fetch what they need by themselves.
 *
 * @example
 * ```js
 * const pages = readCdx('crawl.cdxj').pipe(keepValidPages(), loadPayloads());
 * await pages.pipe(map((page) => page.httpHeaders?.get('server')), collect());
 * ```
 */
export function loadPayloads<R extends AnyWebRecord>(): Operator<R> {
  return defineOperator<R>({
    name: 'loadPayloads',
    transient: true,
    needs: ['payload'],
    open: (emit) => ({ push: emit }),
  });
}
