import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Namespaces, XmlDocument } from '../../lib/formats/xml/tree/nodes.js';
import {
  checkMethod,
  checkXPath,
  compileXPath,
  type CompiledXPath,
  type OutputMethod,
  type XPathOptions,
} from '../../lib/formats/xpath/compile.js';
import type { Variables } from '../../lib/formats/xpath/variables.js';
import type { Language } from '../../lib/formats/xpath/version-3.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, type EnrichSpec } from '../../lib/record/enrich-function.js';
import { readingDocument } from '../../lib/record/xml/document-function.js';

/** The options of `XPath` and `XPath.all`. */
export interface XPathFieldOptions extends XPathOptions {
  /** The name of the field under `xpath` or `xquery`. Default: the expression, with `% . * [ ]` percent-encoded. */
  as?: string;
}

/** The options of `XQuery`. */
export interface XQueryOptions extends XPathFieldOptions {
  /** Elements as markup, which is the default, or as their text. */
  method?: OutputMethod;
  /** The values of its external variables. A list is a sequence, and an object a map. */
  variables?: Variables;
}

interface Kind {
  label: string;
  language: Language;
  defaultName: string;
  multi?: boolean;
  read(compiled: CompiledXPath, document: XmlDocument): unknown;
}

function querying<V>(expression: string, options: XQueryOptions, kind: Kind): EnrichFunction<V> {
  const { language, multi } = kind;
  checkXPath(expression, options, language);
  const { as = kind.defaultName.replace(/[%.*[\]]/g, percentEncode), namespaces, variables } = options;
  if (typeof as !== 'string' || !/^[^.*[\]]+$/.test(as) || as === '_') {
    throw new UsageError(`as takes a field name without dots, * or brackets, and not _; it got ${show(as)}`);
  }

  const opening = [expression, ...(variables ? [variables] : [])].map((part) => JSON.stringify(part)).join(', ');
  const using = (uris: Namespaces): Pick<EnrichSpec, 'label' | 'compute' | 'xmlProjection'> => {
    const compiled = compileXPath(expression, { namespaces: uris, variables }, language);
    // Functions with one label share their values, so it names the URIs that may matter.
    const used = Object.entries(uris).filter(([prefix]) => prefix && expression.includes(`${prefix}:`));
    return {
      label: `${kind.label}(${[opening, ...used.map((entry) => entry.join('='))].join(', ')})`,
      ...readingDocument(compiled.projection, (document) => kind.read(compiled, document)),
    };
  };
  // Until a step hands it the source's namespaces, it has none.
  const unbound = {
    label: `${kind.label}(${opening})`,
    compute: (input: never, record: DataRecord) => using({}).compute(input, record),
    withNamespaces: using,
  };
  const shared = { field: [language.toLowerCase(), as], builtIn: true, readsPayload: true, multi };
  return new EnrichFunction({ ...shared, ...(namespaces ? using(namespaces) : unbound) });
}

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
}

function first(expression: string, options: XPathFieldOptions = {}): EnrichFunction<string> {
  warnOfUnknownOptions('XPath', options, ['as', 'namespaces']);
  return querying(expression, options, {
    label: 'XPath',
    language: 'XPath',
    defaultName: expression,
    read: (xpath, document) => xpath.firstText(document),
  });
}

/** The text of every match. */
function all(expression: string, options: XPathFieldOptions = {}): EnrichFunction<string[]> {
  warnOfUnknownOptions('XPath.all', options, ['as', 'namespaces']);
  return querying(expression, options, {
    label: 'XPath.all',
    language: 'XPath',
    defaultName: `all(${expression})`,
    multi: true,
    read: (xpath, document) => xpath.texts(document),
  });
}

/**
 * The text of an expression's first match, in the field `xpath.<name>`. A record without a match gets no field.
 * `XPath.all` gives the text of every match.
 *
 * @example
 * ```js
 * const articles = readXml('pubmed/', { record: 'PubmedArticle' });
 * await articles.pipe(enrich(XPath('//ArticleTitle', { as: 'title' })), saveAsJson('titles.jsonl'));
 * ```
 */
export const XPath = Object.assign(first, { all });

/**
 * A query's whole result as one string, in the field `xquery.<name>`. A record for which that is empty gets no field.
 *
 * @example
 * ```js
 * const Heading = XQuery('<h1>{ string(//ArticleTitle) }</h1>', { as: 'heading' });
 * await readXml('pubmed/', { record: 'PubmedArticle' }).pipe(mapValues(Heading), take(3));
 * ```
 */
export function XQuery(query: string, options: XQueryOptions = {}): EnrichFunction<string> {
  warnOfUnknownOptions('XQuery', options, ['method', 'as', 'namespaces', 'variables']);
  const method = checkMethod(options.method ?? 'xml');
  return querying(query, options, {
    label: method === 'xml' ? 'XQuery' : 'XQuery as text',
    language: 'XQuery',
    defaultName: query,
    read: (compiled, document) => compiled.serialize(document, method) || undefined,
  });
}
