// Archives that are cut, damaged or oddly framed, as crawlers and downloads leave them.
import { gzipSync } from 'node:zlib';
import StreamZip from 'node-stream-zip';
import t from '../support/tap.js';
import { count, DamageError, readWarc } from '../../dist/index.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { readPages } from '../support/reading.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const ROWS = ['one', 'two', 'three'].map((name) => [`http://a.test/${name}`, `<p>Page ${name}`]);
const RECORDS = ROWS.map(([url, body]) => responseRecord(url, body));
const MEMBERS = RECORDS.map((record) => gzipSync(record));
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const edited = (record, ...change) => Buffer.from(record.toString('latin1').replace(...change), 'latin1');
const lengthened = (record, by) => edited(record, /(?<=Content-Length: )\d+/, (length) => Number(length) + by);
const read = (t, bytes) => readPages(scratch(t, { in: bytes })('in'));

function arcRecord(url, body, length = httpResponse(body).length) {
  return join(`${url} 192.0.2.1 20010203040506 text/html ${length}\n`, httpResponse(body), '\n');
}
const ARC_LEGEND = '1 0 Test\nURL IP-address Archive-date Content-type Archive-length\n';
const ARC_HEADER = `filedesc://a.arc 0.0.0.0 20010203040506 text/plain ${ARC_LEGEND.length}\n${ARC_LEGEND}\n`;

t.test('check and index name the file and offset of a cut, and exit with 3', async (t) => {
  const cwd = scratch(t, { 'cut.warc.gz': join(...MEMBERS).subarray(0, -30) })();
  for (const command of ['check', 'index']) {
    const { code, stderr } = await warcflow([command, 'cut.warc.gz'], { cwd });
    t.equal(code, 3);
    t.match(stderr, `cut.warc.gz at offset ${MEMBERS[0].length + MEMBERS[1].length}:`);
  }
});

t.test('a last member cut at any byte ends the reading, with one report and the records before it', async (t) => {
  const sound = join(MEMBERS[0], MEMBERS[1]);
  const cuts = Array.from({ length: MEMBERS[2].length - 1 }, (_, at) => join(sound, MEMBERS[2].subarray(0, at + 1)));
  const at = scratch(t, { ...cuts });
  const outcomes = new Set();
  for (const name of Object.keys(cuts)) {
    const { rows, damage } = await readPages(at(name));
    outcomes.add(JSON.stringify([rows, damage.map(({ offset }) => offset)]));
  }
  t.same([...outcomes], [JSON.stringify([ROWS.slice(0, 2), [sound.length]])]);
});

t.test('reading resumes at the member after a destroyed one', async (t) => {
  const { rows, damage } = await read(t, join(MEMBERS[0], Buffer.from(MEMBERS[1]).fill(0xff, 20, 60), MEMBERS[2]));
  t.same(rows, [ROWS[0], ROWS[2]]);
  t.same([damage.length, damage[0].offset], [1, MEMBERS[0].length]);
});

t.test('an unreadable header is skipped and counted, or fails the run, as the user chooses', async (t) => {
  const path = scratch(t, { in: gzipEach(RECORDS.with(1, edited(RECORDS[1], /Length: \d+/, 'Length: many'))) })('in');
  const skipped = await warcflow(['check', path]);
  t.same([skipped.code, JSON.parse(skipped.stdout)], [3, { records: 2, damaged: 1 }]);
  t.equal((await warcflow(['check', path, '--on-damage', 'fail'])).code, 1);
  await t.rejects(readWarc(path).pipe(count()).run({ onDamage: 'fail' }), DamageError);
});

t.test('a length that is off by one loses nothing, and gives a warning', async (t) => {
  for (const by of [1, -1]) {
    const path = scratch(t, { in: join(...RECORDS.with(1, lengthened(RECORDS[1], by))) })('in');
    const { code, stdout, stderr } = await warcflow(['extract', path, '--fields', 'text']);
    t.same([code, jsonLines(stdout).map(({ text }) => text)], [0, ['Page one', 'Page two', 'Page three']]);
    t.match(stderr, `warning: ${path} at offset ${RECORDS[0].length}:`);
  }
});

