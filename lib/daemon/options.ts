import { availableParallelism } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { checkInteger, listOf, show, type OneOrMany } from '../base/checks.js';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/interval.js';
import { logTo, type Log, type LogEntry } from '../base/log.js';
import { warnOfOption, warnOfUnknownOptions } from '../base/options.js';
import { parseSize } from '../base/size.js';
import { resolveSettings } from '../engine/settings.js';
import { readTextFile } from '../formats/text/text-file.js';
import type { Settings } from '../plan/context.js';
import type { JobArgs } from '../plan/job.js';
import { RUN_OPTIONS, type RunOptions } from '../plan/run-options.js';
import { INGEST_DEFAULTS } from './defaults.js';
import { checkPipe, type Pipe } from './inbox/pipe-reader.js';
import { checkFolders } from './live-sources.js';
import { isLoopback, parseAddress, type Address } from './serve.js';
import type { PipelineFacts } from './state/pipeline.js';

/**
 * The options of `ingest`. Times are milliseconds or text such as `'5s'` or `'20 seconds'`, and sizes are bytes or
 * text such as `'128MB'`.
 */
export interface IngestOptions<Args = JobArgs> extends Omit<RunOptions, 'resume' | 'onProgress' | 'signal'> {
  /** The daemon's own folder, on a local disk, for positions, operator state and the spool. */
  state: string;
  /** The job's arguments, besides `input` and `output`. */
  args?: Partial<Args>;
  /** Folders to follow. With `pipes` and `listen`, they make the job's `input` argument. */
  watch?: OneOrMany<string | URL>;
  /**
   * `-` for standard input, paths of named pipes, or streams of bytes.
   *
   * The end of standard input ends the daemon, unless it has other sources. A named pipe waits for its next writer,
   * unless `once` is set. A writer waits when 256 MB are in the spool, or the spool's disk is nearly full. A record's
   * `offset` is counted from the start of its writer, and is null if it comes out of a tar or ZIP file, xz, bzip2 or
   * LZ4.
   */
  pipes?: OneOrMany<Pipe>;
  /** A port, on loopback, or `host:port` for `POST /ingest`. `warcflow ingest --help` lists the answers. */
  listen?: number | string;
  /** The bearer token that uploads must bring. Needed for any address but loopback. */
  token?: string;
  /** A text file that holds the token. */
  tokenFile?: string;
  /** The job's `output` argument, as a folder. */
  output?: string;
  /** How often a batch runs. A backlog runs batch after batch. Default `'5s'`. */
  flushInterval?: number | string;
  /**
   * The size at which another part begins. Without `partAge`, Parquet has one part for each 4 MB of input instead.
   * Default `'128MB'`.
   */
  partSize?: number | string;
  /**
   * Keeps a part open until its oldest row has waited this long, or it reaches `partSize`. Each partition's folder has
   * its own age and size. `once` and `stop()` publish all that is open. Default: each batch publishes its own parts.
   */
  partAge?: number | string;
  /** How long a file that ends inside a record must lie unchanged for that to be damage. Default `'10m'`. */
  idleTimeout?: number | string;
  /** How long a worker may spend on one record. Default `'30s'`. */
  recordTimeout?: number | string;
  /** How long a run with `once` or `replay` waits for an outage to end. Default `'30s'`. */
  outageTimeout?: number | string;
  /** How long an upload may stall. Default `'30s'`. */
  uploadTimeout?: number | string;
  /** The largest body of an upload. Default `'2GB'`. */
  maxUploadSize?: number | string;
  /**
   * The most input from uploads and pipes that may wait. In an outage, the daemon also stops reading when this much,
   * or 100,000 records, wait for its end. Default `'4GB'`.
   */
  maxSpoolSize?: number | string;
  /** A port or `host:port` for `/healthz` and `/metrics`. */
  metrics?: number | string;
  /** Takes what is there, and ends. */
  once?: boolean;
  /**
   * Goes on from the state of another pipeline, and applies the change to new records. Code behind `createRequire` or
   * a `#name` is not compared, so it may change without this.
   */
  acceptPipeline?: boolean;
  /**
   * Runs each record that is set aside through the job once, from the source or shuffle after which it failed, and
   * ends. With `once`, it also takes what is new. A record whose window has come out adds a second row for it.
   *
   * A record stays listed if it fails again, or if the job no longer has its shuffle or cannot tell that from another
   * by the names of its outputs. Records that warcflow 0.1 has set aside are read from their files, which works only
   * for a job on web archives without `dropDuplicates`, `window` or a shuffle.
   */
  replay?: boolean;
  /** Goes on from a state that is older than its output, so that the rows since then come again. */
  acceptRepeats?: boolean;
  /** Goes on without the rows of open parts whose files in the state are gone. They count as damage. */
  acceptLoss?: boolean;
  /** At the start, tries each record that waits for an outage to end once more, and sets aside those that fail. */
  setAsideWaiting?: boolean;
  /** How many processes run the job. Default: one for each core. */
  workers?: number;
  /** Aborting is the same as `stop()`. */
  signal?: AbortSignal;
  /** Gets each entry of the log. Without it, warnings and errors become process warnings. */
  onLog?: (entry: LogEntry) => void;
  /** @internal Stands for the code and arguments of a built-in job, which change with each release. */
  facts?: PipelineFacts;
}

