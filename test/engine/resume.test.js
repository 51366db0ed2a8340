import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import t from '../support/tap.js';
import { nestedCrawl } from '../support/crawls.js';
import { fullOnly, sample } from '../support/effort.js';
import { killableJob, takeOutput } from '../support/resume.js';
import { scratch } from '../support/scratch.js';

t.jobs = 2;

const NUMBERS = 'wf.parallelize(Array.from({ length: 100 }, (_, n) => n), 10)';
const SAVING = `return ${NUMBERS}.pipe(wf.map(visit), wf.saveAsJson('out'));`;
const ALL_LINES = Array.from({ length: 100 }, (_, n) => `${n}\n`).join('');
const workers = (count) => ['--workers', String(count)];
const resume = (count = 1) => ['--resume', ...workers(count)];

for (const [output, counts] of sample(
  [
    ['out.jsonl.gz', [1, 3, 1]],
    ['out.jsonl', [3, 1, 2]],
    ['out/', [2, 1, 3]],
  ],
  1,
)) {
  t.test(`${output}: killed twice with ${counts} workers, over damage and false boundaries`, async (t) => {
    const crawl = nestedCrawl(90);
    crawl[40] ^= 0xff;
    const job = killableJob(
      t,
      `const urls = wf.readWarc('in', { splitSize: 2000 }).pipe(
         wf.map((record) => (visit(record.host === 'inner.example' ? 'inner' : record.url.split('/page/')[1]), record.url)), wf.filter((url) => !url.endsWith('7')));
       return { saved: urls.pipe(wf.saveAsJson('${output}')), all: urls.pipe(wf.collect()) };`,
      { in: crawl },
    );
    const told = ({ code, stdout, stderr }) => [code, stdout, stderr.replace(/ in [\d.]+ ?m?s|.*resumed.*\n/g, '')];
    const calm = await job.run();
    const expected = takeOutput(job.at(output));
    t.equal(calm.code, 3);

    await job.kill(40, workers(counts[0]));
    await job.kill(75, resume(counts[1]));
    const resumed = await job.run(resume(counts[2]));
    t.same(told(resumed), told(calm));
    t.same(takeOutput(job.at(output)), expected);
    t.ok(resumed.reused > 0);
    t.ok(new Set(resumed.visits).size < new Set(calm.visits).size / 2);
    t.same(job.leftovers(), []);
  });
}

t.test('a task that finished before its turn is reused', fullOnly(), async (t) => {
  const job = killableJob(
    t,
    `const stall = (n) => (n === 0 && process.env.KILL_AT ? new Promise(() => {}) : visit(n));
     return ${NUMBERS}.pipe(wf.map(stall), wf.saveAsJson('out'));`,
  );
  await job.kill(55, workers(2));
  const { reused, visits } = await job.run(resume());
  t.same([reused, visits.length, readFileSync(job.at('out'), 'utf8')], [4, 60, ALL_LINES]);
});

for (const [stage, killAt, before, after] of sample(
  [
    ['map', 'map 55', 1, 2],
    ['reduce', 'reduce 30', 2, 1],
    ['last', 'last 30', 1, 1],
  ],
  1,
)) {
  t.test(`a job with two shuffles, killed in its ${stage} stage, resumes under another spill folder`, async (t) => {
    const job = killableJob(
      t,
      `const mark = (stage) => wf.map((pair) => (visit(stage + ' ' + pair[0]), pair));
       return ${NUMBERS}.pipe(wf.map((n) => (visit('map ' + n), [n % 40, n])), wf.reduceByKey((a, b) => a + b),
         mark('reduce'), wf.sortBy(([key]) => key), mark('last'), wf.saveAsJson('out'));`,
    );
    await job.run();
    const expected = takeOutput(job.at('out'));
    await job.kill(killAt, [...workers(before), '--spill-dir', 'one']);
    const { visits, stderr } = await job.run([...resume(after), '--spill-dir', 'two']);
    t.equal(takeOutput(job.at('out')), expected);
    t.equal(visits.filter((mark) => mark.startsWith('map')).length, stage === 'map' ? 50 : 0);
    t.notMatch(stderr, /warning/);
    t.same(job.leftovers(), []);
  });
}