t.test('a draft version with bare line feeds and slipping lengths is read, with warnings', async (t) => {
  const old = ROWS.map(([url, body]) => {
    const block = `HTTP/1.1 200 OK\nContent-Type: text/html\n\n${body}`;
    const fields = `WARC-Type: response\nWARC-Target-URI: ${url}\nWARC-Date: 2009-02-03T04:05:06-0800`;
    return `WARC/0.18\n${fields}\nContent-Length: ${block.length + 1}\n\n${block}\n\n`;
  });
  const input = gzipSync(old.join(''));
  const { code, stdout, stderr } = await warcflow(['extract', '-', '--fields', 'url,text'], { input });
  t.same([code, jsonLines(stdout)], [0, ROWS.map(([url, body]) => ({ url, text: body.slice(3) }))]);
  const plain = await warcflow(['check', '-'], { input: old.join('') });
  t.match(stderr + plain.stderr, /warning: /);
});

t.test('HTTP headers may end in bare line feeds, or never end, and the next record stays apart', async (t) => {
  const blocks = ['HTTP/1.1 200 OK\nServer: x\n\nbody', 'HTTP/1.1 200 OK\nServer: x'];
  const { rows, damage } = await read(
    t,
    join(...blocks.map((block) => warcRecord({ url: 'http://a.test/', block })), RECORDS[0]),
  );
  t.same([rows.map(([, body]) => body), damage], [['body', '', ROWS[0][1]], []]);
});

t.test('angle brackets around a target URI reach neither the URL nor the link graph', async (t) => {
  const input = responseRecord('<http://a.test/dir/>', '<a href="next">Next</a>');
  const { stdout } = await warcflow(['derive', 'webgraph', '-'], { input });
  t.match(jsonLines(stdout), [{ src: /^http:\/\/a.test\/dir\/$/, dest: /^http:\/\/a.test\/dir\/next$/ }]);
});

t.test('spaces in the URL of an ARC record belong to the URL', async (t) => {
  const url = 'http://a.test/annual report 2001.html';
  t.same(await read(t, join(ARC_HEADER, arcRecord(url, 'text'))), { rows: [[url, 'text']], damage: [] });
});

t.test('a file gzipped as a whole is read, and index says why it has no offsets', async (t) => {
  const path = scratch(t, { 'whole.warc.gz': gzipSync(join(...RECORDS)) })('whole.warc.gz');
  t.same(await readPages(path), { rows: ROWS, damage: [] });
  const { code, stderr } = await warcflow(['index', path]);
  t.equal(code, 1);
  t.match(stderr, /whole\.warc\.gz.* not compressed one by one.*warcflow filter/);
});

t.test('damaged records in one gzip member are told apart by URL and unpacked place', async (t) => {
  const parts = [ARC_HEADER, ...ROWS.map(([url, body], at) => arcRecord(url, body, at === 1 ? undefined : 150))];
  const { rows, damage } = await read(t, gzipSync(join(...parts)));
  const noteOf = (at) => `(at unpacked byte ${join(...parts.slice(0, at + 1)).length}); its URL is ${ROWS[at][0]}`;
  t.same([rows, damage.length], [[ROWS[1]], 2]);
  t.match(damage, [{ cause: noteOf(0) }, { cause: noteOf(2) }]);
});

t.test('blank lines and a version line inside a body do not end it', async (t) => {
  const body = 'first\r\n\r\n\r\nWARC/1.1\r\n\r\nlast\r\n\r\n';
  const { rows, damage } = await read(t, join(responseRecord('http://a.test/', body), RECORDS[0]));
  t.same([rows, damage], [[['http://a.test/', body], ROWS[0]], []]);
});

t.test('an ARC record that declares terabytes is damage, and the next one is read', async (t) => {
  const bytes = join(ARC_HEADER, arcRecord('http://a.test/vast', 'x', 2 ** 42), arcRecord(...ROWS[0]));
  const { rows, damage } = await read(t, bytes);
  t.same([rows, damage.length], [[ROWS[0]], 1]);
  t.match(damage[0].cause, /4398046511104 bytes; its URL is http:\/\/a.test\/vast$/);
});

t.test('a WACZ whose archives are deflated is read, and ours are stored', async (t) => {
  const at = scratch(t, { 'in.wacz': await zipOf({ 'archive/a.warc.gz': join(...MEMBERS) }, { compress: true }) });
  t.same(await readPages(at('in.wacz')), { rows: ROWS, damage: [] });
  await warcflow(['filter', at('in.wacz'), '-o', at('out.wacz')]);
  const zip = new StreamZip.async({ file: at('out.wacz') });
  const archives = Object.values(await zip.entries()).filter(({ name }) => name.startsWith('archive/'));
  await zip.close();
  t.same(
    archives.map(({ method }) => method),
    [0],
  );
});
