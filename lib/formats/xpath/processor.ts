import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { isS3, publicName, toPath } from '../../base/address.js';
import { isPromise } from '../../base/async.js';
import { show } from '../../base/checks.js';
import { messageOf, UsageError } from '../../base/errors.js';
import { DEFAULT_LIMITS } from '../../base/limits.js';
import { warnOfUnknownOptions } from '../../base/options.js';
import { readWhole } from '../../storage/objects.js';
import { parseDocument } from '../xml/parse-document.js';
import type { XmlDocument } from '../xml/tree/nodes.js';
import { checkMethod, compileXPath, type CompiledXPath, type OutputMethod } from './compile.js';
import { readNamespaceFile } from './namespace-file.js';

/** The options of `filterString`. */
export interface FilterStringOptions {
  /** Prefixes and their URIs, besides those from `XPathProcessor.init`. */
  namespaces?: Record<string, string>;
}

/** The options of `evaluateString`. */
export interface EvaluateStringOptions extends FilterStringOptions {
  /** Whether results are given as markup, which is the default, or as their text. */
  method?: OutputMethod;
}

type Place = string | URL;
type Located<Options> =
  [path: Place, xpath: string, options?: Options] | [bucket: string, key: string, xpath: string, options?: Options];
type Apply<Options, Result> = (xml: string | Buffer, xpath: string, options?: Options) => Result;

/** `clear` puts a new one in its place, so that an `init` still under way cannot undo it. */
let cached: Record<string, string> = {};
let initializing: Promise<unknown> = Promise.resolve();

function prepare(
  xml: string | Buffer,
  xpath: string,
  options: FilterStringOptions,
): { expression: CompiledXPath; document: XmlDocument } {
  if (typeof xml !== 'string' && !Buffer.isBuffer(xml)) {
    throw new UsageError(`the document must be a string or a Buffer, not ${show(xml)}`);
  }
  const expression = compileXPath(xpath, { namespaces: { ...cached, ...options.namespaces } });
  return { expression, document: parseDocument(xml, { projection: expression.projection }) };
}

const test: Apply<FilterStringOptions, boolean> = (xml, xpath, options = {}) => {
  const { expression, document } = prepare(xml, xpath, options);
  return expression.test(document);
};

const serialize: Apply<EvaluateStringOptions, string> = (xml, xpath, options = {}) => {
  const method = checkMethod(options.method ?? 'xml');
  const { expression, document } = prepare(xml, xpath, options);
  return expression.serialize(document, method);
};

function logged<Result>(subject: string, error: unknown, fallback: Result): Result {
  console.error(`warcflow: ${subject}: ${messageOf(error)}`);
  return fallback;
}

/**
 * Tells whether `xpath` holds for one document. An error is logged to standard error, and gives false.
 *
 * @example
 * ```js
 * filterString('<name>john</name>', "/name[.='john']"); // => true
 * ```
 */
export function filterString(xml: string | Buffer, xpath: string, options?: FilterStringOptions): boolean {
  warnOfUnknownOptions('filterString', options, ['namespaces']);
  try {
    return test(xml, xpath, options);
  } catch (error) {
    return logged('filterString', error, false);
  }
}

/**
 * Gives the results of `xpath` in one document, joined without a separator. An error is logged to standard error, and
 * gives the empty string.
 *
 * @example
 * ```js
 * evaluateString('<name>john</name>', '/name'); // => '<name>john</name>'
 * ```
 */
export function evaluateString(xml: string | Buffer, xpath: string, options?: EvaluateStringOptions): string {
  warnOfUnknownOptions('evaluateString', options, ['method', 'namespaces']);
  try {
    return serialize(xml, xpath, options);
  } catch (error) {
    return logged('evaluateString', error, '');
  }
}

function pathOf(place: Place, key?: string): string {
  if (key !== undefined) return `s3://${place}/${key}`;
  const path = toPath(place);
  if (typeof path !== 'string') throw new UsageError(`expected a path or an s3:// address, not ${show(place)}`);
  return path;
}

async function fetchDocument(path: string): Promise<Buffer> {
  const bytes = await (isS3(path) ? readWhole(path) : readFile(path));
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return isGzip ? promisify(gunzip)(bytes, { maxOutputLength: DEFAULT_LIMITS.maxPayloadSize }) : bytes;
}

function fetching<Options, Result>(name: string, apply: Apply<Options, Result>, fallback: Result) {
  return async (...args: Located<Options>): Promise<Result> => {
    let subject = name;
    try {
      const hasKey = typeof args[2] === 'string';
      const path = pathOf(args[0], hasKey ? args[1] : undefined);
      const [xpath, options] = args.slice(hasKey ? 2 : 1) as [string, Options?];
      subject = `${name} of ${publicName(path)}`;
      await initializing;
      return apply(await fetchDocument(path), xpath, options);
    } catch (error) {
      return logged(subject, error, fallback);
    }
  };
}

/** The static class of spark-xml-utils. Its prefixes are those of one process, so a job's module calls `init` itself. */
export const XPathProcessor = {
  /** Tells whether an expression holds for one document. */
  filterString,
  /** Gives the results of an expression in one document, as one string. */
  evaluateString,
  /** `filterString` on the plain or gzipped document at a path, an `s3://` address, or a bucket and key. */
  filter: fetching('filter', test, false),
  /** `evaluateString` on the plain or gzipped document at a path, an `s3://` address, or a bucket and key. */
  evaluate: fetching('evaluate', serialize, ''),

  /**
   * Adds the `prefix=uri` lines of the file at a path, or at a bucket and key. A local file takes effect at once.
   * Without arguments it does nothing, since S3 needs no setting up.
   */
  async init(placeOrBucket?: Place, key?: string): Promise<void> {
    if (placeOrBucket === undefined) return;
    const target = cached;
    const namespaces = readNamespaceFile(pathOf(placeOrBucket, key));
    if (!isPromise(namespaces)) return void Object.assign(target, namespaces);
    const added = namespaces.then((read) => void Object.assign(target, read));
    initializing = Promise.allSettled([initializing, added]).then(() => {});
    await added;
  },

  /** Forgets the prefixes of every `init`. */
  clear(): void {
    cached = {};
  },
};
