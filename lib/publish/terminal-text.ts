import { closeSync, constants, openSync, statSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { isatty } from 'node:tty';
import { printable, printableJson } from '../base/wording.js';

/** Whether a path such as /dev/tty or /dev/stderr leads to a terminal. */
export function isTerminal(path: string): boolean {
  try {
    if (!statSync(path).isCharacterDevice()) return false;
    const fd = openSync(path, constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
    const found = isatty(fd);
    closeSync(fd);
    return found;
  } catch {
    // Writing will say what is wrong with it.
    return false;
  }
}

/** Makes output safe for a terminal, wherever its pieces are cut: only tabs and line ends stay control characters. */
export class TerminalText {
  private readonly decoder = new StringDecoder();
  /** A carriage return that may be half of a line end. */
  private held = '';

  constructor(private readonly isJson: boolean) {}

  next(bytes: Buffer): Buffer {
    const text = this.held + this.decoder.write(bytes);
    this.held = text.endsWith('\r') ? '\r' : '';
    return this.escaped(this.held ? text.slice(0, -1) : text);
  }

  end(): Buffer {
    return this.escaped(this.held + this.decoder.end());
  }

  private escaped(text: string): Buffer {
    const lines = text.replaceAll('\r\n', '\n');
    return Buffer.from(lines.replace(/[^\P{Cc}\t\n]/gu, this.isJson ? printableJson : printable));
  }
}
