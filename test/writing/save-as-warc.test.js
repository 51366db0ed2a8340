import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import StreamZip from 'node-stream-zip';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { LineSorter } from '../../build/lib/spill/line-sorter.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { startS3 } from '../support/s3.js';
import { jobSource, scratch } from '../support/scratch.js';
import { indexEntries, readByWarcio, strayEntries, strayEntriesOf } from '../support/written.js';

const id = (name) => ({ 'WARC-Record-ID': `<urn:test:${name}>` });
const page = (n, body = `<title>Page ${n}</title><p>Text ${n} é`) =>
  responseRecord(`http://example.org/${n}`, body, { headers: id(n) });
const pages = Array.from({ length: 200 }, (_, n) => page(n));
/** Stored members, which no recompression would give. */
const stored = (records) => Buffer.concat(records.map((record) => gzipSync(record, { level: 0 })));
const endsWith = (bytes, tail) => bytes.subarray(-tail.length).equals(tail);
const read = (path) => readByWarcio(readFileSync(path));
const quiet = { onWarning: () => {} };

t.test('members are copied from a file, a stream and an index, large ones too', async (t) => {
  const small = stored([...pages, page('medium', randomBytes(2 << 20))]);
  const input = Buffer.concat([small, stored([page('large', randomBytes(6 << 20)), page('last')])]);
  const at = scratch(t, { 'in.warc.gz': input });
  t.equal(await wf.readWarc(at('in.warc.gz')).pipe(wf.saveAsWarc(at('a.warc.gz'))), 203);
  t.ok(endsWith(readFileSync(at('a.warc.gz')), input));
  t.same(await strayEntriesOf(at('a.cdxj')), []);

  await wf.readCdx(at('a.cdxj')).pipe(
    wf.sortBy((record) => record.location.offset),
    wf.saveAsWarc(at('b.warc.gz')),
  );
  t.ok(endsWith(readFileSync(at('b.warc.gz')), input));

  t.equal((await warcflow(['filter', '-', '-o', at('c.warc.gz')], { input })).code, 0);
  t.ok(readFileSync(at('c.warc.gz')).includes(small));
  t.ok(endsWith(gunzipSync(readFileSync(at('c.warc.gz'))), gunzipSync(input)));
  t.ok(endsWith((await warcflow(['filter', at('in.warc.gz')])).bytes, gunzipSync(input)), 'standard output is plain');
});

t.test('quirks of framing are repaired', async (t) => {
  const good = page(1).toString('latin1');
  const cut = good.indexOf('\r\n\r\n') + 4;
  const quirks = [
    good.slice(0, -4),
    `${good.slice(0, -4)}\n\n\n\n`,
    good.slice(0, cut).replaceAll('\r', '') + good.slice(cut),
    good.replace(/(?<=Content-Length: )\d+/, (length) => length - 2),
    good.replace(/(?<=Content-Length: )\d+/, (length) => length - 3).replaceAll('\r', ''),
    good.replace('WARC/1.1', 'WARC/0.18'),
  ];
  const at = scratch(t, { 'in.warc.gz': gzipEach(quirks.map((text) => Buffer.from(text, 'latin1'))) });
  await wf
    .readWarc(at('in.warc.gz'))
    .pipe(wf.saveAsWarc(at('out.warc.gz')))
    .run(quiet);
  const text = gunzipSync(readFileSync(at('out.warc.gz'))).toString('latin1');
  t.ok(text.endsWith(good.repeat(5) + good.replace('WARC/1.1', 'WARC/1.0')));
});

