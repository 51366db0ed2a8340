// Runs tap test files side by side, and adds up their results. tap's own runner loads hooks into every process, the
// product's workers included, which changes how they take signals and triples their time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Parser } from 'tap-parser';
import { globSync } from 'tinyglobby';
import { bundleTap } from './support/bundle-tap.js';

const FILE_TIMEOUT_SECONDS = 240;

const root = fileURLToPath(new URL('..', import.meta.url));
const { values: flags, positionals: chosen } = parseArgs({
  options: { full: { type: 'boolean' } },
  allowPositionals: true,
});
const files = globSync(chosen.length ? chosen : 'test', { cwd: root }).filter((file) => file.endsWith('.test.js'));
if (files.length === 0) throw new Error(`no test file matches ${chosen.join(' ')}`);

// Node 20 parses extra certificates at each start, which no test needs.
const env = {
  // The tests' servers are on loopback, whatever proxy this machine has.
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(https?|no)_proxy$/i.test(name))),
  NODE_EXTRA_CA_CERTS: undefined,
  TAP_TIMEOUT: String(FILE_TIMEOUT_SECONDS),
  XDG_CACHE_HOME: join(root, 'build', 'cache'),
  WARCFLOW_TAP_BUNDLE: await bundleTap(),
  ...(flags.full && { WARCFLOW_FULL_TESTS: '1' }),
};
const total = { passed: 0, failed: 0, skipped: 0 };

async function runFile(file) {
  const started = Date.now();
  const limit = { timeout: (FILE_TIMEOUT_SECONDS + 10) * 1000, killSignal: 'SIGKILL' };
  const child = spawn(process.execPath, [file], { cwd: root, env, stdio: ['ignore', 'pipe', 'pipe'], ...limit });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));

  const counts = { passed: 0, failed: 0, skipped: 0 };
  const skipReasons = new Set();
  const parser = child.stdout.pipe(new Parser());
  parser.on('result', ({ ok, skip }) => {
    counts[skip ? 'skipped' : ok ? 'passed' : 'failed']++;
    if (skip) skipReasons.add(`; ${skip}`);
  });
  const [[code], [outcome]] = await Promise.all([once(child, 'close'), once(parser, 'complete')]);
  // A file can crash, or assert nothing, without failing an assertion.
  if (code !== 0 || !outcome.ok || counts.passed + counts.skipped === 0) counts.failed ||= 1;

  for (const name of Object.keys(total)) total[name] += counts[name];
  if (counts.failed) console.log(output);
  const skips = counts.skipped ? `, ${counts.skipped} skipped${[...skipReasons].join('')}` : '';
  const seconds = ((Date.now() - started) / 1000).toFixed(1);
  console.log(`${counts.failed ? 'FAIL' : 'ok  '} ${file} (${counts.passed} in ${seconds} s${skips})`);
}

// The files that wait for servers or take long go first, and one more runs than there are cores, so that none is idle.
const rank = (file) => Number(!/^test\/(queue|daemon|engine|docs|service|simulation|types)\//.test(file));
files.sort().sort((a, b) => rank(a) - rank(b));
await Promise.all(
  Array.from({ length: availableParallelism() + 1 }, async () => {
    while (files.length > 0) await runFile(files.shift());
  }),
);
if (total.skipped) console.log(`${total.skipped} skipped`);
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed ? 1 : 0;
