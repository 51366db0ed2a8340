import { appendFileSync, copyFileSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import StreamZip from 'node-stream-zip';
import t from '../support/tap.js';
import { ingest, job, readWarc, saveAsWacz, saveAsWarc } from '../../dist/index.js';
import { gzipEach, warcRecord } from '../support/archives.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { nestedCrawl, pageRecords } from '../support/crawls.js';
import { page, partsIn, pass, rowsIn, site } from '../support/daemon.js';
import { effort, fullOnly } from '../support/effort.js';
import { until } from '../support/scratch.js';

const pages = (...names) => gzipEach(names.map((name) => page(name)));
const age = (path) => utimesSync(path, new Date(0), new Date(0));

t.test('follows several growing files, in subfolders and through their renames', async (t) => {
  const { path, start, titles, untilRows } = site(t, { 'in/a.warc.gz.open': pages('a1'), 'in/crawl.log': 'a log\n' });
  const daemon = start(['--watch', 'in', '--fields', 'title,file']);
  await untilRows(1);
  mkdirSync(path('in/sub/deep'), { recursive: true });
  writeFileSync(path('in/sub/deep/b.warc'), page('b1'));
  const next = pages('a2');
  appendFileSync(path('in/a.warc.gz.open'), next.subarray(0, 50));
  await daemon.logged('pending');
  await untilRows(2);
  appendFileSync(path('in/a.warc.gz.open'), Buffer.concat([next.subarray(50), pages('a3')]));
  renameSync(path('in/a.warc.gz.open'), path('in/a.warc.gz'));
  await untilRows(4);
  renameSync(path('in/sub'), path('in/moved'));
  appendFileSync(path('in/moved/deep/b.warc'), page('b2'));
  await untilRows(5);
  t.equal((await daemon.stop()).code, 0);
  t.same(titles(), ['a1', 'b1', 'a2', 'a3', 'b2']);
  t.equal(rowsIn(path('out'))[0].file, 'in/a.warc.gz', 'a row has the final name');
  t.same(
    daemon.log().filter(({ level }) => level !== 'info'),
    [],
  );
});

t.test('finds changes where there are no file events', async (t) => {
  const noEvents = "import fs from 'node:fs'; fs.watch = () => ({ on() { return this; }, unref() {}, close() {} });";
  const { path, start, titles, untilRows } = site(t, { 'in/sub/a.warc': page('a'), 'no-events.mjs': noEvents });
  const env = { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(path('no-events.mjs'))}` };
  const daemon = start(['--watch', 'in'], { env });
  await untilRows(1);
  appendFileSync(path('in/sub/a.warc'), page('b'));
  writeFileSync(path('in/sub/c.warc'), page('c'));
  await untilRows(3);
  await daemon.stop();
  t.same(titles().sort(), ['a', 'b', 'c']);
});

const inner = [page('inner1'), page('inner2')];
const RECORDS = [
  page('a'),
  warcRecord({ type: 'resource', url: 'http://site.example/file', block: Buffer.concat(inner) }),
  page('b'),
];
const arcRecord = (name) => `http://site.example/${name} 10.0.0.1 20080430204825 text/plain 5\nhello\n`;
const FORMS = {
  plain: Buffer.concat(RECORDS),
  'a member for each record': gzipEach(RECORDS),
  'stored members that hold members': Buffer.concat(
    [
      RECORDS[0],
      warcRecord({ type: 'resource', url: 'http://site.example/file', block: gzipEach(inner) }),
      RECORDS[2],
    ].map((record) => gzipSync(record, { level: 0 })),
  ),
  'one member': gzipSync(Buffer.concat(RECORDS), { level: 0 }),
  ARC: Buffer.from(
    `filedesc://x.arc 0.0.0.0 20080430204825 text/plain 8\n1 0 test\n${['a', 'file', 'b'].map(arcRecord).join('')}`,
  ),
};
for (const [form, bytes] of Object.entries(FORMS)) {
  t.test(`a file that grows a few bytes at a time gives each record once: ${form}`, async (t) => {
    const { path } = site(t);
    const complaints = [];
    const stride = effort({ quick: 60, full: 2 });
    for (let at = 0, step = 1; at < bytes.length; at += step, step = (step % 23) + stride) {
      appendFileSync(path('in/a.warc'), bytes.subarray(at, at + step));
      complaints.push(...(await pass(path)));
    }
    t.same(
      rowsIn(path('out')),
      ['a', 'file', 'b'].map((name) => `http://site.example/${name}`),
    );
    t.same(complaints, []);
  });
}

t.test('a cut record is pending until its file is closed or idle', async (t) => {
  const cut = pages('a', 'b').subarray(0, -20);
  const { path, once, titles } = site(t, { 'in/closed.warc.gz.open': cut, 'in/idle.warc.gz': cut });
  t.equal((await once()).code, 0);
  renameSync(path('in/closed.warc.gz.open'), path('in/closed.warc.gz'));
  age(path('in/idle.warc.gz'));
  const { code, stderr } = await once();
  t.equal(code, 3);
  const offset = pages('a').length;
  t.match(
    jsonLines(stderr).filter(({ event }) => event === 'damage'),
    [
      { file: 'in/closed.warc.gz', offset },
      { file: 'in/idle.warc.gz', offset },
    ],
  );
  t.equal((await once()).code, 0, 'damage is reported once');
  appendFileSync(path('in/idle.warc.gz'), pages('a', 'b').subarray(-20));
  await once();
  t.same(titles(), ['a', 'a', 'b'], 'the record still arrives if its writer was only slow');
});

t.test('damage between whole records is reported at once, and a file that is no archive stops nothing', async (t) => {
  const broken = Buffer.from(pages('lost'));
  broken[30] ^= 0xff;
  const { path } = site(t, {
    'in/a.warc.gz.open': Buffer.concat([pages('a'), broken, pages('b')]),
    'in/error.warc.gz': '<!doctype html><title>Not found</title>',
  });
  age(path('in/error.warc.gz'));
  t.match(await pass(path), [/a\.warc\.gz at offset \d+/, /error\.warc\.gz.*HTML/]);
  t.equal(rowsIn(path('out')).length, 2);
  t.same(await pass(path), []);
});

t.test('notices a file that is replaced, shortened or deleted', async (t) => {
  const { path } = site(t, { 'in/a.warc.gz': pages('a1') });
  const file = path('in/a.warc.gz');
  const names = () => rowsIn(path('out')).map((url) => url.split('/').at(-1));
  await pass(path);
  appendFileSync(file, pages('a2'));
  await pass(path);
  truncateSync(file, pages('a1').length);
  appendFileSync(file, pages('b2', 'b3'));
  t.match(await pass(path), [/shortened or rewritten; reading it again from offset/]);
  writeFileSync(file, pages('c1', 'c2', 'c3', 'c4'));
  t.match(await pass(path), [/was replaced/]);
  renameSync(file, path('in/rotated.warc.gz'));
  writeFileSync(file, Buffer.concat([pages('d1'), pages('d2').subarray(0, 40)]));
  await pass(path);
  rmSync(file);
  t.match(await pass(path), [/gone before its end was read/]);
  t.same(names(), ['a1', 'a2', 'b2', 'b3', 'c1', 'c2', 'c3', 'c4', 'd1']);
});

t.test('a copy is a file of its own, and a link or a restored file is not', async (t) => {
  const { path } = site(t, { 'in/a.warc.gz': pages('a') });
  await pass(path);
  linkSync(path('in/a.warc.gz'), path('in/link.warc.gz'));
  await pass(path);
  rmSync(path('in/link.warc.gz'));
  copyFileSync(path('in/a.warc.gz'), path('backup'));
  rmSync(path('in/a.warc.gz'));
  await pass(path);
  renameSync(path('backup'), path('in/a.warc.gz'));
  await pass(path);
  t.equal(rowsIn(path('out')).length, 1);
  copyFileSync(path('in/a.warc.gz'), path('in/copy.warc.gz'));
  await pass(path);
  t.equal(rowsIn(path('out')).length, 2);
});

t.test('a package is read, except for its copies of files that lie beside it', async (t) => {
  const { path } = site(t, { 'x.warc.gz': pages('a', 'b') });
  await readWarc(path('x.warc.gz')).pipe(saveAsWacz(path('in/x.wacz')));
  t.same(await pass(path), []);
  t.equal(rowsIn(path('out')).length, 2);
  const zip = new StreamZip.async({ file: path('in/x.wacz') });
  const other = site(t, {
    'in/archive/data.warc.gz': await zip.entryData('archive/data.warc.gz'),
    'in/x.wacz': readFileSync(path('in/x.wacz')),
  });
  await zip.close();
  await pass(other.path);
  t.equal(rowsIn(other.path('out')).length, 2);
});

t.test('a backlog is shared among workers, and gives the rows of the batch job', fullOnly(), async (t) => {
  const big = Buffer.concat(pageRecords(300, { size: 30_000 }));
  const { path, once } = site(t, {
    'in/a.warc': big,
    'in/b.warc.gz': readFileSync(SAMPLE),
    'in/c.warc.gz': nestedCrawl(4000),
  });
  t.equal((await once('--workers', '2', '--part-size', '1MB')).code, 0);
  t.same(rowsIn(path('out')), jsonLines((await warcflow(['extract', 'in'], { cwd: path() })).stdout));
  const sizes = partsIn(path('out')).map((name) => readFileSync(path('out', name)).length);
  t.ok(sizes.length > 5 && sizes.every((size) => size <= 1 << 20), `parts rotate by size: ${sizes}`);
});

t.test('its own output and state may lie in the watched folder', async (t) => {
  const { path } = site(t, { 'in/a.warc': page('a') });
  const copy = job(({ input, output }) => readWarc(input).pipe(saveAsWarc(output)));
  const daemon = ingest(copy, {
    watch: path('in'),
    output: path('in/out'),
    state: path('in/state'),
    flushInterval: 10,
  });
  await until(() => daemon.status().parts > 0);
  t.match(await daemon.stop(), { records: 1, batches: 1 });
});
