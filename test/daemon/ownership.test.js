import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { page, partsIn, site } from '../support/daemon.js';
import { fullOnly } from '../support/effort.js';
import { startS3 } from '../support/s3.js';

t.test('a folder belongs to one state, even while it is empty', async (t) => {
  await startS3(t);
  const { once } = site(t);
  for (const [index, output] of ['out/', 's3://bucket/out/'].entries()) {
    t.equal((await once('-o', output, '--state', `first${index}`)).code, 0);
    t.match(await once('-o', output, '--state', `second${index}`), { code: 1, stderr: `first${index}` });
  }
});

t.test('a state from a backup notices newer parts, though they have been moved away', fullOnly(), async (t) => {
  const { path, once, titles } = site(t, { 'in/1.warc': page('1') });
  await once();
  cpSync(path('state'), path('backup'), { recursive: true });
  writeFileSync(path('in/2.warc'), page('2'));
  await once();
  const [, newer] = partsIn(path('out'));
  renameSync(path('out', newer), path(newer));
  rmSync(path('state'), { recursive: true });
  renameSync(path('backup'), path('state'));
  t.match(await once(), { code: 1, stderr: /backup.*--accept-repeats/s });
  t.equal((await once('--accept-repeats')).code, 0);
  t.same(titles(), ['1', '2']);
  t.notOk(partsIn(path('out')).includes(newer), 'no name is used twice');
});

t.test('a part is never replaced', async (t) => {
  const { path, start, once, untilRows, titles } = site(t, { 'in/1.warc': page('1') });
  const daemon = start(['--watch', 'in']);
  await untilRows(1);
  const taken = path('out/part-0000000002-00000.jsonl');
  writeFileSync(taken, '{}');
  writeFileSync(path('in/2.warc'), page('2'));
  t.match(await daemon.finished, { code: 1, stderr: /exists, and a part is never replaced/ });
  t.equal(readFileSync(taken, 'utf8'), '{}');
  rmSync(taken);
  await once();
  t.same(titles(), ['1', '2']);
});
