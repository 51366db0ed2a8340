import { LimitError } from '../../lib/base/limits.js';
import { formatSize } from '../../lib/base/size.js';
import { decodeHeaderText } from '../../lib/formats/header-list.js';
import { evaluate, valueOf } from '../../lib/record/evaluate.js';
import type { TextContent } from '../../lib/record/text-content.js';
import type { AnyWebRecord } from '../../lib/record/web-record.js';
import { HtmlText } from '../functions/html-text.js';
import { StringContent } from '../functions/string-content.js';

/** A record for a person to read. Control characters are left as they are. */
export interface RecordView {
  /** The WARC header or ARC line, and after a blank line the HTTP header, as they were written. */
  head: string;
  /** The payload, decoded from its charset. Unset if it is binary or too large. */
  body?: string;
  /** Why `body` is unset. */
  note?: string;
  /** The text without markup, or undefined if it has none. */
  text(): Promise<string | undefined>;
}

/**
 * Gives a record's headers and decoded body, as `warcflow show` prints them.
 *
 * @example
 * ```js
 * const { head, body } = await viewRecord(await readWarc('crawl.warc.gz').pipe(first()));
 * console.log(head, body);
 * ```
 */
export async function viewRecord(record: AnyWebRecord): Promise<RecordView> {
  const { raw, httpText } = await record.body.load();
  const headers = [raw.header.toString('latin1'), httpText ?? ''].map((header) =>
    header.split(/\r?\n/).filter(Boolean).map(decodeHeaderText).join('\n'),
  );
  const head = headers.filter(Boolean).join('\n\n');
  try {
    const content = (await evaluate(StringContent, record)) as TextContent;
    const isMarkup = content.isPlain || /html|xml/.test(record.mime ?? 'html');
    const text = async (): Promise<string | undefined> =>
      isMarkup ? ((await valueOf(HtmlText, record)) as string) : content.get();
    if (!content.isBinary) return { head, body: content.get(), text };
    const note = `${formatSize(content.bytes.length)} of ${record.mime ?? 'binary data'}`;
    return { head, note, text: async () => undefined };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    return { head, note: error.message, text: () => Promise.reject(error) };
  }
}
