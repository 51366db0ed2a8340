// Follows a page of the manual as its reader does, and compares what the commands print with what the page shows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from '../support/scratch.js';
import { ROOT } from './manual.js';
import { onLoopback } from './on-loopback.js';

/** The folder of the package to follow the pages with. */
const PACKAGE = process.env.WARCFLOW_PACKAGE ?? ROOT;
const PATIENCE_MS = 60_000;
const SUMMARY_LINE = /^(read [\d,]+ records? | {2}\S.*: dropped |wrote )/;

/** A folder with `files`, as it is after the pages' `npm install`. */
export function readersFolder(t, files) {
  const path = scratch(t, { 'package.json': '{}', ...files });
  mkdirSync(path('node_modules/.bin'), { recursive: true });
  symlinkSync(PACKAGE, path('node_modules/warcflow'));
  symlinkSync(join(PACKAGE, 'dist/cli/main.js'), path('node_modules/.bin/warcflow'));
  symlinkSync(join(ROOT, 'node_modules/@duckdb'), path('node_modules/@duckdb'));
  return path;
}

/** Each block with the output that is `shown` in the `text` block after it. */
export function stepsOf(blocks) {
  const isOutput = (at) => blocks[at]?.language === 'text' && blocks[at - 1]?.language === 'sh';
  return blocks.flatMap((block, at) =>
    isOutput(at) ? [] : { ...block, shown: isOutput(at + 1) ? blocks[at + 1].code : '' },
  );
}

/** The lines that must be equal for a page to be true. It may leave out lines of a summary, and nothing else. */
export function comparable(printed, shown) {
  const linesOf = (text) => text.replace(/^(read .* in) [\d.]+ s$/gm, '$1 a while').split('\n');
  const wanted = linesOf(shown);
  return { found: linesOf(printed).filter((line) => wanted.includes(line) || !SUMMARY_LINE.test(line)), wanted };
}

function startShell(script, path) {
  const PATH = path('node_modules/.bin') + delimiter + process.env.PATH;
  const child = spawn('bash', ['-c', `set -e; exec 2>&1\n${script}`], {
    cwd: path(),
    env: { ...process.env, PATH, no_proxy: '*', LC_ALL: 'C' },
    stdio: ['ignore', 'pipe', 'inherit'],
    detached: true,
  });
  let printed = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (printed += text));
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  // As in a terminal, a signal goes to the shell and all that it has started.
  const signal = (name) => isRunning() && process.kill(-child.pid, name);
  const timer = setTimeout(signal, 2 * PATIENCE_MS, 'SIGKILL');
  const finished = once(child, 'close').then(([code]) => (clearTimeout(timer), { code, printed }));
  return { finished, isRunning, interrupt: () => (signal('SIGINT'), finished) };
}

/**
 * Takes the steps in turn in the folder `path`, with each key of `standIns` replaced by its value.
 *
 * A block that opens with a comment such as `// job.ts` is saved as that file. In a shell block, comments that the
 * reader sees too say what to expect: `# exits with 3`, `# runs until Ctrl-C` and `# after Ctrl-C`.
 */
export async function follow(t, steps, path, standIns = {}) {
  let service;
  t.teardown(() => service?.interrupt());
  for (const { place, language, code, shown } of steps) {
    const file = /^\/\/ ([\w-]+\.(?:mjs|ts))\n/.exec(code)?.[1];
    if (!file && language !== 'sh') throw new Error(`${place} is neither a named file, a command nor its output`);
    const local = onLoopback(code, standIns);
    if (file) {
      writeFileSync(path(file), local);
      continue;
    }

    const script = local.replace(/^npm ci && npx /gm, '').replace(/^npm (init|install) .*/gm, '');
    if (code.includes('# runs until Ctrl-C')) {
      service = startShell(script, path);
      continue;
    }
    if (code.includes('# after Ctrl-C')) {
      t.ok(service.isRunning(), `${place} has something to stop`);
      await service.interrupt();
    }

    const wantedCode = Number(/# exits with (\d)/.exec(code)?.[1] ?? 0);
    // A reader is slower than this, so beside a service a step may come too early, and is tried again.
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(100)) {
      const { code: exitCode, printed } = await startShell(script, path).finished;
      const { found, wanted } = comparable(printed, shown);
      const isRight = exitCode === wantedCode && found.join('\n') === wanted.join('\n');
      if (!isRight && service?.isRunning() && Date.now() < deadline) continue;
      t.strictSame({ exitCode, lines: found }, { exitCode: wantedCode, lines: wanted }, place);
      break;
    }
  }
}
