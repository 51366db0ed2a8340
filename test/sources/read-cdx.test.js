import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, count, filter, loadPayloads, map, readCdx, sortBy, take } from '../../dist/index.js';
import { gzipEach, httpResponse } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, expectedRows, needsCorpus } from '../support/corpus.js';
import { sample } from '../support/effort.js';
import { DIGEST, indexedArchive, LEGEND, serveRanges } from '../support/indexed.js';
import { scratch } from '../support/scratch.js';

const bodies = Array.from({ length: 60 }, (_, at) => `<p>page ${at}`);
const { bytes, entries, cdx } = indexedArchive(bodies);
const linesAs = (format, some = entries) => some.map((entry) => `${format(entry)}\n`).join('');
const wget = (some) =>
  ' CDX a b a m s k r M V g u\n' +
  linesAs(
    (e) => `${e.url} 20240501120000 ${e.url} text/html 200 ${DIGEST} - - ${e.offset} /old/a.warc.gz <urn:x>`,
    some,
  );
const cdxj = (value) =>
  linesAs(({ key, url, offset, length }) => {
    const fields = { url, mime: 'text/html', status: value(200), digest: DIGEST, filename: 'a.warc.gz' };
    return `a space,${key} ${JSON.stringify({ ...fields, offset: value(offset), length: value(length) })}`;
  });
const noise = (size, seed) => createHash('shake128', { outputLength: size }).update(`${seed}`).digest();

async function payloads(records, encoding = 'utf8') {
  const damage = [];
  const texts = await records
    .pipe(
      loadPayloads(),
      map(async (record) => (await record.bytes()).toString(encoding)),
      collect(),
    )
    .run({ onDamage: (each) => damage.push(each) });
  return { texts, damage };
}

t.test('every layout gives the same records, whole or in ranges', async (t) => {
  const layouts = {
    eleven: cdx,
    headerless: linesAs((e) => e.line),
    nine: linesAs((e) => `${e.key} ${e.url} text/html 200 ${DIGEST} - ${e.offset} a.warc.gz`),
    wget: wget(entries),
    joined: `${LEGEND}\n${linesAs((e) => e.line, entries.slice(0, 25))}${wget(entries.slice(25))}`,
    strings: `!meta 0 {"format": "cdxj"}\n${cdxj(String)}`,
    numbers: cdxj(Number),
    tabs: cdx.replaceAll(' ', '\t'),
    spaced: cdx.replaceAll('text/html', 'text/html; charset=utf-8'),
    windows: Buffer.from(`\ufeff${cdx.replaceAll('\n', '\r\n')}`, 'utf16le'),
    gzip: gzipSync(cdx),
    members: gzipEach(cdx.split(/(?<=\n)/)),
  };
  const path = scratch(t, { ...layouts, 'a.warc.gz': bytes });
  const fields = (r) => [r.type, r.url, r.date, r.mime, r.status, r.digest, r.location.offset];
  const wanted = entries.map((e) => [
    'response',
    e.url,
    '2024-05-01T12:00:00Z',
    'text/html',
    200,
    `sha1:${DIGEST}`,
    e.offset,
  ]);
  for (const name of Object.keys(layouts)) {
    t.strictSame(await readCdx(path(name)).pipe(map(fields), collect()), wanted, name);
    t.strictSame(await payloads(readCdx(path(name), { splitSize: 1000 })), { texts: bodies, damage: [] }, name);
  }
});

t.test('ZipNum is read once, by its blocks or its summary', async (t) => {
  const blocks = entries.map(({ line }) => gzipSync(`${line}\n`));
  let offset = 0;
  const summary = blocks.map(
    ({ length }, at) => `${entries[at].key}\tpart\t${(offset += length) - length}\t${length}\t${at}\n`,
  );
  const path = scratch(t, {
    'z/part.gz': Buffer.concat(blocks),
    'z/all.idx': summary.join(''),
    'z/.some.idx': summary[3] + summary[4] + summary[9],
    'c/a.warc.gz': bytes,
  });
  const read = async (name) => (await payloads(readCdx(path(name), { archives: path() }))).texts;
  for (const name of ['z', 'z/all.idx', 'z/part.gz']) t.strictSame(await read(name), bodies, name);
  t.strictSame(await read('z/.some.idx'), [bodies[3], bodies[4], bodies[9]]);
});

