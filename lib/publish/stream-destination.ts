import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { untilAborted } from '../base/async.js';
import { codeOf, WarcflowError } from '../base/errors.js';
import { reasonOf } from '../base/file-errors.js';
import type { RunContext } from '../plan/context.js';
import { copyOut } from '../storage/part-file.js';
import type { Destination, Frame, WrittenPart } from './destination.js';
import { OutputTarget } from './target.js';
import { isTerminal, TerminalText } from './terminal-text.js';

/** Failures arrive through the callback of `write`, but an error event without a listener would crash. */
const ignoreError = (): void => {};
/** Runs that write to standard output at once share one listener. */
let stdoutUsers = 0;

/** Standard output, a pipe or a device. Its reader sets the pace. A terminal gets no control characters. */
export class StreamDestination implements Destination {
  readonly partsDir = undefined;
  readonly immediate = true;
  private readonly name: string;
  private readonly stream: Writable;
  private readonly screen: TerminalText | undefined;
  private started = false;

  constructor(
    { isStandardOutput, path }: OutputTarget,
    private readonly frame: Frame,
    private readonly run: RunContext,
  ) {
    this.name = isStandardOutput ? 'standard output' : path;
    const isOnScreen = !frame.isVerbatim && (isStandardOutput ? process.stdout.isTTY : isTerminal(path));
    this.screen = isOnScreen ? new TerminalText(frame.extension.startsWith('.json')) : undefined;
    this.stream = isStandardOutput ? process.stdout : createWriteStream(path, { flags: 'a' });
    if (!isStandardOutput || stdoutUsers++ === 0) this.stream.on('error', ignoreError);
  }

  readonly direct = async (bytes: Buffer): Promise<void> => {
    if (!this.started) await this.send(this.screen?.next(this.frame.header) ?? this.frame.header);
    this.started = true;
    await this.send(this.screen?.next(bytes) ?? bytes);
  };

  async add({ name, bytes }: WrittenPart): Promise<void> {
    if (name === undefined) return;
    const part = join(this.run.workDir(), name);
    await copyOut(part, bytes, this.direct);
    rmSync(part);
  }

  async finish(): Promise<void> {
    await this.direct(this.frame.footer);
    if (this.screen) await this.send(this.screen.end());
  }

  async close(): Promise<void> {
    if (this.stream !== process.stdout) return void this.stream.destroy();
    // The event comes a tick after the callback.
    await nextTurn();
    if (--stdoutUsers === 0) this.stream.off('error', ignoreError);
  }

  private async send(bytes: Buffer): Promise<void> {
    if (bytes.length === 0) return;
    const written = new Promise<void>((resolve, reject) => {
      this.stream.write(bytes, (error) => (error ? reject(this.explain(error)) : resolve()));
    });
    await untilAborted(written, this.run.signal);
  }

  private explain(error: Error): WarcflowError {
    const closed = codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET';
    const message = closed
      ? `the reader of ${this.name} has closed it`
      : `cannot write ${this.name}: ${reasonOf(error)}`;
    return new WarcflowError(closed ? 'OUTPUT_CLOSED' : 'OUTPUT', message, { cause: error });
  }
}
