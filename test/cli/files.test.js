import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { startWarcflow, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { names, needs, page } from './support.js';

t.jobs = 3;
const CRAWL = gzipEach([page('a'), page('b')]);

t.test('damage is skipped with exit 3, or fails and publishes nothing', async (t) => {
  const path = scratch(t, { 'cut.warc.gz': CRAWL.subarray(0, -30) });
  const extract = (...flags) => warcflow(['extract', 'cut.warc.gz', '-o', 'out.gz', ...flags], { cwd: path() });
  const stderr = `cut.warc.gz at offset ${gzipSync(page('a')).length}`;
  t.match(await extract('--on-damage', 'fail'), { code: 1, stderr });
  t.strictSame(readdirSync(path()), ['cut.warc.gz']);
  t.match(await extract('-q'), { code: 3, stderr });
  t.strictSame(names(gunzipSync(readFileSync(path('out.gz')))), ['a']);
});

t.test('bad input is a named error, and publishes nothing', async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL, 'error.warc.gz': '<!DOCTYPE html><title>404</title>' });
  for (const [input, code, stderr] of [
    ['error.warc.gz', 1, /error\.warc\.gz .* HTML page/],
    ['missing\x1b.warc', 1, 'cannot read missing\\x1b.warc'],
    ['*.arc', 1, 'no file matches *.arc'],
  ]) {
    t.match(await warcflow(['extract', 'a.warc.gz', input, '-o', 'out/'], { cwd: path() }), { code, stderr });
  }
  t.strictSame(readdirSync(path()).sort(), ['a.warc.gz', 'error.warc.gz']);
});

t.test('output is replaced only on request, and never if it is an input', async (t) => {
  const path = scratch(t, { 'crawl/a.warc.gz': CRAWL, 'crawl/out.jsonl': 'old' });
  const extract = (...args) => warcflow(['extract', ...args], { cwd: path('crawl') });
  t.match(await extract('.', '-o', 'out.jsonl'), { code: 1, stderr: '--overwrite' });
  t.equal(readFileSync(path('crawl/out.jsonl'), 'utf8'), 'old');
  t.match(await extract('.', '-o', 'out.jsonl', '--overwrite'), { code: 0, stderr: 'wrote 2 rows to out.jsonl' });
  t.strictSame(names(readFileSync(path('crawl/out.jsonl'))), ['a', 'b']);
  for (const input of ['./a.warc.gz', '../crawl', '*.gz']) {
    t.match(await extract(input, '-o', 'a.warc.gz', '--overwrite'), { code: 2, stderr: 'is an input' }, input);
  }
  t.ok(readFileSync(path('crawl/a.warc.gz')).equals(CRAWL));
});

t.test('devices and descriptors are written in place', needs('sh'), async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL, log: '{"url":"earlier"}\n' });
  const fd = openSync(path('log'), 'a');
  t.teardown(() => closeSync(fd));
  const to = (output) =>
    startWarcflow(['extract', path('a.warc.gz'), '-o', output], { stdio: ['ignore', fd, 'pipe', fd] });
  for (const output of ['/dev/null', '/dev/stdout', '/dev/fd/3']) t.equal((await to(output).finished).code, 0, output);
  t.strictSame(names(readFileSync(path('log'))), ['earlier', 'a', 'b', 'a', 'b']);
  t.match(await to('/dev/full').finished, { code: 1, stderr: 'the disk is full' });
});
