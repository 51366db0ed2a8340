import { readdirSync, readFileSync, rmSync } from 'node:fs';
import t from '../support/tap.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { fullOnly } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { crawl, hostileArchive, sectionText, tableOf } from './support.js';

t.test('standard input gives totals, a timeline and duplicates', async (t) => {
  const { code, stdout: html, stderr } = await warcflow(['report', '-'], { input: gzipEach(crawl()) });
  t.equal(code, 0);
  t.match(stderr, 'wrote a report on 161 captures');
  t.match(
    sectionText(html, 'totals'),
    /Captures161\sPages120\sDistinct URLs152\sDomains40\sCrawled2024-01-10 to 2024-03-28/,
  );
  const bars = new Map(tableOf(html, 'time'));
  t.same([bars.get('2024-02-12'), bars.get('Far earlier (1970-01-01)')], [0, 1]);
  t.equal(
    [...bars.values()].reduce((a, b) => a + b),
    161,
  );
  t.same(tableOf(html, 'language'), [
    ['en English', 90],
    ['de German', 30],
    ['Total', 120],
  ]);
  t.match(sectionText(html, 'digest'), /80 captures repeat an earlier payload.*1 capture as a revisit/);
  t.match(tableOf(html, 'digest')[0], [/^Site (\d+)http:\/\/www.site\1.org\/0$/, 5]);
  t.match(sectionText(html, 'url'), '9 captures repeat an earlier URL');
});

t.test('workers and spilling change no byte', fullOnly(), async (t) => {
  const part = (file) =>
    Array.from({ length: 2500 }, (_, n) => responseRecord(`http://d${n}.org/${file % 2}`, `<title>${n % 900}</title>`));
  const files = [0, 1, 2].map((file) => [`in/${file}.warc`, Buffer.concat(part(file)).subarray(0, -20)]);
  const path = scratch(t, Object.fromEntries(files));
  const one = await warcflow(['report', path('in'), '--workers', '1']);
  const many = await warcflow(['report', path('in'), '--workers', '3', '--memory', '1MB']);
  t.same([one.code, many.code], [3, 3]);
  t.equal(many.stdout, one.stdout);
  t.same(tableOf(one.stdout, 'domain').slice(-2), [
    ['2,484 others', 7452],
    ['Total', 7497],
  ]);
});

t.test('damage is listed; a failed run publishes nothing; existing output is kept', async (t) => {
  const path = scratch(t, { 'cut.warc.gz': hostileArchive() });
  const args = ['report', path('cut.warc.gz'), '-o', path('x.html')];
  t.match(await warcflow([...args, '--on-damage', 'fail']), { code: 1, stderr: /^warcflow: damaged input/ });
  t.same(readdirSync(path()), ['cut.warc.gz']);
  const { code, stderr } = await warcflow(args);
  t.equal(code, 3);
  const [, place, cause] = /^damaged: (.* at offset \d+): (.*)/m.exec(stderr);
  t.ok(sectionText(readFileSync(path('x.html'), 'utf8'), 'damage').includes(place + cause));
  t.match(await warcflow(args), { code: 1, stderr: /^warcflow: .*x.html exists/ });
  t.equal((await warcflow([...args, '--overwrite'])).code, 3);
});

t.test('an empty report says why', async (t) => {
  const why = async (input, ...flags) =>
    sectionText((await warcflow(['report', '-', ...flags], { input })).stdout, 'empty');
  t.match(await why(gzipEach(crawl()), '--domain', 'none.test'), /filters dropped every capture.*--domain dropped 161/);
  t.match(await why(warcRecord({ type: 'warcinfo' })), 'only other records');
  t.match(await why(''), 'holds no records');
});

t.test('an index gives the same tables, and most of them without its archives', fullOnly(), async (t) => {
  const path = scratch(t, { 'a.warc.gz': gzipEach(crawl().slice(0, -1)) });
  await warcflow(['index', path('a.warc.gz'), '-o', path('a.cdxj')]);
  const tables = ({ stdout }, ids) => ids.map((id) => tableOf(stdout, id));
  const inIndex = ['time', 'domain', 'mime', 'status'];
  const all = [...inIndex, 'language', 'digest', 'url'];
  const direct = await warcflow(['report', path('a.warc.gz')]);
  t.same(tables(await warcflow(['report', path('a.cdxj')]), all), tables(direct, all));
  rmSync(path('a.warc.gz'));
  const alone = await warcflow(['report', path('a.cdxj')]);
  t.match(alone, { code: 0, stderr: /warning: .*lacks languages and titles.*a\.warc\.gz/ });
  t.same(tables(alone, inIndex), tables(direct, inIndex));
  t.match(sectionText(alone.stdout, 'language'), '120 indexed captures could not be read');
  t.equal((await warcflow(['report', path('a.cdxj'), '--archives', path()])).code, 1);
});