type Times = 'flushInterval' | 'idleTimeout' | 'recordTimeout' | 'outageTimeout' | 'uploadTimeout';
type Sizes = 'partSize' | 'maxUploadSize' | 'maxSpoolSize';

export interface IngestSettings extends Record<Times | Sizes, number> {
  given: IngestOptions;
  state: string;
  folders: string[];
  pipes: Pipe[];
  listen: Address | undefined;
  metrics: Address | undefined;
  /** With `input` and `output`. */
  args: JobArgs;
  workers: number;
  once: boolean;
  replay: boolean;
  setAsideWaiting: boolean;
  /** False for a run that only replays. */
  takesInput: boolean;
  partAge: number | undefined;
  run: Settings;
  log: Log;
}

/** A timer with a longer delay fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Options of other runs, and what the daemon does in their place. */
const WITHOUT_EFFECT = {
  resume: 'it always goes on from its state',
  keepOnPassingError: 'it always goes on from its state',
  onKept: 'it always goes on from its state',
  onProgress: 'use status() or onLog',
  queue: 'it runs on one machine, with workers',
};

export function warnOfIngestOptions(given: IngestOptions & { [Name in keyof typeof WITHOUT_EFFECT]?: unknown }): void {
  for (const [name, advice] of Object.entries(WITHOUT_EFFECT)) {
    if (Reflect.get(given, name) !== undefined) warnOfOption(`ingest ignores the option ${name}; ${advice}`);
  }
  // prettier-ignore
  warnOfUnknownOptions('ingest', given, [
    ...RUN_OPTIONS, 'queue', 'state', 'args', 'watch', 'pipes', 'listen', 'token', 'tokenFile', 'output',
    'flushInterval', 'partSize', 'partAge', 'idleTimeout', 'recordTimeout', 'outageTimeout', 'uploadTimeout',
    'maxUploadSize', 'maxSpoolSize', 'metrics', 'once', 'acceptPipeline', 'replay', 'acceptRepeats', 'workers',
    'acceptLoss', 'setAsideWaiting', 'onLog', 'facts',
  ]);
}

export function resolveIngestOptions(given: IngestOptions): IngestSettings {
  if (typeof given?.state !== 'string' || given.state === '') {
    throw new UsageError(`ingest needs a folder for its state, as in { state: 'state/' }, not ${show(given?.state)}`);
  }
  const token = given.tokenFile === undefined ? given.token : readTextFile(given.tokenFile).trim();
  const { once = false, replay = false, setAsideWaiting = false, output, workers = availableParallelism() } = given;
  const state = resolve(given.state);
  const folders = checkFolders(given.watch ?? [], 'watch');
  const pipes = [...new Set(listOf(given.pipes ?? []))];
  const listen = given.listen === undefined ? undefined : parseAddress(given.listen, 'listen');
  pipes.forEach(checkPipe);
  if (token !== undefined && !/^[\x21-\x7e]+$/.test(token))
    throw new UsageError('the token must be ASCII, without spaces');
  if (listen && once) throw new UsageError('once (--once) takes what is there, so it cannot listen');
  if (listen && !isLoopback(listen) && token === undefined) {
    throw new UsageError(
      `listening on ${listen.host} needs a bearer token; set token (--token-file or WARCFLOW_TOKEN)`,
    );
  }

  const args: JobArgs = { ...given.args };
  const provide = (name: string, value: unknown): void => {
    if (name in args) throw new UsageError(`the daemon sets the job's argument ${name}, so it cannot be given too`);
    args[name] = value;
  };
  if (folders.length + pipes.length > 0 || listen) provide('input', { isLiveInput: true, folders, inbox: true });
  if (output !== undefined)
    provide('output', output === '-' || output.endsWith(sep) ? output : output.replace(/\/?$/, '/'));

  const time = (name: Times): number =>
    Math.min(LONGEST_TIMER, parseDuration(given[name] ?? INGEST_DEFAULTS[name], name));
  const size = (name: Sizes): number => parseSize(given[name] ?? INGEST_DEFAULTS[name], name);
  const partAge = given.partAge === undefined ? undefined : parseDuration(given.partAge, 'partAge');
  const run = resolveSettings({ ...given, spillDir: given.spillDir ?? join(state, 'work') });
  return {
    ...{ replay, setAsideWaiting, takesInput: once || !replay, partAge },
    given: { ...given, token, ...Object.fromEntries(Object.keys(WITHOUT_EFFECT).map((name) => [name, undefined])) },
    ...{ state, folders, pipes, listen, args, once, log: logTo(given.onLog) },
    metrics: given.metrics === undefined ? undefined : parseAddress(given.metrics, 'metrics'),
    workers: checkInteger(workers, 'workers', 1),
    run: { ...run, holdsParts: partAge !== undefined },
    flushInterval: time('flushInterval'),
    idleTimeout: time('idleTimeout'),
    recordTimeout: time('recordTimeout'),
    outageTimeout: time('outageTimeout'),
    uploadTimeout: time('uploadTimeout'),
    partSize: size('partSize'),
    maxUploadSize: size('maxUploadSize'),
    maxSpoolSize: size('maxSpoolSize'),
  };
}
