import type { Damage } from '../base/damage.js';
import type { LimitSettings } from '../base/limits.js';

/** The options of one run, for `action.run`, `dataset.iterate` and `run`. */
export interface RunOptions {
  /** What one worker may hold for keyed work before it spills. Default `'256MB'`. */
  memory?: number | string;
  /**
   * Where temporary files go. Default: the system's temporary folder. What a dead run has left in a folder that is
   * named here is removed at once, unless that run kept its tasks, had `resume` set or ran on another machine.
   *
   * A full disk fails the run with `DISK`, and nothing is published. If the journal is all that the run would write, it
   * goes on with a warning.
   */
  spillDir?: string;
  /** Replaces existing output. */
  overwrite?: boolean;
  /**
   * Reuses the finished tasks of an earlier run of the same job, and keeps its own if it fails or is aborted. It is
   * refused with the code `RESUME` if any of these has changed:
   *
   * - The input files: their list, sizes or times.
   * - The job's module, or a file that it imports or requires by a relative path or a `#name`. For `action.run()`, the
   *   module is the program's main file.
   * - `args`, `memory`, `limits`, `catchExceptions`, `charset`, `onDamage: 'fail'` or the version of warcflow.
   * - A script's command-line arguments, apart from `--resume`, `--overwrite`, `--quiet`, `--workers` and
   *   `--spill-dir`. For a job's module, they count only if its code mentions `argv` or `parseArgs`.
   *
   * Seeds that were drawn at random are reused. A task that writes to standard output or an iterator, or whose result
   * cannot be stored, runs again.
   *
   * With another `spillDir`, the files move there, or stay if it is another disk. A job without a local output file is
   * looked for only there and in the system's temporary folder.
   */
  resume?: boolean;
  /** Keeps the finished tasks after a passing error even without `resume`, as the commands do. */
  keepOnPassingError?: boolean;
  /** Hears that a run which fails has kept tasks for `resume`. Replaces the warning that says so. */
  onKept?: (kept: KeptWork) => void;
  /** Aborting stops the run, closes everything and publishes nothing. */
  signal?: AbortSignal;
  /** Called several times a second, and once more at the end. */
  onProgress?: (progress: Progress) => void;
  /** `'skip'` (the default) emits a process warning and reads on. A callback replaces the warning, and may throw. */
  onDamage?: 'skip' | 'fail' | ((damage: Damage) => void);
  /** Replaces the process warnings for things that lose no bytes. */
  onWarning?: (message: string) => void;
  /** Keeps a record whose enrich function throws. Default true. */
  catchExceptions?: boolean;
  /**
   * Reads payloads as text in this charset, whatever their headers and markup say. A byte-order mark still wins.
   *
   * Without it, an unknown label is passed over, and so is a label of UTF-16 on text that cannot be in it. For bytes
   * that are not Unicode, a charset in `WARC-Identified-Payload-Type` comes before detection.
   */
  charset?: string;
  /** Caps on what one record may cost, in bytes or as strings such as `{ maxPayloadSize: '128MB' }`. */
  limits?: LimitSettings;
}

// prettier-ignore
export const RUN_OPTIONS = [
  'memory', 'spillDir', 'overwrite', 'resume', 'keepOnPassingError', 'onKept', 'signal', 'onProgress', 'onDamage',
  'onWarning', 'catchExceptions', 'charset', 'limits',
] as const;

/** The finished tasks that a failed run has kept for `resume`. */
export interface KeptWork {
  /** How many tasks are kept. */
  tasks: number;
  /** How many tasks the run has in all. */
  totalTasks: number;
  /** Where their files are. */
  folders: string[];
  /** Says all this, and how to go on. */
  message: string;
}

/** The figures of a run so far. */
export interface Progress {
  /** Items read from sources. */
  records: number;
  /** How much of the inputs has been read. */
  bytesRead: number;
  /** The size of the inputs. Streams are not in it. */
  totalBytes: number;
  /** The tasks that are finished. */
  tasksDone: number;
  /** Those of `tasksDone` that an earlier run had finished. */
  tasksReused: number;
  /** The tasks that are known so far. */
  totalTasks: number;
  /** Places where damaged input was skipped. */
  damaged: number;
  /** How many items each filter dropped, in the order of the pipeline. A filter of several rules has `reasons`. */
  dropped: { filter: string; count: number; reasons?: Record<string, number> }[];
  /** Figures that operators keep, by name. */
  counters: Record<string, number>;
}
