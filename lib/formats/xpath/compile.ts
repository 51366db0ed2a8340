import { show } from '../../base/checks.js';
import { messageOf, UsageError } from '../../base/errors.js';
import { escapeText } from '../xml/escape.js';
import { XML_NAMESPACE, XmlDocument, type Namespaces } from '../xml/tree/nodes.js';
import { WHOLE_TREE, type Projection } from '../xml/tree/projection.js';
import { serializeNode } from '../xml/tree/serialize.js';
import { ancestorsReadBy } from './climbing.js';
import { deriveProjection } from './derive-projection.js';
import { directEngine } from './direct.js';
import type { Engine, Item, ResolvePrefix } from './engine.js';
import { checkVariables, recordVariablesIn, type Variables } from './variables.js';
import { parseVersion1, version1Engine } from './version-1.js';
import { version3Engine, type Language } from './version-3.js';

export type OutputMethod = 'xml' | 'text';

/** The option that all XPath steps share. */
export interface XPathOptions {
  /**
   * URIs by prefix. In a pipeline, the default is what `readXml` was given. `xml`, `xs`, `fn`, `map`, `array` and
   * `math` are predeclared.
   */
  namespaces?: Namespaces;
}

interface CompileOptions extends XPathOptions {
  /** For XQuery. */
  variables?: Variables;
}

export interface CompiledXPath {
  /** The tree that it needs. */
  readonly projection: Projection;
  /** The tree that `test` needs, which may be less. */
  readonly testProjection: Projection;
  test(document: XmlDocument): boolean;
  texts(document: XmlDocument): string[];
  firstText(document: XmlDocument): string | undefined;
  /** All items, one after another. */
  serialize(document: XmlDocument, method: OutputMethod): string;
}

const PREDECLARED = new Map([
  ['xml', XML_NAMESPACE],
  ['xs', 'http://www.w3.org/2001/XMLSchema'],
  ['fn', 'http://www.w3.org/2005/xpath-functions'],
  ['map', 'http://www.w3.org/2005/xpath-functions/map'],
  ['array', 'http://www.w3.org/2005/xpath-functions/array'],
  ['math', 'http://www.w3.org/2005/xpath-functions/math'],
]);

const CACHE_SIZE = 256;
const cache = new Map<string, CompiledXPath>();

/** Throws a UsageError for a bad expression, an unknown function or an unknown prefix. */
export function compileXPath(
  expression: string,
  { namespaces = {}, variables = {} }: CompileOptions = {},
  language: Language = 'XPath',
): CompiledXPath {
  const uris = new Map(entriesOf(namespaces));
  const key = JSON.stringify([language, expression, variables, ...uris]);
  let compiled = cache.get(key);
  if (!compiled) {
    compiled = compile(expression, language, variables, (prefix) => uris.get(prefix) ?? PREDECLARED.get(prefix));
    if (cache.size >= CACHE_SIZE) cache.delete(cache.keys().next().value!);
    cache.set(key, compiled);
  }
  return compiled;
}

/** Finds every mistake that can be found now. Without namespaces, prefixes may yet get theirs from a source. */
export function checkXPath(expression: string, options: CompileOptions, language: Language = 'XPath'): void {
  if (typeof options !== 'object' || options === null) {
    throw new UsageError(`options are an object, such as { namespaces }, not ${show(options)}`);
  }
  const variables = checkVariables(options.variables ?? {}, 'variables');
  if (options.namespaces !== undefined) compileXPath(expression, options, language);
  else compile(expression, language, variables, (prefix) => PREDECLARED.get(prefix) ?? `urn:prefix:${prefix}`);
}

export function checkMethod(method: unknown): OutputMethod {
  if (method === 'xml' || method === 'text') return method;
  throw new UsageError(`method is 'xml' or 'text', not ${show(method)}`);
}

function entriesOf(namespaces: Namespaces): [string, string][] {
  const isPlain = typeof namespaces === 'object' && namespaces !== null && !(Symbol.iterator in namespaces);
  const entries = isPlain ? Object.entries(namespaces) : undefined;
  if (entries?.every(([, uri]) => typeof uri === 'string')) return entries;
  throw new UsageError(`namespaces is an object of URIs by prefix, not ${show(namespaces)}`);
}

function compile(expression: string, language: Language, variables: Variables, resolve: ResolvePrefix): CompiledXPath {
  if (typeof expression !== 'string' || expression.trim() === '') {
    throw new UsageError(`an ${language} expression is a string that is not empty; got ${show(expression)}`);
  }
  try {
    const ancestors = recordVariablesIn(expression).some((name) => name !== 'key');
    const asks = { ancestors, ancestorsRead: ancestors ? ancestorsReadBy(expression) : 0, expressions: [expression] };
    const parsed = language === 'XPath' ? parseVersion1(expression) : undefined;
    if (!parsed) {
      const projection = { ...WHOLE_TREE, ...asks };
      return runOn(version3Engine(expression, language, resolve, variables), language, projection, projection);
    }
    const general = version1Engine(parsed, resolve);
    // A type error, as in `count(1)`, shows on any document.
    general.test(new XmlDocument());
    const tree = parsed.expression.expression;
    const projectionFor = (use: 'result' | 'truth'): Projection => ({ ...deriveProjection(tree, use), ...asks });
    return runOn(directEngine(tree, resolve) ?? general, language, projectionFor('result'), projectionFor('truth'));
  } catch (error) {
    throw new UsageError(`cannot use the ${language} ${expression}: ${messageOf(error)}`);
  }
}

function runOn(engine: Engine, language: Language, projection: Projection, testProjection: Projection): CompiledXPath {
  return {
    projection,
    testProjection,
    test: (document) => engine.test(document),
    texts: (document) => engine.items(document).map((item) => detach(textOf(item))),
    firstText(document) {
      const first = engine.items(document)[0] as Item | undefined;
      return first === undefined ? undefined : detach(textOf(first));
    },
    serialize(document, method) {
      const items = engine.items(document);
      const pieces = items.map((item, index) => {
        const spaced = language === 'XQuery' && typeof item === 'string' && typeof items[index - 1] === 'string';
        return (spaced ? ' ' : '') + (method === 'text' ? textOf(item) : markupOf(item));
      });
      return detach(pieces.join(''));
    },
  };
}

function textOf(item: Item): string {
  return typeof item === 'string' ? item : item.text;
}

function markupOf(item: Item): string {
  return typeof item === 'string' ? escapeText(item) : serializeNode(item);
}

/** V8 makes a substring point into its parent, so a kept title would keep the whole chunk that it was parsed from. */
function detach(text: string): string {
  return ` ${text}`.slice(1);
}
