import { listOfStrings, show, type OneOrMany } from '../../base/checks.js';
import { UsageError } from '../../base/errors.js';
import { XmlElement, XmlText, type XmlDocument } from './tree/nodes.js';

/** An element's text, or its attributes and children by name. */
type XmlJsonValue = string | XmlJson;
/**
 * An element as nested JSON, with a key for each child and `_name` for each attribute. Names keep their prefixes.
 *
 * - An element that has only text is that string, and an empty one is `""`. A repeated element is a list.
 * - Beside attributes or children, `_VALUE` has all the element's text in order, or `#text` if a child has that name.
 * - Spaces alone between elements are text, but line ends and indents are not.
 * - An attribute whose key is taken, by a child or by `_VALUE`, gets `@` in place of `_`.
 * - Comments and namespace declarations are left out.
 *
 * A record with mixed content over 32 levels deep gives a warning, and has no JSON.
 */
export interface XmlJson {
  [name: string]: XmlJsonValue | XmlJsonValue[];
}

const TEXT = '_VALUE';
const NOT_BLANK = /[^ \t\n\r]/;
const SPACES = /^ +$/;
const DECLARATION = /^xmlns(:|$)/;

/** Mixed content repeats the text of its children, at every level. This bounds what deep nesting makes of a record. */
const MOST_REPEATS = 32;

/** Names, of which each string may have several with commas between them. */
export function checkListNames(list: OneOrMany<string> = [], subject: string): Set<string> {
  const names = listOfStrings(list, `${subject}'s list`).flatMap((text) => text.trim().split(/\s*,\s*/));
  const wrong = names.find((name) => !/^[^\s<>/@*[\]]+$/.test(name));
  if (wrong === undefined) return new Set(names);
  throw new UsageError(`${subject}'s list takes the names of elements, like 'author', not ${show(wrong)}`);
}

/**
 * What the root element holds, by the conventions of spark-xml. `lists` are the names that give a list even when alone.
 * Those that occur are added to `met`.
 */
export function documentToJson(document: XmlDocument, lists: ReadonlySet<string>, met?: Set<string>): XmlJson {
  const value = valueOf(document.documentElement!, lists, 0, met);
  return typeof value !== 'string' ? value : value === '' ? {} : { [TEXT]: value };
}

function valueOf(element: XmlElement, lists: ReadonlySet<string>, repeats: number, met?: Set<string>): XmlJsonValue {
  const { written } = element;
  let object: XmlJson | undefined;
  let hasChildren = false;
  let hasText = false;
  let isSpaced = false;
  let between = '';
  /** The names of children that look like the key of an attribute or of the text. */
  let taken: Set<string> | undefined;
  for (let child = element.firstChild; child; child = child.nextSibling) {
    if (child instanceof XmlText) {
      hasText ||= NOT_BLANK.test(child.data);
      between += child.data;
    } else if (child instanceof XmlElement) {
      // Spaces part words, while a line end or a tab is layout.
      isSpaced ||= hasChildren && between !== '' && SPACES.test(between);
      [hasChildren, between] = [true, ''];
      if (child.nodeName.startsWith('_')) (taken ??= new Set()).add(child.nodeName);
    }
  }
  hasText ||= isSpaced && NOT_BLANK.test(element.text);
  // Mixed content has the text of its children in its own too, so that a sentence keeps its order.
  const text = hasText || !hasChildren ? element.text : '';
  for (const name in written) {
    if (DECLARATION.test(name)) continue;
    const key = `_${name}`;
    const isTaken = taken?.has(key) || (key === TEXT && text !== '');
    add((object ??= {}), isTaken ? `@${name}` : key, written[name], false);
  }
  if (!object && !hasChildren) return text;
  object ??= {};
  if (hasText && hasChildren && ++repeats > MOST_REPEATS) {
    throw new Error(`mixed content nests over ${MOST_REPEATS} deep at <${element.nodeName}>`);
  }
  for (let child = element.firstChild; child; child = child.nextSibling) {
    if (!(child instanceof XmlElement)) continue;
    const { nodeName, localName } = child;
    const isList = lists.has(nodeName) || lists.has(localName);
    if (isList) met?.add(nodeName).add(localName);
    add(object, nodeName, valueOf(child, lists, repeats, met), isList);
  }
  if (text !== '') add(object, taken?.has(TEXT) ? '#text' : TEXT, text, false);
  return object;
}

function add(object: XmlJson, name: string, value: XmlJsonValue, isList: boolean): void {
  const known = Object.hasOwn(object, name) ? object[name] : undefined;
  if (Array.isArray(known)) return void known.push(value);
  const entry = known !== undefined ? [known, value] : isList ? [value] : value;
  if (name !== '__proto__') object[name] = entry;
  else Object.defineProperty(object, name, { value: entry, enumerable: true, writable: true, configurable: true });
}
