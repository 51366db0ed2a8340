import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineLineSource, type ReadLinesOptions } from '../lib/record/line-source.js';
import type { Inputs } from '../lib/storage/inputs.js';

export type { ReadLinesOptions };

/**
 * Reads the lines of text files, plain or packed. LF, CRLF and CR end a line, and blank lines are kept.
 *
 * @example
 * ```js
 * await readLines('notes/1.txt').pipe(collect()); // => ['one two', 'three']
 * ```
 */
export function readLines(inputs: Inputs, options: ReadLinesOptions = {}): Dataset<string> {
  warnOfUnknownOptions('readLines', options, ['encoding', 'splitSize']);
  return defineLineSource(inputs, options, {
    name: 'readLines',
    parse: ({ lines }) => [{ items: lines, firstLine: 0 }],
  });
}
