import t from '../support/tap.js';
import { parseCdxj, parseLegend } from '../../build/lib/formats/cdx/parse-line.js';
import { effort } from '../support/effort.js';
import { FINDINGS } from './hostile.js';
import { supervise } from './supervise.js';

t.test('mutated inputs are read or refused', async (t) => {
  const cases = effort({ quick: 60, full: 400 });
  t.same(await supervise({ seed: 1, to: cases }), { cases, findings: [] });
});

t.test('inputs that once hung or crashed are read or refused', async (t) => {
  const cases = effort({ quick: 2, full: Object.keys(FINDINGS).length });
  t.same(await supervise({ hostile: true, to: cases }), { cases, findings: [] });
});

t.test('an index line of millions of parts does not overflow the stack', async (t) => {
  t.equal(parseLegend(` CDX${' a'.repeat(8 << 20)}`), undefined);
  const entryWith = (labels) => parseCdxj(`a 20240501 {"url": "ab${'.a'.repeat(labels)}"}`);
  t.equal(entryWith((1 << 20) - 1).time, Date.UTC(2024, 4, 1));
  t.equal(entryWith(8 << 20), 'its URL is longer than 2 MB');
});