const SHARED_MEMORY = '/dev/shm';
const otherDisk = existsSync(SHARED_MEMORY) && statSync(SHARED_MEMORY).dev !== statSync(tmpdir()).dev;

t.test(
  'shuffle files on another disk stay there',
  fullOnly({ skip: !otherDisk && 'there is no second disk' }),
  async (t) => {
    const far = mkdtempSync(join(SHARED_MEMORY, 'wf-test-'));
    t.teardown(() => rmSync(far, { recursive: true }));
    const job = killableJob(t, `return ${NUMBERS}.pipe(wf.map(visit), wf.sortBy((n) => n), wf.saveAsJson('out'));`);
    await job.kill(55, ['--spill-dir', far]);
    t.match(await job.run(resume(2)), { reused: 5, stderr: `temporary files stay in ${far}` });
    t.same([readFileSync(job.at('out'), 'utf8'), readdirSync(far)], [ALL_LINES, []]);
  },
);

t.test('a seed that was drawn at random is taken over', fullOnly(), async (t) => {
  const job = killableJob(t, `return ${NUMBERS}.pipe(wf.map(visit), wf.sample(false, 0.5), wf.collect());`);
  await job.kill(55);
  // Both runs start from the same saved state, and draw seeds of their own.
  const [folder] = job.leftovers();
  cpSync(folder, job.at('copy'), { recursive: true });
  const first = await job.run(resume());
  renameSync(job.at('copy'), folder);
  const second = await job.run(resume());
  t.same([second.reused, second.stdout], [5, first.stdout]);
});

t.test('a torn tail or a bad entry costs only the tasks from there on', async (t) => {
  const job = killableJob(t, SAVING);
  await job.kill(55);
  truncateSync(job.journal(), statSync(job.journal()).size - 3);
  await job.kill(75, resume());
  const bytes = readFileSync(job.journal());
  bytes[bytes.length - 5] ^= 1;
  writeFileSync(job.journal(), bytes);
  const { reused } = await job.run(resume());
  t.same([reused, readFileSync(job.at('out'), 'utf8')], [6, ALL_LINES]);
});

const inside = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

for (const [what, steps, pattern, harm] of sample(
  [
    ['a draft that is gone', `wf.saveAsJson('out')`, /new\/out$/, rmSync],
    ['a draft of zeros', `wf.saveAsJson('out')`, /new\/out$/, (file) => writeFileSync(file, Buffer.alloc(999))],
    ['a part that is gone', `wf.saveAsJson('out/')`, /part-00002/, rmSync],
    [
      'a shuffle file that is cut',
      `wf.sortBy((n) => -n), wf.saveAsJson('out')`,
      /^0-2-/,
      (file) => truncateSync(file, 1),
    ],
  ],
  1,
)) {
  t.test(`${what} makes the run start afresh`, async (t) => {
    const job = killableJob(t, `return ${NUMBERS}.pipe(wf.map(visit), ${steps});`);
    await job.run();
    const expected = takeOutput(job.at('out'));
    await job.kill(55);
    for (const file of job.leftovers().flatMap((folder) => inside(folder, pattern))) harm(file);
    t.match((await job.run(resume())).stderr, /warning: cannot resume: something removed .* running from the start/);
    t.same(takeOutput(job.at('out')), expected);
    t.same(job.leftovers(), []);
  });
}

