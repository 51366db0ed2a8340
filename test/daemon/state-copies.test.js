import { cpSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { collect, map, readCdx } from '../../dist/index.js';
import { page, partsIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { startS3 } from '../support/s3.js';
import { jobSource } from '../support/scratch.js';

const TWIN = ['--state', 'twin'];
const hiddenIn = (folder) => readdirSync(folder).filter((name) => name.startsWith('.pending'));
const copyState = (path) => cpSync(path('state'), path('twin'), { recursive: true });

/** Leaves `state` with a committed batch of the page `own`, which it could not publish since a copy had taken over. */
async function strand({ path, start }, flags = []) {
  const daemon = start(['--watch', 'in', ...flags]);
  await daemon.logged('started');
  const file = path('out/.warcflow-owner.json');
  // This is what a copy on another machine does when it starts.
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file)), stateFolder: '/elsewhere', copy: 'other' }));
  writeFileSync(path('in/own.warc'), page('own'));
  const ending = await daemon.finished;
  rmSync(path('in/own.warc'));
  return ending;
}

t.jobs = 2;

t.test('a copy of a state is refused while the other runs, whichever is first', async (t) => {
  await startS3(t);
  for (const output of sample(['out/', 's3://bucket/out/'], 1)) {
    const { path, once, start } = site(t);
    await once('-o', output);
    copyState(path);
    for (const [first, second] of [
      ['state', 'twin'],
      ['twin', 'state'],
    ]) {
      const daemon = start(['--watch', 'in', '-o', output, '--state', first]);
      await daemon.logged('started');
      const refusal = { code: 1, stderr: new RegExp(`a copy of this state, in \\S*${first}; stop it first`) };
      t.match(await once('-o', output, '--state', second, '--accept-repeats'), refusal);
      t.equal((await daemon.stop()).code, 0);
    }
  }
});

t.test('a daemon stops when a copy takes over, and publishes its batch at its next start', fullOnly(), async (t) => {
  const at = site(t);
  t.match(await strand(at), { code: 1, stderr: /a copy of this state, in \/elsewhere, has taken over/ });
  t.same(at.titles(), []);
  t.equal((await at.once()).code, 0);
  t.same(at.titles(), ['own']);
});

for (const theirs of sample([['two'], ['two', 'six']], 1)) {
  t.test(`a committed part gets a free number after ${theirs.length} batches of a copy`, async (t) => {
    const at = site(t, { 'in/one.warc': page('one') });
    const { path, once, titles } = at;
    await once();
    copyState(path);
    await strand(at);
    // The names have one length, so the parts that compete for a number have one size.
    for (const name of theirs) {
      writeFileSync(path('in/theirs.warc'), page(name));
      t.match(await once(...TWIN), { code: 0, stderr: /pending-2-\w+ holds unpublished parts of another copy/ });
      rmSync(path('in/theirs.warc'));
    }
    t.match(await once(), { code: 1, stderr: /--accept-repeats/ });
    t.equal((await once('--accept-repeats')).code, 0);
    t.same([titles(), hiddenIn(path('out'))], [['one', ...theirs, 'own'], []]);
    t.equal((await once()).code, 0);
    t.match(await once(...TWIN), { code: 1, stderr: /--accept-repeats/ });
  });
}

t.test('the index of a renumbered archive still finds its records', fullOnly(), async (t) => {
  const at = site(t, { 'job.mjs': jobSource('return wf.readWarc(args.input).pipe(wf.saveAsWarc(args.output));') });
  const { path, once } = at;
  const flags = ['--job', 'job.mjs'];
  await once(...flags);
  copyState(path);
  await strand(at, flags);
  writeFileSync(path('in/theirs.warc'), page('two'));
  await once(...flags, ...TWIN);
  rmSync(path('in/theirs.warc'));
  t.equal((await once(...flags, '--accept-repeats')).code, 0);
  const bodies = readCdx(path('out/*.cdxj')).pipe(map(async (record) => String(await record.bytes())));
  t.match(await bodies.pipe(collect()), { length: 2, 0: /text of two/, 1: /text of own/ });
});

t.test('a backup publishes what the lost state had committed', async (t) => {
  const { path, once, start, titles } = site(t);
  await once();
  copyState(path);
  const daemon = start(['--watch', 'in']);
  await daemon.logged('started');
  writeFileSync(path('out/part-0000000001-00000.jsonl'), 'in the way');
  writeFileSync(path('in/own.warc'), page('own'));
  await daemon.finished;
  for (const name of ['state', 'in/own.warc', 'out/part-0000000001-00000.jsonl'])
    rmSync(path(name), { recursive: true });
  t.equal((await once(...TWIN, '--accept-repeats')).code, 0);
  t.same([titles(), hiddenIn(path('out'))], [['own'], []]);
});

t.test('a state that has been moved goes on', async (t) => {
  const { path, once, titles } = site(t, { 'in/1.warc': page('1') });
  await once();
  renameSync(path('state'), path('twin'));
  writeFileSync(path('in/2.warc'), page('2'));
  for (let run = 0; run < 2; run++) t.equal((await once(...TWIN)).code, 0);
  t.same(titles(), ['1', '2']);
});

t.test('--overwrite with a used state says that it takes a new one', async (t) => {
  const { once } = site(t, { 'in/1.warc': page('1') });
  await once();
  await once('--state', 'new', '--overwrite');
  t.match(await once('--overwrite'), { code: 1, stderr: /Only a new state can take a folder with overwrite/ });
});

/** Commits each page to the open part, in a batch of its own. */
async function holdOpen({ path, start }, names) {
  const daemon = start(['--watch', 'in', '--part-age', '1h']);
  for (const [index, name] of names.entries()) {
    writeFileSync(path(`in/${name}.warc`), page(name));
    await daemon.logged('committed', index + 1);
  }
  return daemon;
}

for (const [what, harm, left] of sample(
  [
    ['deleted', (open) => rmSync(open, { recursive: true }), []],
    ['cut short', (open) => truncateSync(`${open}/1/${readdirSync(`${open}/1`)[0]}`, 5), ['b']],
  ],
  1,
)) {
  t.test(`open parts that are ${what} are named, and --accept-loss goes on without them`, async (t) => {
    const at = site(t);
    const { path, once, titles } = at;
    const daemon = await holdOpen(at, ['a', 'b']);
    harm(path('state/open'));
    const loss =
      /state\/open are gone or cut short. They held \d+ bytes of unpublished rows for \S*out\/, .* from 2\d+-/;
    t.match(await daemon.stop(), { code: 1, stderr: loss });
    t.match(await once(), { code: 1, stderr: /^warcflow: .*--accept-loss/ });
    writeFileSync(path('in/c.warc'), page('c'));
    t.match(await once('--accept-loss'), { code: 3, stderr: loss });
    t.same([titles(), (await once()).code], [[...left, 'c'], 0]);
  });
}

t.test('open parts go to the folder that they were committed for, even from a moved state', async (t) => {
  const at = site(t);
  await (await holdOpen(at, ['a'])).kill();
  renameSync(at.path('state'), at.path('twin'));
  t.equal((await at.once(...TWIN, '-o', 'other/')).code, 0);
  t.same([at.titles(), partsIn(at.path('other'))], [['a'], []]);
});
