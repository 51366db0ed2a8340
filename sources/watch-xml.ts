import { warnOfUnknownOptions } from '../lib/base/options.js';
import { liveXml, type Watched, type WatchOptions } from '../lib/daemon/live-sources.js';
import type { Dataset } from '../lib/plan/dataset.js';
import type { XmlRecord } from '../lib/record/xml-record.js';
import { checkXmlOptions, type ReadXmlOptions } from '../lib/record/xml/options.js';

/** The options of `watchXml`. */
export interface WatchXmlOptions extends Omit<ReadXmlOptions, 'splitSize'>, WatchOptions {}

/**
 * Takes each XML file in folders and their subfolders once it is finished. Its job runs with `ingest`.
 *
 * A file that is cut short, or whose name ends in `.open`, `.part` or `.tmp`, is waited for. One that changes after it
 * was taken is read again whole.
 *
 * @example
 * ```js
 * const articles = job(() => watchXml('pubmed/', { record: 'PubmedArticle' }).pipe(saveAsXml('articles/')));
 * await ingest(articles, { state: 'state/', once: true }).done;
 * ```
 */
export function watchXml(folders: Watched, options: WatchXmlOptions = {}): Dataset<XmlRecord> {
  warnOfUnknownOptions('watchXml', options, [
    'record',
    'namespaces',
    'encoding',
    'recover',
    'onNoRecord',
    'idleTimeout',
  ]);
  return liveXml('watchXml', folders, { ...checkXmlOptions(options, 'watchXml'), idleTimeout: options.idleTimeout });
}
