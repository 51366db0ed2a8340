import { appendFileSync, readFileSync, renameSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from '../support/tap.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { seededRandom } from '../support/crawls.js';
import { partsIn, rowsIn, site } from '../support/daemon.js';
import { effort, sampleSteps } from '../support/effort.js';
import { jobSource } from '../support/scratch.js';

/** A batch with two outputs of one part each has this many: the commit lies between the 16th and the 17th. */
const STEPS_PER_BATCH = 24;
/** The first kills come at those steps, and the later ones at random times. */
const KILLS = sampleSteps(50, 5);
const PAGES_PER_FILE = 12;

const JOB = jobSource(`
  const rows = wf.readWarc(args.input).pipe(wf.map(({ url, location, timestamp }) => ({ url, timestamp, ...location })));
  return {
    all: rows.pipe(wf.saveAsJson(args.output)),
    first: rows.pipe(wf.map(({ url }) => url), wf.dropDuplicates((url) => url), wf.saveAsJson(args.first)),
  };`);

/** Appends in pieces of odd sizes to two files at a time, and renames each when it is full. */
function crawler(path, random) {
  let files = 0;
  const newFile = () => {
    const records = Array.from({ length: PAGES_PER_FILE }, () =>
      responseRecord(`http://site.example/${Math.floor(random() * 400)}`, `<p>${random()}`),
    );
    const gzipped = ++files % 2 === 0;
    const name = path('in', `${String(files).padStart(4, '0')}.warc${gzipped ? '.gz' : ''}`);
    return { name, rest: gzipped ? gzipEach(records) : Buffer.concat(records) };
  };
  const open = [newFile(), newFile()];
  const append = (index, size) => {
    const file = open[index];
    appendFileSync(`${file.name}.open`, file.rest.subarray(0, size));
    file.rest = file.rest.subarray(size);
    if (file.rest.length > 0) return;
    renameSync(`${file.name}.open`, file.name);
    open[index] = newFile();
  };
  return {
    write: (least = 1) => append(Math.floor(random() * 2), least + Math.floor(random() * 257)),
    finish: () => open.forEach((_, index) => append(index, Infinity)),
  };
}

t.test(`${KILLS.length} kills neither lose nor repeat a record`, async (t) => {
  const random = seededRandom(7);
  const { path, start, once } = site(t, { 'job.mjs': JOB });
  const flags = ['--job', 'job.mjs', '--arg', 'first=first/'];
  const writer = crawler(path, seededRandom(11));
  const timer = setInterval(() => writer.write(), 15);
  t.teardown(() => clearInterval(timer));
  const published = new Map();
  let changed = 0;

  for (const kill of KILLS) {
    const hook = {
      NODE_OPTIONS: `--import=${new URL('../support/die-at-step.js', import.meta.url)}`,
      DIE_AT_STEP: kill,
    };
    const daemon = start(['--watch', 'in', '--flush-interval', '20ms', ...flags], {
      env: { ...process.env, ...(kill <= STEPS_PER_BATCH && hook) },
    });
    if (kill > STEPS_PER_BATCH) {
      await daemon.logged(random() < 0.5 ? 'started' : 'committed');
      await sleep(random() * 150);
      daemon.child.kill('SIGKILL');
    }
    const { signal, stderr } = await daemon.finished;
    if (signal !== 'SIGKILL' || /"level":"error"/.test(stderr)) t.fail(`run ${kill} ended so: ${stderr}`);
    for (const name of partsIn(path('out'))) {
      const text = readFileSync(path('out', name), 'utf8');
      if ((published.get(name) ?? text) !== text) changed++;
      published.set(name, text);
    }
  }
  clearInterval(timer);
  writer.finish();
  t.equal((await once(...flags)).code, 0);

  const args = ['input=in', 'output=all.jsonl', 'first=first.jsonl'].flatMap((arg) => ['--arg', arg]);
  await warcflow(['run', 'job.mjs', ...args], { cwd: path() });
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  const expected = jsonLines(readFileSync(path('all.jsonl')));
  t.ok(expected.length > effort({ quick: 20, full: 200 }), `${expected.length} records`);
  t.same(sorted(rowsIn(path('out'))), sorted(expected));
  t.same(sorted(rowsIn(path('first'))), sorted(jsonLines(readFileSync(path('first.jsonl')))));
  t.equal(changed, 0, 'a published part never changes');
});
