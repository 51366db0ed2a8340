import { after } from '../../lib/base/async.js';
import { sniffType } from '../../lib/formats/sniff/file-type.js';
import { imageSizeOf, type Dimensions } from '../../lib/formats/sniff/image-size.js';
import { EnrichFunction } from '../../lib/record/enrich-function.js';
import { sampleOf } from '../../lib/record/payload-sample.js';

export type { Dimensions };

/**
 * An image's `{ width, height }` in pixels, in the field `imageSize`. What is not an image, or has a broken header,
 * gets no field.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(keepImages(), filterValue(ImageSize, (size) => size?.width >= 100), count());
 * ```
 */
export const ImageSize = new EnrichFunction<Dimensions>({
  label: 'ImageSize',
  field: ['imageSize'],
  builtIn: true,
  readsPayload: true,
  compute: (input: unknown) =>
    after(sampleOf(input, 'ImageSize'), ({ bytes, isWhole }) =>
      after(sniffType(bytes, isWhole), (type) => type && imageSizeOf(bytes, type.mime)),
    ),
});
