import { warnOfUnknownOptions } from '../lib/base/options.js';
import { parseExactJson } from '../lib/formats/text/exact-json.js';
import { checkJsonOpening, parseJsonLines } from '../lib/formats/text/json-lines.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineLineSource, type LineFormat, type ReadLinesOptions } from '../lib/record/line-source.js';
import type { Inputs } from '../lib/storage/inputs.js';

/** The options of `readJson`. */
export interface ReadJsonOptions extends ReadLinesOptions {
  /** Gives a bigint for a whole number beyond 2⁵³, which is otherwise rounded. */
  bigints?: boolean;
}

/**
 * Reads JSON lines, plain or packed. Blank lines are skipped, and a malformed line is damage. A JSON document over
 * several lines, or a file in another format, is an error. The type `T` is not checked.
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(map((row) => row.text), take(2));
 * ```
 */
export function readJson<T = unknown>(inputs: Inputs, options: ReadJsonOptions = {}): Dataset<T> {
  warnOfUnknownOptions('readJson', options, ['encoding', 'splitSize', 'bigints']);
  const format: LineFormat<unknown> = {
    name: 'readJson',
    params: options.bigints ? ['bigints'] : [],
    parse: (batch, reports) => parseJsonLines(batch, reports, options.bigints ? parseExactJson : JSON.parse),
    checkOpening: checkJsonOpening,
  };
  return defineLineSource(inputs, options, format) as Dataset<T>;
}
