import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { collect, map, readWarc } from '../../dist/index.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, startWarcflow, warcflow } from '../support/cli.js';
import { startCommonCrawl } from '../support/common-crawl.js';
import { listen } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';

t.jobs = 2;

const urlOf = (n) => `http://example.org/${n}`;
const pageOf = (n) => `<title>${n}</title>`;
const numbers = (length) => [...Array(length).keys()];
const line = (n, year = 2020, kind = 'text/html 200') =>
  `org,example)/${n} ${year}0101000000 ${urlOf(n)} ${kind} ${createHash('sha1').update(pageOf(n)).digest('hex')} 99\n`;
const REVISIT = 'warc/revisit -';

/** Lists its `lines`, and notes what it has `replayed`. `onReplay` may keep an answer back by giving true. */
async function wayback(t, lines) {
  const archive = { lines, replayed: [] };
  archive.url = await listen(t, ({ url }, response) => {
    if (url.startsWith('/cdx/search/cdx?')) return response.end(archive.lines.join(''));
    const [, year, n] = /^\/web\/(\d{4})\d+id_\/.*\/(\d+)$/.exec(url);
    archive.replayed.push(Number(n));
    if (archive.onReplay?.(Number(n))) return;
    const headers = { 'Memento-Datetime': new Date(year).toUTCString(), 'Content-Type': 'text/html' };
    response.writeHead(200, headers).end(pageOf(n));
  });
  archive.input = ['wayback:example.org/*', '--wayback-server', archive.url, '--requests-per-second', '5000'];
  return archive;
}

const rowsOf = async (...args) => jsonLines((await warcflow(args)).stdout);

t.test('a revisit that a server lists is the page that it replays', async (t) => {
  const archive = await wayback(t, [line(0, 2018), line(0, 2019), line(0, 2020, REVISIT), line(1, 2020, REVISIT)]);
  const { input } = archive;
  t.same(await rowsOf('count', ...input, '--by', 'status,mime'), [{ status: 200, mime: 'text/html', count: 4 }]);
  for (const filter of ['--status=200', '--valid-pages', '--mime=text/html', '--drop-unresolved']) {
    t.match(await rowsOf('count', ...input, filter, '--by', 'domain'), [{ count: 4 }], filter);
  }
  archive.replayed = [];
  const latest = await rowsOf('extract', ...input, '--url', urlOf(0), '--distinct', 'digest', '--fields', 'date,title');
  t.same(latest, [{ date: '2020-01-01T00:00:00Z', title: '0' }]);
  t.same(archive.replayed, [0, 0, 0], 'the revisits of other URLs are not fetched');
});

t.test('a revisit in an index counts as it does in its archive', async (t) => {
  const revisit = warcRecord({ type: 'revisit', url: urlOf(1), block: httpResponse('') });
  const first = gzipEach([responseRecord(urlOf(0), pageOf(0))]);
  const entry = (n, kind, offset) => line(n, 2024, kind).replace(' 99', ` - - - ${offset} a.warc.gz`);
  const path = scratch(t, {
    'warcs/a.warc.gz': Buffer.concat([first, gzipEach([revisit])]),
    'a.cdx': entry(0, 'text/html 200', 0) + entry(1, REVISIT, first.length),
  });
  const counting = ['--status', '200', '--by', 'status,mime'];
  for (const input of [[path('warcs')], [path('a.cdx'), '--archives', path('warcs')]]) {
    t.same(await rowsOf('count', ...input, ...counting), [{ status: 200, mime: 'text/html', count: 2 }]);
  }
  const empty = await listen(t, (_request, response) => response.writeHead(404).end());
  for (const archives of [[], ['--archives', empty]]) {
    const { code, stdout, stderr } = await warcflow(['count', path('a.cdx'), ...archives, ...counting]);
    t.match([code, jsonLines(stdout), stderr], [0, [{ count: 1 }], /no mime or status for the revisit.*no archive/]);
  }
  const { stderr } = await warcflow(['extract', path('a.cdx'), '--fields', 'url']);
  t.match(stderr, /revisits without a body\D+1\b|\b1\D+revisits without a body/);
});

