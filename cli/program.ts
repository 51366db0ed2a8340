import { Command, CommanderError } from 'commander';
import { packageVersion } from '../lib/base/installation.js';
import type { CommandDefinition } from './command.js';
import { check } from './commands/check.js';
import { clean } from './commands/clean.js';
import { count } from './commands/count.js';
import { derive } from './commands/derive.js';
import { extract } from './commands/extract.js';
import { filter } from './commands/filter.js';
import { finish } from './commands/finish.js';
import { grep } from './commands/grep.js';
import { index } from './commands/index.js';
import { ingestCommand } from './commands/ingest.js';
import { records } from './commands/records.js';
import { report } from './commands/report.js';
import { runCommand } from './commands/run.js';
import { show } from './commands/show.js';
import { worker } from './commands/worker.js';
import { xml } from './commands/xml.js';
import { EXIT } from './exit-codes.js';
import { reportFailure } from './report-failure.js';

const COMMANDS: CommandDefinition[] = [
  extract,
  show,
  grep,
  records,
  check,
  count,
  index,
  filter,
  derive,
  report,
  clean,
  xml,
  runCommand,
  finish,
  ingestCommand,
  worker,
];

const EPILOGUE = `
Examples:
  warcflow extract crawl/*.warc.gz --domain archive.org -o pages.jsonl.gz
  warcflow check crawl/
  warcflow extract --help

Exit codes: 0 done, 1 failed, 2 wrong usage, 3 done but damaged input was skipped.`;

/** Runs one command line, and gives its exit code. */
export async function runProgram(args: string[]): Promise<number> {
  // A closed pipe shows up where it is written to.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  let exitCode: number = EXIT.done;
  const program = new Command('warcflow')
    .description('Filter, enrich and aggregate web archives on every core.')
    .version(packageVersion())
    .addHelpText('after', EPILOGUE)
    .showHelpAfterError('(add --help to see the usage)')
    .exitOverride();
  for (const { name, summary, details = [], examples, declare, execute } of COMMANDS) {
    const command = program.command(name).summary(summary);
    // The list of commands needs only their summaries.
    if (!args.includes(name)) continue;
    command.description([summary, ...details].map((text) => text.replace(/\s+/g, ' ')).join('\n\n'));
    declare(command);
    command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  warcflow ${example}`).join('\n')}`);
    command.action(async () => {
      const [first, second] = command.processedArgs as never[];
      exitCode = await execute(first, command.opts() as never, second);
    });
  }

  try {
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    return reportFailure(error);
  }
}
