import { fileURLToPath } from 'node:url';
import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import { checkVariables, type Variables } from '../../lib/formats/xpath/variables.js';
import { compileStylesheet, isMarkup } from '../../lib/formats/xslt/stylesheet.js';
import { fieldNamed, type EnrichFunction } from '../../lib/record/enrich-function.js';
import { documentFunction } from '../../lib/record/xml/document-function.js';

/** The options of `Xslt`. */
export interface XsltOptions {
  /** The values of the stylesheet's parameters. */
  params?: Variables;
  /** The name of the field. Default: `xslt`. */
  as?: string;
}

/**
 * What an XSLT 1.0, 2.0 or 3.0 stylesheet makes of a record, as one string. `stylesheet` is a local path, or the text
 * itself. A record for which the result is empty gets no field. It needs `npm install saxon-js`.
 *
 * @example
 * ```js
 * const articles = readXml('pubmed/', { record: 'PubmedArticle' });
 * await articles.pipe(mapValues(Xslt('title.xsl', { params: { lang: 'en' } })), take(3));
 * ```
 */
export function Xslt(
  stylesheet: string | URL,
  options: XsltOptions = {},
): EnrichFunction<string> & { readonly writesText: boolean } {
  const source = stylesheet instanceof URL && stylesheet.protocol === 'file:' ? fileURLToPath(stylesheet) : stylesheet;
  if (typeof source !== 'string' || source === '' || /^[a-z][a-z\d]+:\/\//i.test(source)) {
    throw new UsageError(`Xslt takes a stylesheet's local path or its text, not ${show(stylesheet)}`);
  }
  warnOfUnknownOptions('Xslt', options, ['params', 'as']);
  const field = fieldNamed(options.as ?? 'xslt', 'Xslt');
  const compiled = compileStylesheet(source, checkVariables(options.params ?? {}, 'params'));
  // Functions with one label share their values, and a run resumes only with the same labels.
  const label = `Xslt(${isMarkup(source) ? '' : `${source}, `}${compiled.digest.slice(0, 12)})`;
  const result = documentFunction(label, field, (document) => compiled.transform(document) || undefined);
  return Object.assign(result, { writesText: compiled.writesText });
}
