import { once } from 'node:events';
import t from '../support/tap.js';
import { collect, discardText, grep, keepText, map, parallelize, readWarc } from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jsonLines, startWarcflow, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { names, needs, onTerminal } from './support.js';

t.jobs = 3;

const CRAWL = gzipEach([
  responseRecord('http://site.test/a', '<p>A <b>caf</b>&eacute; here</p><p>CAFÉ (C++)</p>'),
  responseRecord('http://site.test/b', '<script>café</script><p class="café">tea \u009b2J</p>'),
]);
const matches = async (pattern, text, options) =>
  parallelize([{ text }]).pipe(
    grep(pattern, options),
    map(({ before, match, after }) => `${before}[${match}]${after}`),
    collect(),
  );

t.test('patterns', async (t) => {
  const bare = { context: 0 };
  t.same(await matches('(?i)é', 'É e\u0301', bare), ['[É]', '[é]'], 'composed or not');
  t.same(await matches('\\bcafé\\b', 'cafés café.', { context: 1 }), [' [café].']);
  t.same(await matches('^b$', 'a\nb\nab', bare), ['[b]']);
  t.same(await matches('x*', 'axxb', bare), ['[xx]'], 'no empty match');
  t.same(await matches('a\\-b\\@c', 'a-b@c', bare), ['[a-b@c]']);
  t.same(await matches('(?i)a.', '(?i)a. ab', { ...bare, fixed: true }), ['[(?i)a.]']);
  t.same(await matches(/A/y, 'bab', { ...bare, ignoreCase: true }), ['[a]']);
  t.same(await matches('x', '😀😀x😀😀', { context: 3 }), ['😀[x]😀'], 'no half of a character');
  t.throws(() => grep('C++'), /C\+\+ is not a regular expression/);
  t.throws(() => keepText(''), /not empty/);
});

t.test('grep and --text search the text, and --content the markup', async (t) => {
  const path = scratch(t, { 'a.warc.gz': CRAWL });
  const run = async (...args) => (await warcflow([...args, path('a.warc.gz')])).stdout;
  const place = { url: 'http://site.test/a', date: '2024-05-01T12:00:00Z' };
  t.strictSame(jsonLines(await run('grep', '-i', 'café')), [
    { ...place, before: 'A ', match: 'café', after: ' here CAFÉ (C++)' },
    { ...place, before: 'A café here ', match: 'CAFÉ', after: ' (C++)' },
  ]);
  t.match(await run('grep', '-F', '(C++)', '--format', 'csv'), /^url,date,before,match,after\r?\n.*,\(C\+\+\),/);
  t.same(names(await run('extract', '--text', '(?i)a CAFÉ')), ['a']);
  t.same(names(await run('extract', '--not-text', 'café')), ['b']);
  t.same(names(await run('extract', '--content', 'café')), ['b']);
  t.match(await run('extract', '--help'), /--content.*?caf&eacute;.*?--text/s);
  t.match(await readWarc(path('a.warc.gz')).pipe(discardText([/tea/, 'x']), collect()), [place]);
  await warcflow(['index', path('a.warc.gz'), '-o', path('a.cdxj')]);
  t.same(names((await warcflow(['grep', 'tea', path('a.cdxj')])).stdout), ['b'], 'through an index');
});

t.test('matches come out while standard input stays open', async (t) => {
  const { child, finished } = startWarcflow(['grep', 'tea', '-']);
  t.teardown(() => child.kill('SIGKILL'));
  child.stdin.write(CRAWL);
  t.same(names(await once(child.stdout, 'data')), ['b']);
  child.stdin.end();
  t.equal((await finished).code, 0);
});

t.test('a terminal gets the match in colour, and no control character of the page', needs('script'), async (t) => {
  const args = ['grep', 'tea', scratch(t, { 'a.warc.gz': CRAWL })(), '-q'];
  t.match(await onTerminal(args), ': ESC[1;31mteaESC[0m \\x9b2J');
  t.equal(await onTerminal(args, { NO_COLOR: '1' }), 'http://site.test/b 2024-05-01: tea \\x9b2J\r\n');
  t.match(await onTerminal([...args, '--format', 'jsonl']), /^\{"url"/);
});
