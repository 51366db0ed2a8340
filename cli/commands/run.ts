import { toJsonText, UsageError } from '../../index.js';
import { isPlainObject } from '../../lib/base/checks.js';
import { printableJson } from '../../lib/base/wording.js';
import type { CommandDefinition } from '../command.js';
import { executeJob } from '../execute-job.js';
import { declareRunFlags, repeated, type RunFlags } from '../run-flags.js';

export const runCommand: CommandDefinition = {
  name: 'run',
  summary: 'Run your own job, and print its results as one JSON object',
  examples: ['run job.js --arg input=crawl/ --workers 8'],
  declare(command) {
    command.argument('<job>', 'a JavaScript or TypeScript module whose default export is a job');
    command.option('--arg <key=value>', 'a string for the job; a repeated key gives a list', repeated);
    declareRunFlags(command);
  },
  execute(module: string, flags: RunFlags & { arg?: string[] }) {
    return executeJob(module, parseJobArgs(flags.arg ?? []), flags, (results: unknown) => {
      const isNamed = typeof results === 'object' && results !== null && isPlainObject(results);
      const entries = Object.entries(isNamed ? results : { result: results });
      const json = toJsonText(Object.fromEntries(entries.map(([name, value]) => [name, value ?? null])));
      process.stdout.write(`${process.stdout.isTTY ? printableJson(json) : json}\n`);
      return undefined;
    });
  },
};

export function parseJobArgs(pairs: readonly string[]): Record<string, string | string[]> {
  const args = new Map<string, string | string[]>();
  for (const pair of pairs) {
    const equals = pair.indexOf('=');
    if (equals < 1) throw new UsageError(`--arg takes key=value, not ${pair}`);
    const [key, value] = [pair.slice(0, equals), pair.slice(equals + 1)];
    args.set(key, args.has(key) ? [args.get(key)!, value].flat() : value);
  }
  return Object.fromEntries(args);
}
