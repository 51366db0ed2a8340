import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { CdxFormat } from '../../lib/formats/cdx/format-line.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';
import { entryStep, formatterOf } from '../../lib/writers/index/entry-step.js';

/**
 * Gives the index line of each record that belongs in an index: 11-field CDX, or CDXJ with `format: 'cdxj'`.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(toCdxStrings({ format: 'cdxj' }), take(3));
 * ```
 */
export function toCdxStrings<R extends AnyWebRecord>(options: { format?: CdxFormat } = {}): Operator<R, string> {
  warnOfUnknownOptions('toCdxStrings', options, ['format']);
  const { format = 'cdx' } = options;
  const formatter = formatterOf(format, 'toCdxStrings');
  return defineOperator<R, string>({
    name: 'toCdxStrings',
    params: [format],
    transient: true,
    detaches: true,
    open: (emit, context) => entryStep((entry) => emit(formatter(entry)), context),
  });
}
