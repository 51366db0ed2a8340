import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { rowsIn } from '../support/daemon.js';
import { fullOnly } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

const runAll = (actions, options) =>
  wf.run(
    wf.job(() => ({ ...actions })),
    options,
  );
const save = (items, path) => wf.parallelize(items).pipe(wf.saveAsJson(path));

t.test('outputs whose long names differ only at the start keep their own rows', async (t) => {
  const at = scratch(t);
  for (const tail of [`${'x'.repeat(240)}.jsonl`, `${'y'.repeat(240)}/`]) {
    await runAll([save([1, 2], at(`train-${tail}`)), save([3], at(`test-${tail}`))]);
    const rows = (path) => (tail.endsWith('/') ? rowsIn(path) : jsonLines(readFileSync(path)));
    t.same([rows(at(`train-${tail}`)), rows(at(`test-${tail}`))], [[1, 2], [3]]);
  }
});

t.test('two outputs that reach one file are refused, and it stays as it is', async (t) => {
  const at = scratch(t, { 'real/a.jsonl': '"old"\n' });
  symlinkSync(at('real/a.jsonl'), at('link.jsonl'));
  symlinkSync(at('real'), at('alias'));
  const pages = wf.readWarc(SAMPLE);
  for (const actions of [
    [save([1], at('real/a.jsonl')), save([2], at('link.jsonl'))],
    [save([1], at('real/b.jsonl')), save([2], at('alias/b.jsonl'))],
    [save([1], at('real/')), save([2], at('real/part-00000.jsonl'))],
    [pages.pipe(wf.saveAsWarc(at('real/c.warc.gz'))), pages.pipe(wf.saveAsCdx(at('real/c.cdxj')))],
  ]) {
    await t.rejects(runAll(actions, { overwrite: true }), { name: 'UsageError', message: /two outputs of one job/ });
    t.same(readdirSync(at('real')), ['a.jsonl']);
    t.equal(readFileSync(at('real/a.jsonl'), 'utf8'), '"old"\n');
  }
  await save([1], at('link.jsonl')).run({ overwrite: true });
  t.ok(lstatSync(at('link.jsonl')).isSymbolicLink(), 'a link stays a link');
  t.equal(readFileSync(at('real/a.jsonl'), 'utf8'), '1\n');
});

t.test("when a user's action cannot publish, the files of the job go back", async (t) => {
  const at = scratch(t, { 'a.jsonl': '"old"\n' });
  const refusing = wf.defineAction({
    name: 'refusing',
    open: () => ({ push() {}, part() {} }),
    start: () => ({ add() {}, result() {}, publish: () => Promise.reject(new Error('no')) }),
  });
  const actions = [save([1], at('a.jsonl')), save([1], at('parts/')), wf.range(1).pipe(refusing)];
  await t.rejects(runAll(actions, { overwrite: true }), { message: 'no' });
  t.same(readdirSync(at()), ['a.jsonl']);
  t.equal(readFileSync(at('a.jsonl'), 'utf8'), '"old"\n');
});

t.test('a folder that is named like a part is never removed', async (t) => {
  const at = scratch(t, { 'out/part-00003/precious': 'x' });
  await t.rejects(save([1], at('out/')).run({ overwrite: true }), /part-00003 is a folder/);
  t.ok(existsSync(at('out/part-00003/precious')));
});

t.test('a pending change of format 1', async (t) => {
  const left = () => {
    const at = scratch(t);
    cpSync(fileURLToPath(new URL('fixtures/format-1', import.meta.url)), at('out'), { recursive: true });
    return at;
  };
  let at = left();
  t.equal(await wf.finishOutput(at('out')), true);
  t.same(readdirSync(at('out')), ['_SUCCESS', 'part-00000.jsonl', 'part-00001.jsonl']);
  t.same(rowsIn(at('out')), ['new 0', 'new 1']);
  t.equal(await wf.finishOutput(at('out/')), false);

  at = left();
  await t.rejects(save([1], at('out/')).run(), /an earlier run stopped.*warcflow finish/);
  await t.rejects(
    wf
      .range(1)
      .pipe(
        wf.map(() => JSON.parse('')),
        wf.saveAsJson(at('out/')),
      )
      .run({ overwrite: true }),
    /JSON/,
  );
  t.same(rowsIn(at('out')), ['new 0', 'new 1'], 'a run that overwrites finishes it first');

  for (const lost of ['.warcflow-pending-e3b0c44298fc1c14/new/part-00001.jsonl', 'part-00000.jsonl']) {
    at = left();
    rmSync(at('out', lost));
    await t.rejects(wf.finishOutput(at('out/')), { code: 'OUTPUT', message: `new/${lost.split('/').at(-1)} is gone` });
    t.notOk(existsSync(at('out/_SUCCESS')), 'an old part of the same size does not pass for a lost one');
  }

  for (const [change, reason] of [
    [{ format: 2 }, /it has format 2, and this version reads format 1/],
    [{ format: 1, names: [], replaced: ['../other'], marks: [] }, /other than the names of files/],
  ]) {
    at = left();
    writeFileSync(at('out/.warcflow-pending-e3b0c44298fc1c14/change.json'), JSON.stringify(change));
    await t.rejects(wf.finishOutput(at('out/')), reason);
  }
});

