import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';
import { names, page } from './support.js';

t.jobs = 3;
const ENGLISH = 'The library is open every day, and you can borrow books or ask us to find something in the archive.';
const FRENCH = 'La bibliothèque est ouverte tous les jours, et vous pouvez y emprunter des livres ou des cartes.';
const typed = (type, status) => ({ http: { status, headers: { 'Content-Type': type } } });
const on = (records, command, ...flags) => warcflow([command, '-', ...flags], { input: gzipEach(records) });

t.test('extract gives pages and WET text, and accounts for every other record', async (t) => {
  const html = `<title>Café</title><p>${FRENCH}`;
  const { code, stdout, stderr } = await on(
    [
      warcRecord({ type: 'warcinfo' }),
      responseRecord('http://a.test/latin', Buffer.from(html, 'latin1'), typed('text/html; charset=ISO-8859-1')),
      responseRecord('http://a.test/wide', Buffer.from(`\ufeff${html}`, 'utf16le')),
      warcRecord({ type: 'conversion', url: 'http://a.test/wet', block: ENGLISH }),
      warcRecord({ type: 'revisit', url: 'http://a.test/again', block: httpResponse('') }),
      page('gone', typed('text/html', 404)),
      responseRecord('http://b.test/', html),
    ],
    ...['extract', '--domain', 'a.test'],
  );
  const date = '2024-05-01T12:00:00Z';
  t.equal(code, 0);
  t.strictSame(jsonLines(stdout), [
    { url: 'http://a.test/latin', date, title: 'Café', text: FRENCH, language: 'fr' },
    { url: 'http://a.test/wide', date, title: 'Café', text: FRENCH, language: 'fr' },
    { url: 'http://a.test/wet', date, title: null, text: ENGLISH, language: 'en' },
  ]);
  t.match(stderr, /^read 7 records/);
  t.strictSame(stderr.trimEnd().split('\n').slice(1), [
    '  captures only: dropped 1 record of other types',
    '  valid pages only: dropped 1 record',
    '  revisits without a body: dropped 1 record',
    '  --domain: dropped 1 record',
    'wrote 3 rows',
  ]);
});

t.test('--status lifts the rule of status 200, unless --valid-pages asks for it', async (t) => {
  const pages = [page('ok'), page('gone', typed('text/html', 404))];
  const lifted = await on(pages, 'extract', '--status', '4xx', '--fields', 'Status,title', '-q');
  t.strictSame([lifted.stdout, lifted.stderr], ['{"status":404,"title":"gone"}\n', '']);
  t.strictSame(names((await on(pages, 'extract', '--status', '200,404', '--valid-pages')).stdout), ['ok']);
});

const MIXED = [
  responseRecord('http://www.a.test/en', ENGLISH, { date: '2005-10-10T00:00:00Z' }),
  responseRecord('http://b.test/fr', FRENCH, { date: '2007-06-30T23:59:59Z', ...typed('text/html', 404) }),
  responseRecord('http://aa.test/png', 'x', typed('image/png')),
];
for (const [flag, values, kept] of [
  ['valid-pages', [], ['en']],
  ['mime', ['image/*'], ['png']],
  ['status', ['4xx,500'], ['fr']],
  ['images', [], ['png']],
  ['domain', ['A.test'], ['en']],
  ['date', ['2005..2007-06'], ['en', 'fr']],
  ['url', ['http://b.test/fr'], ['fr']],
  ['url-pattern', ['(?i).*/[A-Z]{2,2}'], ['en', 'fr']],
  ['content', ['bibliothèque'], ['fr']],
  ['language', ['fra'], ['fr']],
]) {
  t.test(`--${flag} and its twin`, async (t) => {
    const keep = await on(MIXED, 'records', `--${flag}`, ...values);
    const drop = await on(MIXED, 'records', `--not-${flag}`, ...values);
    const others = ['en', 'fr', 'png'].filter((name) => !kept.includes(name));
    t.strictSame([names(keep.stdout), names(drop.stdout)], [kept, others]);
    t.match(drop.stderr, `--not-${flag}: dropped ${kept.length} record`);
  });
}

t.test('wrong usage exits 2 and names the mistake', async (t) => {
  for (const [args, message] of sample(
    [
      [['extrakt'], 'unknown command'],
      [['extract', '-', '--fields', 'titel'], 'titel is not a field'],
      [['extract', '-', '--language', 'xx'], '"xx"'],
      [['check', '-', '--workers', '0'], 'at least 1'],
      [['run', 'job.js', '--arg', 'input'], 'key=value'],
    ],
    2,
  )) {
    const { code, stderr } = await warcflow(args);
    t.match({ code, stderr }, { code: 2, stderr: message }, args.join(' '));
  }
  t.match(await warcflow(['extract', '--help']), { code: 0, stdout: /Examples:\n {2}warcflow extract/ });
});

t.test('check verifies digests only on request', async (t) => {
  const digested = (name, body) =>
    page(name, { headers: { 'WARC-Payload-Digest': `sha1:${createHash('sha1').update(body).digest('hex')}` } });
  const records = [digested('good', '<title>good</title>'), digested('bad', 'other')];
  t.match(await on(records, 'check'), { code: 0, stdout: '{"records":2,"damaged":0}' });
  t.match(await on(records, 'check', '--digests'), {
    code: 3,
    stdout: '{"records":2,"damaged":1}',
    stderr: `stdin at offset ${gzipSync(records[0]).length}: http://site.test/bad`,
  });
});

t.test('limits hold at their edge, and name their flag', async (t) => {
  const sized = (size) => responseRecord(`http://a.test/${size}`, 'x'.repeat(size));
  const payloads = await on([sized(1024), sized(1025)], 'extract', '--max-payload-size', '1KB');
  const [within, beyond] = jsonLines(payloads.stdout);
  t.equal(within.text.length, 1024);
  t.match(beyond, { url: 'http://a.test/1025', text: null, error: '--max-payload-size' });
  t.match(payloads.stderr, '1 error in reading');

  const padded = (size) => page(`${size}`, { headers: { Padding: 'x'.repeat(size - 160) } });
  const edge = padded(1000).indexOf('\r\n\r\n') + 4;
  const headers = await on([padded(1000), padded(1001), page('next')], 'records', '--max-header-size', `${edge}`);
  t.strictSame(names(headers.stdout), ['1000', 'next']);
  t.match(headers, { code: 3, stderr: '--max-header-size' });
});

t.test('run passes arguments and prints one object', async (t) => {
  const path = scratch(t, {
    'a=b.warc': page('a'),
    'c.warc': page('c'),
    'job.mjs': jobSource(`setInterval(() => {}, 1000);
      const urls = wf.readWarc(args.input).pipe(wf.map((record) => record.url.at(-1)));
      return { total: urls.pipe(wf.count()), names: urls.pipe(wf.collect()) };`),
    'bad.mjs': jobSource(`return wf.from([1]).pipe(wf.map(() => { throw new Error('my bug'); }), wf.count());`),
  });
  const good = await warcflow(['run', 'job.mjs', '--arg', 'input=a=b.warc', '--arg', 'input=c.warc'], { cwd: path() });
  t.strictSame([good.code, good.stdout], [0, '{"total":2,"names":["a","c"]}\n']);
  t.match(await warcflow(['run', path('bad.mjs')]), { code: 1, stderr: /my bug[^]*bad\.mjs:\d/ });
});
