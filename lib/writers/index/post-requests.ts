import type * as WarcioUtils from 'warcio/utils';
import { load } from '../../base/installation.js';
import { LimitError } from '../../base/limits.js';
import type { RestoreContext } from '../../codec/storable.js';
import { ArchiveReader } from '../../formats/archive/archive-reader.js';
import type { RunContext, TaskContext } from '../../plan/context.js';
import type { Capture } from '../../record/capture.js';
import { openCapture } from '../../record/open-capture.js';
import type { ByteSource } from '../../storage/byte-source.js';
import { storageOf, type FileReference } from '../../storage/storage.js';

/** A request other than GET, as replay tools look it up. */
export interface PostRequest {
  method: string;
  requestBody: string;
  /** The URL with the method and the body in its query. */
  url: string;
}

/** A task, or the run itself. */
type Reader = Pick<RunContext, 'settings' | 'signal' | 'warn'> & RestoreContext & Partial<Pick<TaskContext, 'pace'>>;

/** A request, or the answer to one. */
interface Half {
  isRequest: boolean;
  url: string | null;
  offset: number | null;
  id: string | undefined;
  concurrentTo: string[];
  post: PostRequest | undefined;
  /** Its neighbour of the same URL, which is its partner unless record ids say otherwise. */
  guess?: Half;
}

/** Where pywb's indexer cuts a query. */
const LONGEST_QUERY = 4096;
/** How many unpaired records wait for a partner. */
const PAIRING_WINDOW = 256;
/** Bodies that are parsed as a whole. Of others, only the start reaches the query. */
const STRUCTURED = /^(application\/json|text\/plain|multipart\/form-data)/;

/** Reads an archive through, and gives its requests other than GET by the offsets of their responses and revisits. */
export async function findPostRequests(file: FileReference, task: Reader): Promise<Map<number, PostRequest>> {
  const pairs = new Pairs();
  const reopen = (): Promise<ByteSource> => storageOf(file.path).open(file);
  const source = await reopen();
  const { limits, spillDir: spoolDir } = task.settings;
  // The pass that found the captures has reported any damage.
  const ignore = (): void => {};
  try {
    const options = { limits, spoolDir, reopen, recycle: true, onDamage: ignore, onWarning: ignore };
    for await (const batch of new ArchiveReader(source, options).batches()) {
      for (const raw of batch) {
        const capture = openCapture(raw, task);
        const { type, url } = capture;
        if (type !== 'request' && type !== 'response' && type !== 'revisit') continue;
        const isRequest = type === 'request';
        const fields = [...capture.warcHeaders];
        pairs.add({
          isRequest,
          url,
          offset: raw.location.offset,
          id: capture.warcHeaders.get('warc-record-id') ?? undefined,
          concurrentTo: fields.filter(([name]) => name.toLowerCase() === 'warc-concurrent-to').map(([, id]) => id),
          post: isRequest ? await postOf(capture, task) : undefined,
        });
      }
      task.signal.throwIfAborted();
      await task.pace?.();
    }
  } finally {
    await source.close();
  }
  return pairs.posts;
}

class Pairs {
  readonly posts = new Map<number, PostRequest>();
  private readonly unlinked: Half[] = [];
  private previous: Half | undefined;

  add(half: Half): void {
    const { previous, unlinked } = this;
    const linked = unlinked.findLastIndex((other) => areLinked(half, other));
    this.previous = undefined;
    if (linked >= 0) {
      const [partner] = unlinked.splice(linked, 1);
      if (partner.guess?.isRequest === false) this.posts.delete(partner.guess.offset!);
      if (partner.guess) partner.guess.guess = undefined;
      return this.pair(half, partner);
    }
    if (unlinked.push(half) > PAIRING_WINDOW) unlinked.shift();
    if (previous && previous.isRequest !== half.isRequest && previous.url === half.url) {
      [half.guess, previous.guess] = [previous, half];
      this.pair(half, previous);
    } else {
      this.previous = half;
    }
  }

  private pair(one: Half, other: Half): void {
    const [{ post }, { offset }] = one.isRequest ? [one, other] : [other, one];
    if (offset === null) return;
    if (post) this.posts.set(offset, post);
    else this.posts.delete(offset);
  }
}

function areLinked(one: Half, other: Half): boolean {
  if (one.isRequest === other.isRequest) return false;
  return one.concurrentTo.some((id) => id === other.id) || other.concurrentTo.some((id) => id === one.id);
}

async function postOf(request: Capture, task: Reader): Promise<PostRequest | undefined> {
  const method = request.httpStatusLine?.split(' ', 1)[0].toUpperCase();
  if (!method || method === 'GET' || request.url === null) return undefined;
  let body: Buffer;
  try {
    body = await request.bytes();
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    task.warn(`a ${method} request gives no key: ${error.message}`);
    return undefined;
  }
  const type = (request.httpHeaders?.get('content-type') ?? '').replace(/^[^;]*/, (mime) => mime.trim().toLowerCase());
  const postData = STRUCTURED.test(type) ? body : body.subarray(0, LONGEST_QUERY * 4);
  // Without a type, warcio touches the global Headers, which ends a process that has no WebAssembly.
  const headers = new Map([['content-type', type || 'application/octet-stream']]);
  const converted = { method, url: request.url, headers, postData, requestBody: '' };
  const { postToGetUrl } = load('warcio/utils') as typeof WarcioUtils;
  postToGetUrl(converted, LONGEST_QUERY);
  return { method, requestBody: converted.requestBody, url: converted.url };
}
