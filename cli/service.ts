import type { LogEntry } from '../index.js';
import { printableJson } from '../lib/base/wording.js';

/** Writes each entry as a line of JSON on standard error. */
export function jsonLogger(quiet: boolean = false): (entry: LogEntry) => void {
  return (entry) => {
    if (!quiet || entry.level === 'error') process.stderr.write(`${printableJson(JSON.stringify(entry))}\n`);
  };
}

/** The first signal asks for an orderly end. A second Ctrl-C finds no listener, and ends the process at once. */
export function onStopSignals(stop: () => void): void {
  process.once('SIGINT', stop);
  // npx and process managers may deliver one of these twice.
  for (const signal of ['SIGTERM', 'SIGHUP']) process.on(signal, stop);
}
