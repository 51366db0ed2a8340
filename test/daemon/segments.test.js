import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { page, pass, rowsIn, segmentsOf, site } from '../support/daemon.js';

const URL = 'http://site.example/long';

t.test('a record waits for its segments, in any order and whatever becomes of their files', async (t) => {
  for (const order of [
    [0, 1, 2],
    [2, 0, 1],
  ]) {
    const { path } = site(t);
    for (const index of order) {
      t.same(rowsIn(path('out')), []);
      writeFileSync(path(`in/${index}.warc`), segmentsOf('long', 3)[index]);
      t.same(await pass(path), []);
      rmSync(path(`in/${index}.warc`));
    }
    await pass(path);
    t.same([rowsIn(path('out')), readdirSync(path('state/segments/warc-1'))], [[URL], []]);
  }
});

t.test('one that waits too long is damage once, and still arrives', async (t) => {
  const [first, last] = segmentsOf('long', 2);
  const { path } = site(t, { 'in/a.warc': Buffer.concat([page('a'), first]) });
  const complaints = [];
  for (let run = 0; run < 3; run++) complaints.push(...(await pass(path, undefined, { idleTimeout: 1 })));
  t.match(complaints, { length: 1, 0: new RegExp(`a.warc.*${page('a').length}.*long: segment 2 is in none`) });
  writeFileSync(path('in/b.warc'), last);
  await pass(path);
  t.same(rowsIn(path('out')), ['http://site.example/a', URL]);
});

t.test('segments may come by different pipes', async (t) => {
  const { run, titles } = site(t);
  for (const input of segmentsOf('long', 2)) t.equal((await run(['-'], { input })).code, 0);
  t.same(titles(), ['long']);
});
