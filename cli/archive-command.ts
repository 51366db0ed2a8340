import type { Command } from 'commander';
import { protectInputs, type Progress, type ProtectOptions } from '../index.js';
import type { CommandDefinition } from './command.js';
import { builtInJob, executeJob } from './execute-job.js';
import { checkedFilters, declareFilters, listsIn } from './filter-flags.js';
import { allInputs, declareInputList, type InputListFlags } from './input-list.js';
import type { ArchiveArgs } from './jobs/archives.js';
import { listingFirst } from './jobs/filters.js';
import type { Limited } from './jobs/limited.js';
import { declareInputs, declareLimit, declareOutput, declareRunFlags, repeated, type RunFlags } from './run-flags.js';
import { wrote } from './summary.js';
import { declareWayback, waybackOf, type WaybackFlags } from './wayback-flags.js';

export interface ArchiveCommand<Flags, Results> extends Pick<
  CommandDefinition,
  'name' | 'summary' | 'details' | 'examples'
> {
  /** False for a command without `-o`. */
  hasOutput?: boolean;
  /** The help of `-o`, if that is not for rows. */
  outputHelp?: string;
  /** What `--limit` counts. Default: rows. */
  limits?: string;
  /** Adds the command's own flags. */
  declare?(command: Command): void;
  /** The job's arguments besides inputs, filters and output. */
  argsOf?(flags: Flags, inputs: string[]): object | Promise<object>;
  /** For a command that writes archives: what decides which files beside `-o` it replaces. */
  archiveOptionsOf?(flags: Flags): ProtectOptions['archive'];
  /** The summary's last line. By default, the result is a number of rows. */
  conclude?(results: Results, progress: Progress, output: string, flags: Flags): string | undefined;
}

/** A command that reads web archives, filters them, and runs the built-in job of its name. */
export function archiveCommand<Flags, Results = number>(definition: ArchiveCommand<Flags, Results>): CommandDefinition {
  const { name, summary, details, examples, hasOutput = true, declare, argsOf } = definition;
  const { conclude = (rows, _progress, output) => wrote(rows as number, output) } = definition;
  return {
    name,
    summary,
    details,
    examples,
    declare(command) {
      declareInputs(command);
      declareInputList(command);
      if (hasOutput) declareOutput(command, definition.outputHelp);
      declareLimit(command, definition.limits);
      declare?.(command);
      command
        .option(
          '--archives <dir|url>',
          "where the archives of an index or a --wayback-server lie (default: the index's folder)",
          repeated,
        )
        .option('--resolve-revisits', 'give revisits the payloads of their originals, from any of the inputs')
        .option('--drop-unresolved', 'resolve revisits, and leave out those whose original is missing');
      declareWayback(command);
      declareFilters(command);
      declareRunFlags(command);
    },
    async execute(named: string[], flags: Flags & RunFlags & InputListFlags & WaybackFlags & { output?: string }) {
      const { output = '-' } = flags;
      const inputs = await allInputs(named, flags);
      const revisits = revisitsOf(flags);
      const args: ArchiveArgs = {
        inputs,
        archives: (flags as { archives?: string[] }).archives,
        output,
        filters: await checkedFilters(flags),
        limit: (flags as Limited).limit,
        revisits,
        ...waybackOf(inputs, flags, revisits !== undefined),
        ...(await argsOf?.(flags, inputs)),
      };
      if (args.wayback) args.filters = listingFirst(args.filters);
      await protectInputs([...inputs, ...(flags.inputList ?? []), ...listsIn(args.filters)], output, {
        archives: args.archives,
        archive: definition.archiveOptionsOf?.(flags),
      });
      return executeJob(builtInJob(name), args, flags, (results: Results, progress) =>
        conclude(results, progress, output, flags),
      );
    },
  };
}

function revisitsOf(flags: object): ArchiveArgs['revisits'] {
  const { resolveRevisits, dropUnresolved = false } = flags as { resolveRevisits?: boolean; dropUnresolved?: boolean };
  return resolveRevisits || dropUnresolved ? { dropUnresolved } : undefined;
}
