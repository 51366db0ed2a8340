import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import t from '../support/tap.js';
import { run } from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { fullOnly, sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { randomPipelines } from './random-pipelines.js';
import { CRAWL, randomRecordPipelines } from './random-record-pipelines.js';

const JOB = new URL('./random-pipelines.js', import.meta.url);
const RECORD_JOB = fileURLToPath(new URL('./random-record-pipelines.js', import.meta.url));
const differing = (found, wanted) =>
  Object.keys(wanted).filter((name) => !isDeepStrictEqual(found[name], wanted[name]));

t.setTimeout(120_000);

for (const [seed, ...settings] of sample(
  [
    [1, [1, '8KB'], [2, '16KB']],
    [2, [3, '2KB']],
    [3, [4, '16KB']],
  ],
  1,
  3,
)) {
  t.test(`random pipelines of seed ${seed} agree with the model, whatever the memory and workers`, async (t) => {
    const spillDir = scratch(t)();
    const roomy = await run(JOB, { args: { seed }, workers: 1, spillDir });
    t.same(differing(roomy, randomPipelines(seed).expected), []);
    for (const [workers, memory] of settings) {
      let counters;
      const onProgress = (progress) => ({ counters } = progress);
      const tight = await run(JOB, { args: { seed }, workers, memory, spillDir, onProgress });
      t.same(differing(tight, roomy), [], `${workers} workers with ${memory}`);
      t.ok(counters.spills > 50 && counters.mergePasses > 50, 'it spilled and merged in passes', counters);
    }
    t.same(readdirSync(spillDir), []);
  });
}

for (const [seed, killAt] of sample(
  [
    [1, 'record 60'],
    [2, 'last 1'],
    [3, 'last 0'],
  ],
  1,
)) {
  t.test(
    `random pipelines of records, seed ${seed}, agree with the model, also through a kill at ${killAt}`,
    fullOnly(),
    async (t) => {
      const at = scratch(t, CRAWL);
      const { expected } = randomRecordPipelines(seed, at());
      const options = { args: { seed, folder: at() }, spillDir: at('spill') };
      t.same(differing(await run(RECORD_JOB, { ...options, workers: 1 }), expected), []);
      t.same(
        differing(await run(RECORD_JOB, { ...options, workers: 2, memory: '8KB' }), expected),
        [],
        'with little memory',
      );

      const args = [
        'run',
        RECORD_JOB,
        '--arg',
        `seed=${seed}`,
        '--arg',
        `folder=${at()}`,
        '--spill-dir',
        at('spill'),
        '--resume',
      ];
      const killed = await warcflow([...args, '--workers', '1'], { env: { ...process.env, KILL_AT: killAt } });
      t.equal(killed.signal, 'SIGKILL');
      const { stdout, stderr } = await warcflow([...args, '--workers', '2']);
      t.match(stderr, /reused [1-9]/);
      t.same(differing(JSON.parse(stdout), JSON.parse(JSON.stringify(expected))), [], 'resumed');
    },
  );
}
