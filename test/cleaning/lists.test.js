import { tmpdir } from 'node:os';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { FingerprintSet } from '../../build/lib/spill/fingerprint-set.js';
import { discardListed, keepListed } from '../../dist/index.js';
import { scratch } from '../support/scratch.js';
import { sidesOf } from './support.js';

const REASONS = {
  'https://www.bad.com/a': 'domain',
  'http://BAD.com:8080': 'domain',
  'http://xn--bcher-kva.de/': 'domain',
  'http://a.blog.host.org/': 'subdomain',
  'http://www.site.org/page#top': 'url',
  'http://notbad.com/': undefined,
  'http://host.org/': undefined,
  'https://site.org/page2': undefined,
};
const ROWS = Object.keys(REASONS).map((url) => ({ url }));
const ENTRIES = ['bad.com', 'bücher.de', 'blog.host.org', 'https://site.org/page'];
const PLAIN = `${ENTRIES.join('\n')}\n`;

async function reasonsBy(list, options) {
  const { rejected } = await sidesOf(ROWS, discardListed(list), options);
  return ROWS.map(({ url }) => rejected.find(({ item }) => item.url === url)?.reason);
}

t.test('a list gives the same result however it is saved', async (t) => {
  const files = {
    'plain.txt': PLAIN,
    'windows.txt': `\ufeff# A remark\r\n\r\n${ENTRIES.map((entry) => ` ${entry.replace('bad', 'BAD')} `).join('\r\n')}`,
    'wide.txt': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
    'latin.txt': Buffer.from(PLAIN, 'latin1'),
    'packed.gz': gzipSync(PLAIN),
    'table.csv': `Source;URL\n${ENTRIES.map((entry) => `notbad.com;"${entry}"\n`).join('')}`,
    'ranks.csv': ENTRIES.map((entry, at) => `${at},${entry}\n`).join(''),
    'mixed.txt': '127.0.0.1 localhost\n0.0.0.0 bad.com # why\n||bücher.de^\n*.blog.host.org\nsite.org/page/\n',
  };
  const path = scratch(t, { ...files, 'ut1/domains': ENTRIES.slice(0, 3).join('\n'), 'ut1/urls': 'site.org/page' });
  for (const name of [...Object.keys(files), 'ut1'])
    t.strictSame(await reasonsBy(path(name)), Object.values(REASONS), name);
  t.same((await sidesOf(ROWS, keepListed(path('plain.txt')))).kept, ROWS.slice(0, 5));
  t.equal((await sidesOf(ROWS, keepListed(path('plain.txt'), { entries: 'domain' }))).kept.length, 6);
});

t.test('a line that is no entry is a warning, and a list that is cut or has none an error', async (t) => {
  const path = scratch(t, {
    'odd.txt': `${PLAIN}what is this\n`,
    'none.txt': '# empty\n',
    'cut.gz': gzipSync(PLAIN).subarray(0, -12),
  });
  const warnings = [];
  t.strictSame(await reasonsBy(path('odd.txt'), { onWarning: (text) => warnings.push(text) }), Object.values(REASONS));
  t.match(warnings, [/odd.txt, line 5: .what is this. is not a domain or URL/]);
  await t.rejects(reasonsBy(path('none.txt')), /none.txt names no domain or URL/);
  await t.rejects(reasonsBy(path('cut.gz')), /cut.gz/);
  await t.rejects(reasonsBy(path('missing.txt')), /missing.txt/);
});

t.test('entries beyond the memory are found on disk', async (t) => {
  const [set, size] = [new FingerprintSet(0, tmpdir()), 1_100_000];
  for (let at = 0; at < size; at++) set.add(`site${at}.org`);
  const wrong = [];
  for (let at = 0; at < 2 * size; at += 211) if (set.has(`site${at}.org`) !== at < size) wrong.push(at);
  t.same(wrong, []);
});

t.test('a line blocks no more than it says, and what is not applied is a warning', async (t) => {
  const urls = 'a.org/ b.org/ b.org/page b.org/page/sub b.org/page?x b.org/pages c.org/ 1.2.3.4/'.split(' ');
  const rows = urls.map((url) => ({ url: `https://${url}` }));
  const ALL_OF_B = 'b.org/ b.org/page b.org/page/sub b.org/page?x b.org/pages';
  for (const [line, blocked, warning, name = 'list.txt'] of [
    ['b.org##.ad', '', /hides a part/],
    ['a.org,b.org#@#.ad', '', /hides a part/],
    ['a.org,~b.org#?#div:has(> .ad)', '', /hides a part/],
    ['@@||b.org^', '', /is an exception/],
    ['||b.org^$third-party', '', /only for some requests/],
    ['-ad-$image,domain=a.org|b.org', '', /only for some requests/],
    ['||a.org^$document,important', 'a.org/'],
    ['||b.org/page^', 'b.org/page b.org/page/sub b.org/page?x'],
    ['b.org/page/*', 'b.org/page b.org/page/sub'],
    ['https://b.org/page*', 'b.org/page b.org/page/sub b.org/page?x b.org/pages'],
    ['*://*.b.org/*', ALL_OF_B],
    ['b.org/*', ALL_OF_B],
    ['https://b.org/*/sub', '', /has a \*/],
    ['a.org,c.org', 'a.org/ c.org/'],
    ['x.org a.org  c.org # why', 'a.org/ c.org/'],
    ['1.2.3.4, a.org', 'a.org/ 1.2.3.4/'],
    ['https://a.org/ https://b.org/page,https://c.org', 'a.org/ b.org/page c.org/'],
    ['a.org reported by c.org', 'a.org/', /only the first/],
    ['a.org,c.org', 'a.org/', /only the first/, 'list.csv'],
  ]) {
    const warnings = [];
    const list = scratch(t, { [name]: `other.org\n${line}\n` })(name);
    const { kept } = await sidesOf(rows, keepListed(list), { onWarning: (text) => warnings.push(text) });
    t.equal(kept.map(({ url }) => url.slice('https://'.length)).join(' '), blocked, line);
    t.match(warnings.join('\n'), warning ?? /^$/, line);
  }
});
