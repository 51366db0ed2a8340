import { isDeepStrictEqual } from 'node:util';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';

const matchOf = (text) => /(?<year>\d+)-(?<day>x)?/d.exec(text);
const matches = (text) => wf.parallelize([text]).pipe(wf.map(matchOf));

t.test('a match keeps its properties, as a value and as a key', async (t) => {
  for (const step of [wf.cache, wf.distinct, () => wf.repartition(2)]) {
    const [match] = await matches('in 2008-04').pipe(step(), wf.collect());
    t.ok(isDeepStrictEqual(match, matchOf('in 2008-04')), String(step.name));
    t.same([match.groups.year, match.index, match.indices.groups.year], ['2008', 3, [3, 7]]);
  }
});

t.test('a long input stays behind, and says so', async (t) => {
  const stored = matches('2008-'.padEnd(5000)).pipe(wf.cache(), wf.repartition(1));
  const both = await wf.run(wf.job(() => ({ a: stored.pipe(wf.collect()), b: stored.pipe(wf.collect()) })));
  for (const [match] of Object.values(both)) {
    t.equal(match.groups.year, '2008');
    t.throws(() => match.input, { code: 'UNSTORABLE' });
  }
});
