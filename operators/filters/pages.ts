import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { WebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { selectByHeaders } from '../tables/steps.js';
import { isValidPage, type ValidPageOptions } from './valid-pages.js';

/** Whether it is an HTML page by AUT's rule, or the text of one in a WET file. */
export function isPage(record: AnyWebRecord, options?: ValidPageOptions): boolean {
  return isWetText(record) || isValidPage(record, options);
}

export const isWetText = (record: AnyWebRecord): boolean =>
  record.type === 'conversion' && record.mime === 'text/plain';

/**
 * Keeps what `warcflow extract` makes rows of: the pages of `keepValidPages` and the texts of WET files, but no revisit
 * that lacks a body. `anyStatus` takes pages of any HTTP status.
 *
 * @example
 * ```js
 * await readArchives('crawl/').pipe(keepPages(), pageRows(), saveAsJson('pages.jsonl'));
 * ```
 */
export function keepPages(options: ValidPageOptions = {}): Operator<AnyWebRecord, WebRecord> {
  warnOfUnknownOptions('keepPages', options, ['anyStatus']);
  const { anyStatus = false } = options;
  return selectByHeaders('valid pages only', (record) => isPage(record, { anyStatus }), [anyStatus]);
}
