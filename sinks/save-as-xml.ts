import type * as Saxes from 'saxes';
import { show } from '../lib/base/checks.js';
import { messageOf, UsageError } from '../lib/base/errors.js';
import { load } from '../lib/base/installation.js';
import type { Limits } from '../lib/base/limits.js';
import { UnfitItemError } from '../lib/base/operator-error.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseDocument } from '../lib/formats/xml/parse-document.js';
import { compileXPath } from '../lib/formats/xpath/compile.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineFileSink, type SaveOptions } from '../lib/publish/file-sink.js';
import { XmlRecord } from '../lib/record/xml-record.js';

/** The options of `saveAsXml`. */
export interface SaveAsXmlOptions extends SaveOptions {
  /** The name of the element around the records, without a prefix. Default: `records`. */
  root?: string;
}

const NAME = /^[\p{L}_][\p{L}\p{M}\p{Nd}_.·-]*$/u;
const DECLARATION = /^\ufeff*(\s*<\?xml\s[^>]*>\s*)?/;
/**
 * Writes XML records, or strings of markup, under one root element in UTF-8, and gives their number. It takes the paths
 * that `saveAsJson` does, and each part of a folder is a document. A string that is not well-formed fails the run.
 *
 * @example
 * ```js
 * await from(['<book>Tides</book>']).pipe(saveAsXml('books.xml', { root: 'books' })); // => 1
 * ```
 */
export function saveAsXml(path: string | URL, options: SaveAsXmlOptions = {}): Sink<XmlRecord | string, number> {
  warnOfUnknownOptions('saveAsXml', options, ['root', 'overwrite', 'gzip']);
  const { root = 'records' } = options;
  if (typeof root !== 'string' || !NAME.test(root)) {
    throw new UsageError(`saveAsXml's root must be an element name without a prefix, not ${show(root)}`);
  }
  return defineFileSink<XmlRecord | string>(path, options, {
    name: 'saveAsXml',
    params: [root],
    extension: '.xml',
    header: `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>\n`,
    footer: `</${root}>\n`,
    transient: true,
    escapesOnTerminal: true,
    write(item, out, context) {
      if (item instanceof XmlRecord) return out.line(item.xml);
      if (typeof item === 'string') return out.line(contentOf(item, context.settings.limits));
      throw new UnfitItemError(`saveAsXml writes XML records and strings, not ${show(item)}`);
    },
  });
}

/** The markup as it can stand inside an element. One bad string would make the whole file unreadable. */
function contentOf(markup: string, limits: Limits): string {
  const content = markup.replace(DECLARATION, '');
  try {
    const { SaxesParser } = load('saxes') as typeof Saxes;
    new SaxesParser().write(`<_>${content}</_>`).close();
    return content;
  } catch (error) {
    // A document type cannot stand there, so its entities are expanded.
    if (content.includes('<!DOCTYPE')) return compileXPath('/*').serialize(parseDocument(markup, { limits }), 'xml');
    const cause = messageOf(error).replace(/^\d+:\d+: /, '');
    throw new UnfitItemError(`saveAsXml cannot write ${show(markup.slice(0, 80))} as XML: ${cause}`);
  }
}
