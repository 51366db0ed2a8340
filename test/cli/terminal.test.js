import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { MAIN, SAMPLE, startWarcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { scratch, until } from '../support/scratch.js';
import { names, needs, page } from './support.js';

t.jobs = 3;

function start(t, args, options) {
  const started = startWarcflow(args, options);
  t.teardown(() => started.child.kill('SIGKILL'));
  return started;
}

function namedPipe(t) {
  const path = scratch(t);
  execFileSync('mkfifo', [path('pipe')]);
  return path;
}

t.test('rows come out while standard input stays open', async (t) => {
  const { child, finished } = start(t, ['extract', '-']);
  for (const name of ['a', 'b']) {
    child.stdin.write(gzipEach([page(name)]));
    t.strictSame(names(await once(child.stdout, 'data')), [name]);
  }
  child.stdin.end();
  t.equal((await finished).code, 0);
});

t.test('a named pipe is read as it fills', needs('mkfifo'), async (t) => {
  const path = namedPipe(t);
  const fd = openSync(path('pipe'), 'r+');
  const { child, finished } = start(t, ['extract', path('pipe')]);
  writeSync(fd, gzipEach([page('a')]));
  t.strictSame(names(await once(child.stdout, 'data')), ['a']);
  closeSync(fd);
  t.equal((await finished).code, 0);
});

t.test('a failure ends the command while a named pipe stays open', needs('mkfifo'), async (t) => {
  const path = namedPipe(t);
  const fd = openSync(path('pipe'), 'r+');
  t.teardown(() => closeSync(fd));
  writeSync(fd, Buffer.concat([gzipEach([page('a')]), Buffer.alloc(100, 'x'), gzipEach([page('b')])]));
  t.match(await start(t, ['check', path('pipe'), '--on-damage', 'fail']).finished, { code: 1, stderr: 'at offset' });
});

t.test('a reader that leaves ends the command quietly', async (t) => {
  const path = scratch(t, { 'a.warc': Buffer.concat(Array(20_000).fill(page('a'))) });
  for (const workers of sample(['1', '2'], 1)) {
    const { child, finished } = start(t, ['records', path('a.warc'), path('a.warc'), '--workers', workers]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    const { code, stderr } = await finished;
    t.strictSame([code, stderr], [0, '']);
  }
});

for (const input of ['-', 'pipe']) {
  t.test(`SIGINT while waiting for ${input} leaves nothing behind`, needs('mkfifo'), async (t) => {
    const path = namedPipe(t);
    const { child, finished } = start(t, ['extract', SAMPLE, input, '-o', 'out.gz', '--spill-dir', '.'], {
      cwd: path(),
    });
    await until(() => readdirSync(path()).length > 1, 'the unfinished output');
    child.kill('SIGINT');
    t.match(await finished, { signal: 'SIGINT', stderr: 'stopped by SIGINT' });
    t.strictSame(readdirSync(path()), ['pipe']);
  });
}

t.test('a terminal gets a bar, which the summary replaces', needs('script'), async (t) => {
  const env = { ...process.env, TERM: 'xterm', SHELL: '/bin/sh', NODE: process.execPath, MAIN, SAMPLE };
  const onTerminal = async (flags) => {
    const line = `"$NODE" "$MAIN" extract "$SAMPLE" ${flags}`;
    return (await promisify(execFile)('script', ['-qec', line, '/dev/null'], { env })).stdout.replaceAll('\x1b', 'ESC');
  };
  t.match(await onTerminal('-o /dev/null'), /\[#{20}\] 100%[^\n]*\rESC\[Kread \d+ records/);
  t.match(await onTerminal('--fields url'), /^\{"url"/, 'no bar among rows');
});
