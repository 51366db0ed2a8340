import fs, { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from '../support/tap.js';
import { page, pass, rowsIn } from '../support/daemon.js';
import { fullOnly, sampleSteps } from '../support/effort.js';
import { withFailingDisk } from '../support/failing-disk.js';
import { scratch } from '../support/scratch.js';
import { followAdvice, INPUTS, KINDS, visible, write } from './outputs.js';

// What is tested is the order of the calls, and thousands of real syncs would take minutes.
fs.fsyncSync = () => {};

const contentOf = (folder) =>
  visible(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name))]),
  );

const FAULTS = { once: (step) => (call) => call === step, 'from then on': (step) => (call) => call >= step };

/** Seeds each sweep, so that their samples differ. */
let sweeps = 0;

async function failEachCall(t, kind, { hasOld, overwrite = true }) {
  const at = scratch(t, INPUTS);
  const reset = () => (
    rmSync(at('out'), { recursive: true, force: true }),
    cpSync(at('before'), at('out'), { recursive: true })
  );
  const writeNew = (options) => write(kind, at('out/'), 'new', at, { overwrite, ...options });
  mkdirSync(at('before'));
  if (hasOld) await write(kind, at('before/'), 'old', at);
  reset();
  const { calls } = await withFailingDisk(() => false, writeNew);
  const [before, after] = [contentOf(at('before')), contentOf(at('out'))];
  t.not(after, before);

  for (const [fault, failsAt] of Object.entries(FAULTS)) {
    const [wrong, seen] = [[], new Set()];
    for (const step of sampleSteps(calls, 3, ++sweeps)) {
      reset();
      const { error } = await withFailingDisk(failsAt(step), writeNew);
      const found = contentOf(at('out'));
      const outcome = found === after ? 'new' : found === before ? 'old' : 'mixed';
      seen.add(outcome);
      if (outcome === 'old' && error) continue;
      if (!error && outcome !== 'new') wrong.push(`${step}: no error, and the output is ${outcome}`);
      else if (error && fault === 'once') wrong.push(`${step}: one failure was not undone: ${error.message}`);
      else if (error && outcome === 'new' && error.code !== 'UNFINISHED') wrong.push(`${step}: ${error.message}`);
      else if (outcome === 'mixed') {
        await followAdvice(error, () => writeNew({ overwrite: true }));
        if (contentOf(at('out')) !== after) wrong.push(`${step}: not mended by: ${error.message}`);
      }
    }
    t.same(wrong, [], `each of ${calls} calls fails ${fault}`);
    t.ok(seen.has('old') && seen.has('new'), 'faults came before and after the decisive step', fullOnly());
  }
}

for (const kind of Object.keys(KINDS)) {
  t.test(`${kind} replaces an old one`, (t) => failEachCall(t, kind, { hasOld: true }));
  t.test(`${kind} is new`, (t) => failEachCall(t, kind, { hasOld: false, overwrite: false }));
}

t.test('a file system without links', async (t) => {
  t.intercept(fs, 'linkSync', {
    value: () => {
      throw Object.assign(new Error('no links'), { code: 'EPERM' });
    },
    writable: true,
  });
  await failEachCall(t, 'numbered archives', { hasOld: true });
});

t.test("a daemon's parts come exactly once", async (t) => {
  const at = scratch(t, { 'in/a.warc': page('a'), 'in/b.warc': page('b') });
  const reset = () => ['state', 'out'].forEach((name) => rmSync(at(name), { recursive: true, force: true }));
  await pass(at);
  reset();
  const { calls } = await withFailingDisk(
    () => false,
    () => pass(at),
  );
  const expected = rowsIn(at('out'));
  t.equal(expected.length, 2);
  const wrong = [];
  for (const step of sampleSteps(calls, 10)) {
    reset();
    await withFailingDisk(FAULTS.once(step), () => pass(at));
    await pass(at);
    if (String(rowsIn(at('out')).sort()) !== String(expected)) wrong.push(step);
  }
  t.same(wrong, [], `each of ${calls} calls fails`);
});
