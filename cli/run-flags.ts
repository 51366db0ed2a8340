import { InvalidArgumentError, Option, type Command } from 'commander';
import type { JobOptions } from '../index.js';
import { DEFAULT_LIMITS, flagOfLimit, LIMIT_NAMES, type Limits } from '../lib/base/limits.js';
import { formatSize } from '../lib/base/size.js';
import { declareStorageFlags } from './storage-flags.js';

export type RunFlags = Partial<Record<keyof Limits, string>> & {
  workers?: number;
  memory?: string;
  spillDir?: string;
  overwrite?: boolean;
  resume?: boolean;
  queue?: string;
  workDir?: string;
  onDamage: 'skip' | 'fail';
  charset?: string;
  quiet?: boolean;
};

const LIMIT_HELP: Record<keyof Limits, string> = {
  maxHeaderSize: 'largest WARC or HTTP header',
  maxPayloadSize: 'largest payload to hold in memory',
  maxLineLength: 'longest line of text or JSON',
  maxXmlRecordSize: 'largest XML record',
  maxXmlDepth: 'deepest nesting of XML elements',
  maxEntityExpansion: 'most text that entities may add to an XML record',
};

export function declareInputs(command: Command): void {
  command.argument('[inputs...]', 'files, folders, globs, http(s):// and s3:// addresses, or - for standard input');
}

const ROWS_OUTPUT = 'a file (compressed if it ends in .gz or .zst), a folder/ of parts, either on s3://, or -';

export function declareOutput(command: Command, help: string = ROWS_OUTPUT): void {
  command.option('-o, --output <path>', help, '-');
}

export function declareLimit(command: Command, noun: string = 'rows'): void {
  command.option('--limit <n>', `stop after this many ${noun}`, parseWhole);
}

export function declareRunFlags(command: Command, { isBatch = true } = {}): void {
  command
    .optionsGroup('Running:')
    .option('--workers <n>', 'processes to use (default: the cores, or 1 for small input)', parseCount)
    .option('--memory <size>', 'what each worker holds before it spills to disk (default: 256MB)')
    .option('--spill-dir <dir>', "where temporary files go (default: the system's)")
    .option('--overwrite', 'replace existing output');
  if (isBatch) {
    command
      .option(
        '--resume',
        'reuse the finished tasks of a killed or failed run; changed input, code or flags are refused',
      )
      .option('--queue <url>', 'run the tasks on the workers of this Redis, such as redis://host')
      .option('--work-dir <dir|url>', 'with --queue: a folder that all workers share, or s3://bucket/prefix/');
  }
  command
    .addOption(
      new Option('--on-damage <action>', 'what to do on damaged input').choices(['skip', 'fail']).default('skip'),
    )
    .option(
      '--charset <name>',
      'read pages and input rows in this charset, whatever they declare; a byte-order mark still wins',
    )
    .option('-q, --quiet', 'print only damage and errors');
  declareStorageFlags(command);
  command.optionsGroup('Limits:');
  for (const name of LIMIT_NAMES) {
    const [unit, format] = name === 'maxXmlDepth' ? ['levels', String] : ['size', formatSize];
    command.option(`${flagOfLimit(name)} <${unit}>`, `${LIMIT_HELP[name]} (default: ${format(DEFAULT_LIMITS[name])})`);
  }
}

export function runOptionsOf(flags: RunFlags): JobOptions {
  const { workers, memory, spillDir, overwrite, resume, queue, workDir } = flags;
  return {
    workers,
    memory,
    spillDir,
    overwrite,
    resume,
    queue,
    workDir,
    charset: flags.charset,
    limits: Object.fromEntries(LIMIT_NAMES.map((name) => [name, flags[name]])),
  };
}

export function parseCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number of at least 1.');
}

export function parseWhole(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

/** For a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that may also hold several values between commas. */
export function commaSeparated(value: string, earlier: string[] = []): string[] {
  const values = value.split(',').flatMap((part) => part.trim() || []);
  if (values.length === 0) throw new InvalidArgumentError('It is empty.');
  return [...earlier, ...values];
}
