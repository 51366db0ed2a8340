import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { readPages } from '../support/reading.js';
import { scratch } from '../support/scratch.js';
import { at, page, PDF, QUIRKS, sha1, slipped } from './quirks.js';

const QUIET = { onWarning() {} };
const path = scratch(t, QUIRKS);
const fileOf = (t, records) => scratch(t, { 'a.warc': Buffer.concat(records) })('a.warc');
const rowsOf = (file, ...fields) =>
  wf.readWarc(file).pipe(wf.keepPages(), wf.pageRows({ fields }), wf.collect()).run(QUIET);
const column = async (file, field) => (await rowsOf(file, field)).map((row) => row[field]);
const each = (records, pick) => records.pipe(wf.map(pick), wf.collect()).run(QUIET);

t.test('a length that overruns loses nothing if the body is whole', async (t) => {
  const rows = ['o0', 'o1', 'o2'].map((name) => [at(name), page(name)]);
  for (const name of ['overruns.warc', 'overruns.warc.gz'])
    t.strictSame(await readPages(path(name)), { rows, damage: [] });

  const vouched = (path, body) => slipped(path, 40, 'no page', { 'WARC-Block-Digest': sha1(httpResponse(body)) });
  const unproven = [slipped('open', 40, '<html><p>Ki'), slipped('far', 600), vouched('refuted', 'other')];
  const read = await readPages(
    fileOf(t, [...unproven, vouched('proven', 'no page'), slipped('last', 0, 'x'.repeat(900))]),
  );
  t.strictSame([read.rows.map(([url]) => url), read.damage.length], [[at('proven'), at('last')], 3]);
});

t.test('HTML without a status is a page', async (t) => {
  t.strictSame(await column(path('statusless.warc'), 'title'), ['Donated', 'Bare', 'Oldest']);
  t.strictSame(await column(path('statusless.warc'), 'text'), Array(3).fill('Kiln notes'));
  t.strictSame(await column(path('statusless.arc'), 'title'), ['Untyped', 'Named', 'Close']);
  const records = wf.readWarc(path('statusless.warc'));
  t.equal(await records.pipe(wf.keepValidPages(), wf.count()), 3);
  t.equal(await records.pipe(wf.derive('webpages'), wf.count()), 3);
});

t.test('ARC lines with odd addresses and dates', async (t) => {
  const read = await each(wf.readWarc(path('lines.arc')), (record) => [record.url, record.timestamp]);
  t.strictSame(read, [
    [at('none'), '19980304050000'],
    ...['long', 'letters', 'swapped'].map((name) => [at(name), '19980304050607']),
    [at('hex'), null],
  ]);
});

t.test('binary data has no text, whatever its label', async (t) => {
  const noise = Buffer.from(Array.from({ length: 400 }, (_, n) => (n * 37 + 130) % 256));
  const bodies = [PDF, noise, gzipSync(page('a')), `\0\0\0\0${page('b')}`, 'A stray \x01 in text'];
  const file = fileOf(
    t,
    bodies.map((body) => responseRecord(at(''), body)),
  );
  t.strictSame(await column(file, 'text'), ['', '', '', 'Kiln notes', 'A stray \x01 in text']);
  t.equal((await column(file, 'language'))[0], 'und');
});

t.test('preformatted lines stay lines, and other links come on request', async (t) => {
  const body = `<meta http-equiv=Refresh content="3; URL='next'"><p>one\ntwo<pre>\ncone 6\r\n<b>cone 9 \n\n</b>cone 10</pre>
    <a href=a>A</a><map><area href=west alt=West></map><iframe src=inner></iframe>`;
  const file = fileOf(t, [responseRecord(at(''), body), responseRecord(at(''), '<frameset><frame src=menu>')]);
  const [row, frames] = await rowsOf(file, 'text', 'links', 'allLinks');
  t.equal(row.text, 'one two\ncone 6\ncone 9\ncone 10\nA');
  t.strictSame(row.links, [{ url: at('a'), text: 'A' }]);
  t.strictSame(
    row.allLinks.map(({ url }) => url),
    ['a', 'west', 'inner', 'next'].map(at),
  );
  t.strictSame(frames.allLinks, [{ url: at('menu'), text: '' }]);
});

t.test('the last Content-Type wins, and the charset that the crawler found beats a guess', async (t) => {
  const latin2 = Buffer.from(page('\xa9koda'), 'latin1');
  const typed = (...types) =>
    warcRecord({
      url: at(''),
      block: Buffer.concat([
        Buffer.from(`HTTP/1.1 200 OK\r\n${types.map((type) => `Content-Type: ${type}\r\n`).join('')}\r\n`),
        latin2,
      ]),
    });
  const identified = (body) =>
    responseRecord(at(''), body, { headers: { 'WARC-Identified-Payload-Type': 'text/html; charset="ISO-8859-2"' } });
  const file = fileOf(t, [
    typed('text/plain', 'text/html; charset=latin2'),
    typed('text/html; charset=latin2', 'text/html', '*/*'),
    typed('image/gif, text/html; charset=latin2'),
    identified(latin2),
    identified(page('Škoda')),
  ]);
  t.strictSame(await column(file, 'title'), Array(5).fill('Škoda'));
});

