import { existsSync, mkdirSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { killableJob } from '../support/resume.js';
import { jobSource, scratch, until } from '../support/scratch.js';

t.jobs = 2;

const SORTED = 'wf.parallelize([1, 2, 3, 4], 4).pipe(wf.map(visit), wf.sortBy((n) => n))';
const OTHER = { 'other.mjs': jobSource(`return wf.parallelize([1]).pipe(wf.saveAsJson('b', { overwrite: true }));`) };
const savingJob = (t) => killableJob(t, `return ${SORTED}.pipe(wf.saveAsJson('a'));`, OTHER);

/** How many temporary folders another job leaves, when they were last written `hours` ago. */
async function leftAfter(job, hours, flags = []) {
  const then = new Date(Date.now() - hours * 3600_000);
  for (const folder of job.leftovers()) {
    for (const name of [...readdirSync(folder), '']) utimesSync(join(folder, name), then, then);
  }
  await job.run(flags, { job: 'other.mjs' });
  return job.leftovers().length;
}

t.test("another job's finished tasks are kept for a day", async (t) => {
  const job = savingJob(t);
  await job.kill(3);
  t.same([await leftAfter(job, 23), await leftAfter(job, 25)], [2, 0]);
});

t.test('they go at once from a spill folder that is named, unless their run had resume', async (t) => {
  const job = savingJob(t);
  const flags = ['--spill-dir', 'spill'];
  await job.kill(3, flags);
  t.equal(await leftAfter(job, 0, flags), 0);
  await job.kill(3, [...flags, '--resume']);
  t.same([await leftAfter(job, 6 * 24, flags), await leftAfter(job, 8 * 24, flags)], [2, 0]);
});

t.test('folders without a finished task go at once, and nothing that is not ours', async (t) => {
  const job = savingJob(t);
  await job.kill(1);
  const [dead] = job.leftovers();
  const lookalikes = [job.at('tmp', 'warcflow-notes'), job.at('tmp', basename(dead).slice(1))];
  mkdirSync(lookalikes[0]);
  symlinkSync(lookalikes[0], lookalikes[1]);
  await job.run([], { job: 'other.mjs' });
  t.same(job.leftovers().sort(), lookalikes.sort());
});

t.test('a new run of the same job removes its folders wherever they lie', async (t) => {
  const job = savingJob(t);
  await job.kill(3, ['--resume', '--spill-dir', 'spill']);
  t.equal((await job.run()).visits.length, 4);
  t.same(job.leftovers(), []);
});

t.test('a live run is neither adopted nor swept', async (t) => {
  const job = killableJob(
    t,
    `const hold = async (n) => {
       if (n !== 3 || fs.existsSync('held')) return n;
       fs.writeFileSync('held', '');
       while (!fs.existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 10));
       return n;
     };
     return wf.parallelize([1, 2, 3, 4], 4).pipe(wf.map(hold), wf.sortBy((n) => n), wf.collect());`,
  );
  const first = job.run(['--spill-dir', 'spill']);
  await until(() => existsSync(job.at('held')));
  const second = await job.run(['--resume', '--spill-dir', 'spill']);
  writeFileSync(job.at('go'), '');
  t.match(second.stderr, /nothing to resume: process \d+ is still running this job/);
  t.match(await first, { code: 0, stdout: '[1,2,3,4]' });
});

t.test('without resume, no temporary folder outlasts a failure or an abort', async (t) => {
  const at = scratch(t);
  const controller = new AbortController();
  const fail = () => {
    throw new Error('no');
  };
  for (const stop of [fail, () => controller.abort()]) {
    let seen;
    const action = wf.parallelize([1, 2, 3, 4], 4).pipe(
      wf.map((n) => (n === 3 && ((seen = readdirSync(at()).length), stop()), n)),
      wf.sortBy((n) => n),
      wf.saveAsJson(at('out')),
    );
    await t.rejects(action.run({ spillDir: at(), signal: controller.signal }));
    t.same([seen, readdirSync(at())], [2, []]);
  }
});
