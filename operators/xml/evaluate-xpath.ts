import { warnOfUnknownOptions } from '../../lib/base/options.js';
import {
  checkMethod,
  checkXPath,
  compileXPath,
  type OutputMethod,
  type XPathOptions,
} from '../../lib/formats/xpath/compile.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { mappingStep } from '../../lib/plan/mapping.js';
import { inheritedNamespaces } from '../../lib/record/xml/inherited-namespaces.js';
import { readingDocuments, type XmlItem } from '../../lib/record/xml/xpath-step.js';

/** The options of `evaluateXPath`. */
export interface EvaluateXPathOptions extends XPathOptions {
  /** Elements as markup, which is the default, or as their text. */
  method?: OutputMethod;
}

/**
 * Replaces each item by all that an XPath expression finds in it, joined without a separator. That is the empty string
 * if it finds nothing. As markup, an element declares all namespaces in scope, and an attribute gives its value. It
 * takes the same items and expressions as `filterXPath`.
 *
 * @example
 * ```js
 * const books = from(['<book><title>Tides</title></book>']);
 * await books.pipe(evaluateXPath('//title', { method: 'text' }), collect()); // => ['Tides']
 * ```
 */
export function evaluateXPath<T extends XmlItem>(
  expression: string,
  options: EvaluateXPathOptions = {},
): Operator<T, string> {
  warnOfUnknownOptions('evaluateXPath', options, ['method', 'namespaces']);
  const name = 'evaluateXPath';
  checkXPath(expression, options);
  const method = checkMethod(options.method ?? 'xml');
  return (input) => {
    const { namespaces = inheritedNamespaces(input.node) } = options;
    const xpath = compileXPath(expression, { namespaces });
    return defineOperator<T, string>({
      name,
      params: [expression, namespaces, method],
      needs: ['payload'],
      xmlProjection: xpath.projection,
      transient: true,
      detaches: true,
      open(emit, context) {
        const evaluate = readingDocuments(name, xpath.projection, context, (tree) => xpath.serialize(tree, method), '');
        return mappingStep(evaluate, 1, emit, context);
      },
    })(input);
  };
}
