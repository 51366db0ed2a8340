import { codeOf, WarcflowError } from './errors.js';
import { OperatorError } from './operator-error.js';

/**
 * Whose fault an error is.
 * - `passing`: the network's, a disk's or a busy service's. The same work may succeed later.
 * - `record`: that of the item at hand. Others may still succeed.
 * - `job`: that of the job, its input or its installation. It would hit every item, at every try.
 */
export type ErrorKind = 'passing' | 'record' | 'job';

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** The codes of Node and its `fetch` for a connection or a disk that fails. A name that does not exist is not here. */
const PASSING_IN_THE_SYSTEM = words(`
  ECONNABORTED ECONNREFUSED ECONNRESET EPIPE ETIMEDOUT EAI_AGAIN EHOSTDOWN EHOSTUNREACH ENETDOWN ENETRESET ENETUNREACH
  ERR_STREAM_PREMATURE_CLOSE ERR_SOCKET_CONNECTION_TIMEOUT
  UND_ERR_SOCKET UND_ERR_CONNECT_TIMEOUT UND_ERR_HEADERS_TIMEOUT UND_ERR_BODY_TIMEOUT
  ENOSPC EDQUOT EMFILE ENFILE EIO ESTALE`);

const PASSING = words('DISK QUEUE');
/** Causes of a disk error that lie in the path or the size of the file. */
const LASTING_ON_DISK = words('EFBIG ENAMETOOLONG ENOTDIR');

const OF_A_LOST_FILE = words('INPUT INPUT_CHANGED NO_RECORD NO_ARCHIVE NOT_FOUND');
/** Files come and go under a daemon, and keys and workers can be mended while it waits. A run that ends cannot wait. */
const PASSING_WHEN_LIVE = new Set([...OF_A_LOST_FILE, ...words('DISK REMOTE WORKER')]);

const OF_THE_JOB = words(`
  DAMAGE NO_RANGES NO_OFFSET NOT_ARCHIVE OUTPUT OUTPUT_CLOSED UNFINISHED MEMORY MISSING_PACKAGE LANGUAGE_MODELS
  JOB JOB_MISMATCH RESUME STATE STATE_LOCKED STATE_MISMATCH LISTEN`);

/** Node's codes for a module that cannot be loaded, as when a user's function imports it on first use. */
const OF_THE_INSTALLATION = words('ERR_MODULE_NOT_FOUND MODULE_NOT_FOUND ERR_PACKAGE_PATH_NOT_EXPORTED');

const DEEPEST_CAUSE = 8;

/**
 * Tells whether an error is `passing`, the `record`'s or the `job`'s.
 *
 * An error of your own is the record's. It is passing if it or one of its causes has a network or disk code, such as
 * `ECONNREFUSED`, `ETIMEDOUT` or `ENOSPC`, or is the `TimeoutError` of `AbortSignal.timeout`. A module that cannot be
 * found is the job's. `retryable: true` makes an error passing, and `retryable: false` keeps it from being so.
 *
 * `live` answers as for the daemon, which also waits for a missing file and for a server that refuses it.
 *
 * @example
 * ```js
 * // For a link checker, a dead host is a fact about the record.
 * errorKind(Object.assign(new Error('no answer'), { code: 'ECONNREFUSED', retryable: false })); // => 'record'
 * ```
 */
export function errorKind(error: unknown, { live = false }: { live?: boolean } = {}): ErrorKind {
  const code = error instanceof WarcflowError ? error.code : '';
  // Of the errors of an output, only an unfit item is blamed on an operator.
  if (code === 'OUTPUT' && error instanceof OperatorError) return 'record';
  if (OF_THE_JOB.has(code)) return 'job';
  if (mayPass(error, 0)) return 'passing';
  if (PASSING_WHEN_LIVE.has(code)) return live ? 'passing' : 'job';
  return lacksModule(error, 0) ? 'job' : 'record';
}

export const isPassing = (error: unknown, options?: { live?: boolean }): boolean =>
  errorKind(error, options) === 'passing';

/** Whether a file is no longer where, or what, it was. */
export const isLostFile = (error: unknown): boolean =>
  error instanceof WarcflowError && OF_A_LOST_FILE.has(error.code) && !mayPass(error, 0);

/** Whether a server is busy or broken for now, as opposed to saying no. */
export const isPassingStatus = (status: number): boolean =>
  status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);

function lacksModule(error: unknown, depth: number): boolean {
  if (!(error instanceof Error) || depth > DEEPEST_CAUSE) return false;
  return OF_THE_INSTALLATION.has(codeOf(error) ?? '') || lacksModule(error.cause, depth + 1);
}

function mayPass(error: unknown, depth: number): boolean {
  if (typeof error !== 'object' || error === null || depth > DEEPEST_CAUSE) return false;
  const { retryable, cause } = error as { retryable?: unknown; cause?: unknown };
  if (typeof retryable === 'boolean') return retryable;
  // From `AbortSignal.timeout`.
  if (error instanceof DOMException && error.name === 'TimeoutError') return true;
  if (LASTING_ON_DISK.has(codeOf(cause) ?? '')) return false;
  if ((error instanceof WarcflowError ? PASSING : PASSING_IN_THE_SYSTEM).has(codeOf(error) ?? '')) return true;
  const causes: unknown[] = error instanceof AggregateError ? [cause, ...error.errors] : [cause];
  return causes.some((inner) => mayPass(inner, depth + 1));
}
