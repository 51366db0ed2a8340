import t from '../support/tap.js';
import { collect, count, map, readWayback } from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { startCommonCrawl } from '../support/common-crawl.js';
import { listen } from '../support/http-server.js';
import { DIGEST } from '../support/indexed.js';

const TITLES = ['a', 'b', 'c', 'd', 'e'];
const CAPTURES = ['example.com', 'example.org'].flatMap((host) =>
  TITLES.map((name) => ({
    url: `https://${host}/${name}`,
    date: '2024-08-03T01:00:00Z',
    html: `<title>${name}</title>`,
  })),
);
const { collection, data } = await startCommonCrawl(t, CAPTURES, 2);
const options = { server: collection, archives: data.url, requestsPerSecond: 1000 };

t.test('a listing opens no archive, and may be empty', async (t) => {
  t.equal(await readWayback('example.org/*', options).pipe(count()), 5);
  t.equal(await readWayback('example.net/*', options).pipe(count()), 0);
  t.equal(data.requests.length, 0);
});

t.test('payloads come from the archives, for every page of the index', async (t) => {
  const flags = ['--wayback-server', collection, '--archives', data.url, '--requests-per-second', '1000'];
  const { stdout, code } = await warcflow(['extract', 'wayback:example.org/*', '--fields', 'url,title', ...flags]);
  t.same([code, jsonLines(stdout)], [0, TITLES.map((title) => ({ url: `https://example.org/${title}`, title }))]);
  t.ok(data.requests.every(({ headers }) => headers.range));
});

t.test('a line that names no archive is damage', async (t) => {
  const line = `org,example)/ 20240803010000 https://example.org/ text/html 200 ${DIGEST} 99\n`;
  const server = await listen(t, (_request, response) => response.end(line));
  const causes = [];
  const urls = readWayback('example.org', { ...options, server }).pipe(
    map(({ url }) => url),
    collect(),
  );
  t.same(await urls.run({ onDamage: ({ cause }) => causes.push(cause) }), []);
  t.match(causes, [/names no archive/]);
});

t.test('archives needs a server', async (t) => {
  t.throws(() => readWayback('example.org', { archives: data.url }), { code: 'USAGE' });
});
