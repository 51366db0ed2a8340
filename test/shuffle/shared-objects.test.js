import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { sample } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

t.test('a sum that holds its entries twice does not depend on memory or workers', async (t) => {
  const body = `
    const zero = () => ({ byName: new Map(), list: [] });
    const count = (sum, entry) => {
      if (sum.byName.has(entry.name)) sum.byName.get(entry.name).n += entry.n;
      else sum.list.push(sum.byName.set(entry.name, entry).get(entry.name));
      return sum;
    };
    const add = (sum, n) => count(sum, { name: n % 5000, n: 1 });
    const merge = (a, b) => b.list.reduce(count, a);
    const total = ({ list }) => list.reduce((sum, { n }) => sum + n, 0);
    const numbers = wf.range(0, 40000, 1, 2);
    return {
      byKey: numbers.pipe(wf.map((n) => [0, n]), wf.aggregateByKey(zero, add, merge), wf.map(([, sum]) => total(sum)), wf.first()),
      whole: numbers.pipe(wf.aggregate(zero, add, (a, b) => (a.list.length > 0 ? merge(a, b) : b))),
      reduced: numbers.pipe(wf.map((n) => add(zero(), n)), wf.reduce(merge)),
    };`;
  const at = scratch(t, { 'job.mjs': jobSource(body) });
  const total = ({ list }) => list.reduce((sum, { n }) => sum + n, 0);
  for (const options of sample([{ workers: 1 }, { workers: 1, memory: '1MB' }, { workers: 2 }], 1, 2)) {
    const { byKey, whole, reduced } = await wf.run(at('job.mjs'), options);
    t.same([byKey, total(whole), total(reduced)], [40000, 40000, 40000], JSON.stringify(options));
  }
});
