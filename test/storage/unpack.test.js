import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { crc32, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { fullOnly, sample } from '../support/effort.js';
import { serveRanges } from '../support/indexed.js';
import { PACKED_CRAWLS, SMALL_CRAWL, tarEntry, tarOf } from '../support/packed.js';
import { readPages } from '../support/reading.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';
import { zstdFrame } from '../support/zstd.js';

const missing = ['xz', 'bzip2', 'lz4', 'tar'].filter((tool) => spawnSync(tool, ['--help']).error);
const needsTools = { skip: missing.length > 0 && `${missing.join(', ')} not installed` };
const tool =
  (name, ...args) =>
  (input) =>
    execFileSync(name, [...args, '-c'], { input, maxBuffer: 1 << 26 });

const ROWS = ['a', 'b', 'c'].map((name) => [`http://pottery.test/${name}`, `<p>Glaze ${name}`]);
const fileOf = (t, bytes, name = 'input') => scratch(t, { [name]: bytes })(name);
const streamOf = (bytes) => Readable.from([bytes.subarray(0, 3), bytes.subarray(3)]);

async function read(dataset, pick = (item) => item, options = {}) {
  const damage = [];
  const run = { onDamage: ({ cause }) => damage.push(cause), onWarning() {}, ...options };
  return { items: await dataset.pipe(wf.map(pick), wf.collect()).run(run), damage };
}

/** For each reader: a file's name, its content, and the items in it. */
const READERS = [
  ['a.csv', 'n,m\n1,2\n', (input) => read(wf.readCsv(input, { splitSize: 20 })), [{ n: '1', m: '2' }]],
  [
    'a.cdxj',
    'test,pottery)/ 20240501120000 {"url": "http://pottery.test/"}\n',
    (input) => read(wf.readCdx(input, { splitSize: 40 }), (record) => record.url),
    ['http://pottery.test/'],
  ],
  [
    'a.warc',
    SMALL_CRAWL,
    (input) => read(wf.readWarc(input, { splitSize: 150 }), (record) => record.url),
    ROWS.map(([url]) => url),
  ],
  [
    'a.xml',
    '<a><r>1</r><r>2</r></a>',
    (input) => read(wf.readXml(input, { record: 'r' }), (record) => record.xml),
    ['<r>1</r>', '<r>2</r>'],
  ],
  ['a.txt', 'one\ntwo', (input) => read(wf.readLines(input, { splitSize: 20 })), ['one', 'two']],
  ['a.jsonl', '{"n":1}\n', (input) => read(wf.readJson(input)), [{ n: 1 }]],
  [
    'a.bin',
    '\0\x01',
    (input) => read(wf.readFiles(input, { unpack: true }), async (file) => String(await file.bytes())),
    ['\0\x01'],
  ],
];

async function everyReaderReads(t, packings) {
  for (const [how, pack] of Object.entries(packings)) {
    const [found, expected] = [[], []];
    for (const [name, content, readAll, items] of READERS) {
      const packed = await pack(Buffer.from(content), name);
      found.push(await readAll(fileOf(t, packed)), await readAll(streamOf(packed)));
      expected.push({ items, damage: [] }, { items, damage: [] });
    }
    t.strictSame(found, expected, how);
  }
}

t.test('every reader reads nested packings, from a file and from a stream', (t) =>
  everyReaderReads(t, {
    zstd: (bytes) => zstdFrame(bytes),
    'gzip twice': (bytes) => gzipSync(gzipSync(bytes)),
    tar: (bytes, name) => tarOf({ [`./in/${name}`]: bytes, [`._${name}`]: 'resource fork' }),
    'gzip in tar in gzip': (bytes, name) => gzipSync(tarOf({ [`${name}.gz`]: gzipSync(bytes) })),
    'ZIP in tar in zstd': async (bytes, name) =>
      zstdFrame(tarOf({ 'a.zip': await zipOf({ [name]: bytes }, { compress: true }) })),
    'tar in ZIP in ZIP': async (bytes, name) => zipOf({ 'a.zip': await zipOf({ 'a.tar': tarOf({ [name]: bytes }) }) }),
  }),
);

t.test('every reader reads what xz, bzip2 and lz4 write', needsTools, (t) =>
  everyReaderReads(t, {
    ...{ xz: tool('xz', '-0'), bzip2: tool('bzip2'), lz4: tool('lz4') },
    'xz in tar in xz': (bytes, name) => tool('xz', '-0')(tarOf({ [`${name}.xz`]: tool('xz', '-0')(bytes) })),
  }),
);

t.test('large files in several blocks and streams', fullOnly(needsTools), async (t) => {
  const hash = (text) => createHash('sha1').update(text).digest('hex');
  const text = Array.from({ length: 9000 }, (_, n) => `${hash(String(n % 700))} ${'ab'.repeat(n % 30)}`).join('\n');
  const noise = createHash('shake128', { outputLength: 100_000 }).digest();
  const packers = [
    ...[tool('xz', '-1', '--block-size=100000'), tool('xz', '-0', '--check=crc32')],
    ...[tool('xz', '--lzma2=preset=0,dict=64MiB'), tool('xz', '--lzma2=preset=0,dict=96MiB')],
    ...[tool('xz', '-0', '--check=sha256'), tool('xz', '--x86', '--delta', '--lzma2=preset=0')],
    ...[tool('lz4', '-B4', '-BD'), tool('lz4', '-B4', '-BX', '--no-frame-crc'), tool('lz4', '-9')],
  ];
  for (const pack of packers) {
    const file = fileOf(t, Buffer.concat([pack(text), pack(''), pack(noise)]));
    const found = await read(wf.readFiles(file, { unpack: true }), async (each) => hash(await each.bytes()));
    t.strictSame(found, { items: [hash(Buffer.concat([Buffer.from(text), noise]))], damage: [] });
  }

  const checked = tool('xz', '-0', '--check=sha256')(SMALL_CRAWL);
  t.match(await readPages(fileOf(t, checked.subarray(0, -9))), { damage: [{ cause: /cut short/, truncated: true }] });
  const changed = Buffer.from(checked).fill(7, checked.length - 40, checked.length - 36);
  t.match(await readPages(fileOf(t, changed)), { damage: [{ cause: /corrupt/ }] });
  // The byte that gives the size of the dictionary, and the checksum of its header.
  const greedy = Buffer.from(PACKED_CRAWLS.xz).fill(36, 16, 17);
  greedy.writeUInt32LE(crc32(greedy.subarray(12, 20)), 20);
  await t.rejects(readPages(fileOf(t, greedy)), /a dictionary over 256 MB/);

  const [largest, { PATH }] = [tool('xz', '--lzma2=preset=0,dict=64MiB')(SMALL_CRAWL), process.env];
  t.teardown(() => void (process.env.PATH = PATH));
  process.env.PATH = scratch(t)();
  t.match(await readPages(fileOf(t, largest)), { rows: { length: 3 } }, 'the dictionary of xz -9 needs no program');
  await t.rejects(readPages(fileOf(t, checked)), /input: its xz data has a SHA-256 check.*needs the program xz/);
});

t.test('a file that is cut before its first byte of content is not called empty', async (t) => {
  const [warnings, damage] = [[], []];
  const options = { onWarning: (each) => warnings.push(each), onDamage: (each) => damage.push(each) };
  await wf
    .readWarc(fileOf(t, PACKED_CRAWLS.bz2.subarray(0, 99)))
    .pipe(wf.count())
    .run(options);
  t.match({ warnings, damage }, { warnings: { length: 0 }, damage: { length: 1, 0: { truncated: true } } });
});

t.test('the entries of a ZIP file are told by content, and one that is passed over is named', async (t) => {
  const gzipped = gzipSync(SMALL_CRAWL);
  const entries = {
    'a.warc': SMALL_CRAWL,
    'b.warc.gz.open': gzipped,
    'c.warc.1': SMALL_CRAWL,
    'data.bin': SMALL_CRAWL,
  };
  const others = { 'e.gz': gzipped, f: PACKED_CRAWLS.xz, 'notes.txt': 'Some notes' };
  const ofWacz = { 'archive/g.warc': SMALL_CRAWL, 'pages/pages.jsonl': '{"a":1}', 'datapackage.json': '{"a":1}' };
  for (const [more, expected] of [
    [{}, 18],
    [ofWacz, 21],
  ]) {
    for (const compress of [false, true]) {
      const zip = await zipOf({ ...entries, ...others, ...more }, { compress });
      for (const input of [fileOf(t, zip), fileOf(t, gzipSync(zip)), Readable.from([zip])]) {
        const warnings = [];
        t.equal(
          await wf
            .readWarc(input)
            .pipe(wf.count())
            .run({ onWarning: (each) => warnings.push(each) }),
          expected,
        );
        t.match(warnings, { length: 1, 0: /passed over an entry.*notes\.txt/ });
      }
    }
  }
});

t.test('a cut or changed file is damage or a named error, never a clean wrong result', async (t) => {
  const tar = tarOf({ 'a.warc': SMALL_CRAWL, 'b.warc': SMALL_CRAWL });
  const isNoticed = (outcome) =>
    outcome.then(
      ({ damage }) => damage.length > 0,
      (error) => error instanceof wf.WarcflowError,
    );
  for (const [name, bytes] of Object.entries({ ...PACKED_CRAWLS, tar, tgz: gzipSync(tar) })) {
    const whole = await readPages(fileOf(t, bytes));
    t.strictSame(whole, { rows: name.startsWith('t') ? [...ROWS, ...ROWS] : ROWS, damage: [] }, name);
    const unnoticed = [];
    // The first block of zeros ends a tar file.
    const [end, step] = name === 'tar' ? [bytes.length - 512, 64] : [bytes.length, 7];
    for (const size of sample(
      [end - 1, ...Array.from({ length: Math.floor((end - 1) / step) }, (_, n) => (n + 1) * step)],
      4,
    )) {
      const cut = fileOf(t, bytes.subarray(0, size));
      if (!(await isNoticed(readPages(cut))) || !(await isNoticed(read(wf.readLines(cut))))) unnoticed.push(size);
    }
    const changed = Buffer.from(bytes);
    changed[name === 'tar' ? 2 : bytes.length >> 1] ^= 4;
    if (!(await isNoticed(readPages(fileOf(t, changed))))) unnoticed.push('changed');
    t.strictSame(unnoticed, [], name);
  }
});

t.test('what a cut leaves of a line or a file is not given as whole', async (t) => {
  const file = fileOf(t, tarOf({ 'a.txt': 'one', 'b.txt': 'two\nthree' }).subarray(0, 1536 + 6));
  const damage = ['the tar file ends inside this entry'];
  t.strictSame(await read(wf.readLines(file)), { items: ['one', 'two'], damage });
  t.strictSame(await read(wf.readFiles(file, { unzip: true }), (each) => each.name), { items: ['a.txt'], damage });
});

t.test('long names, joined tar files and a corrupt header', async (t) => {
  const [gnu, pax] = ['g', 'ü'].map((letter) => `${letter.repeat(120)}.txt`);
  const tar = Buffer.concat([
    ...[tarEntry('././@LongLink', `${gnu}\0`, 'L'), tarEntry('short', '1')],
    ...[tarEntry('pax', `254 path=${pax}\n`, 'x'), tarEntry('short', '2')],
    ...[tarEntry('folder/', '', '5'), tarEntry('link', '', '2'), Buffer.alloc(1024)],
    ...[tarEntry('lost', '3').fill('?', 0, 2), tarEntry('holes', '4', 'S'), tarOf({ last: '5' })],
  ]);
  const { items, damage } = await read(wf.readFiles(fileOf(t, gzipSync(tar)), { unzip: true }), (file) => file.name);
  t.strictSame(items, [gnu, pax, 'last']);
  t.match(damage, ['no tar header starts here', 'holes is sparse']);
});

t.test('each format that tar writes', needsTools, async (t) => {
  const name = `${'deep/'.repeat(12)}a.warc`;
  const path = scratch(t, { [name]: SMALL_CRAWL, 'README.txt': 'Notes on the crawl' });
  for (const format of ['v7', 'ustar', 'gnu', 'pax']) {
    execFileSync('tar', ['-C', path(), '-cf', path(format), `--format=${format}`, 'README.txt', name]);
    const found = await read(wf.readWarc(path(format)), (record) => record.location.file);
    t.strictSame(found, { items: Array(3).fill(path(format, name)), damage: [] }, format);
  }
});

t.test('the entries of a plain tar file are shared among tasks, and cross a shuffle as their places', async (t) => {
  const tar = tarOf({ 'a.warc': SMALL_CRAWL, 'b.warc.gz': gzipSync(responseRecord('http://pottery.test/d', 'd')) });
  const server = await serveRanges({ '/a.tar': tar });
  t.teardown(() => server.close());
  for (const input of [fileOf(t, tar), `${server.url}/a.tar`]) {
    const firstOfEach = wf.mapPartitions(async function* (records) {
      for await (const record of records) return yield record.url;
    });
    t.equal((await wf.readWarc(input, { splitSize: 200 }).pipe(firstOfEach, wf.collect())).length, 4);
    const { rows } = await readPages(
      input,
      {},
      wf.sortBy((record) => record.url),
    );
    t.strictSame(rows, [...ROWS, ['http://pottery.test/d', 'd']]);
  }
});

t.test('a WACZ of WACZ files, stored or deflated', async (t) => {
  const crawl = await zipOf({ 'archive/data.warc': SMALL_CRAWL, 'pages/pages.jsonl': '{}' });
  for (const compress of [false, true]) {
    const collection = await zipOf({ 'one.wacz': crawl, 'two.wacz': crawl, 'datapackage.json': '{}' }, { compress });
    t.strictSame(await readPages(fileOf(t, collection, 'all.wacz')), { rows: [...ROWS, ...ROWS], damage: [] });
  }
});

t.test('in a folder, a bundle is read if it holds an archive', async (t) => {
  const path = scratch(t, {
    'crawl.tgz': gzipSync(tarOf({ 'notes.txt': 'Notes', unnamed: SMALL_CRAWL })),
    'logs.tgz': gzipSync(tarOf({ 'crawl.log': 'Nothing to see' })),
    unnamed: PACKED_CRAWLS.xz,
  });
  t.strictSame(await read(wf.readWarc(path()), (record) => record.location.offset !== null), {
    items: [true, true, true, false, false, false],
    damage: [],
  });
  await t.rejects(read(wf.readWarc(path('logs.tgz'))), /logs.tgz is a ZIP or tar file in which no WARC/);
});

t.test('depth and growth have limits', async (t) => {
  const nested = (layers) =>
    layers === 0 ? SMALL_CRAWL : tarOf({ [layers > 1 ? 'a.tar' : 'a.warc']: nested(layers - 1) });
  for (const open of [(bytes) => fileOf(t, bytes), streamOf]) {
    t.strictSame((await readPages(open(nested(8)))).rows, ROWS);
    await t.rejects(readPages(open(nested(9))), /is packed more than 8 layers deep/);
  }
  const bomb = fileOf(t, zstdFrame(Buffer.from('PK\x03\x04'), 4 << 20));
  await t.rejects(read(wf.readLines(bomb), undefined, { limits: { maxPayloadSize: '1MB' } }), { code: 'LIMIT' });
});

t.test('an index may be compressed in any way', async (t) => {
  const line = 'test,pottery)/ 20240501120000 {"url": "http://pottery.test/", "status": "200"}\n';
  const file = fileOf(t, zstdFrame(Buffer.from(line.repeat(9))));
  t.equal(await wf.readArchives(file).pipe(wf.count()), 9);
  t.equal(await wf.readCdx(file, { splitSize: 100 }).pipe(wf.count()), 9);
});

t.test('an index finds its archives in a tar file, and in a WACZ of WACZ files', async (t) => {
  const path = scratch(t, {
    'a.tar': tarOf({ 'crawl/a.warc': SMALL_CRAWL }),
    'all.wacz': await zipOf({ 'one.wacz': await zipOf({ 'archive/a.warc': SMALL_CRAWL }) }),
  });
  await wf.readWarc(path('a.tar')).pipe(wf.saveAsCdx(path('a.cdxj')));
  for (const name of ['a.tar', 'all.wacz']) {
    const records = wf.readCdx(path('a.cdxj'), { archives: path(name) });
    t.strictSame(await read(records, async (record) => [record.url, String(await record.bytes())]), {
      items: ROWS,
      damage: [],
    });
  }
});

t.test('a real LZ4 file gives the records of its plain twin', needsCorpus, async (t) => {
  const [packed, plain] = [
    ['more', '.lz4'],
    ['warc', ''],
  ].map(([folder, ending]) => corpusPath(folder, `resiliparse-commoncrawl.warc${ending}`));
  t.strictSame(await readPages(packed), await readPages(plain));
});

t.test('an index tells apart the records at one offset in two archives of a bundle', async (t) => {
  const crawls = Object.fromEntries(
    ['a', 'b'].map((name) => [`${name}.warc`, responseRecord('http://pottery.test/', name)]),
  );
  const at = scratch(t, { ...crawls, 'x.tar': tarOf(crawls), 'x.zip': await zipOf(crawls) });
  await wf.readWarc(at('?.warc')).pipe(wf.saveAsCdx(at('i.cdxj')));
  for (const bundle of ['x.tar', 'x.zip']) {
    const records = wf.readCdx(at('i.cdxj'), { archives: at(bundle) }).pipe(wf.loadPayloads());
    t.same((await read(records, async (record) => String(await record.bytes()))).items.sort(), ['a', 'b'], bundle);
  }
});
