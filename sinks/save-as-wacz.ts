import { after, type MaybePromise } from '../lib/base/async.js';
import { UsageError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { StepContext } from '../lib/plan/context.js';
import type { Sink } from '../lib/plan/dataset.js';
import { OutputTarget } from '../lib/publish/target.js';
import type { AnyWebRecord } from '../lib/record/web-record.js';
import { defineArchiveSink } from '../lib/writers/archive/archive-sink.js';
import { isHtml, readText } from '../lib/writers/archive/read-text.js';
import { openWacz } from '../lib/writers/archive/wacz-output.js';
import { isoDateOf, mintId } from '../lib/writers/archive/warc-header.js';
import { metaFields, type WarcMeta } from '../lib/writers/archive/warcinfo.js';

/**
 * Writes the records as a WACZ 1.1.1 package, and gives their number. It holds the archive, an index with POST keys for
 * its requests, a list of the HTML pages of status 200 with their titles, and hashes. Of `meta`, the manifest gets
 * `title`, `description`, `software`, `mainPageUrl` and `mainPageDate`. Its dates and hashes differ from run to run.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(saveAsWacz('crawl.wacz', { title: 'Our crawl' }));
 * ```
 */
export function saveAsWacz<R extends AnyWebRecord>(
  path: string | URL,
  meta?: WarcMeta,
  options: { overwrite?: boolean } = {},
): Sink<R, number> {
  warnOfUnknownOptions('saveAsWacz', options, ['overwrite']);
  const { overwrite } = options;
  const name = 'saveAsWacz';
  const target = new OutputTarget(path, name);
  if (target.isFolder) throw new UsageError(`a WACZ is one file, and ${target.path} is a folder`);
  const fields = metaFields(meta, name);
  return defineArchiveSink({
    ...{ name, params: [fields], target, gzipped: true, indexed: true, pageOf },
    needs: ['payload', 'stored'],
    start: (run) => openWacz(target, fields, overwrite, run),
  });
}

function pageOf(record: AnyWebRecord, context: StepContext): MaybePromise<string | undefined> {
  const { type, url, capture } = record;
  const isFound = type === 'resource' || ((type === 'response' || type === 'revisit') && record.status === 200);
  if (!isFound || !isHtml(record.mime) || !url || record.timestamp === null) return undefined;
  const id = mintId(capture, 'page').slice('<urn:uuid:'.length, -1);
  const title = readText('saveAsWacz', record, context, (content) => content.page.first('title')?.text);
  return after(title, (text) => JSON.stringify({ id, url, ts: isoDateOf(capture), title: text || undefined }));
}
