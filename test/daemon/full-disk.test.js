import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { dropDuplicates, ingest, job, map, readWarc, saveAsJson } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { page, rowsIn, site } from '../support/daemon.js';
import { until } from '../support/scratch.js';

const DISK_SIZE = 2 << 20;

const firsts = job(({ input, output }) =>
  readWarc(input).pipe(
    map(({ url }) => url),
    dropDuplicates((url) => url),
    saveAsJson(output),
  ),
);

/** A test whose folder `disk/` is a small disk of its own, for both state and output. */
function onSmallDisk(name, body) {
  t.test(name, async (t) => {
    const { path } = site(t);
    mkdirSync(path('disk'));
    const mounted = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_SIZE}`, 'tmpfs', path('disk')]);
    if (mounted.status !== 0) return t.plan(0, 'this user cannot mount a tmpfs');
    const daemons = [];
    const shared = { state: path('disk/state'), output: path('disk/out'), flushInterval: 20, onLog() {} };
    try {
      await body(t, {
        path,
        start: (options) => daemons[daemons.push(ingest(firsts, { ...shared, ...options })) - 1],
        fill: () => t.throws(() => writeFileSync(path('disk/filler'), Buffer.alloc(DISK_SIZE + 1)), { code: 'ENOSPC' }),
        free: () => rmSync(path('disk/filler')),
      });
    } finally {
      await Promise.allSettled(daemons.map((daemon) => daemon.stop()));
      spawnSync('umount', ['-l', path('disk')]);
    }
  });
}

onSmallDisk('a first start is refused, and a restart waits for room', async (t, { path, start, fill, free }) => {
  const watch = path('in');
  mkdirSync(path('disk/state'));
  fill();
  await t.rejects(start({ watch }).done, { code: 'DISK', message: /the disk is full/ });
  free();
  await start({ watch, once: true }).done;

  fill();
  writeFileSync(path('in/a.warc'), page('a'));
  const stopped = start({ watch });
  await until(() => stopped.status().paused);
  await t.rejects(
    stopped.stop(),
    { code: 'DISK', message: /nothing is lost/ },
    'a stop while paused says that it could not commit',
  );
  const daemon = start({ watch });
  await until(() => daemon.status().paused);
  free();
  await until(() => daemon.status().parts === 1);
  t.same(rowsIn(path('disk/out')), ['http://site.example/a']);
});

const large = (n) => responseRecord(`http://site.example/${n}`, 'x'.repeat(100_000));

onSmallDisk('a pipe that brings more than the disk holds leaves room for its batches', async (t, { start }) => {
  const pipes = [Readable.from(Array.from({ length: 30 }, (_, n) => large(n)))];
  t.match(await start({ pipes, flushInterval: '1h' }).done, { rows: 30 });
});

onSmallDisk('so do uploads', async (t, { start }) => {
  const daemon = start({ listen: 0, flushInterval: '1h' });
  const { ingestUrl } = await daemon.ready;
  const post = (n) => fetch(ingestUrl, { method: 'POST', body: large(n) });
  let [stored, answer] = [0];
  while ((answer = await post(stored)).status === 202) stored++;
  t.match([answer.status, await answer.json()], [503, { error: /nearly full/ }]);
  t.ok(stored > 0);
  t.match(await daemon.stop(), { rows: stored });
});
