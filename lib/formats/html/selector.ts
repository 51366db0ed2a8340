import type * as CssSelect from 'css-select';
import type * as CssWhat from 'css-what';
import { load } from '../../base/installation.js';
import type { ElementTable } from './element-table.js';
import type { HtmlElement, HtmlPage } from './html-page.js';
import { SelectorFilter } from './selector-filter.js';
import { adapter, type ElementNode, Nodes, type SelectorNode } from './selector-nodes.js';

export interface HtmlSelector {
  first(page: HtmlPage): HtmlElement | undefined;
  /** In document order. */
  all(page: HtmlPage): HtmlElement[];
}

const TAG_NAME = /^[a-z][\w-]*$/i;

const nodesOf = (table: ElementTable): Nodes => new Nodes(table);

/** A bare tag name is found as the tags stand, and anything else as in a browser. Throws if `selector` is invalid. */
export function compileSelector(selector: string): HtmlSelector {
  if (TAG_NAME.test(selector)) return { first: (page) => page.first(selector), all: (page) => page.all(selector) };
  // css-select would take these to match nothing, or to end in `*`.
  if (selector.trim() === '' || /[^\\][>+~]\s*$/.test(selector)) throw new SyntaxError('it is incomplete');

  const { compile } = load('css-select') as typeof CssSelect;
  const [standard, quirky] = [false, true].map((quirksMode) =>
    compile<SelectorNode, ElementNode>(selector, { adapter, quirksMode, relativeSelector: false }),
  );
  const { parse, isTraversal } = load('css-what') as typeof CssWhat;
  const filter = new SelectorFilter(parse(selector), isTraversal);

  function select(page: HtmlPage, limit: number): HtmlElement[] {
    const { table, isQuirky } = page.tree;
    const matches = isQuirky ? quirky : standard;
    const nodes = table.derived(nodesOf);
    const found: HtmlElement[] = [];
    for (let row = filter.next(table, 0); row >= 0; row = filter.next(table, row + 1)) {
      if (matches(nodes.at(row)) && found.push(nodes.at(row)) === limit) break;
    }
    return found;
  }
  return { first: (page) => select(page, 1)[0], all: (page) => select(page, Infinity) };
}
