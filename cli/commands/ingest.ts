import type { Command } from 'commander';
import { ingest, INGEST_DEFAULTS, UsageError, type IngestOptions, type LogEntry } from '../../index.js';
import { codeOf, messageOf } from '../../lib/base/errors.js';
import { hashEach } from '../../lib/base/hash.js';
import { parseDuration } from '../../lib/base/interval.js';
import { logTo } from '../../lib/base/log.js';
import { cleaningArgsOf, declareCleanFlags, versionsOf, type CleanFlags } from '../clean-flags.js';
import type { CommandDefinition } from '../command.js';
import { builtInJob } from '../execute-job.js';
import { EXIT } from '../exit-codes.js';
import { checkedFilters, declareFilters, filtersOf } from '../filter-flags.js';
import { flagOf } from '../jobs/filters.js';
import { declarePageFlags, pageArgsOf } from '../page-flags.js';
import { declareRunFlags, repeated, runOptionsOf, type RunFlags } from '../run-flags.js';
import { jsonLogger, onStopSignals } from '../service.js';
import { parseJobArgs } from './run.js';

/** The flags that are options of `ingest` as they stand. */
const PASSED = [
  ...(Object.keys(INGEST_DEFAULTS) as (keyof typeof INGEST_DEFAULTS)[]),
  ...(['state', 'watch', 'listen', 'metrics', 'output', 'once', 'acceptPipeline', 'acceptRepeats'] as const),
  ...(['replay', 'partAge', 'tokenFile', 'onDamage', 'acceptLoss', 'setAsideWaiting'] as const),
];
type Passed = (typeof PASSED)[number];

interface IngestFlags extends RunFlags, CleanFlags, Pick<IngestOptions, Exclude<Passed, 'onDamage'>> {
  job?: string;
  clean?: boolean;
  arg?: string[];
  within?: string;
}

/** Warnings that input has not arrived, which the exit code does not show. */
const NEVER_QUIET = new Set(['left-pending', 'left-set-aside']);

const NOTES = `
Times are written 500ms, 5s, 10m, 2h or 7d.

Watched folders:
  Hidden files and files that are no archives are passed over. A tar, or a file
  that is gzipped as a whole or packed with xz, bzip2 or LZ4, is unpacked from
  its start whenever it grows, so move a large one in once it is finished.
  The daemon polls, so it works on NFS.

Answers to POST /ingest:
  202  stored and synced to disk
  200  that Idempotency-Key has been stored before
  400  the body holds no whole WARC or ARC record; damage after the first record
       is accepted, and reported when it is read
  401  the token is missing or wrong
  403  the daemon has no token, and the request comes from a web page
  408  no byte came for --upload-timeout
  413  the body is larger than --max-upload-size
  503  the spool or its disk is full; Retry-After says when to try again

Crashes and hangs:
  A task is run again from its start for each record that crashes or hangs a
  worker, so a forEach may see its healthy records many times. Ten such records
  in a row pause the daemon at once. SIGTERM and --outage-timeout then drop the
  batch, which the next start reads again; to get --once past a long run of
  records that are bad themselves, raise --outage-timeout. SIGTERM also drops a
  batch in which a worker has hung or ten have crashed. Once set aside, a few
  such records are tried again after 10 minutes, and then at doubling intervals.

At the end of --once and --replay, even with --quiet, warnings name files that
end inside a record, records that lack segments, and the number of records that
earlier runs have left set aside. They do not change the exit code.

The daemon writes STATE/set-aside.jsonl and STATE/waiting.jsonl from its state,
so editing them changes nothing. A line's savedIn names the kept upload or piped
input that its record came in. /metrics describes each of its figures.`;

export const ingestCommand: CommandDefinition = {
  name: 'ingest',
  summary: 'Follow a live crawl, and publish its pages exactly once',
  examples: [
    'ingest --watch crawl/warcs --state state/ -o pages/',
    'ingest --listen 8080 --metrics 9090 --state state/ -o pages.gz/ --distinct url --within 7d',
    'ingest --watch crawl/ --state state/ -o pages/ --format parquet --part-age 10m --partition-by day',
    'ingest - --state state/ -o pages/ --flush-interval 1s < crawl.warc',
    'ingest --watch crawl/ --state state/ -o corpus/ --clean --language en --rejects rejected/',
    'ingest --watch crawl/ --state state/ -o out/ --job job.js',
  ],
  declare,
  async execute(pipes: string[], flags: IngestFlags) {
    await checkedFilters(flags);
    const [logAll, logSome] = [jsonLogger(), jsonLogger(flags.quiet)];
    const onLog = (entry: LogEntry): void => (NEVER_QUIET.has(entry.event) ? logAll : logSome)(entry);
    const options = {
      ...(Object.fromEntries(PASSED.map((name) => [name, flags[name]])) as Pick<IngestFlags, Passed>),
      ...runOptionsOf(flags),
      pipes,
      token: flags.tokenFile === undefined ? process.env.WARCFLOW_TOKEN || undefined : undefined,
      onLog,
      ...pipelineOf(flags, pipes),
    };
    const daemon = ingest(flags.job ?? builtInJob(flags.clean ? 'ingest-clean' : 'ingest'), options);
    let isStopped = false;
    onStopSignals(() => ((isStopped = true), void daemon.stop().catch(() => {})));
    const log = logTo(onLog);
    await daemon.ready;
    try {
      const status = await daemon.done;
      log('info', 'stopped', `stopped after ${status.records} records`, status);
      return isStopped || status.damaged + status.stillSetAside === 0 ? EXIT.done : EXIT.damaged;
    } catch (error) {
      if (codeOf(error) === 'OUTPUT_CLOSED') return EXIT.done;
      log('error', 'failed', messageOf(error), { code: codeOf(error) });
      return error instanceof UsageError ? EXIT.usage : EXIT.failed;
    }
  },
};