t.test(
  'a kill at any step of an overwrite leaves the old parts, or new ones that can be finished',
  fullOnly(),
  async (t) => {
    const body = `return wf.parallelize([args.version, args.version], 2).pipe(wf.saveAsJson('out/'));`;
    const die = new URL('../support/die-at-step.js', import.meta.url).href;
    const seen = new Set();
    for (let step = 1, signal = 'SIGKILL'; signal; step++) {
      const at = scratch(t, { 'job.mjs': jobSource(body) });
      mkdirSync(at('out'));
      await wf.parallelize(['old', 'old', 'old'], 3).pipe(wf.saveAsJson(at('out/')));
      // Just after each step is also just before the next.
      const env = { ...process.env, TMPDIR: at(), DIE_AT_STEP: String(2 * step), NODE_OPTIONS: `--import ${die}` };
      ({ signal } = await warcflow(['run', 'job.mjs', '--arg', 'version=new', '--overwrite', '--workers', '1'], {
        cwd: at(),
        env,
      }));
      const whole = /^(old,old,old|new,new)$/;
      if (existsSync(at('out/_SUCCESS'))) t.match(String(rowsIn(at('out'))), whole, `step ${step}: the mark is true`);
      seen.add(await wf.finishOutput(at('out/')));
      t.match(String(rowsIn(at('out'))), whole);
      t.ok(existsSync(at('out/_SUCCESS')));
    }
    t.equal(seen.size, 2);
  },
);

t.test('finish takes the folder of a pending archive, and no path that does not exist', fullOnly(), async (t) => {
  const at = scratch(t);
  const die = new URL('../support/die-at-step.js', import.meta.url).href;
  const filter = ['filter', SAMPLE, '-o', at('d/x.warc.gz'), '--max-size', '2KB', '--overwrite', '--workers', '1'];
  await warcflow(filter);
  const names = readdirSync(at('d'));
  for (let step = 2; existsSync(at('d/x.cdxj')) && step < 40; step += 2) {
    await warcflow(filter, {
      env: { ...process.env, TMPDIR: at(), DIE_AT_STEP: String(step), NODE_OPTIONS: `--import ${die}` },
    });
  }
  t.notOk(existsSync(at('d/x.cdxj')), 'the change is pending');
  t.same(await warcflow(['finish', at('d'), '-q']).then(({ code, stderr }) => [code, stderr]), [0, '']);
  t.same(
    readdirSync(at('d')).filter((name) => !/^\.warcflow-(?!pending)/.test(name)),
    names,
  );
  for (const path of ['d', 'd/x.warc.gz', 'd/x.cdxj']) {
    t.match(await warcflow(['finish', at(path)]), { code: 0, stderr: /^nothing waits/ }, path);
  }
  for (const path of ['typo/', 'd/y.warc.gz']) {
    t.match(await warcflow(['finish', at(path)]), { code: 1, stderr: /does not exist/ }, path);
  }
});

t.test("an output may lie below another's folder, but not below its file", async (t) => {
  for (const order of ['slice', 'toReversed']) {
    const at = scratch(t);
    const saveAll = (...paths) => runAll(paths[order]().map((path) => save([1], at(path))));
    await t.rejects(saveAll('a', 'a/b'), {
      name: 'UsageError',
      message: /is the file .*a, so another cannot be .*a.b$/,
    });
    t.same(readdirSync(at()), []);
    await saveAll('a/', 'a/b/c');
    t.same([readdirSync(at('a')), readdirSync(at('a/b'))], [['_SUCCESS', 'b', 'part-00000.jsonl'], ['c']]);
  }
});
