import { after, type MaybePromise } from '../../lib/base/async.js';
import { checkInteger, checkOptions } from '../../lib/base/checks.js';
import { warnOfUnknownOptions } from '../../lib/base/options.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { valueOf } from '../../lib/record/evaluate.js';
import type { WebRecord } from '../../lib/record/web-record.js';
import { map } from '../basic/map.js';
import { ImageSize } from '../functions/image-size.js';
import { StringContent } from '../functions/string-content.js';
import { reduceByKey } from '../keyed/reduce-by-key.js';
import { sortBy } from '../partitions/sort-by.js';
import { isTextKind, keepFiles, type FileKindName } from './file-kinds.js';
import { describeFile, hashesOf, type FileRow } from './file-row.js';
import { toRows, type Table } from './steps.js';

export interface BinaryOptions {
  /** Adds the column `bytes`, with the payload in base64. */
  bytes?: boolean;
}

export interface PopularImagesOptions {
  /** The narrowest image that counts, in pixels. Default: 30. */
  minWidth?: number;
  /** The lowest image that counts, in pixels. Default: 30. */
  minHeight?: number;
}

interface Size {
  width: number | null;
  height: number | null;
}

/** A row of `pdfs`, `audio` and the like. `md5` and `sha1` are of the decoded payload, at any size. */
export type BinaryRow = FileRow & { bytes?: string };
/** A row of `images`. A size that cannot be read is null. */
export type ImageRow = BinaryRow & Size;
/** A row of `html`, `css`, `js`, `json`, `xml` or `text`, with the decoded body as `content`. */
export type TextFileRow = FileRow & { content: string };

type Columns = (record: WebRecord) => MaybePromise<object>;

function sizeOf(record: WebRecord): MaybePromise<Size> {
  return after(valueOf(ImageSize, record) as MaybePromise<Size | undefined>, (size) => ({
    width: size?.width ?? null,
    height: size?.height ?? null,
  }));
}

const base64Of: Columns = async (record) => ({ bytes: (await record.bytes()).toString('base64') });
const contentOf: Columns = (record) => after(valueOf(StringContent, record), (text) => ({ content: text ?? '' }));

/**
 * Gives the rows of a table of files, for records that `keepFiles` has chosen.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepFiles('pdfs'), fileRows('pdfs', { bytes: true }), saveAsJson('pdfs.jsonl'));
 * ```
 */
export function fileRows<Row = BinaryRow>(name: FileKindName, options: BinaryOptions = {}): Operator<WebRecord, Row> {
  warnOfUnknownOptions('fileRows', options, ['bytes']);
  const { bytes = false } = options;
  const parts: Columns[] = [describeFile, ...(name === 'images' ? [sizeOf] : []), hashesOf];
  if (isTextKind(name)) parts.push(contentOf);
  else if (bytes) parts.push(base64Of);
  parts.push(({ truncated }) => ({ truncated }));
  const rowOf = (record: WebRecord): MaybePromise<object> =>
    parts.reduce<MaybePromise<object>>(
      (row, part) => after(row, (begun) => after(part(record), (columns) => Object.assign(begun, columns))),
      {},
    );
  return toRows(name, (record) => after(rowOf(record), (row) => [row as Row]), { params: [bytes] });
}

function fileTable<Row>(name: FileKindName): (options?: BinaryOptions) => Table<Row> {
  return (options = {}) => {
    checkOptions(name, options, isTextKind(name) ? [] : ['bytes']);
    return (records) => records.pipe(keepFiles(name), fileRows<Row>(name, options));
  };
}

/**
 * Gives a row for each image, told by its content, with its `width` and `height`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(images(), saveAsCsv('images.csv'));
 * ```
 */
export const images = fileTable<ImageRow>('images');
/**
 * Gives a row for each PDF file, told by its content.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(pdfs({ bytes: true }), saveAsJson('pdfs.jsonl'));
 * ```
 */
export const pdfs = fileTable<BinaryRow>('pdfs');
/**
 * Gives a row for each sound file, told by its content.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(audio(), take(10));
 * ```
 */
export const audio = fileTable<BinaryRow>('audio');
/**
 * Gives a row for each video file, told by its content.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(videos(), take(10));
 * ```
 */
export const videos = fileTable<BinaryRow>('videos');
/**
 * Gives a row for each Excel or OpenDocument spreadsheet, told by its content, and for each CSV or TSV file, told by
 * the server's type or the extension. Unlike the Archives Unleashed Toolkit, it also takes such a URL with a query.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(spreadsheets(), take(10));
 * ```
 */
export const spreadsheets = fileTable<BinaryRow>('spreadsheets');
/**
 * Gives a row for each PowerPoint or OpenDocument presentation, told by its content.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(presentations(), take(10));
 * ```
 */
export const presentations = fileTable<BinaryRow>('presentations');
/**
 * Gives a row for each Word, OpenDocument or RTF document, told by its content.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(documents(), take(10));
 * ```
 */
export const documents = fileTable<BinaryRow>('documents');

/**
 * Gives a row with the markup of each capture that was served as `text/html`, with any status.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(html(), saveAsJson('html.jsonl'));
 * ```
 */
export const html: () => Table<TextFileRow> = fileTable('html');
/**
 * Gives a row with the content of each capture that was served as `text/css`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(css(), take(10));
 * ```
 */
export const css: () => Table<TextFileRow> = fileTable('css');
/**
 * Gives a row with the content of each capture whose served type contains `javascript`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(js(), take(10));
 * ```
 */
export const js: () => Table<TextFileRow> = fileTable('js');
/**
 * Gives a row with the content of each capture whose served type contains `json`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(json(), take(10));
 * ```
 */
export const json: () => Table<TextFileRow> = fileTable('json');
/**
 * Gives a row with the content of each capture whose served type contains `xml`. Unlike the Archives Unleashed Toolkit,
 * it leaves out Office files, whose type contains `openxmlformats`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(xml(), take(10));
 * ```
 */
export const xml: () => Table<TextFileRow> = fileTable('xml');
/**
 * Gives a row with the content of each capture that was served as `text/plain` and is plain text.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(text(), take(10));
 * ```
 */
export const text: () => Table<TextFileRow> = fileTable('text');

/**
 * Counts how often each image was captured, by its MD5, commonest first. `url` is that of its first capture.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(popularImages({ minWidth: 100 }), take(20));
 * ```
 */
export function popularImages(options: PopularImagesOptions = {}): Table<{ url: string; count: number }> {
  checkOptions('popularImages', options, ['minWidth', 'minHeight']);
  const minWidth = checkInteger(options.minWidth ?? 30, 'minWidth', 0);
  const minHeight = checkInteger(options.minHeight ?? 30, 'minHeight', 0);
  type Sighting = { url: string; count: number };
  const sightings = (record: WebRecord): MaybePromise<[string, Sighting][]> =>
    after(sizeOf(record), ({ width, height }) =>
      (width ?? 0) < minWidth || (height ?? 0) < minHeight
        ? []
        : after(hashesOf(record), ({ md5 }): [string, Sighting][] => [[md5, { url: record.url, count: 1 }]]),
    );
  return (records) =>
    records.pipe(
      keepFiles('images'),
      toRows('popularImages', sightings, { params: [minWidth, minHeight] }),
      reduceByKey((a: Sighting, b: Sighting) => ({ url: a.url, count: a.count + b.count })),
      sortBy(([md5, { url, count }]) => [-count, url, md5]),
      map(([, sighting]) => sighting),
    );
}
