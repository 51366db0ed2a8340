import { HeaderFinder } from '../header-list.js';
import { claimedCodings } from './body-decoder.js';
import { Dechunker, looksChunked } from './chunked.js';
import type { MessageHead } from './message-head.js';

const CONTENT_LENGTH = new HeaderFinder('Content-Length');
const CONTENT_RANGE = new HeaderFinder('Content-Range');
const LONGEST_NAME = 40;

/**
 * Why a response does not hold all of its resource, or null. `block` is the whole message of `length` bytes, or the
 * start of a large one, whose chunks are then not followed to their end.
 */
export function whyPartial(head: MessageHead, block: Buffer, length: number): 'range' | 'short' | null {
  const { text, bodyStart } = head;
  const status = head.status ?? 200;
  const size = length - bodyStart;
  // These have no body, whatever their headers say, and browsers keep none of a redirect.
  const isBodiless = status < 200 || status === 204 || status === 304 || (size === 0 && status >= 300 && status < 400);
  if (head.oversized || isBodiless) return null;
  const declared = CONTENT_LENGTH.first(text);
  if (declared !== String(size) && size <= LONGEST_NAME && endsInsideHead(head, block)) return 'short';
  let expected = Number(declared);
  if (status === 206) {
    const range = /^(?:bytes[ =]*)?0+-(\d+)\/(\d+)$/i.exec(CONTENT_RANGE.first(text) ?? '');
    if (!range || Number(range[1]) + 1 < Number(range[2])) return 'range';
    expected = Number(range[2]);
  }
  if (size === expected) return null;
  const codings = claimedCodings(head);
  const body = block.subarray(bodyStart);
  if (codings[0] === 'chunked') return block.length === length && lacksLastChunk(body) ? 'short' : null;
  // The length is that of the coded body, which some crawlers store decoded.
  const isDecoded = size > 0 && codings.length > 0 && (codings[0] === 'gzip' ? body[0] !== 0x1f : isText(body));
  return size < expected && !isDecoded ? 'short' : null;
}

/** No blank line follows the fields, and nothing else but perhaps the start of a field's name. */
function endsInsideHead({ bodyStart }: MessageHead, block: Buffer): boolean {
  const ending = block.toString('latin1', Math.max(0, bodyStart - 8), bodyStart);
  return !/\n[ \t\r]*\n$/.test(ending) && /^([a-z][\w-]*)?$/i.test(block.toString('latin1', bodyStart));
}

const isText = (body: Buffer): boolean => /^[\t\n\r -~]*$/.test(body.toString('latin1', 0, 16));

function lacksLastChunk(body: Buffer): boolean {
  if (!looksChunked(body, false)) return false;
  const dechunker = new Dechunker();
  dechunker.push(body);
  dechunker.finish();
  return dechunker.state !== 'ended';
}
