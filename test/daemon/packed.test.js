import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, map, readWarc, watchWarc, watchXml } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { archive, namesOf, numbered, page, pass, rowsIn, segmentsOf, setAsideIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { PACKED_CRAWLS, SMALL_CRAWL, tarEntry, tarOf } from '../support/packed.js';
import { lacks } from '../support/programs.js';
import { jobSource } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const names = (path) => rowsIn(path('out')).map((url) => url.split('/').at(-1));
const [A, B, C] = ['a', 'b', 'c'].map((name) => page(name));
const TAR = tarOf({ 'one.warc.gz': gzipEach([A, B]), 'two.bin': C });
const PACKED = {
  'x.warc.xz': PACKED_CRAWLS.xz,
  'x.warc.bz2': PACKED_CRAWLS.bz2,
  'x.warc.lz4': PACKED_CRAWLS.lz4,
  'unnamed-xz': PACKED_CRAWLS.xz,
  'x.tar': TAR,
  'x.tgz': gzipSync(TAR),
  'xz-in.tar': tarOf({ 'a.warc.xz': PACKED_CRAWLS.xz }),
  'zip-in.tar': tarOf({ 'a.zip': await zipOf({ 'a.warc': A, 'b.warc': Buffer.concat([B, C]) }) }),
  'bz2-in.zip': await zipOf({ 'a.warc.bz2': PACKED_CRAWLS.bz2 }),
  'tar-in.zip': await zipOf({ 'a.tar': TAR }, { compress: true }),
};
t.jobs = 2;

for (const [name, bytes] of sample(Object.entries(PACKED), 3)) {
  t.test(`${name} is no damage while it is written, and gives the records of a scan once`, async (t) => {
    const { path } = site(t);
    const toRow = map(async (record) => ({ ...record.location, url: record.url, body: String(await record.bytes()) }));
    const rows = (folder) => watchWarc(folder).pipe(toRow);
    const complaints = [];
    const step = Math.ceil(bytes.length / 13);
    for (let end = 0; end < bytes.length; end += step) {
      appendFileSync(path('in', name), bytes.subarray(end, end + step));
      complaints.push(...(await pass(path, rows)));
    }
    utimesSync(path('in', name), new Date(), new Date(Date.now() + 5000));
    complaints.push(...(await pass(path, rows)));
    t.same(complaints, []);
    t.match(rowsIn(path('out')), { length: 3 });
    t.same(rowsIn(path('out')), await readWarc(path('in', name)).pipe(toRow, collect()));
  });
}

t.test('a stream of bzip2 may end inside a record, as pbzip2 writes them', { skip: lacks('bzip2') }, async (t) => {
  const { path } = site(t);
  for (let at = 0; at < SMALL_CRAWL.length; at += 117) {
    appendFileSync(path('in/x.warc.bz2'), execFileSync('bzip2', { input: SMALL_CRAWL.subarray(at, at + 117) }));
    t.same(await pass(path), []);
  }
  t.same(names(path), ['a', 'b', 'c']);
});

t.test('entries that are appended to a tar file arrive, and nothing repeats', async (t) => {
  const { path } = site(t);
  for (const files of [{ 'a.warc': A }, { 'a.warc': A, 'b.warc': B }, { 'a.warc': A, 'b.warc': B, 'c.warc': C }]) {
    writeFileSync(path('in/x.tar'), Buffer.concat([tarOf(files)], 10240));
    t.same(await pass(path), []);
  }
  t.same(names(path), ['a', 'b', 'c']);
});

t.test('a cut file is damage once it is idle, and the rest still arrives', async (t) => {
  const bytes = tarOf({ 'a.warc': archive(['a', 'b', 'c']) });
  const { path } = site(t, { 'in/x.tar': bytes.subarray(0, 512 + A.length + 100) });
  t.same([await pass(path), names(path)], [[], ['a']]);
  t.match((await pass(path, undefined, { idleTimeout: 1 })).join(), /damaged input.*x\.tar\/a\.warc/);
  t.same(await pass(path, undefined, { idleTimeout: 1 }), []);
  writeFileSync(path('in/x.tar'), bytes);
  t.same([await pass(path), names(path)], [[], ['a', 'b', 'c']]);
});

t.test('a bad entry is reported once, and stops no other', async (t) => {
  const entries = { 'a.warc': Buffer.concat([A, B.subarray(0, 150)]), 'b.warc': '<html>', 'log.txt': 'x', 'c.warc': C };
  const { path } = site(t, { 'in/x.tar': tarOf(entries) });
  t.match(await pass(path), { length: 3, 0: /damaged.*a\.warc/, 1: /damaged.*b\.warc/, 2: /passed over.*log\.txt/ });
  appendFileSync(path('in/x.tar'), tarOf({ 'd.warc': page('d') }));
  t.same([await pass(path), names(path)], [[], ['a', 'c', 'd']]);
});

t.test('a packed file without archives is passed over, until it gets one', async (t) => {
  const { path } = site(t, { 'in/logs.tar': tarOf({ 'a.log': 'started' }) });
  t.same(await pass(path, undefined, { idleTimeout: 1 }), []);
  writeFileSync(path('in/logs.tar'), tarOf({ 'a.log': 'started', 'a.warc': A }));
  await pass(path);
  t.same(names(path), ['a']);
});

t.test('segments are joined across a tar file and a loose one', async (t) => {
  const [first, last] = segmentsOf('long', 2);
  const { once, titles } = site(t, { 'in/a.tgz': gzipSync(tarOf({ 'a.warc': first })), 'in/b.warc': last });
  t.match([await once(), titles()], [{ code: 0 }, ['long']]);
});

t.test('watchXml takes a tar file once it is whole', async (t) => {
  const bytes = tarOf({ 'a.xml': '<list><item/></list>', 'b.xml': '<list><item/></list>' });
  const { path } = site(t);
  for (const end of [700, 1024, 1540, bytes.length]) {
    writeFileSync(path('in/x.tar'), bytes.subarray(0, end));
    t.same(await pass(path, (folder) => watchXml(folder, { record: 'item' }).pipe(map(() => 1))), []);
  }
  t.same(rowsIn(path('out')), [1, 1]);
});

t.test('kills neither lose nor repeat the records of a tar file that grows', fullOnly(), async (t) => {
  const { path, start, once, titles, untilRows } = site(t);
  const all = numbered('p', 8);
  for (const [index, name] of all.entries()) {
    appendFileSync(path('in/x.tgz'), gzipSync(tarEntry(`${name}.warc`, page(name))));
    if (index % 2 === 0) continue;
    const daemon = start(['--watch', 'in']);
    await (index % 4 === 1 ? daemon.logged('started') : untilRows(index));
    await daemon.kill();
  }
  appendFileSync(path('in/x.tgz'), gzipSync(Buffer.alloc(1024)));
  t.equal((await once()).code, 0);
  t.same(titles(), all);
});

t.test('a pipe and an upload may be packed', async (t) => {
  const arc = 'filedesc://x.arc 0.0.0.0 20240501120000 text/plain 0\n\n';
  const html = 'HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<title>old</title>';
  const old = `${arc}http://site.example/old 1.2.3.4 20240501120000 text/html ${html.length}\n${html}\n`;
  const piped = site(t);
  t.equal((await piped.run(['-'], { input: gzipSync(tarOf({ a: A, old, b: B })) })).code, 0);
  t.same(piped.titles(), ['a', 'old', 'b']);
  t.equal((await piped.run(['-'], { input: PACKED_CRAWLS.xz.subarray(0, -8) })).code, 3, 'a cut one is damage');

  const { path, start } = site(t);
  const first = start(['--listen', '0', '--flush-interval', '1h']);
  const { ingestUrl } = await first.logged('started');
  const post = async (body) => (await fetch(ingestUrl, { method: 'POST', body })).status;
  const bodies = [...Object.values(PACKED), await zipOf({ 'archive/a.warc': SMALL_CRAWL })];
  for (const body of bodies) t.equal(await post(body), 202);
  for (const body of [tarOf({ 'a.log': 'x' }), PACKED_CRAWLS.bz2.subarray(0, 99)]) t.equal(await post(body), 400);
  await first.kill();
  const second = start(['--listen', '0']);
  await second.logged('started');
  t.equal((await second.stop()).code, 0);
  t.equal(rowsIn(path('out')).length, bodies.length * 3);
});

t.test('a record of a packed file or upload is set aside, and replayed without it', fullOnly(), async (t) => {
  const jobFailingOn = (pattern) =>
    jobSource(`return wf.readWarc(args.input).pipe(wf.map(async (record) => {
      if (${pattern}.test(record.url)) throw new Error('no');
      return { title: /<title>(.*?)</.exec(await record.bytes())[1] };
    }), wf.saveAsJson(args.output));`);
  const packed = (...pages) => gzipSync(tarOf({ 'a.warc': archive(pages) }));
  const files = { 'job.mjs': jobFailingOn('/bad/'), 'in/x.tgz': packed('a', 'bad1', 'b') };
  const { path, start, run, titles, untilRows } = site(t, files);
  const flags = ['--job', 'job.mjs', '--watch', 'in', '--listen', '0'];
  const daemon = start(flags);
  await fetch((await daemon.logged('started')).ingestUrl, { method: 'POST', body: packed('c', 'bad2', 'd') });
  await untilRows(4);
  await daemon.stop();
  t.same(namesOf(setAsideIn(path)), ['bad1', 'bad2']);
  t.match(
    setAsideIn(path).find(({ file }) => file.startsWith('upload')),
    { savedIn: [/\.upload\./] },
  );
  rmSync(path('in/x.tgz'));
  writeFileSync(path('job.mjs'), jobFailingOn('/none/'));
  t.equal((await run([...flags, '--replay', '--accept-pipeline'])).code, 0);
  t.same(titles().sort(), ['a', 'b', 'bad1', 'bad2', 'c', 'd']);
  t.same(readdirSync(path('state/set-aside')), ['items']);
});
