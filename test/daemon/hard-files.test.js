import { execFileSync } from 'node:child_process';
import { appendFileSync, linkSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { dropDuplicates, forEach, ingest, job, map, watchWarc, watchXml } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { page, pass, rowsIn, site } from '../support/daemon.js';
import { fullOnly } from '../support/effort.js';
import { lacks } from '../support/programs.js';
import { until } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const names = (path) => rowsIn(path('out')).map((url) => url.split('/').at(-1));
const touch = (path) => utimesSync(path, new Date(), new Date(Date.now() + 5000));
const MB = 1 << 20;

/** Appends a record whose block is a hole in the file, which costs no time to write. */
function appendLarge(file, name, size) {
  const fields = `WARC-Type: resource\r\nWARC-Target-URI: http://site.example/${name}\r\nWARC-Date: 2020-01-01T00:00:00Z`;
  appendFileSync(file, `WARC/1.0\r\n${fields}\r\nContent-Length: ${size}\r\n\r\n`);
  truncateSync(file, statSync(file).size + size);
  appendFileSync(file, '\r\n\r\n');
}

/** The rows are URLs, and `action` sees each on its way. */
const urlsWith = (action) => (folder) => watchWarc(folder).pipe(map(({ url }) => (action(url), url)));

const ITEMS = '<list><item>a</item><item>b</item></list>';
const items = (folder) => watchXml(folder, { record: 'item' }).pipe(map(() => 'item'));
const WHOLE = {
  'x.wacz': { bytes: () => zipOf({ 'archive/a.warc': page('a'), 'archive/b.warc': page('b') }) },
  'x.zip': { bytes: () => zipOf({ 'x.xml': ITEMS }, { compress: true }), rows: items },
  'x.xml.gz': { bytes: () => gzipSync(ITEMS), rows: items },
  'x.xml.bz2': { bytes: () => execFileSync('bzip2', { input: ITEMS }), rows: items, skip: lacks('bzip2') },
};
for (const [name, { bytes, rows, skip }] of Object.entries(WHOLE)) {
  t.test(`${name} is taken once, when it is whole, and not again for a new time`, { skip }, async (t) => {
    const { path } = site(t);
    const all = await bytes();
    const complaints = [];
    for (const end of [all.length >> 1, all.length - 30, all.length - 3, all.length]) {
      writeFileSync(path('in', name), all.subarray(0, end));
      complaints.push(...(await pass(path, rows)));
    }
    touch(path('in', name));
    complaints.push(...(await pass(path, rows)));
    t.same([rowsIn(path('out')).length, complaints], [2, []]);
  });
}

t.test('a file that is replaced by one of the same size and ending is read', async (t) => {
  const ending = ' '.repeat(5000);
  const warc = site(t);
  const xml = site(t);
  for (const name of ['a', 'b']) {
    writeFileSync(warc.path('in/x.warc'), responseRecord(`http://site.example/${name}`, ending));
    writeFileSync(xml.path('in/x.xml'), `<list><item>${name}</item>${ending}</list>`);
    await pass(warc.path);
    await pass(xml.path, items);
  }
  t.same(names(warc.path), ['a', 'b']);
  t.equal(rowsIn(xml.path('out')).length, 2);
});

t.test('an archive repeats nothing for a new time, or when it is cut back to where a batch ended', async (t) => {
  const { path } = site(t, { 'in/a.warc': page('a'), 'in/b.warc.gz': gzipSync(Buffer.concat([page('b'), page('c')])) });
  await pass(path);
  appendFileSync(path('in/a.warc'), page('d'));
  touch(path('in/b.warc.gz'));
  t.same(await pass(path), []);
  truncateSync(path('in/a.warc'), page('a').length);
  t.match(await pass(path), [/shortened/]);
  truncateSync(path('in/a.warc'), 0);
  t.match(await pass(path), [/shortened/]);
  appendFileSync(path('in/a.warc'), page('e'));
  await pass(path);
  t.same(names(path), ['a', 'b', 'c', 'd', 'e']);
});

t.test('a ZIP entry that cannot be read is damage, and holds nothing up', async (t) => {
  const encrypted = await zipOf({ 'x.warc': page('secret') });
  encrypted[encrypted.indexOf('PK\x01\x02') + 8] |= 1;
  const corrupt = (await zipOf({ 'x.warc': page('lost') }, { compress: true })).fill(0xff, 36, 60);
  const { path } = site(t, { 'in/a.zip': encrypted, 'in/b.zip': corrupt, 'in/c.warc': page('c') });
  const damage = (await pass(path)).filter((message) => message.startsWith('skipped damaged'));
  t.match(damage.sort(), [/a\.zip.*encrypted/, /b\.zip.*cannot be inflated/]);
  t.same(names(path), ['c']);
});

t.test('a packed file is no copy for its name and size alone', async (t) => {
  const { path } = site(t, { 'in/x.warc': page('a'), 'in/y.zip': await zipOf({ 'x.warc': page('b') }) });
  await pass(path);
  t.same(names(path), ['a', 'b']);
});

t.test('links neither repeat a file nor keep the daemon busy, and one takes over from a deleted name', async (t) => {
  const { path } = site(t, { 'in/a.warc': Buffer.concat([page('a'), page('b').subarray(0, 50)]) });
  linkSync(path('in/a.warc'), path('in/b.warc'));
  symlinkSync('b.warc', path('in/latest.warc'));
  t.same(await pass(path), []);

  const seen = [];
  const follow = job(() => watchWarc(path('in')).pipe(forEach(({ url }) => void seen.push(url))));
  const daemon = ingest(follow, { state: path('other'), flushInterval: 10 });
  await until(() => daemon.status().records === 1);
  rmSync(path('in/a.warc'));
  appendFileSync(path('in/b.warc'), page('b').subarray(50));
  await until(() => seen.length === 2);
  t.match(await daemon.stop(), { records: 2, damaged: 0 });
});

t.test('a name that is not UTF-8 is reported', { skip: process.platform !== 'linux' && 'needs Linux' }, async (t) => {
  const { path } = site(t);
  writeFileSync(Buffer.from(path('in/caf\xe9.warc'), 'latin1'), page('a'));
  const daemon = ingest(
    job(() => watchWarc(path('in')).pipe(forEach(() => {}))),
    {
      ...{ state: path('state'), once: true },
      onLog: ({ level, msg }) => level === 'error' && t.match(msg, /caf.*not UTF-8/),
    },
  );
  t.match(await daemon.done, { damaged: 1 });
});

t.test('the folder may vanish and come back, more than once', async (t) => {
  const { path } = site(t, { 'in/sub/a.warc': page('a') });
  const log = [];
  const count = (event) => log.filter((entry) => entry.event === event).length;
  const follow = job(() => watchWarc(path('in')).pipe(forEach(() => {})));
  const daemon = ingest(follow, { state: path('state'), flushInterval: 10, onLog: (entry) => log.push(entry) });
  await until(() => daemon.status().records === 1);
  for (const round of [1, 2]) {
    renameSync(path('in'), path('away'));
    await until(() => count('deleted') === round);
    appendFileSync(path('away/sub/a.warc'), page(round));
    renameSync(path('away'), path('in'));
    await until(() => daemon.status().records > round);
  }
  t.equal((await daemon.stop()).records, 3);
  t.equal(count('unreadable'), 2);
});

t.test('batches end inside a file, at a large record and at damage, while it is renamed', async (t) => {
  const { path } = site(t);
  const file = path('in/a.warc.open');
  const sizes = [5, 5, 5, 70, 63, 1, 1];
  for (const [name, size] of sizes.entries()) {
    appendLarge(file, name, size * MB);
    if (name === 4) appendFileSync(file, 'junk\r\n'.repeat(MB / 4));
  }
  const rename = (url) => url.endsWith('/1') && renameSync(file, path('in/a.warc'));
  t.match(await pass(path, urlsWith(rename)), { length: 1, 0: /skipped damaged/ });
  t.same(names(path), Object.keys(sizes));
});

t.test(
  'a writer that is faster than the daemon starves no other file, and `once` still ends',
  fullOnly(),
  async (t) => {
    const { path } = site(t, { 'in/b.warc': page('b') });
    let written = 0;
    const write = () => written < 8 && appendLarge(path('in/a.warc'), `a${++written}`, 65 * MB);
    write();
    write();
    await pass(path, urlsWith(write), { flushInterval: 1 });
    t.match(names(path).join(), /^a1,a2,(a3,)?b(,a\d)?$/);
  },
);

t.test('more files than one batch takes arrive in order', fullOnly(), async (t) => {
  const all = Array.from({ length: 2100 }, (_, n) => String(n).padStart(4, '0'));
  const { path } = site(t, Object.fromEntries(all.map((name) => [`in/${name}.warc`, page(name)])));
  await pass(path);
  t.equal(names(path).join(), all.join());
});

t.test('one date in the future does not end deduplication', async (t) => {
  const dated = (name, date) => Buffer.from(String(page(name)).replace(/(?<=WARC-Date: )\S+/, date));
  const now = new Date().toISOString();
  const { path } = site(t, { 'in/a.warc': Buffer.concat([dated('a', now), dated('b', '2999-01-01T00:00:00Z')]) });
  const firsts = (folder) =>
    watchWarc(folder).pipe(
      dropDuplicates('url', { within: '1d' }),
      map(({ url }) => url),
    );
  await pass(path, firsts);
  appendFileSync(path('in/a.warc'), dated('a', now));
  await pass(path, firsts);
  t.same(names(path), ['a', 'b']);
});
