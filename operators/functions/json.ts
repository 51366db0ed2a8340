import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { EnrichFunction, fieldNamed } from '../../lib/record/enrich-function.js';
import { EACH, indexOfSegment, parsePath } from '../../lib/record/field-path.js';
import { findInValue } from '../../lib/record/field-tree.js';
import { textOf } from '../../lib/record/text-content.js';
import { StringContent } from './string-content.js';

/** The options of `Json(path, options)`. */
export interface JsonOptions {
  /** The name of the field under `json`. Default: the last name in the path, with `_n` for each index after it. */
  as?: string;
}

interface JsonFunction extends EnrichFunction<unknown> {
  /** The values at a dot path with `*`. */
  <V = unknown>(path: `${string}*${string}`, options?: JsonOptions): EnrichFunction<V[]>;
  /** The value at a dot path. A document without it gets no field. */
  <V = unknown>(path?: string, options?: JsonOptions): EnrichFunction<V>;
}

const PARSED = 'parsed JSON';

/** Several paths into one text share its parse. */
function parse(text: string, { memo }: DataRecord): unknown {
  const last = memo.get(PARSED) as { text: string; value: unknown } | undefined;
  if (last?.text === text) return last.value;
  const value: unknown = JSON.parse(text);
  memo.set(PARSED, { text, value });
  return value;
}

function defaultName(path: readonly string[]): string {
  let name = 'root';
  for (const segment of path) {
    const index = indexOfSegment(segment);
    if (segment !== EACH) name = index === undefined ? segment : `${name}_${index}`;
  }
  return name === '_' ? '__' : name;
}

function at(text: string = '', options: JsonOptions = {}): EnrichFunction<unknown> {
  warnOfUnknownOptions('Json', options, ['as']);
  const { as } = options;
  if (typeof text !== 'string') throw new UsageError(`Json takes a dot path, not ${show(text)}`);
  const path = parsePath(text);
  return new EnrichFunction({
    label: `Json(${JSON.stringify(text)})`,
    field: ['json', ...(as === undefined ? [defaultName(path)] : fieldNamed(as, 'Json'))],
    source: StringContent,
    builtIn: true,
    multi: path.includes(EACH),
    compute: (input: unknown, record: DataRecord) => findInValue(parse(textOf(input, 'Json'), record), path),
  });
}

/**
 * A text parsed as JSON, by default the payload, in the field `payload.string.json.root`. `Json(path)` picks a part by
 * dot path, and a path with `*` gives a list.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepMimeTypes('application/json'), flatMapValues(Json('items.*.name')), collect());
 * ```
 */
export const Json: JsonFunction = Object.setPrototypeOf(at, at());
