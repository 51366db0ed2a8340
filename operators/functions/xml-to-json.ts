import type { OneOrMany } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { checkListNames, documentToJson, type XmlJson } from '../../lib/formats/xml/to-json.js';
import { fieldNamed, type EnrichFunction } from '../../lib/record/enrich-function.js';
import { documentFunction } from '../../lib/record/xml/document-function.js';

/** The options of `XmlToJson(options)`. */
export interface XmlToJsonOptions {
  /** The names of the elements that are a list even where they occur once. */
  list?: OneOrMany<string>;
  /** The name of the field. Default: `xmlToJson`. */
  as?: string;
}

function converting(options: XmlToJsonOptions = {}): EnrichFunction<XmlJson> {
  warnOfUnknownOptions('XmlToJson', options, ['list', 'as']);
  const lists = checkListNames(options.list, 'XmlToJson');
  const label = lists.size > 0 ? `XmlToJson(${[...lists].join(', ')})` : 'XmlToJson';
  return documentFunction(label, fieldNamed(options.as ?? 'xmlToJson', 'XmlToJson'), (document) =>
    documentToJson(document, lists),
  );
}

/**
 * A record's XML as nested JSON: `_name` for an attribute, `_VALUE` for text beside attributes or elements, and a list
 * for a repeated element. Call it to give options.
 *
 * @example
 * ```js
 * const articles = readXml('pubmed/', { record: 'PubmedArticle' });
 * await articles.pipe(mapValues(XmlToJson({ list: 'Author' })), saveAsJson('articles.jsonl'));
 * ```
 */
export const XmlToJson = Object.setPrototypeOf(converting, converting()) as typeof converting & EnrichFunction<XmlJson>;
