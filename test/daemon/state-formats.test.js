import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { setAsideIn, site } from '../support/daemon.js';

function siteWith(t, fixture) {
  const at = site(t);
  cpSync(new URL(`fixtures/${fixture}`, import.meta.url), at.path(), { recursive: true });
  return at;
}

t.jobs = 2;

t.test('a state of format 3 publishes its last batch, and tries again what an outage has left', async (t) => {
  const { path, once, titles } = siteWith(t, 'format-3');
  t.equal((await once('--job', 'job.mjs')).code, 0);
  t.same([titles(), setAsideIn(path)], [['published', 'committed', 'held'], []]);
});

t.test('a state of format 2 publishes the batch that it had committed, and no later one', async (t) => {
  const { path, once, titles } = siteWith(t, 'format-2');
  for (const [batch, title] of [
    [3, 'committed'],
    [4, 'uncommitted'],
  ]) {
    mkdirSync(path(`out/.pending-${batch}/ready`), { recursive: true });
    writeFileSync(path(`out/.pending-${batch}/ready/part-000000000${batch}-00000.jsonl`), `{"title":"${title}"}\n`);
  }
  t.notMatch((await once('--accept-pipeline')).stderr, /another copy/);
  t.same(
    titles().filter((title) => title.endsWith('committed')),
    ['committed'],
  );
});
