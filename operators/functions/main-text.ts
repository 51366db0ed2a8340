import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { pageOf, TextContent, type HtmlInput } from '../../lib/record/text-content.js';
import { StringContent } from './string-content.js';

/**
 * What a page is about, without navigation and boilerplate, with a line for each block. Its field is
 * `payload.string.mainText`. `MainText.of(Html.first('main'))` reads a part of the page.
 *
 * - An article, where one element has most of the prose, gives its lead and body with headings, lists, tables and code,
 *   and without readers' comments. A line that is mostly links is left out with its heading, unless it is in a table or
 *   list that is mostly text.
 * - A forum thread gives the question and the replies. It is a run of like posts, with at most a short text before it
 *   or with names such as `topic`.
 * - A listing, where like cards with links or prices outweigh the prose, gives the introduction and the cards.
 * - A page with under 600 characters of main text gives the `articleBody` of its JSON-LD, if that is twice as long.
 * - A page with less than about a sentence of prose gives all text that is not marked as boilerplate, or else all text.
 *
 * An `h1` before the first paragraph is left out as the title. So are hidden elements and ruby readings, and usually
 * captions and bylines. The closed panels of tabs and accordions may stay. Plain text is kept whole, and a binary
 * payload gets no field.
 *
 * Tags are read as they stand. Without WebAssembly, or past 8,192 levels or 256 unknown tag names, they are mended as a
 * browser does. A misnested page can then give other lines, since an unclosed link runs on, for example.
 *
 * Rules choose the lines, with tags, ARIA roles and English class names such as `sidebar` as hints. On a page of 60
 * lines or more, a small built-in model then adds and drops lines by their length, links, place and surroundings, which
 * finds the scattered sections of product and company pages. The page's words and URL play no part, so it works in any
 * language, and no rule is for a particular site.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepValidPages(), mapValues(MainText), take(3));
 * ```
 */
export const MainText = new EnrichFunction<string>({
  label: 'MainText',
  field: ['mainText'],
  source: StringContent,
  builtIn: true,
  lazyInput: true,
  compute(input: HtmlInput) {
    if (!(input instanceof TextContent)) return pageOf(input, 'MainText').mainText;
    if (input.isBinary) return undefined;
    return input.isPlain ? input.get() : input.page.mainText;
  },
});
