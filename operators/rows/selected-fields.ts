import { after } from '../../lib/base/async.js';
import { isPlainObject, show } from '../../lib/base/checks.js';
import { messageOf, UsageError } from '../../lib/base/errors.js';
import type { HtmlElement, HtmlPage } from '../../lib/formats/html/index.js';
import { compileSelector, type HtmlSelector } from '../../lib/formats/html/selector.js';
import { evaluate } from '../../lib/record/evaluate.js';
import { TextContent } from '../../lib/record/text-content.js';
import type { WebRecord } from '../../lib/record/web-record.js';
import { StringContent } from '../functions/string-content.js';

/**
 * Columns that are made by CSS selectors, by their names. `price: '.price'` is the text of the first match, and
 * `next: 'a.next@href'` the attribute, as written, of the first match that has it. Without a match the value is null. A
 * name that ends in `[]` lists all matches.
 */
export type Selectors = Readonly<Record<string, string>>;

/** The columns that `Selectors` give. */
export type SelectedRow<Given> = {
  [Key in keyof Given as Key extends `${infer Name}[]` ? Name : Key]:
    (Key extends `${string}[]` ? string[] : string) | null;
};

export interface SelectedField {
  name: string;
  isList: boolean;
  read(page: WebRecord): unknown;
}

const WITH_ATTRIBUTE = /^(.*[^\\])@([^\s"'@\\\])]+)\s*$/s;
const TAKEN_NAMES = ['', 'error', '__proto__'];

export function selectedFields(selectors: Selectors = {}): SelectedField[] {
  if (typeof selectors !== 'object' || selectors === null || !isPlainObject(selectors)) {
    throw new UsageError(`selectors must be an object of names and CSS selectors, not ${show(selectors)}`);
  }
  const names = new Set<string>();
  return Object.entries(selectors).map(([key, text]) => {
    const name = key.replace(/\[\]$/, '');
    if (TAKEN_NAMES.includes(name)) throw new UsageError(`a field cannot be named ${show(name)}`);
    if (names.has(name)) throw new UsageError(`the field ${name} is given twice`);
    names.add(name);
    const isList = name !== key;
    const select = selecting(name, text, isList);
    const fromContent = (content: unknown): unknown => {
      const isHtml = content instanceof TextContent && !content.isBinary && !content.isPlain;
      return isHtml ? select(content.page) : isList ? [] : null;
    };
    return { name, isList, read: (page) => after(evaluate(StringContent, page), fromContent) };
  });
}

function selecting(name: string, text: string, isList: boolean): (page: HtmlPage) => unknown {
  const [, selector = text, attribute] = WITH_ATTRIBUTE.exec(text) ?? [];
  const compiled = compile(name, selector);
  if (attribute === undefined) {
    return isList ? (page) => compiled.all(page).map(({ text }) => text) : (page) => compiled.first(page)?.text;
  }
  const values = (elements: HtmlElement[]): string[] =>
    elements.flatMap((element) => element.attribute(attribute) ?? []);
  if (isList) return (page) => values(compiled.all(page));
  return (page) => {
    const first = compiled.first(page);
    return first && (first.attribute(attribute) ?? values(compiled.all(page))[0]);
  };
}

function compile(name: string, selector: string): HtmlSelector {
  try {
    return compileSelector(selector.trim());
  } catch (error) {
    const cause = typeof selector === 'string' ? `: ${messageOf(error)}` : '';
    throw new UsageError(`the field ${name} takes a CSS selector, not ${show(selector)}${cause}`);
  }
}
