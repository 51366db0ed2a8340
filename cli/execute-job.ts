import { constants } from 'node:os';
import { run, type Damage, type KeptWork, type Progress } from '../index.js';
import { tuneCompiler } from '../lib/base/compiler-tuning.js';
import { describeDamage } from '../lib/base/damage.js';
import { codeOf, UNFINISHED } from '../lib/base/errors.js';
import { builtFile } from '../lib/base/installation.js';
import { counted, printable } from '../lib/base/wording.js';
import { EXIT } from './exit-codes.js';
import { ProgressBar } from './progress-bar.js';
import { reportFailure } from './report-failure.js';
import { runOptionsOf, type RunFlags } from './run-flags.js';
import { summaryLines } from './summary.js';

const MOST_WARNINGS = 20;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export const builtInJob = (name: string): URL => builtFile(`cli/jobs/${name}.js`);

/**
 * Runs a job with a progress bar, messages and a summary, and gives the exit code.
 * `conclude` gets the results, and may give the summary's last line.
 */
export async function executeJob<Args extends object, Results>(
  module: URL | string,
  args: Args,
  flags: RunFlags & { output?: string },
  conclude: (results: Results, progress: Progress) => string | undefined,
): Promise<number> {
  if (flags.queue === undefined) tuneCompiler();
  const rowsOnScreen = flags.output === '-' && process.stdout.isTTY;
  const wantsBar = process.stderr.isTTY && process.env.TERM !== 'dumb' && !flags.quiet && !rowsOnScreen;
  const bar = wantsBar ? new ProgressBar(process.stderr) : undefined;
  const say = (line: string): void => {
    bar?.clear();
    process.stderr.write(`${printable(line)}\n`);
  };

  const controller = new AbortController();
  // A second signal finds no listener, and ends the process at once.
  for (const signal of SIGNALS) process.once(signal, () => controller.abort(signal));

  let progress!: Progress;
  const shown = new Set<string>();
  let notShown = 0;
  let kept: KeptWork | undefined;
  try {
    const results = await run<Results>(module, {
      ...runOptionsOf(flags),
      args,
      signal: controller.signal,
      keepOnPassingError: true,
      onKept: (work) => void (kept = work),
      onProgress(latest) {
        progress = latest;
        bar?.draw(latest);
      },
      onDamage: flags.onDamage === 'fail' ? 'fail' : (damage: Damage) => say(`damaged: ${describeDamage(damage)}`),
      onWarning(message) {
        if (flags.quiet || shown.has(message)) return;
        if (shown.size === MOST_WARNINGS) return void notShown++;
        shown.add(message);
        say(`warning: ${message}`);
      },
    });
    bar?.clear();
    const outcome = conclude(results, progress);
    // A task sums up its own warnings past the first few, so there may be more.
    if (notShown > 0) say(`warning: at least ${counted(notShown, 'more warning')} not shown`);
    if (!flags.quiet) summaryLines(progress, process.uptime(), outcome).forEach(say);
    return progress.damaged > 0 ? EXIT.damaged : EXIT.done;
  } catch (error) {
    bar?.clear();
    if (codeOf(error) === 'OUTPUT_CLOSED') return EXIT.done;
    const signal = controller.signal.reason as (typeof SIGNALS)[number] | undefined;
    const isStopped = signal !== undefined && codeOf(error) !== UNFINISHED;
    if (isStopped) say(`warcflow: stopped by ${signal}; no file was published`);
    const code = isStopped ? undefined : reportFailure(error);
    if (kept) say(`warcflow: ${kept.message}`);
    if (code !== undefined) return code;
    // Dying of the signal stops a shell's loop too, and does not wait for a pipe that nobody has opened.
    process.kill(process.pid, signal);
    return 128 + constants.signals[signal!];
  }
}
