import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { PACKED_CRAWLS, SMALL_CRAWL, tarOf } from '../support/packed.js';
import { scratch } from '../support/scratch.js';
import { page } from './support.js';

t.jobs = 3;

const show = (...args) => warcflow(['show', ...args.map(String)]);
const [A, C] = [page('a'), page('c')];
const BROKEN = Buffer.from(page('b').toString().replace('Content-Length', 'Content-Lost'));
const DAMAGED = Buffer.concat([A, BROKEN, C]);
const AFTER = A.length + BROKEN.length;

t.test('in a file that is gzipped as a whole, the unpacked byte of a message leads to its record', async (t) => {
  const file = scratch(t, { 'a.warc.gz': gzipSync(DAMAGED) })('a.warc.gz');
  const [message] = (await warcflow(['check', file])).stderr.split('\n');
  t.match(message, `(at unpacked byte ${A.length})`);
  const stderr = `${message}; the next record is at offset 0, unpacked byte ${AFTER}\n`;
  const wanted = { code: 3, stdout: BROKEN.toString().replaceAll('\r', ''), stderr };
  t.has(await show(file, '--offset', A.length), wanted);
  t.has(await show(file, '--offset', 0, '--unpacked-byte', A.length), wanted);
  t.has(await warcflow(['show', '-', '--offset', A.length], { input: gzipSync(DAMAGED) }), { stdout: wanted.stdout });
  t.match(await show(file, '--offset', AFTER), { code: 0, stdout: 'site.test/c', stderr: /^$/ });
  t.match(await show(file, '--offset', 0), { code: 0, stdout: 'site.test/a', stderr: '--unpacked-byte' });
  t.match(await show(file, '--offset', 5), { code: 1, stderr: `offset 0, unpacked byte ${A.length}` });
});

t.test('a damaged first record is not passed over for the second', async (t) => {
  const file = scratch(t, { 'a.warc.gz': gzipSync(Buffer.concat([BROKEN, C])) })('a.warc.gz');
  t.match(await show(file, '--offset', 0), { code: 3, stdout: 'site.test/b' });
});

t.test('a later member of several records, and the entry of a tar file', async (t) => {
  const first = gzipSync(C);
  const path = scratch(t, {
    'a.warc.gz': Buffer.concat([first, gzipSync(DAMAGED)]),
    'a.tar.gz': gzipSync(tarOf({ 'x.warc': SMALL_CRAWL, 'y.warc': DAMAGED })),
  });
  const wanted = { code: 3, stdout: 'site.test/b', stderr: 'no valid Content-Length' };
  t.match(await show(path('a.warc.gz'), '--offset', first.length, '--unpacked-byte', A.length), wanted);
  t.match(await show(path('a.tar.gz/y.warc'), '--offset', A.length), wanted);
});

for (const [ending, bytes] of Object.entries(PACKED_CRAWLS)) {
  t.test(`an offset in a .${ending} file counts unpacked bytes`, async (t) => {
    const file = scratch(t, { [`a.warc.${ending}`]: bytes })(`a.warc.${ending}`);
    const offset = (SMALL_CRAWL.length / 3) * 2;
    t.has(await show(file, '--offset', offset, '--text'), { code: 0, stdout: 'Glaze c\n', stderr: '' });
    t.match(await show(file, '--offset', offset - 9), { code: 1, stderr: `the next record is at offset ${offset}` });
  });
}

t.test('a row of records --with-file leads to show', async (t) => {
  const path = scratch(t, { 'a.warc': A, 'b.warc': Buffer.concat([A, C]) });
  const { file, offset } = jsonLines((await warcflow(['records', path(), '--with-file'])).stdout).at(-1);
  t.match((await show(file, '--offset', offset)).stdout, 'site.test/c');
  t.match((await warcflow(['records', path(), '--with-file', '--format', 'csv'])).stdout, /^file,type,/);
  t.match((await warcflow(['records', path(), '--format', 'csv'])).stdout, /^type,/);
});
