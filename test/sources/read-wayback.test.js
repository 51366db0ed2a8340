import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, count, loadPayloads, map, readWayback, sortBy } from '../../dist/index.js';
import { DIGEST, listen } from '../support/indexed.js';

const STATUSES = [200, 302, 404, 503];
const LINES = STATUSES.map(
  (s) => `com,example)/${s} 20200102030405 http://example.com/${s}?a=b text/html ${s} ${DIGEST} 99\n`,
);

async function wayback(t, paging, { lines = LINES, date = 'Thu, 02 Jan 2020 03:04:05 GMT' } = {}) {
  const asked = [];
  const server = await listen(({ url }, response) => {
    asked.push(url);
    const query = new URL(url, 'http://127.0.0.1').searchParams;
    const status = /^\/web\/20200102030405id_\/http:\/\/example.com\/(\d+)\?a=b$/.exec(url)?.[1];
    if (status) {
      response.writeHead(Number(status), {
        ...{ 'Memento-Datetime': date, Server: 'replay', 'Content-Type': 'text/html', 'Content-Encoding': 'gzip' },
        ...{ 'X-Archive-Orig-Server': 'origin', 'X-Archive-Orig-Transfer-Encoding': 'chunked' },
        ...(status === '302' && { Location: '/web/20200102030405id_/http://example.com/new' }),
      });
      return response.end(gzipSync(`body ${status}`));
    }
    if (!url.startsWith('/cdx/search/cdx?')) return response.writeHead(404).end();
    if (paging === 'none') return response.end(lines.join(''));
    if (paging === 'pages') return response.end(query.has('showNumPages') ? '5\n' : ['', ...lines][query.get('page')]);
    if (query.has('showNumPages')) return response.writeHead(400).end();
    const isResumed = query.get('resumeKey') === 'com,example)/ 2020!';
    response.end(isResumed ? lines.slice(1).join('') : `${lines[0]}\ncom%2Cexample%29%2F+2020%21\n`);
  });
  t.teardown(server.close);
  const read = (options) => readWayback('example.com', { server: server.url, requestsPerSecond: 1000, ...options });
  return { asked, read, url: server.url };
}

for (const paging of ['pages', 'keys', 'none']) {
  t.test(`lists captures with paging by ${paging}, and replays none`, async (t) => {
    const { asked, read } = await wayback(t, paging);
    const records = read({ matchType: 'domain', from: 2019, to: '2020-03-01' });
    t.strictSame(
      await records.pipe(
        map((r) => r.status),
        collect(),
      ),
      STATUSES,
    );
    t.strictSame(
      asked.filter((url) => !url.includes('?url=example.com&matchType=domain&from=2019&to=20200301&')),
      [],
    );
  });
}

t.test('redirects and errors are captures, fetched once, before or after a shuffle', async (t) => {
  const { asked, read } = await wayback(t, 'none');
  const view = async (r) => [
    r.status,
    String(await r.bytes()),
    r.httpHeaders.get('server'),
    r.httpHeaders.get('location') ?? null,
  ];
  const wanted = STATUSES.map((s) => [s, `body ${s}`, 'origin', s === 302 ? 'http://example.com/new' : null]);
  const sorted = sortBy((r) => r.url);
  t.strictSame(await read().pipe(sorted, loadPayloads(), map(view), collect()), wanted);
  t.strictSame(await read().pipe(loadPayloads(), sorted, map(view), collect()), wanted);
  t.equal(asked.filter((url) => url.startsWith('/web')).length, 8);
});

t.test('a capture that is withheld, or replaced by another, is damage', async (t) => {
  const lines = [LINES[0], LINES[0].replace('?a=b', '/../../../../x')];
  const { asked, read } = await wayback(t, 'none', { lines, date: 'Fri, 03 Jan 2020 00:00:00 GMT' });
  const causes = [];
  t.equal(
    await read()
      .pipe(loadPayloads(), count())
      .run({ onDamage: ({ cause }) => causes.push(cause) }),
    0,
  );
  t.match(causes, [/the one of 2020-01-03/, /answered 404/]);
  t.ok(asked.includes('/web/20200102030405id_/http://example.com/x'));
});

t.test('the rate holds requests back', async (t) => {
  const { asked, read } = await wayback(t, 'none');
  await read().pipe(count());
  asked.length = 0;
  await t.rejects(
    read({ requestsPerSecond: 0.001 })
      .pipe(count())
      .run({ signal: AbortSignal.timeout(100) }),
  );
  t.strictSame(asked, []);
});

t.test('wrong options and wrong servers are named', async (t) => {
  const { read, url } = await wayback(t, 'none', { lines: ['<html>\n'] });
  for (const options of [{ matchType: 'all' }, { from: 'May' }, { requestsPerSecond: 0 }, { server: 'nowhere' }]) {
    t.throws(() => read(options), { code: 'USAGE' });
  }
  await t.rejects(read().pipe(count()).run(), /did not answer with index lines/);
  await t.rejects(
    read({ server: `${url}/other` })
      .pipe(count())
      .run(),
    /not a CDX server/,
  );
});