t.test('an ARC becomes a WARC whose digests hold', async (t) => {
  const arc = (url, block) => `${url} 192.0.2.1 20010203040506 text/html ${block.length}\n${block}\n`;
  const input = arc('http://example.org/a b', httpResponse('one')) + arc('http://example.org/old', '<p>two');
  const at = scratch(t, { 'in.arc': input });
  await wf.readWarc(at('in.arc')).pipe(wf.saveAsWarc(at('out.warc')));
  const [, ...records] = await read(at('out.warc'));
  t.same(
    records.map(({ type, url, header }) => [type, url, header('WARC-Date'), header('Content-Type')]),
    [
      ['response', 'http://example.org/a%20b', '2001-02-03T04:05:06Z', 'application/http; msgtype=response'],
      ['resource', 'http://example.org/old', '2001-02-03T04:05:06Z', 'text/html'],
    ],
  );
  t.match(records[0].header('WARC-Record-ID'), /^<urn:uuid:[\da-f-]{36}>$/);
  t.match(records[0].header('WARC-Payload-Digest'), /^sha1:/);
  t.equal((await warcflow(['check', '--digests', at('out.warc')])).code, 0);
  t.same(await strayEntriesOf(at('out.cdxj')), []);
});

t.test('a resolved revisit is written as a response of its own', async (t) => {
  const digest = { 'WARC-Payload-Digest': `sha1:${'A'.repeat(32)}` };
  const original = responseRecord('http://example.org/a', 'same', { headers: { ...id('a'), ...digest } });
  const revisit = warcRecord({ type: 'revisit', url: 'http://example.org/b', headers: { ...id('b'), ...digest } });
  const request = warcRecord({ type: 'request', url: 'http://example.org/b', block: 'GET /b HTTP/1.1\r\n\r\n' });
  const at = scratch(t, { 'in.warc.gz': gzipEach([original, revisit, request]) });
  const flags = ['--resolve-revisits', '--with-requests', '--url-pattern', '.*/b'];
  await warcflow(['filter', at('in.warc.gz'), ...flags, '-o', at('out.warc.gz')]);
  const [, ...records] = await read(at('out.warc.gz'));
  t.same(
    records.map(({ type, url }) => `${type} ${url}`),
    ['response http://example.org/b', 'request http://example.org/b'],
  );
  t.same(records[0].block, httpResponse('same'));
});

t.test('metadata cannot forge a field', async (t) => {
  const at = scratch(t, { 'in.warc': page(1) });
  const meta = { publisher: 'Bücherei\r\nforged: 1\r\n\r\nWARC/1.0', software: 'mine' };
  await wf.readWarc(at('in.warc')).pipe(wf.saveAsWarc(at('日本\nX: 1.warc'), meta));
  const [info] = await read(at('日本\nX: 1.warc'));
  t.equal(
    String(info.block),
    'format: WARC File Format 1.0\r\npublisher: Bücherei forged: 1 WARC/1.0\r\nsoftware: mine\r\n',
  );
  t.notOk(info.header('X'));
  t.match(info.header('WARC-Date'), /^[\d-]{10}T[\d:]{8}Z$/);
  t.throws(() => wf.saveAsWarc('x.warc', { 'a\nb': 'c' }), /cannot be the name/);
  t.throws(() => wf.saveAsWarc('x.warc', { overwrite: true }), /is an option/);
});

