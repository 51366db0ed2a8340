import { after } from '../../lib/base/async.js';
import { sniffType } from '../../lib/formats/sniff/file-type.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { sampleOf } from '../../lib/record/payload-sample.js';

/**
 * The payload's type by its content alone, in the field `mimeType`. An unknown type is `application/octet-stream`, and
 * an empty payload gets no field.
 *
 * It knows the formats of the package file-type, legacy Word, Excel and PowerPoint, HTML, XML, SVG, feeds, JSON and
 * RTF. Other text, such as CSS, JavaScript and CSV, is `text/plain`. A payload over `limits.maxPayloadSize` is judged
 * by its first MiB, so a legacy Office file of that size may be `application/x-cfb`.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(mapValues(MimeType), countByValue());
 * ```
 */
export const MimeType = new EnrichFunction<string>({
  label: 'MimeType',
  field: ['mimeType'],
  builtIn: true,
  readsPayload: true,
  compute: (input: unknown) =>
    after(sampleOf(input, 'MimeType'), ({ bytes, isWhole }) => after(sniffType(bytes, isWhole), (type) => type?.mime)),
});