t.test('bad lines and wrong offsets are damage', async (t) => {
  const at = (index, offset) => entries[index].line.replace(/\d+ a.warc.gz$/, `${offset} a.warc.gz`);
  const cut = entries[1].line.split(' ').slice(0, 9).join(' ');
  const shortLength = entries[5].line.replace(/- - \d+/, '- - 20');
  const lines = [LEGEND, cut, at(2, 7), at(3, 0), at(4, 1e9), shortLength];
  const path = scratch(t, { 'a.warc.gz': bytes, i: lines.join('\n'), text: 'some\nwords\n' });
  const { texts, damage } = await payloads(readCdx(path('i')));
  t.strictSame(texts, [bodies[5]]);
  t.match(damage, [
    { file: path('i'), offset: LEGEND.length + 1, cause: /^line 2: .* 9 fields/ },
    { file: 'a.warc.gz', offset: 7 },
    { offset: 0, cause: /no capture of http:..example.com.3/ },
    { offset: 1e9, cause: /ends before/ },
  ]);
  await t.rejects(readCdx(path('text')).pipe(count()).run(), /text is not a CDX or CDXJ index/);
  await t.rejects(readCdx(path('a.warc.gz')).pipe(count()).run(), /read it with readWarc/);
});

t.test('an archive is needed only for payloads, and only inside the archives', async (t) => {
  const path = scratch(t, { 'a.warc.gz': bytes, 'in/seven': linesAs((e) => `${e.key} ${e.url} text/html 200 - 99`) });
  for (const name of ['gone.warc.gz', '../a.warc.gz', path('a.warc.gz'), 'x/../../a.warc.gz', '..']) {
    const index = scratch(t, { i: cdx.replaceAll('a.warc.gz', name) })('i');
    const records = readCdx(index, { archives: path('in') });
    t.equal(
      await records.pipe(
        filter((r) => r.status === 200),
        count(),
      ),
      60,
    );
    await t.rejects(payloads(records), { code: 'NO_ARCHIVE', message: /--archives/ }, name);
  }
  await t.rejects(payloads(readCdx(path('in/seven'))), /seven gives no file name and offset/);
});

t.test('plain WARC, ARC and large records, with and without lengths, local and remote, past a shuffle', async (t) => {
  const mixed = [noise(10, 1), noise(20 << 20, 2), noise(300_000, 3), Buffer.alloc(0)];
  const arc = (url, body) => {
    const block = httpResponse(body);
    return Buffer.concat([
      Buffer.from(`${url} 0.0.0.0 20240501120000 text/html ${block.length}\n`),
      block,
      Buffer.from('\n'),
    ]);
  };
  const [plain, stored] = [(each) => each, (each) => gzipSync(each, { level: 0 })];
  const kinds = {
    gzip: { pack: stored },
    plain: { pack: plain },
    arc: { pack: plain, record: arc },
    arcGzip: { pack: stored, record: arc },
  };
  const sha = (each) => createHash('sha1').update(each).digest('hex');
  for (const [kind, options] of sample(Object.entries(kinds), 1)) {
    const made = indexedArchive(mixed, options);
    const path = scratch(t, { 'a.warc.gz': made.bytes, known: made.cdx, unknown: wget(made.entries) });
    const server = await serveRanges({ '/a.warc.gz': made.bytes });
    t.teardown(server.close);
    for (const [index, archives] of [
      ['known', path()],
      ['unknown', path()],
      ['known', server.url],
      ['unknown', server.url],
    ]) {
      const sums = await readCdx(path(index), { archives }).pipe(
        sortBy((r) => r.url),
        loadPayloads(),
        map(async (r) => sha(await r.bytes())),
        collect(),
      );
      t.strictSame(sums, mixed.map(sha), `${kind}, ${index}, ${archives}`);
    }
  }
});