t.test('rotation is the same for any workers, and replaces only on request', async (t) => {
  const job = jobSource(
    `return wf.readWarc(args.input, { splitSize: 5000 }).pipe(wf.saveAsWarc(args.output, {}, args.options));`,
  );
  const at = scratch(t, { 'in.warc.gz': gzipEach(pages), 'job.mjs': job });
  const save = (output, options, workers = 1) =>
    wf.run(at('job.mjs'), { args: { input: at('in.warc.gz'), output, options }, workers });
  await save(at('one', 'x.warc.gz'), { maxSize: 8000 });
  await save(at('two', 'x.warc.gz'), { maxSize: 8000 }, 2);
  const [index, ...names] = readdirSync(at('two')).sort((a, b) => a.length - b.length);
  t.ok(names.length > 3 && names.every((name) => readFileSync(at('two', name)).length <= 8000));
  t.same(readFileSync(at('two', index)), readFileSync(at('one', 'x.cdxj')));
  t.equal(indexEntries(readFileSync(at('two', index))).length, 200);
  t.same(await strayEntriesOf(at('two', index)), []);
  t.equal((await read(at('two', 'x-00001.warc.gz')))[0].header('WARC-Filename'), 'x-00001.warc.gz');

  await t.rejects(save(at('one', 'x.warc.gz'), { maxSize: '1MB' }), /exists/);
  const refused = await warcflow([
    'filter',
    at('one'),
    '--max-size',
    '1MB',
    '--overwrite',
    '-o',
    at('one', 'x.warc.gz'),
  ]);
  t.match(refused, { code: 2, stderr: /is an input/ });
  await save(at('one', 'x.warc.gz'), { maxSize: '1MB', overwrite: true });
  t.same(readdirSync(at('one')), ['x.cdxj', 'x.warc.gz']);
  t.same(await strayEntriesOf(at('one', 'x.cdxj')), []);

  await save(`${at('folder')}/`, { maxSize: 8000 });
  await save(`${at('folder')}/`, { overwrite: true });
  t.same(readdirSync(at('folder')), ['_SUCCESS', 'index.cdxj', 'part-00000.warc.gz']);
});

t.test('a failed run publishes nothing, and an empty one a warcinfo record', async (t) => {
  const at = scratch(t, { 'in.warc.gz': gzipEach(pages) });
  const failing = wf.map((record) => (record.url.endsWith('/150') ? 'text' : record));
  await t.rejects(
    wf
      .readWarc(at('in.warc.gz'))
      .pipe(failing, wf.saveAsWarc(at('x.warc.gz')))
      .run(),
    /needs web records/,
  );
  t.same(readdirSync(at()), ['in.warc.gz']);
  t.equal(await wf.from([]).pipe(wf.saveAsWarc(at('x.warc.gz'))), 0);
  t.match(await read(at('x.warc.gz')), { length: 1, 0: { type: 'warcinfo' } });
  t.equal(readFileSync(at('x.cdxj'), 'utf8'), '');
});

t.test('an index larger than memory is sorted on disk', async (t) => {
  const lines = Array.from({ length: 5000 }, (_, n) => `${(n * 7919) % 5003} é`);
  const sorter = new LineSorter(scratch(t)('runs'), 4096);
  for (const line of lines) sorter.add(line);
  t.same([...sorter.sorted()], lines.sort());
});

t.test('requests and metadata follow their captures at any split size', async (t) => {
  const record = (type, path, name, headers, status = 200) =>
    warcRecord({
      ...{ type, url: `http://example.org/${path}`, headers: { ...id(name), ...headers } },
      block: type === 'response' ? httpResponse('x'.repeat(99), { status }) : 'GET / HTTP/1.1\r\n\r\n',
    });
  const to = (name, field = 'WARC-Concurrent-To') => ({ [field]: `<urn:test:${name}>` });
  const records = [
    record('request', 'far', '+1'),
    ...[record('request', 'a', '-1'), record('response', 'a', '-2', {}, 404)],
    ...[record('request', 'a', '+2'), record('response', 'a', '+3'), record('metadata', 'a', '+4')],
    ...[record('response', 'b', '+5'), record('request', 'b', '+6')],
    ...[record('response', 'b', '-3', {}, 404), record('request', 'b', '-4')],
    ...[record('response', 'far', '+7', to('+1')), record('request', 'far', '-5', to('-2'))],
    record('metadata', 'other', '+8', to('+5', 'WARC-Refers-To')),
    record('request', 'alone', '-6'),
  ];
  const wanted = records.filter((bytes) => bytes.includes('Record-ID: <urn:test:+'));
  const at = scratch(t, { 'in.warc.gz': stored(records), 'whole.warc.gz': gzipSync(Buffer.concat(records)) });
  for (const [name, splitSize] of [
    ['in', 100],
    ['in', 700],
    ['in', 1e6],
    ['whole', 1e6],
  ]) {
    const all = wf.readWarc(at(`${name}.warc.gz`), { types: 'all', splitSize });
    await all.pipe(
      wf.keepHttpStatus([200]),
      wf.withRequests(all),
      wf.saveAsWarc(at('out.warc.gz'), {}, { overwrite: true }),
    );
    const bytes = readFileSync(at('out.warc.gz'));
    t.equal((await readByWarcio(bytes)).length, wanted.length + 1);
    t.ok(name === 'in' ? endsWith(bytes, stored(wanted)) : endsWith(gunzipSync(bytes), Buffer.concat(wanted)));
  }
});