t.test('a change is refused with its reason, and the saved run stays', async (t) => {
  const job = killableJob(
    t,
    `return wf.readLines('in/*').pipe(wf.map(visit), wf.saveAsJson('out'));`,
    { 'in/a': '1\n', 'in/b': '2\n', 'in/c': '3\n', 'lib/a.mjs': `export * from './b.mjs';`, 'lib/b.mjs': '' },
    `import './lib/a.mjs';\n`,
  );
  const { at } = job;
  await job.kill(3);
  const folders = job.leftovers();
  const refused = async (reason, flags = []) => {
    const { code, stderr } = await job.run([...resume(), ...flags]);
    t.match({ code, stderr }, { code: 1, stderr: reason });
    t.same(job.leftovers(), folders);
  };
  const withFile = async (path, content, reason) => {
    const before = statSync(path, { throwIfNoEntry: false }) && readFileSync(path);
    writeFileSync(path, content);
    await refused(reason);
    if (before) writeFileSync(path, before);
    else rmSync(path);
  };
  await withFile(at('in/d'), '4\n', /the input in\/d was added\. .*leave out resume \(--resume\)/);
  await withFile(at('lib/b.mjs'), '// new', /code has changed: lib\/b\.mjs was modified/);
  await withFile(job.journal(), 'warcflow journal 1\n', /its journal has format 1/);
  await withFile(at('out'), '', /out exists/);
  await refused(/the argument more was added/, ['--arg', 'more=1']);
  await refused(/the setting memory was \d+, and is now/, ['--memory', '64MB']);
  t.equal((await job.run(resume())).reused, 2);

  rmSync(at('out'));
  await job.kill(3);
  folders.splice(0, Infinity, ...job.leftovers());
  appendFileSync(at('in/b'), '5\n');
  await refused(/the input in\/b was modified/);
  rmSync(at('in/a'));
  await refused(/the input in\/a was removed/);
  t.equal((await job.run()).visits.length, 3, 'without the flag it starts again');
  t.same(job.leftovers(), []);
});

t.test('another version is refused', async (t) => {
  const { differenceOf } = await import('../../build/lib/engine/resume/header.js');
  t.equal(differenceOf({ version: '1.0.0' }, { version: '1.0.1' }), 'it ran on warcflow 1.0.0, and this is 1.0.1');
});

t.test('standard output is written whole, from the saved shuffle', async (t) => {
  const job = killableJob(
    t,
    `return ${NUMBERS}.pipe(wf.map(visit), wf.sortBy((n) => n), wf.map((n) => (visit('out ' + n), n)), wf.saveAsJson('-'));`,
  );
  await job.kill('out 95');
  t.equal(dirname(dirname(job.journal())), job.at('tmp'));
  const { stdout, visits } = await job.run(resume());
  t.ok(stdout.startsWith(ALL_LINES));
  t.same([visits.length, visits.every((mark) => mark.startsWith('out'))], [100, true]);
});

t.test('nothing to resume is a note, and a stream is refused', async (t) => {
  const fresh = await killableJob(t, SAVING).run(resume());
  t.match(fresh, { code: 0, stderr: /nothing to resume: .*running from the start/ });
  const live = await killableJob(t, `return wf.readWarc('-').pipe(wf.count());`).run(resume());
  t.match(live, { code: 2, stderr: /cannot resume this job: the input is a stream/ });
});

t.test('action.run resumes, and makes again the parts that cannot be stored', async (t) => {
  const at = scratch(t, {
    'main.mjs': `import * as wf from '${new URL('../../dist/index.js', import.meta.url)}';
      let progress;
      const items = await ${NUMBERS}.pipe(wf.map((n) => {
        if (n === 55 && process.env.DIE) process.kill(process.pid, 'SIGKILL');
        return n === 15 ? new URL('a:15') : n;
      }), wf.collect()).run({ resume: true, spillDir: 'spill', onWarning() {}, onProgress: (now) => (progress = now) });
      console.log(progress.tasksReused, items.length, items[15].href);`,
  });
  const node = (env) =>
    spawnSync(process.execPath, ['main.mjs'], { cwd: at(), env: { ...process.env, ...env }, encoding: 'utf8' });
  t.equal(node({ DIE: '1' }).signal, 'SIGKILL');
  t.equal(node().stdout, '4 100 a:15\n');
  t.same(readdirSync(at('spill')), []);
});

t.test('a run that was killed in another container is resumed', async (t) => {
  const job = killableJob(t, SAVING);
  await job.kill(55);
  for (const folder of job.leftovers()) renameSync(folder, folder.replace(/(warcflow-\w{16})-\w{8}/, '$1-00000000'));
  t.has(await job.run(resume()), { code: 0, reused: 5 });
  t.equal(readFileSync(job.at('out'), 'utf8'), ALL_LINES);
  t.same(job.leftovers(), []);
});
