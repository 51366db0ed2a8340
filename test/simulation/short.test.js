import t from '../support/tap.js';
import { fullOnly } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { simulate } from './simulate.js';

t.jobs = 2;

for (const seed of [1, 2, 3]) {
  t.test(`the job and the faults of seed ${seed} neither lose nor repeat a record`, fullOnly(), async (t) => {
    const { problems, records } = await simulate({ seed, kills: 6, folder: scratch(t)() });
    t.same(problems, [], `${records} records`);
  });
}
