import type * as ImageSizeLibrary from 'image-size';
import { load } from '../../base/installation.js';

/** The size of an image. */
export interface Dimensions {
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
}

/** Their readers can take quadratic time on bad bytes, and the size is near the start. */
const READ_FROM_START = /^image\/(svg|hei[cf]|avif)/;
const START_SIZE = 1 << 16;

let library: typeof ImageSizeLibrary | undefined;

/** The size in pixels that an image's header states, or undefined if it states none. `mime` is the sniffed type. */
export function imageSizeOf(bytes: Buffer, mime: string): Dimensions | undefined {
  // The library alone takes a page with an inline SVG for an image.
  if (!mime.startsWith('image/')) return undefined;
  library ??= load('image-size') as typeof ImageSizeLibrary;
  try {
    // A copy, since the library reads past the end of a view, into the next record.
    const copy = new Uint8Array(READ_FROM_START.test(mime) ? bytes.subarray(0, START_SIZE) : bytes);
    const { width, height } = library.imageSize(copy);
    return width > 0 && height > 0 ? { width, height } : undefined;
  } catch {
    return undefined;
  }
}