t.test('a WET holds the text of pages', async (t) => {
  const image = responseRecord('http://example.org/i', 'GIF89a', {
    http: { headers: { 'Content-Type': 'image/gif' } },
  });
  const at = scratch(t, { 'in.warc.gz': gzipEach([page(1), image]) });
  const { stderr } = await warcflow(['filter', at('in.warc.gz'), '-o', at('x.warc.wet.gz')]);
  t.match(stderr, /dropped 1 record/);
  const [, ...records] = await read(at('x.warc.wet.gz'));
  t.same(
    records.map(({ type, header, block }) => [type, header('WARC-Refers-To'), String(block)]),
    [['conversion', '<urn:test:1>', 'Text 1 é']],
  );
});

t.test('a WACZ has what its specification asks for', async (t) => {
  const at = scratch(t, { 'in.warc.gz': gzipEach(pages) });
  t.equal((await warcflow(['filter', at('in.warc.gz'), '--meta', 'title=A "crawl"', '-o', at('x.wacz')])).code, 0);
  const zip = new StreamZip.async({ file: at('x.wacz') });
  const entries = await zip.entries();
  const files = {};
  for (const name of Object.keys(entries)) files[name] = await zip.entryData(name);
  await zip.close();
  const hash = (path) => `sha256:${createHash('sha256').update(files[path]).digest('hex')}`;
  const manifest = JSON.parse(files['datapackage.json']);
  t.match(manifest, { profile: 'data-package', wacz_version: '1.1.1', title: 'A "crawl"' });
  const paths = ['archive/data.warc.gz', 'indexes/index.cdx', 'pages/pages.jsonl'];
  t.same(
    manifest.resources,
    paths.map((path) => ({ name: path.split('/')[1], path, hash: hash(path), bytes: files[path].length })),
  );
  t.same(JSON.parse(files['datapackage-digest.json']), { path: 'datapackage.json', hash: hash('datapackage.json') });
  t.equal(entries[paths[0]].method, 0);
  t.equal(indexEntries(files[paths[1]]).length, 200);
  t.same(await strayEntries(files[paths[1]], (name) => files[`archive/${name}`]), []);
  t.match(
    String(files[paths[2]])
      .split('\n', 2)
      .map((line) => JSON.parse(line)),
    [{ format: 'json-pages-1.0' }, { url: 'http://example.org/0', ts: '2024-05-01T12:00:00Z', title: 'Page 0' }],
  );
});

t.test('archives and their index go to S3', async (t) => {
  const s3 = await startS3(t);
  const at = scratch(t, { 'in.warc.gz': gzipEach(pages) });
  const save = (options) => wf.readWarc(at('in.warc.gz')).pipe(wf.saveAsWarc(`${s3.url}/out/x.warc.gz`, {}, options));
  await save({ maxSize: 20000 });
  t.equal(await wf.readCdx(`${s3.url}/out/x.cdxj`).pipe(wf.loadPayloads(), wf.count()), 200);
  await t.rejects(save().run(), /exists/);
  await save({ maxSize: '1MB', overwrite: true });
  t.equal(await wf.readWarc(`${s3.url}/out/*.warc.gz`).pipe(wf.count()), 200);
});