function declare(command: Command): void {
  const timed = (flag: string, help: string, name: keyof typeof INGEST_DEFAULTS): unknown =>
    command.option(flag, `${help} (default: ${INGEST_DEFAULTS[name]})`);
  command
    .addHelpText('after', NOTES)
    .argument(
      '[pipes...]',
      '- for standard input, whose end ends the daemon unless it has other sources; or named pipes, which wait for their next writer unless --once is given',
    )
    .option('--watch <dir>', 'follow the archives in this folder and its subfolders', repeated)
    .option('--listen <[host:]port>', 'take archives by POST /ingest, on loopback unless a host is given')
    .requiredOption('--state <dir>', "the daemon's own folder, on a local disk")
    .option('-o, --output <dir>', 'the folder of parts, local or on s3://; compressed if it ends in .gz/ or .zst/')
    .option('--once', 'take what is there, publish all open parts, and exit')
    .option(
      '--replay',
      'run each record that is set aside through the job once, and exit; takes new input only with --once. A record whose window has come out adds a second row',
    )
    .option('--job <module>', 'run your own job, which gets the arguments input and output')
    .option('--arg <key=value>', 'a further argument for the job', repeated);
  declarePageFlags(command, 'first');
  command.option(
    '--within <time>',
    'let --distinct pass a capture again after this much crawl time, such as 7d (default: never)',
  );
  command.optionsGroup('Cleaning:').option('--clean', 'publish what the clean command would keep');
  declareCleanFlags(command);
  command.optionsGroup('The daemon:');
  timed('--flush-interval <time>', 'how often new records are published', 'flushInterval');
  timed(
    '--part-size <size>',
    'the size at which another part begins; without --part-age, Parquet has one for each 4 MB of input',
    'partSize',
  );
  command.option(
    '--part-age <time>',
    'keep a part open until it has this age or --part-size, such as 10m; its rows are safe meanwhile',
  );
  timed('--idle-timeout <time>', 'how long a cut file must lie unchanged to count as damaged', 'idleTimeout');
  timed('--record-timeout <time>', 'how long a worker may spend on one record', 'recordTimeout');
  timed('--outage-timeout <time>', 'how long --once and --replay wait for an outage to end', 'outageTimeout');
  timed('--upload-timeout <time>', 'how long an upload may stall', 'uploadTimeout');
  timed('--max-upload-size <size>', 'largest upload', 'maxUploadSize');
  timed(
    '--max-spool-size <size>',
    'most input from uploads and pipes that may wait, and most that an outage may hold back',
    'maxSpoolSize',
  );
  command
    .option('--token-file <path>', 'the bearer token that uploads must bring (default: $WARCFLOW_TOKEN)')
    .option('--metrics <[host:]port>', 'serve /healthz and /metrics')
    .option('--accept-pipeline', 'go on from the state of another pipeline; the change applies to new records')
    .option('--accept-repeats', 'go on from a state that is older than its output, repeating the rows since')
    .option(
      '--accept-loss',
      'go on without the rows of open parts whose files in STATE/open/ are gone; they count as damage',
    )
    .option('--set-aside-waiting', 'try the records in STATE/waiting.jsonl once more, and set aside those that fail');
  declareFilters(command);
  declareRunFlags(command, { isBatch: false });
}

function pipelineOf(flags: IngestFlags, pipes: string[]): Pick<IngestOptions, 'args' | 'facts'> {
  const { job, arg, within, fields, field, distinct, format, partitionBy, clean, steps, blockList, rejects } = flags;
  const filters = filtersOf(flags);
  if (!clean && (steps ?? blockList ?? rejects) !== undefined) {
    throw new UsageError('--steps, --block-list and --rejects need --clean');
  }
  if (job) {
    if ((fields ?? field ?? distinct ?? within ?? format ?? partitionBy ?? clean ?? filters[0]) !== undefined) {
      throw new UsageError(
        '--job takes the place of extract, so it cannot have its flags; give the job --arg key=value',
      );
    }
    return { args: parseJobArgs(arg ?? []) };
  }
  if (arg) throw new UsageError('--arg is for a job of your own, given by --job');
  if (!flags.watch && flags.listen === undefined && pipes.length === 0) {
    throw new UsageError('ingest needs --watch DIR, --listen PORT, a named pipe or - for standard input');
  }
  if (flags.output === undefined) throw new UsageError('ingest needs -o DIR/ for its parts');
  if (within && !distinct) throw new UsageError('--within needs --distinct');
  const args = { ...pageArgsOf(flags), filters, within: within && parseDuration(within, '--within') };
  const filterFlags = filters.map((filter) => [flagOf(filter), filter.values]);
  const given = { '--fields': args.fields, '--distinct': distinct, '--within': args.within, '--format': format };
  return {
    args: clean ? liveCleaningArgsOf(flags) : args,
    facts: hashEach({
      ...given,
      ...(field && { '--field': field }),
      ...(clean && { '--clean': true, '--steps': steps?.toSorted(), '--rejects': rejects }),
      ...(partitionBy && { '--partition-by': partitionBy }),
      ...Object.fromEntries(filterFlags),
    }),
  };
}

/** A block list is no fact of the pipeline, since it may be edited while the daemon runs. */
function liveCleaningArgsOf(flags: IngestFlags): object {
  const { distinct, rejects, blockList } = flags;
  if (distinct) throw new UsageError('--clean drops duplicates by their text, so it takes no --distinct');
  versionsOf(blockList);
  return cleaningArgsOf({ ...flags, rejects: rejects === '-' ? rejects : rejects?.replace(/\/?$/, '/') });
}
