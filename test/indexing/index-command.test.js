import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';

const LEGEND = ' CDX N b a m s k r M S V g';
const linesOf = (text) => String(text).split('\n').filter(Boolean);
const keysOf = (text) => linesOf(text).map((line) => line.split(' ')[0]);
const quiet = { onDamage() {}, onWarning() {} };
const page = (path, more) => responseRecord(`http://a.org/${path}`, 'hello', more);
const post = (path, body, headers) =>
  warcRecord({
    type: 'request',
    url: `http://a.org/${path}`,
    headers,
    block: `POST /${path} HTTP/1.1\r\nContent-Type: application/x-www-form-urlencoded\r\n\r\n${body}`,
  });

t.test('gives the reference indexes of the corpus', needsCorpus, async (t) => {
  const folder = scratch(t)();
  const cutShort = ['truncated-only-record.warc.gz', 'truncated-last-record.warc.gz', 'space-in-url.arc'];
  const names = readdirSync(corpusPath('expected')).filter((name) => /\.cdxj?$/.test(name));
  const mismatches = [];
  for (const name of names) {
    const archive = name.replace(/(\.post)?\.cdxj?$/, '');
    const records = wf.readWarc(corpusPath(archive.includes('.arc') ? 'arc' : 'warc', archive), { types: 'all' });
    const save = wf.saveAsCdx(join(folder, name), { sort: false, postKeys: name.includes('.post.') });
    await records.pipe(save).run(quiet);
    const expected = linesOf(readFileSync(corpusPath('expected', name)));
    // The reference indexes a record that is cut short, and loses the type of dns: records.
    if (cutShort.includes(archive)) expected.pop();
    const actual = linesOf(readFileSync(join(folder, name))).map((line) =>
      line.startsWith('dns:') ? line.replace(' "mime": "text/dns",', '').replace(' text/dns ', ' - ') : line,
    );
    const at = (actual.length > expected.length ? actual : expected).findIndex((_, i) => actual[i] !== expected[i]);
    if (at >= 0) mismatches.push({ name, actual: actual[at], expected: expected[at] });
  }
  t.ok(names.length > 60);
  t.same(mismatches, []);
});

t.test('sorts bytewise, and takes format and compression from the path', async (t) => {
  const records = ['urn:x:\u{1f600}', 'urn:x:\uff5e', 'http://b.org/', 'http://a.org/'].flatMap((url) =>
    ['\u{1f600}', '\uff5e'].map((end) => warcRecord({ type: 'resource', url: `${url}#${end}`, block: 'x' })),
  );
  const cwd = scratch(t, { 'a.warc': Buffer.concat(records) })();
  await warcflow(['index', 'a.warc', '-o', 'a.cdx.gz'], { cwd });
  const lines = linesOf(gunzipSync(readFileSync(join(cwd, 'a.cdx.gz'))));
  t.equal(lines[0], LEGEND);
  t.equal(lines.length, 9);
  t.same(
    lines,
    lines
      .map((line) => Buffer.from(line))
      .sort(Buffer.compare)
      .map(String),
  );
  t.notSame(lines, lines.toSorted());
  t.match((await warcflow(['index', 'a.warc', '--domain', 'b.org'], { cwd })).stdout, /^(org,b\)\/ \d{14} \{.*\n){2}$/);
  t.equal(await wf.readWarc(join(cwd, 'a.warc')).pipe(wf.saveAsCdx(join(cwd, 'parts/'))), 8);
  t.ok(readdirSync(join(cwd, 'parts')).some((name) => name.endsWith('.cdx')));
  t.throws(() => wf.toCdxStrings({ format: 'csv' }), /'cdx' or 'cdxj'/);
});

t.test('odd text breaks no line, and a missing digest is computed', async (t) => {
  const name = 'my é\ncrawl.warc';
  const record = page('a b\tc\u2028é"', { http: { headers: { 'Content-Type': 'text/x y' } } });
  const records = wf.readWarc(scratch(t, { [name]: record })(name));
  const [cdx] = await records.pipe(wf.toCdxStrings(), wf.collect());
  const fields = cdx.split(/\s/);
  t.equal(fields.length, 11);
  t.same([fields[5], fields[10]], ['VL2MMHO4YXUKFWV63YHTWSBM3GXKSQ2N', 'my%20é%0Acrawl.warc']);
  const [cdxj] = await records.pipe(wf.toCdxStrings({ format: 'cdxj' }), wf.collect());
  t.match(cdxj, /^[ -~]+$/);
  t.equal(JSON.parse(cdxj.split(' ').slice(2).join(' ')).filename, name);
  t.same(await records.pipe(wf.repartition(2), wf.toCdxStrings(), wf.collect()), [cdx]);
});