t.test('a partial capture is marked, counted, and not saved as if it were whole', async (t) => {
  const file = path('partial.warc.gz');
  const reasons = [null, 'time', null, 'range', 'short', null, 'short', null, null];
  t.strictSame(await each(wf.readWarc(file), (record) => record.truncated), reasons);

  const { stdout, stderr } = await warcflow(['derive', 'pdfs', file, '--files', path('saved/')]);
  t.strictSame(
    jsonLines(stdout).map((row) => row.truncated),
    reasons.slice(0, 7),
  );
  t.match(stderr, '4 captures truncated');
  const saved = readdirSync(path('saved'));
  t.equal(saved.filter((name) => name.endsWith('.pdf.partial')).length, 4);
  const whole = saved.filter((name) => name.endsWith('.pdf'));
  t.strictSame(
    whole.map((name) => readFileSync(path('saved', name), 'latin1').trim()),
    [PDF.trim(), PDF.trim()],
  );

  await wf
    .readWarc(file)
    .pipe(wf.summarize(), wf.saveAsReport(path('report.html')))
    .run(QUIET);
  t.match(readFileSync(path('report.html'), 'utf8').replace(/<[^>]*>/g, ' '), /Truncated\s+4\b/);
});

t.test('a resolved revisit keeps its own answer', async (t) => {
  const body = gzipSync(page('Shell'));
  const headers = { 'WARC-Payload-Digest': sha1(body) };
  const http = { headers: { 'Content-Type': 'text/html', 'Content-Encoding': 'gzip', Location: '/old' } };
  const revisit = (name, answer) =>
    warcRecord({ type: 'revisit', url: at(name), headers, block: answer ? httpResponse('', answer) : '' });
  const records = [
    responseRecord(at('first'), body, {
      http,
      headers: { ...headers, 'WARC-Block-Digest': sha1(httpResponse(body, http)) },
    }),
    revisit('moved', { status: 302, headers: { Location: '/new', 'Transfer-Encoding': 'chunked' } }),
    revisit('gone', { status: 404 }),
    revisit('same', { status: 304 }),
    revisit('bare'),
  ];
  const path = scratch(t, { 'a.warc.gz': gzipEach(records), 'whole.warc.gz': gzipSync(Buffer.concat(records)) });
  await wf.readWarc(path('a.warc.gz')).pipe(wf.saveAsCdx(path('a.cdxj')));
  await wf.readWarc(path('a.warc.gz')).pipe(wf.resolveRevisits(), wf.saveAsWarc(path('out.warc.gz')));
  const answers = [
    [200, '/old'],
    [302, '/new'],
    [404, undefined],
    [200, '/old'],
    [200, '/old'],
  ];
  const expected = ['first', 'moved', 'gone', 'same', 'bare'].map((name, n) => [
    at(name),
    ...answers[n],
    page('Shell'),
  ]);
  const describe = async (record) => [
    record.url,
    record.status,
    record.httpHeaders.get('Location'),
    String(await record.bytes()),
  ];
  for (const name of ['a.warc.gz', 'whole.warc.gz', 'a.cdxj', 'out.warc.gz']) {
    const resolved = wf.readArchives(path(name)).pipe(wf.resolveRevisits(), wf.repartition(2), wf.checkDigests());
    t.strictSame(
      (await resolved.pipe(wf.map(describe), wf.collect()).run({ onDamage: 'fail' })).sort(),
      expected.toSorted(),
      name,
    );
  }
});

t.test('a digest that cannot be verified is neither damage nor a pass', async (t) => {
  const file = fileOf(t, [
    responseRecord(at(''), 'a', { headers: { 'WARC-Payload-Digest': `blake3:${'1'.repeat(64)}` } }),
    warcRecord({
      url: 'gemini://pottery.test/',
      block: '20 text/gemini\r\nKiln',
      headers: { 'Content-Type': 'application/gemini; msgtype=response', 'WARC-Payload-Digest': sha1('Kiln') },
    }),
    responseRecord(at(''), 'a', { headers: { 'WARC-Payload-Digest': sha1('a') } }),
  ]);
  const { code, stdout, stderr } = await warcflow(['check', file, '--digests']);
  t.strictSame([code, JSON.parse(stdout)], [0, { records: 3, damaged: 0, unchecked: 2 }]);
  t.match(stderr, '2 digests unchecked');
});

t.test('the records of a WAT file are read like captures, and other metadata is not', async (t) => {
  const metadata = (block) =>
    warcRecord({ type: 'metadata', url: at(''), block, headers: { 'Content-Type': 'application/json' } });
  const blocks = ['{"Container":{},"Envelope":{}}', '{ "Envelope": {} }'];
  const file = fileOf(t, [...blocks, '{"outlinks":[]}'].map(metadata));
  t.strictSame(await each(wf.readWarc(file).pipe(wf.derive('json')), (row) => row.content), blocks);
  t.equal(await wf.readWarc(file, { types: 'response' }).pipe(wf.count()), 0);
  t.match((await warcflow(['filter', file, '--with-requests', '-o', `${file}.gz`])).stderr, /wrote [23] records/);
});
