import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import t from '../support/tap.js';
import { effort } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';
import { FILES } from './pipelines.js';

const SERVICE = fileURLToPath(new URL('service.js', import.meta.url));
/** Even the smaller number has one of each kind. */
const PIPELINES = effort({ quick: 120, full: 1000 });
/** For 1,000 pipelines. Compiled code accounts for some growth. */
const MOST_GROWTH = 3 << 20;
/** The pool keeps eight buffers of either 0.5 or 1.5 MB, whichever came back last. */
const MOST_BUFFER_GROWTH = 9 << 20;
/** The pool of idle connections, and the three standard streams. */
const MOST_SOCKETS = 32 + 3;

t.setTimeout(180_000);

t.test(`${PIPELINES} pipelines run, fail and abort side by side, and leave nothing behind`, async (t) => {
  const at = scratch(t);
  await mkdir(at('tmp'));
  const { url } = await startHttpServer(t, FILES, (request) => request.url.endsWith('?stall') && { stallAfter: 2000 });
  // It must end by itself, which a timer, socket or child that is left would prevent.
  const { stderr } = await promisify(execFile)(process.execPath, ['--expose-gc', SERVICE, at(), url, PIPELINES], {
    env: { ...process.env, TMPDIR: at('tmp') },
    timeout: 150_000,
    killSignal: 'SIGKILL',
  });
  const { before, after, ...report } = JSON.parse(readFileSync(at('report.json'), 'utf8'));

  t.ok(report.spillFolders > 0, 'the abort met runs that had spilled');
  t.same([stderr, report.warnings], ['', []], 'no warnings');
  t.same([report.processListeners, report.exits], [[], 0], 'no signal handler and no exit');
  t.same([report.sharedListeners, report.lifetimeListeners], [0, 0], "no listeners on the service's signals");
  t.same(after.listeners, before.listeners, 'nor on the process and its streams');
  t.same(after.resources, before.resources, 'no handles or timers');
  t.same(after.files, before.files, 'no open files');
  t.ok(after.sockets <= MOST_SOCKETS, `${after.sockets} sockets are open`);
  t.same(report.files, [], 'no temporary files or unfinished output');
  const [heap, buffers] = ['heapUsed', 'external'].map((name) => after[name] - before[name]);
  t.ok(heap < MOST_GROWTH, `the heap grew by ${heap} bytes`);
  t.ok(buffers < MOST_BUFFER_GROWTH, `buffers grew by ${buffers} bytes`);
});