t.test('POST keys depend on neither order, filters nor splits', async (t) => {
  const id = (name) => ({ headers: { 'WARC-Record-ID': `<urn:${name}>` } });
  const archive = gzipEach([
    ...[post('before', 'n=1'), page('before')],
    ...[page('after'), post('after', 'n=2')],
    ...[page('same', id('lone')), post('same', 'n=3', { 'WARC-Concurrent-To': '<urn:far>' })],
    ...[page('between'), page('same', id('far'))],
  ]);
  const cwd = scratch(t, { 'a.warc.gz': archive })();
  const keyed = (path, n) => `${path}?__wb_method=post&n=${n}`;
  const expected = [keyed('before', 1), keyed('after', 2), 'same', 'between', keyed('same', 3)].map(
    (end) => `org,a)/${end}`,
  );
  const flags = ['--post-keys', '--no-sort', '--status', '200'];
  t.same(keysOf((await warcflow(['index', 'a.warc.gz', ...flags], { cwd })).stdout), expected);
  const output = join(cwd, 'a.cdxj');
  await wf.readWarc(join(cwd, 'a.warc.gz'), { splitSize: 150 }).pipe(wf.saveAsCdx(output, { postKeys: true }));
  t.same(keysOf(readFileSync(output)), expected.toSorted());
  t.match(await warcflow(['index', '-', '--post-keys'], { input: archive }), { code: 1, stderr: /read again/ });
});

t.test('what cannot be indexed is reported', async (t) => {
  const cwd = scratch(t, {
    'whole.warc.gz': gzipSync(Buffer.concat([page('1'), page('2')])),
    'dates.warc': Buffer.concat([page('1', { date: 'soon' }), page('2')]),
    'x/a.warc': page('1'),
    'y/a.warc': page('2'),
  })();
  const index = (...args) => warcflow(['index', ...args], { cwd });
  t.match(await index('whole.warc.gz'), { code: 1, stderr: /whole.warc.gz cannot be indexed.*warcflow filter/ });
  t.match(await index('dates.warc'), { code: 3, stdout: /^org,a\)\/2 .*\n$/, stderr: /soon.* is unreadable/ });
  for (const flags of [[], ['--no-sort', '--workers', '2']]) {
    t.match(await index('x', 'y', ...flags), { code: 0, stderr: /x.a.warc and y.a.warc are both a.warc/ });
  }
});

t.test('converts an index without its archives', async (t) => {
  const cdx = [
    'org,a)/ 20240501120000 http://a.org/ text/html 301 VL2MMHO4YXUKFWV63YHTWSBM3GXKSQ2N http://b.org/ - 9 0 x/a.warc',
    'org,a)/?__wb_method=post&n=1 20240501120000 http://a.org/ warc/revisit 200 - - - 9 9 x/a.warc',
    'org,a)/nowhere 20240501120000 http://a.org/nowhere text/html 200 - - - 9 - -',
  ];
  const cdxj =
    'org,a)/?__wb_method=post&n=1 20240501120000 {"url": "http://a.org/", "requestBody": "N=1", "method": "POST"}';
  const path = scratch(t, { 'a.cdx': [LEGEND, ...cdx].join('\n'), 'post.cdxj': cdxj });
  const linesIn = (name, format) => wf.readCdx(path(name)).pipe(wf.toCdxStrings({ format }), wf.collect());
  await wf.readCdx(path('a.cdx')).pipe(wf.saveAsCdx(path('b.cdxj')));
  t.same(await linesIn('b.cdxj', 'cdx'), cdx);
  t.same(await linesIn('post.cdxj', 'cdxj'), [cdxj]);
});

t.test('a resolved revisit has its own URL and time, and the location of its original', async (t) => {
  const headers = { 'WARC-Payload-Digest': 'sha1:VL2MMHO4YXUKFWV63YHTWSBM3GXKSQ2N' };
  const revisit = warcRecord({ type: 'revisit', url: 'http://a.org/2', date: '2025-01-01T00:00:00Z', headers });
  const cwd = scratch(t, { 'a.warc': page('1', { headers }), 'b.warc': revisit })();
  const { stdout } = await warcflow(['index', '.', '--resolve-revisits', '--format', 'cdx'], { cwd });
  const [, original, resolved] = linesOf(stdout).map((line) => line.split(' '));
  t.same(resolved, ['org,a)/2', '20250101000000', 'http://a.org/2', ...original.slice(3)]);
});
