import { warnOfUnknownOptions } from '../lib/base/options.js';
import { liveXml } from '../lib/daemon/live-sources.js';
import { SequenceFileReader } from '../lib/formats/sequence-file/reader.js';
import type { SourceContext } from '../lib/plan/context.js';
import type { Dataset } from '../lib/plan/dataset.js';
import { defineSource } from '../lib/plan/define.js';
import { isLiveInput, type LiveInput } from '../lib/plan/live.js';
import type { Batches, Split } from '../lib/plan/nodes.js';
import { readUnpacked } from '../lib/record/read-unpacked.js';
import type { XmlRecord } from '../lib/record/xml-record.js';
import { listXml, type XmlInput } from '../lib/record/xml/list-xml.js';
import { checkSplitSize, checkXmlOptions, paramsOf, type ReadXmlOptions } from '../lib/record/xml/options.js';
import { readXmlInput, readXmlValues, type XmlInputOptions } from '../lib/record/xml/read-input.js';
import { XmlRange } from '../lib/record/xml/read-range.js';
import { watchReads } from '../lib/storage/byte-source.js';
import { checkInputs, describeInputs, type InputFile, type Inputs } from '../lib/storage/inputs.js';

/**
 * Streams the records of XML files: plain, compressed, or in a ZIP, tar or sequence file. It also takes a daemon's
 * `input`. In folders, ZIP and tar files it passes over schemas, stylesheets and whatever is not XML.
 *
 * A DTD that is named by a plain file name is read from the folder of a local file, but not through a link out of it,
 * nor from a ZIP file. Its entities, attribute defaults and normalization apply, as do those inside the DOCTYPE.
 *
 * A malformed record is damage, with the line of its start tag. Reading goes on after its end tag, or if it has none,
 * at the next record's start tag, even a nested one. An undeclared prefix gives a warning, and `*:name` matches its
 * names.
 *
 * Between records, these are damage:
 *
 * - An end tag without a start tag, or text outside the root.
 * - Four control characters in a row, or four undecodable bytes in the text after a record. One is enough in a tag's
 *   name, or in text that has a `/>`.
 * - A comment that is never closed or that holds a record and another `<!--`, and an entity that holds a record. Those
 *   records are not read.
 *
 * Other bad bytes there give a warning, as do a `/>` in text, a comment with a record and `--`, and an entity that is
 * external or of a missing DTD. A file gets at most three of each kind. Further documents, and zero bytes or Ctrl-Z
 * after the last root, are no fault. Records inside a CDATA section or instruction that a later one closes go
 * unnoticed.
 *
 * @example
 * ```js
 * await readXml('pubmed/', { record: 'PubmedArticle' }).pipe(filterXPath('//Year > 2000'), count()); // => 1
 * ```
 */
export function readXml(inputs: Inputs | LiveInput, options: ReadXmlOptions = {}): Dataset<XmlRecord> {
  warnOfUnknownOptions('readXml', options, ['record', 'namespaces', 'encoding', 'recover', 'splitSize', 'onNoRecord']);
  if (isLiveInput(inputs)) return liveXml('readXml', inputs, checkXmlOptions(options, 'readXml'));
  const checked = checkInputs(inputs, 'readXml');
  const reading = checkXmlOptions(options, 'readXml');
  const splitSize = checkSplitSize(options);
  return defineSource<XmlRecord, XmlInput[]>({
    name: 'readXml',
    params: [describeInputs(checked), ...paramsOf(reading), ...(splitSize ? [{ splitSize }] : [])],
    namespaces: reading.namespaces,
    list: (run) => listXml(checked, reading, splitSize, run),
    read(split, task) {
      const onNoRecord = options.onNoRecord && ((explanation: string): void => options.onNoRecord!(explanation, task));
      return readSplit(split, task, { ...reading, onNoRecord });
    },
  });
}

function readSplit(split: Split<XmlInput[]>, task: SourceContext, options: XmlInputOptions): Batches<XmlRecord> {
  const optionsFor = (input: XmlInput): XmlInputOptions => {
    const path = 'path' in input && !('entryName' in input) ? input.path : undefined;
    return { ...options, path, isFound: input.isFound };
  };
  const { range, data } = split;
  const [{ layout }] = data;
  if (range && typeof layout === 'object') {
    return new XmlRange(data[0] as InputFile, layout, range, optionsFor(data[0]), task).read();
  }
  return readUnpacked(split, task, {
    readStored(source, input, onPosition) {
      if (!range) return readXmlInput(source, { ...optionsFor(input), onPosition }, task);
      const pairs = new SequenceFileReader(watchReads(source, onPosition), task, range, task.knownStart);
      task.range = pairs;
      return readXmlValues(pairs, optionsFor(input), task);
    },
    async *readContents(contents, input) {
      for await (const { source, isEntry } of contents) {
        yield* readXmlInput(source, isEntry ? { ...options, isFound: true } : optionsFor(input), task);
      }
    },
  });
}
