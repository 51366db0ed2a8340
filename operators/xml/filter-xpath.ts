import { after, type MaybePromise } from '../../lib/base/async.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { checkXPath, compileXPath } from '../../lib/formats/xpath/compile.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { filteringStep } from '../../lib/plan/mapping.js';
import { XmlRecord } from '../../lib/record/xml-record.js';
import { inheritedNamespaces } from '../../lib/record/xml/inherited-namespaces.js';
import { readingDocuments, type XmlItem } from '../../lib/record/xml/xpath-step.js';
import { Survey, type SurveyOptions } from './survey.js';

/**
 * Keeps the items for which an XPath expression is true or finds something. It takes XML records, strings, files, and
 * web records whose payload is XML, also gzipped. Other web records match nothing, and malformed XML gives a warning.
 *
 * The context is the document node. What is valid XPath 1.0, apart from `*:name`, `$parent`, `$ancestors` and `$key`,
 * runs as 1.0. All else runs as 3.1, where comparing a word with a number is an error. No function reads a file or URL.
 *
 * Paths of names, also with `*:name`, build only the elements that they name. `*`, sibling axes and the rest of 3.1
 * build each record's whole tree.
 *
 * @example
 * ```js
 * const books = from(['<book year="1987"/>', '<book year="2004"/>']);
 * await books.pipe(filterXPath('/book/@year > 2000'), count()); // => 1
 * ```
 */
export function filterXPath<T extends XmlItem>(expression: string, options: SurveyOptions = {}): Operator<T> {
  warnOfUnknownOptions('filterXPath', options, ['survey', 'namespaces']);
  const name = 'filterXPath';
  const label = options.survey ? `the condition ${expression}` : name;
  checkXPath(expression, options);
  return (input) => {
    const { namespaces = inheritedNamespaces(input.node) } = options;
    const xpath = compileXPath(expression, { namespaces });
    return defineOperator<T>({
      name,
      params: [expression, namespaces],
      needs: ['payload'],
      xmlProjection: xpath.testProjection,
      transient: true,
      rejects: true,
      open(emit, context) {
        const test = readingDocuments(label, xpath.testProjection, context, (tree) => xpath.test(tree), false);
        if (!options.survey) return filteringStep(test, emit, context);
        const survey = new Survey([expression]);
        const noting = (item: XmlItem): MaybePromise<boolean> =>
          after(test(item), (passes) => {
            if (passes) survey.note(0);
            else if (item instanceof XmlRecord) survey.sample(item);
            return passes;
          });
        return { ...filteringStep(noting, emit, context), end: () => survey.report(context) };
      },
    })(input);
  };
}
