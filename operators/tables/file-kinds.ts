import { after } from '../../lib/base/async.js';
import { checkChoice } from '../../lib/base/checks.js';
import { extensionInUrl } from '../../lib/formats/file-names.js';
import type { Operator } from '../../lib/plan/dataset.js';
import type { AnyWebRecord, WebRecord } from '../../lib/record/web-record.js';
import { sniffedTypeOf } from './file-row.js';
import { selectByHeaders, selectByPayload } from './steps.js';

interface FileKind {
  /** A test of the type that the server gave. */
  served?: RegExp;
  /** A test of the type that the payload has. */
  sniffed?(type: string, record: WebRecord): boolean;
}

const SPREADSHEET = /ms-excel|spreadsheet|lotus-1-2-3|sun\.xml\.calc|apple\.numbers|^text\/(csv|tab-separated-values)$/;
const PRESENTATION = /ms-powerpoint|presentation|apple\.keynote|impress/;
const DOCUMENT =
  /msword|ms-word|wordprocessingml|opendocument\.text|sun\.xml\.writer|word(perfect|pro)|kword|apple\.pages|macwrite|ms-works|\/rtf$/;

function isSpreadsheet(type: string, { mime, url }: WebRecord): boolean {
  if (SPREADSHEET.test(type) || mime === 'text/csv' || mime === 'text/tab-separated-values') return true;
  return type === 'text/plain' && /^[ct]sv$/.test(extensionInUrl(url));
}

const FILE_KINDS = {
  images: { sniffed: (type) => type.startsWith('image/') },
  pdfs: { sniffed: (type) => type === 'application/pdf' },
  audio: { sniffed: (type) => type.startsWith('audio/') },
  videos: { sniffed: (type) => type.startsWith('video/') },
  spreadsheets: { sniffed: isSpreadsheet },
  presentations: { sniffed: (type) => PRESENTATION.test(type) },
  documents: { sniffed: (type) => DOCUMENT.test(type) },
  html: { served: /^text\/html$/ },
  css: { served: /^text\/css$/ },
  js: { served: /javascript/ },
  json: { served: /json/ },
  // The letters also occur in "openxmlformats", whose files are ZIP archives.
  xml: { served: /xml(?!formats)/ },
  // To Tika, and so to AUT, JSON is plain text.
  text: { served: /^text\/plain$/, sniffed: (type) => type === 'text/plain' || type === 'application/json' },
} satisfies Record<string, FileKind>;

/** The name of a table of files, such as `pdfs` or `css`. */
export type FileKindName = keyof typeof FILE_KINDS;

export const isFileKind = (name: string): name is FileKindName => Object.hasOwn(FILE_KINDS, name);

export const isTextKind = (name: FileKindName): boolean => 'served' in FILE_KINDS[name];

/**
 * Keeps the captures that the table of this name has rows for. It feeds `fileRows` and `saveAsFiles`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepFiles('pdfs'), saveAsFiles('pdfs/'));
 * ```
 */
export function keepFiles(name: FileKindName): Operator<AnyWebRecord, WebRecord> {
  checkChoice(name, Object.keys(FILE_KINDS), "keepFiles' kind");
  const { served, sniffed }: FileKind = FILE_KINDS[name];
  const byHeaders = served
    ? selectByHeaders(`served as ${name} only`, ({ mime }) => served.test(mime ?? ''))
    : selectByHeaders('empty responses', (record) => record.type === 'revisit' || record.hasBody);
  if (!sniffed) return byHeaders;
  const byPayload = selectByPayload(`${name} only`, (record) =>
    after(sniffedTypeOf(record), (type) => type !== null && sniffed(type, record)),
  );
  return (records) => records.pipe(byHeaders, byPayload);
}