t.test('near ranges merge, far ones overlap, and the order is kept', async (t) => {
  const pages = Array.from({ length: 200 }, (_, at) => noise(10_000, at));
  const made = indexedArchive(pages);
  const far = made.entries.filter((_, at) => at % 10 === 0).reverse();
  const path = scratch(t, { all: made.cdx, far: linesAs((e) => e.line, far), lengthless: wget(far) });
  const fetched = async (work) => {
    const server = await serveRanges({ '/b/a.warc.gz': made.bytes }, 20);
    t.teardown(server.close);
    return { result: await work(server.url), ...server.seen };
  };
  const read = (name) => (url) => payloads(readCdx(path(name), { archives: `${url}/b` }), 'hex');
  const hex = pages.map((page) => page.toString('hex'));
  const all = await fetched(read('all'));
  t.ok(String(all.result.texts) === String(hex));
  t.equal(all.bytes, made.bytes.length);
  t.ok(all.requests < 10, `${all.requests} requests`);
  const some = await fetched(read('far'));
  t.ok(String(some.result.texts) === String(hex.filter((_, at) => at % 10 === 0).reverse()));
  t.equal(
    some.bytes,
    far.reduce((sum, { length }) => sum + length, 0),
  );
  t.ok(some.mostAtOnce > 1);
  const lengthless = await fetched(read('lengthless'));
  t.ok(lengthless.bytes < made.bytes.length / 2, `${lengthless.bytes} bytes without lengths`);
  const one = await fetched((url) =>
    readCdx(path('all'), { archives: [`${url}/a`, `${url}/b`] }).pipe(loadPayloads(), take(1)),
  );
  t.ok(one.result.length === 1 && one.bytes < 150_000);
  await t.rejects(
    fetched((url) => payloads(readCdx(path('far'), { archives: url }))),
    { code: 'NO_ARCHIVE' },
  );
});

t.test('commands take indexes', async (t) => {
  const many = `${LEGEND}\n${linesAs((e) => e.line).repeat(30)}`;
  const path = scratch(t, { 'both/a.warc.gz': bytes, 'both/a.cdx': cdx, 'only/index': gzipSync(cdxj(String)), many });
  const archives = ['--archives', path('both')];
  const rows = async (args, input) => jsonLines((await warcflow(['records', ...args], { input })).stdout);
  const wanted = await rows([path('both/a.warc.gz')]);
  t.equal(wanted.length, 60);
  for (const args of sample([[path('both')], [path('both/*')], [path('both/a.cdx')], [path('only'), ...archives]], 1)) {
    t.strictSame(await rows(args), wanted, args[0]);
  }
  t.strictSame(await rows(['-', ...archives], cdx), wanted);
  t.strictSame(await rows(['-'], bytes), wanted);
  t.strictSame(await rows([path('many'), '--workers', '2', ...archives]), Array(30).fill(wanted).flat());
  t.match(await warcflow(['extract', path('only')]), { code: 1, stderr: /a\.warc\.gz.*--archives/ });
});

t.test('each line of each corpus index leads to its record', needsCorpus, async (t) => {
  const counts = {};
  for (const name of readdirSync(corpusPath('cdx')))
    counts[name] = await readCdx(corpusPath('cdx', name)).pipe(count());
  t.strictSame(Object.values(counts), [171, 171, 3, 2, 151, 151]);
  const faults = [];
  for (const name of readdirSync(corpusPath('expected')).filter((each) => /\.cdxj?$/.test(each))) {
    const index = corpusPath('expected', name);
    const archive = name.replace(/(\.post)?\.cdxj?$/, '');
    const rows = existsSync(corpusPath('expected', `${archive}.jsonl`)) ? expectedRows(archive) : [];
    const records = await readCdx(index, { archives: corpusPath() })
      .pipe(loadPayloads(), collect())
      .run({ onDamage: ({ cause }) => faults.push(`${name}: ${cause}`) });
    const lines = readFileSync(index, 'utf8')
      .split('\n')
      .filter((line) => /^\S/.test(line));
    if (records.length !== lines.length) faults.push(`${name}: ${records.length} of ${lines.length}`);
    for (const { location, type } of records) {
      const row = rows.find(({ offset }) => offset === location.offset);
      if (row && row.type !== type) faults.push(`${name} at ${location.offset}: ${type}`);
    }
  }
  // These archives are cut inside the indexed capture.
  t.strictSame(
    faults.filter((fault) => !/^(space-in-url.arc|truncated-(last|only)-record)/.test(fault)),
    [],
  );
  t.match(faults[0], /ends inside a record/);
});
