import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import {
  ElementMarkup,
  elementOf,
  pageOf,
  TextContent,
  textOf,
  type HtmlInput,
} from '../../lib/record/text-content.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { Html } from './html.js';

/**
 * An element's text without markup, scripts and styles, with a line for each block. By default the element is the body,
 * and the field is `payload.string.html.body.text`.
 *
 * @example
 * ```js
 * const Title = HtmlText.of(Html.first('title'));
 * await readWarc('crawl/').pipe(keepValidPages(), enrich([Title, HtmlText]), saveAsJson('texts-and-titles.jsonl'));
 * ```
 */
export const HtmlText = new EnrichFunction<string>({
  label: 'HtmlText',
  field: ['text'],
  source: Html,
  builtIn: true,
  lazyInput: true,
  compute(input: HtmlInput, record: DataRecord) {
    // An XML record has no body: all of its text counts, CDATA sections included.
    if (record instanceof XmlRecord && input === record.memo.get(Html.id)) return record.text('\n');
    if (input instanceof ElementMarkup) return input.element.text;
    if (input instanceof TextContent) return input.isPlain ? input.get() : input.page.text;
    // A page's text leaves out a title's, but here the title is all there is.
    const isTitle = /^<title[\s>][^]*<\/title\s*>$/i.test(textOf(input, 'HtmlText'));
    return isTitle ? elementOf(input, 'HtmlText')?.text : pageOf(input, 'HtmlText').text;
  },
});