t.test('a download goes on where it was stopped, though the server lists more by then', async (t) => {
  for (const [signal, flags] of [
    ['SIGINT', ['--resume']],
    ['SIGKILL', []],
  ]) {
    const archive = await wayback(t, [...numbers(230).map((n) => line(n)), 'junk\n']);
    const output = scratch(t)('site.warc.gz');
    const args = ['filter', ...archive.input, '-o', output];
    const { child, finished } = startWarcflow([...args, ...flags]);
    archive.onReplay = (n) => n >= 210 && (child.killed || child.kill(signal));
    await finished;
    Object.assign(archive, { replayed: [], onReplay: undefined, lines: [line(999), ...archive.lines] });
    const { stderr } = await warcflow([...args, '--resume', '--workers', '2']);
    t.equal(archive.replayed.length, 30, stderr);
    t.match(stderr, /line 231: not an index entry/);
    const saved = await readWarc(output).pipe(
      map(({ url }) => url),
      collect(),
    );
    t.same(saved, numbers(230).map(urlOf));
  }
});

t.test('workers do not fetch side by side, before or after a shuffle', async (t) => {
  const archive = await wayback(
    t,
    numbers(1200).map((n) => line(n)),
  );
  const path = scratch(t, { 'a.cdx': archive.lines.join('') });
  const index = [path('a.cdx'), '--replay', `${archive.url}/web`, '--requests-per-second', '5000'];
  const some = ['--url-pattern', '.*99', '--fields', 'title', '--workers', '2', '--resume', '--overwrite'];
  const wanted = numbers(12).map((n) => 100 * n + 99);
  for (const input of [archive.input, index, [...archive.input, '--distinct', 'url']]) {
    // Each process has a pace of its own, so only the command's own may ask.
    const askers = scratch(t)('askers');
    const spy = `import { subscribe } from 'node:diagnostics_channel'; import { appendFileSync } from 'node:fs';
      subscribe('http.client.request.start', () => appendFileSync(${JSON.stringify(askers)}, process.pid + '\\n'));`;
    const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(spy)}` };
    const { child, finished } = startWarcflow(['extract', ...input, ...some, '-o', path('out.jsonl')], { env });
    await finished;
    t.same([...new Set(jsonLines(readFileSync(askers)))], [child.pid]);
    const titles = jsonLines(readFileSync(path('out.jsonl'))).map(({ title }) => Number(title));
    t.same(input.includes('--distinct') ? titles.sort((a, b) => a - b) : titles, wanted);
  }
});

t.test("Common Crawl's index needs archives, and several crawls can be asked", async (t) => {
  const crawlOf = (n) => startCommonCrawl(t, [{ url: urlOf(n), date: '2024-08-03T01:00:00Z', html: pageOf(n) }]);
  const [a, b] = [await crawlOf(0), await crawlOf(1)];
  const asking = (...crawls) => [
    ...['extract', 'wayback:example.org/*', '--requests-per-second', '1000'],
    ...crawls.flatMap(({ collection }) => ['--wayback-server', collection]),
  ];
  t.match(await warcflow(asking(a)), { code: 1, stderr: /replays nothing.*--archives/s });
  const archives = ['--archives', a.data.url];
  t.same(await rowsOf(...asking(a, b, a), ...archives, '--fields', 'url'), [{ url: urlOf(0) }, { url: urlOf(1) }]);
  const other = scratch(t, { 'a.warc': responseRecord(urlOf(2), pageOf(2)) })('a.warc');
  t.same(await rowsOf(...asking(a), other, ...archives, '--fields', 'title'), [{ title: '2' }, { title: '0' }]);
  const replays = ['--replay', a.index, '--replay', b.index];
  t.match(await warcflow([...asking(a), ...replays]), { code: 2, stderr: /Only one replay server/ });
});
