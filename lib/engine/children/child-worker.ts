import { fork, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { unpackError } from '../../base/error-transport.js';
import { builtFile } from '../../base/installation.js';
import { announceWait, noteAnswer, watchServers } from '../../storage/patience.js';
import type { PackedResult } from '../result-transport.js';
import { LostWorkerError, type TaskProgress } from '../task.js';
import { PARENT_VARIABLE, type Assignment, type News, type WorkerMessage } from './messages.js';

const PROGRAM = 'lib/engine/children/worker-main.js';
/** How long an idle worker gets to flush its output and run its exit handlers. */
const EXIT_GRACE_MS = 2000;

interface Call {
  resolve(result: PackedResult): void;
  reject(error: unknown): void;
  onProgress(progress: TaskProgress): void;
}

/** One child process, which runs one task at a time. */
export class ChildWorker {
  alive = true;
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private call: Call | undefined;

  /** `jobName` chooses the process's bytecode cache. */
  constructor(jobName: string) {
    this.child = fork(fileURLToPath(builtFile(PROGRAM)), [], {
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      execArgv: inheritedFlags(process.execArgv),
      env: { ...process.env, [PARENT_VARIABLE]: String(process.pid), WARCFLOW_JOB_NAME: jobName },
    });
    this.child.on('message', (message: WorkerMessage) => this.receive(message));
    this.exited = new Promise((resolve) => {
      const lose = (how: string): void => {
        this.alive = false;
        this.takeCall()?.reject(new LostWorkerError(`a worker ${how}`));
        resolve();
      };
      this.child.on('exit', (code, signal) => lose(signal ? `was killed by ${signal}` : `exited with code ${code}`));
      this.child.on('error', (error) => {
        if (this.child.pid === undefined) lose(`could not start: ${error.message}`);
      });
    });
  }

  /** Aborting `signal` kills the process. */
  run(assignment: Assignment, onProgress: Call['onProgress'], signal?: AbortSignal): Promise<PackedResult> {
    const kill = (): void => void this.child.kill('SIGKILL');
    signal?.addEventListener('abort', kill);
    const tell = (answered: string): void => void this.child.send({ answered } satisfies News, () => {});
    const stopTelling = assignment.servers && watchServers({ onAnswer: tell });
    return new Promise<PackedResult>((resolve, reject) => {
      this.call = { resolve, reject, onProgress };
      // A failure to send means that the child is dying, and its exit rejects the call.
      this.child.send(assignment, () => {});
    }).finally(() => {
      stopTelling?.();
      signal?.removeEventListener('abort', kill);
    });
  }

  async stop(): Promise<void> {
    const graceful = this.call === undefined && this.child.connected;
    if (graceful) this.child.disconnect();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), graceful ? EXIT_GRACE_MS : 0);
    await this.exited;
    clearTimeout(timer);
  }

  private receive(message: WorkerMessage): void {
    if (message.kind === 'result') return this.takeCall()?.resolve(message.result);
    if (message.kind === 'refusal') return this.takeCall()?.reject(unpackError(message.error));
    if (message.kind === 'answered') return noteAnswer(message.server);
    try {
      if (message.kind === 'waiting') announceWait(message.line, message.server);
      else this.call?.onProgress(message.progress);
    } catch (error) {
      // The user's callback threw. The child is still busy, so the call stays for stop() to see.
      this.call?.reject(error);
    }
  }

  private takeCall(): Call | undefined {
    const { call } = this;
    this.call = undefined;
    return call;
  }
}

const FLAGS_WITH_VALUE = /^(-r|-C|--require|--import|--conditions|--loader|--experimental-loader)$/;
const FLAGS_TO_INHERIT =
  /^--(require|import|conditions|loader|experimental-|no-experimental-|enable-source-maps|jitless|max-|no-warnings|preserve-symlinks|use-.*-ca)/;

/** Keeps the flags that load, size or restrict a job, such as a TypeScript loader, and none that choose what a process runs. */
function inheritedFlags(flags: readonly string[]): string[] {
  return flags.filter(
    (flag, index) =>
      FLAGS_WITH_VALUE.test(flag) || FLAGS_TO_INHERIT.test(flag) || FLAGS_WITH_VALUE.test(flags[index - 1] ?? ''),
  );
}
