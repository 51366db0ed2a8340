import { writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { keepDomains } from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { rowsIn } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';
import { names } from './support.js';

t.jobs = 3;

const CRAWL = gzipEach(
  ['https://www.a.org/1', 'http://xn--bcher-kva.de/2', 'http://nota.org/3'].map((url) => responseRecord(url, 'x')),
);

function crawl(t, files) {
  const path = scratch(t, { 'in/a.warc.gz': CRAWL, ...files });
  const extract = (...flags) => warcflow(['extract', 'in', '--fields', 'url', ...flags], { cwd: path() });
  return { path, extract, kept: async (...flags) => names((await extract(...flags)).stdout).join('') };
}

t.test('lists as people save them, and their twins', async (t) => {
  const lists = {
    'plain.txt': 'a.org\nbücher.de',
    'windows.txt': Buffer.from('\ufeffOur seeds\r\n# why\r\n\r\n A.ORG \r\nhttps://Bücher.de/\r\n', 'utf16le'),
    'table.csv': 'Source;Domain\nnota.org;a.org\nnota.org;"bücher.de"\n',
    'notes.csv': 'note,domain\n"see\nnota.org\nto""o",a.org\n5" wide,bücher.de\n',
  };
  const { kept } = crawl(t, { ...lists, urls: 'http://a.org/1#top\nhttp://nota.org/\n' });
  for (const name of sample(Object.keys(lists), 1)) t.equal(await kept('--domain-list', name), '12', name);
  t.equal(await kept('--not-domain-list', 'plain.txt', '--workers', '2'), '3');
  t.equal(await kept('--url-list', 'urls'), '1');
  t.equal(await kept('--not-url-list', 'urls'), '23');
  t.equal(await kept('--domain-list', 'urls', '--domain-list', 'plain.txt'), '123');
  t.equal(await kept('--domain-list', new URL('plain.txt', (await startHttpServer(t, lists)).url).href), '12');
});

t.test('what cannot be a host is refused', async (t) => {
  const { extract } = crawl(t, {
    'odd.txt': 'a.org\nnot a host\n',
    'ok.txt': 'a.org',
    'cut.csv': 'id,host\n1,a.org\n"2,b.org\n',
  });
  t.match(await extract('--domain-list', 'cut.csv'), { code: 1, stderr: 'ends inside a quoted cell' });
  t.match(await extract('--domain-list', 'odd.txt'), { code: 2, stderr: /odd.txt, line 2: 'not a host'/ });
  t.match(await extract('--url-list', 'missing.txt'), { code: 1, stderr: 'missing.txt' });
  t.match(await extract('--domain-list', 'ok.txt', '-o', 'ok.txt', '--overwrite'), { code: 2, stderr: 'ok.txt' });
  for (const value of ['sites.txt', './lists/sites.csv', '/tmp/a.txt', '@sites'])
    t.throws(() => keepDomains(value), /--domain-list/, value);
  for (const value of [
    'a.org;b.org',
    'a.org|b.org',
    '"a.org"',
    'a..org',
    'https//a.org',
    'htp:/a.org',
    'a\\.org$',
    '<a>',
  ])
    t.throws(() => keepDomains(value), /is not a domain/, value);
  for (const value of ['org', 'localhost', 'a_b.org:80', 'a.org/robots.txt', 'http://localhost/', '::1', 'bücher.de'])
    t.doesNotThrow(() => keepDomains(value), value);
});

t.test('a run is not resumed with a list that has been edited', async (t) => {
  const { path, extract } = crawl(t, { 'in/b.warc.gz': CRAWL.subarray(0, -9), list: 'a.org\n' });
  const flags = ['--domain-list', 'list', '-o', 'out.jsonl', '--resume', '--on-damage', 'fail', '--spill-dir', '.'];
  t.match(await extract(...flags), { code: 1, stderr: 'kept 1 of 2 tasks' });
  writeFileSync(path('list'), 'nota.org\n');
  t.match(await extract(...flags), { stderr: /cannot resume.*filters/ });
});

t.test('a daemon goes on with a list that has been edited', fullOnly(), async (t) => {
  const { path } = crawl(t, { list: 'a.org\n' });
  const args = ['ingest', '--watch', 'in', '--once', '--state', 'state', '-o', 'out/', '--domain-list', 'list'];
  await warcflow([...args, '--text', 'x'], { cwd: path() });
  writeFileSync(path('list'), 'nota.org\n');
  writeFileSync(
    path('in/b.warc.gz'),
    gzipEach(['a.org/4', 'nota.org/5'].map((url) => responseRecord(`http://${url}`, 'x'))),
  );
  t.equal((await warcflow([...args, '--text', 'x'], { cwd: path() })).code, 0);
  t.same(
    rowsIn(path('out'))
      .map(({ url }) => url.at(-1))
      .sort(),
    ['1', '5'],
  );
});
