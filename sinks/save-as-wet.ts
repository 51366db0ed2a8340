import type { MaybePromise } from '../lib/base/async.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { StepContext } from '../lib/plan/context.js';
import type { Sink } from '../lib/plan/dataset.js';
import { headerBlock } from '../lib/record/header-block.js';
import { CAPTURE_TYPES, type AnyWebRecord } from '../lib/record/web-record.js';
import { defineArchiveSink } from '../lib/writers/archive/archive-sink.js';
import { recordOf } from '../lib/writers/archive/encode-record.js';
import { isHtml, readText } from '../lib/writers/archive/read-text.js';
import { isoDateOf, mintId, recordIdOf, sha1Of } from '../lib/writers/archive/warc-header.js';
import { warcFiles, type WarcFileOptions } from '../lib/writers/archive/warc-output.js';
import type { WarcMeta } from '../lib/writers/archive/warcinfo.js';

/**
 * Writes the text of each HTML or plain-text capture as a conversion record with `WARC-Refers-To`, and gives their
 * number. Other records are counted as dropped. It writes no index.
 *
 * @example
 * ```js
 * await readWarc('crawl.warc.gz').pipe(keepValidPages(), saveAsWet('text.warc.wet.gz'));
 * ```
 */
export function saveAsWet<R extends AnyWebRecord>(
  path: string | URL,
  meta?: WarcMeta,
  options: WarcFileOptions = {},
): Sink<R, number> {
  warnOfUnknownOptions('saveAsWet', options, ['maxSize', 'overwrite', 'gzip']);
  const files = warcFiles('saveAsWet', path, meta, { ...options, indexed: false, extension: '.warc.wet' });
  return defineArchiveSink({ ...files, needs: ['payload'], convert: conversionOf });
}

function conversionOf(record: AnyWebRecord, context: StepContext): MaybePromise<AnyWebRecord | undefined> {
  const { type, mime, capture, location } = record;
  const mayBeText = mime === null || mime === 'text/plain' || isHtml(mime);
  if (!CAPTURE_TYPES.includes(type) || !mayBeText || !record.hasBody) return undefined;
  return readText('saveAsWet', record, context, (content) => {
    if (content.isBinary) return undefined;
    const block = Buffer.from(content.isPlain ? content.get() : (content.page.first('body')?.text ?? ''));
    const header = headerBlock('WARC/1.0', [
      ['WARC-Type', 'conversion'],
      ['WARC-Target-URI', record.url?.replaceAll(' ', '%20')],
      ['WARC-Date', isoDateOf(capture)],
      ['WARC-Record-ID', mintId(capture, 'text')],
      ['WARC-Refers-To', recordIdOf(capture)],
      ['WARC-Truncated', record.truncated && (capture.warcHeaders.get('WARC-Truncated') || 'unspecified')],
      ['WARC-Block-Digest', sha1Of(block)],
      ['Content-Type', 'text/plain; charset=utf-8'],
      ['Content-Length', block.length],
    ]);
    return recordOf({ format: 'warc', header, block, location }, context);
  });
}
