import { markdownOf, markdownOfPlainText } from '../../lib/formats/html/markdown/index.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { readWithUrl } from './read-with-url.js';
import { StringContent } from './string-content.js';

/**
 * The main text as CommonMark with GitHub's tables, in the field `payload.string.markdown`.
 *
 * - Headings, lists and quotations are kept, nested up to ten deep. Images and emphasis are not.
 * - A link gets an absolute URL if it is `http`, `https`, `ftp`, `mailto` or `tel`. Otherwise its text stands alone.
 * - `code` is a code span. `pre` is a fenced block with its indents, and the language of a `language-…` class.
 * - A table of data is a table, with an empty header if it has none. A cell that spans others fills the first of them.
 * - A table becomes paragraphs if it has one row or column, over 100 columns, or tables, code or long passages in it.
 * - Text that looks like Markdown, HTML or a URL is escaped. A plain text becomes paragraphs that keep their lines.
 *
 * @example
 * ```js
 * await readArchives('crawl/').pipe(keepPages(), mapValues(Markdown), take(3));
 * ```
 */
export const Markdown = new EnrichFunction<string>({
  label: 'Markdown',
  field: ['markdown'],
  source: StringContent,
  builtIn: true,
  lazyInput: true,
  compute: readWithUrl('Markdown', markdownOf, (content) => markdownOfPlainText(content.get())),
});
