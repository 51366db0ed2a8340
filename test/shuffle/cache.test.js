import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const RECORD = responseRecord('http://example.org/', '<p>A page');
const QUIET = { onDamage() {}, onWarning() {} };
const count = (items, options) => items.pipe(wf.count()).run({ ...QUIET, ...options });

t.test('a cache does not hide damage from a run that fails on it', async (t) => {
  const at = scratch(t, { 'cut.warc': Buffer.concat([RECORD, RECORD.subarray(0, -20)]) });
  const first = wf.readWarc(at('cut.warc')).pipe(wf.cache());
  const second = first.pipe(wf.cache());
  for (const cached of [first, second]) {
    const found = await count(cached);
    await t.rejects(count(cached, { onDamage: 'fail' }), { name: 'DamageError' });
    t.equal(await count(cached), found);
  }
});

t.test('nor an exception, and without either it serves any run', async (t) => {
  const at = scratch(t, { 'a.warc': RECORD });
  const cacheOf = (compute) =>
    wf.readWarc(at('a.warc')).pipe(wf.enrich(wf.defineEnrichFunction({ name: 'x', compute })), wf.cache());
  const failing = cacheOf(() => JSON.parse(''));
  await count(failing);
  await t.rejects(count(failing, { catchExceptions: false }), /JSON/);

  let calls = 0;
  const sound = cacheOf(() => ++calls);
  await count(sound);
  await count(sound, { catchExceptions: false, onDamage: 'fail' });
  t.equal(calls, 1);
});
