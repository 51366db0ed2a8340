import { InvalidArgumentError, type Command } from 'commander';
import { UsageError } from '../lib/base/errors.js';
import type { ArchiveArgs } from './jobs/archives.js';
import { repeated } from './run-flags.js';

export interface WaybackFlags {
  waybackServer?: string[];
  replay?: string;
  requestsPerSecond?: number;
  date?: string[];
}

export function declareWayback(command: Command): void {
  command
    .option(
      '--wayback-server <url>',
      'the server of inputs like wayback:example.org/*; repeat it to ask several (default: the Internet Archive)',
      repeated,
    )
    .option(
      '--replay <url>',
      "take an index's payloads from a replay server, such as https://web.archive.org/web",
      parseReplay,
    )
    .option(
      '--requests-per-second <n>',
      "the most that those servers are sent (default: the Internet Archive's limits)",
      parseRate,
    );
}

const isQuery = (input: string): boolean => input.startsWith('wayback:');

function parseReplay(address: string, earlier: string | undefined): string {
  if (earlier === undefined || earlier === address) return address;
  throw new InvalidArgumentError('Only one replay server can be given.');
}

function parseRate(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

/** With `needsAllDates`, as when revisits look for their originals, the server is not told of `--date`. */
export function waybackOf(
  inputs: string[],
  flags: WaybackFlags,
  needsAllDates: boolean,
): Pick<ArchiveArgs, 'replay' | 'wayback'> {
  const { waybackServer, replay, requestsPerSecond, date } = flags;
  const hasQuery = inputs.some(isQuery);
  if (!hasQuery && waybackServer !== undefined) {
    throw new UsageError(
      "--wayback-server needs an input such as wayback:example.org/*; for an index's payloads, use --replay",
    );
  }
  if (!hasQuery && replay === undefined) {
    if (requestsPerSecond === undefined) return {};
    throw new UsageError('--requests-per-second needs a wayback: input or --replay');
  }
  const wayback = { requestsPerSecond, ...(date && !needsAllDates && spanOf(date)) };
  if (waybackServer === undefined || replay === undefined)
    return { replay, wayback: { ...wayback, server: waybackServer } };
  // Together, the two are the addresses of one archive.
  const hasIndex = !inputs.every(isQuery);
  const server = waybackServer.map((cdx) => ({ cdx, replay }));
  return { replay: hasIndex ? replay : undefined, wayback: { ...wayback, server } };
}

/** Days that cover all the values of `--date`. The filter still judges each capture, and says what is no date. */
function spanOf(dates: string[]): { from?: string; to?: string } {
  const ends = dates.map((text) => (text.includes('..') ? text.split('..') : [text, text]).map(dayPrefixOf));
  const outermost = (prefixes: (string | undefined)[], filler: string, index: number): string | undefined =>
    prefixes.includes(undefined)
      ? undefined
      : (prefixes as string[]).sort((a, b) => Number(a.padEnd(8, filler)) - Number(b.padEnd(8, filler))).at(index);
  return {
    from: outermost(
      ends.map(([from]) => from),
      '0',
      0,
    ),
    to: outermost(
      ends.map(([, to]) => to),
      '9',
      -1,
    ),
  };
}

/** A time with an offset may lie in another day in UTC, and sets no bound. */
function dayPrefixOf(text: string): string | undefined {
  const parts = /^(\d{4})[-/](\d\d?)(?:[-/](\d\d?)(?:[T ][\d:.]+Z?)?)?$/i.exec(text.trim());
  if (parts) return parts.slice(1).reduce((all, part) => all + (part?.padStart(2, '0') ?? ''), '');
  return /^(\d{4}(?:\d\d){0,2})\d*$/.exec(text.trim())?.[1];
}
