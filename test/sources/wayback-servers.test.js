import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { gapsOf } from '../../build/lib/record/wayback/servers.js';
import { collect, count, loadPayloads, map, readCdx, readWayback } from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { fullOnly } from '../support/effort.js';
import { listen, retryQuickly } from '../support/http-server.js';
import { DIGEST } from '../support/indexed.js';
import { scratch } from '../support/scratch.js';

retryQuickly();

const MEMENTO = { 'Memento-Datetime': 'Wed, 01 Jan 2020 00:00:00 GMT', 'Content-Type': 'text/html' };
const numbers = (length) => [...Array(length).keys()];
const cdx = (n, time = '20200101000000') =>
  `org,example)/${n} ${time} http://example.org/${n} text/html 200 ${DIGEST} 99\n`;
const cdxj = (n) =>
  `org,example)/${n} 20200101000000 {"url": "http://example.org/${n}", "mime": "text/html", "status": "200"}\n`;

/** `list(query)` gives lines or `[status, text]`, and `replay(n, response)` may answer for a capture. */
async function archive(t, list, replay = () => {}, cdxPath = '/cdx/search/cdx') {
  const seen = { queries: [], lines: 0 };
  const server = await listen(t, ({ url }, response) => {
    const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
    const n = /id_\/http:\/\/example.org\/(\d+)$/.exec(url)?.[1];
    if (n) return replay(Number(n), response) || response.writeHead(200, MEMENTO).end(`<title>${n}</title>`);
    if (pathname !== cdxPath) return response.writeHead(404).end();
    const query = Object.fromEntries(searchParams);
    seen.queries.push(query);
    const answer = list(query);
    if (typeof answer[0] === 'number') return response.writeHead(answer[0]).end(answer[1]);
    seen.lines += answer.length;
    response.end(answer.join(''));
  });
  const read = (options) => readWayback('example.org/*', { server, requestsPerSecond: 1000, ...options });
  return { seen, server, read };
}

const listed = (records) =>
  records
    .pipe(
      map(({ url }) => Number(/\d+$/.exec(url))),
      collect(),
    )
    .run();

t.test("the Wayback CDX server's pages lack new captures, so its keys are followed", async (t) => {
  const all = numbers(7).map((n) => cdx(n));
  const { read, seen } = await archive(t, ({ showNumPages, page, resumeKey = 0, showResumeKey }) => {
    if (showNumPages || page) return showNumPages ? ['1\n'] : all.slice(0, 5);
    const next = Number(resumeKey) + 3;
    return [...all.slice(next - 3, next), ...(showResumeKey && next < all.length ? [` \n${next}\n`] : [])];
  });
  t.same([await listed(read()), seen.queries.length], [numbers(7), 3]);
});

t.test('pywb gives more than its default limit, and lists once', fullOnly(), async (t) => {
  const all = numbers(100_010).map(cdxj);
  const list = ({ showNumPages, limit = 100_000 }) => (showNumPages ? all : all.slice(0, Number(limit)));
  const { read, seen, server } = await archive(t, list, undefined, '/coll/cdx');
  t.same([await read({ server: `${server}/coll` }).pipe(count()), seen.lines], [all.length, all.length + 1]);
});

t.test('pywb over ZipNum is read by pages, of which filters may empty some', async (t) => {
  for (const pages of [[[0]], [[0, 1], [2], [3]], [[0], [], [1]], [[], [], [0]], [[]]]) {
    const { read } = await archive(t, ({ showNumPages, page = 0, limit }) => {
      if (showNumPages) return [`{"pages": ${pages.length}, "pageSize": 5, "blocks": 9}\n`];
      if (page >= pages.length) return [400, `{"message": "Page ${page} invalid"}`];
      return pages[page].length > 0 ? pages[page].slice(0, limit).map(cdxj) : [404, '{"message": "No Captures found"}'];
    });
    t.same(await listed(read()), pages.flat());
  }
});

t.test('OutbackCDX has 11 or 14 fields, and may take dates only with an exact URL', async (t) => {
  for (const tail of ['', ' - - -', ' 80 0 b.warc.gz']) {
    const line = (n, time) => cdx(n, time).replace(' 99', ` - - 99 100 a.warc.gz${tail}`);
    const refusal = 'from={timestamp} and to={timestamp} are currently only implemented for exact matches';
    const { read, seen } = await archive(t, ({ from }) =>
      from ? [500, refusal] : [line(0, '20190101000000'), line(1)],
    );
    t.same([await listed(read()), seen.queries.length], [[0, 1], 1]);
    t.same(await listed(read({ from: 2020 })), [1]);
  }
});

t.test("the defaults fit the Internet Archive's limits", async (t) => {
  t.ok(Math.floor(60_000 / gapsOf().cdx) + 1 < 30);
  t.teardown(retryQuickly);
  for (const name of ['WARCFLOW_RETRIES', 'WARCFLOW_RETRY_DELAY_MS']) delete process.env[name];
  process.env.WARCFLOW_MAX_RETRY_AFTER_MS = '1';
  t.teardown(() => delete process.env.WARCFLOW_MAX_RETRY_AFTER_MS);
  const { read } = await archive(t, () => [429, '']);
  await t.rejects(listed(read()), /429.*asks for 60 s of waiting/);
});

t.test('a query may be silent for two minutes', async (t) => {
  const { read } = await archive(t, () => [cdx(0)]);
  const timers = t.capture(globalThis, 'setTimeout', setTimeout);
  await listed(read());
  const delays = timers().map(({ args }) => args[1]);
  t.ok(delays.includes(120_000) && !delays.includes(15_000));
});

t.test('a capture that cannot be replayed is damage', async (t) => {
  const faults = {
    0: (response) => response.writeHead(503).end('Archive File Not Found'),
    3: (response) =>
      response.writeHead(200, { ...MEMENTO, 'Content-Length': 99 }).write('cut', () => response.destroy()) || true,
    5: (response) => response.writeHead(302, { Location: response.req.url }).end(),
    9: (response) => response.writeHead(500).end(),
  };
  const { read } = await archive(
    t,
    () => numbers(10).map((n) => cdx(n)),
    (n, response) => faults[n]?.(response),
  );
  const causes = [];
  t.equal(
    await read()
      .pipe(loadPayloads(), count())
      .run({ onDamage: ({ cause }) => causes.push(cause) }),
    6,
  );
  t.match(causes, [/answered 503/, /connection/, /redirects more/, /answered 500/]);
});

t.test('a server that fails them all is waited for, or fails the job', async (t) => {
  for (const sound of [0, 4]) {
    let [given, refusals] = [0, Infinity];
    const replay = (_, response) => given++ >= sound && refusals-- > 0 && response.writeHead(503).end();
    const { read } = await archive(t, () => numbers(30).map((n) => cdx(n)), replay);
    const loading = read().pipe(loadPayloads(), count());
    await t.rejects(loading.run({ onDamage() {} }), { cause: { code: 'REMOTE', retryable: true } });
    if (sound === 0) continue;
    [given, refusals, process.env.WARCFLOW_PATIENCE_MS] = [0, 150, '600000'];
    t.equal(await loading.run({ onDamage: 'fail', onWarning() {} }), 30);
    delete process.env.WARCFLOW_PATIENCE_MS;
  }
});

t.test("original headers survive, and the replay's own do not", async (t) => {
  const original = { Server: 'origin', 'Content-Language': 'de', 'Set-Cookie': 'a=b', Link: '</a.css>; rel="preload"' };
  const prefixed = (names) => Object.fromEntries(names.map((name) => [`X-Archive-Orig-${name}`, original[name]]));
  const own = {
    Server: 'replay',
    'Content-Security-Policy': "default-src 'self'",
    Link: '<http://example.org/>; rel="original"',
  };
  const styles = [
    { ...original, ...own, Link: [original.Link, own.Link], ...prefixed(['Server']) },
    { ...own, ...prefixed(Object.keys(original)), 'X-Archive-Src': 'a.warc.gz', 'Referrer-Policy': 'no-referrer' },
  ];
  const replay = (n, response) =>
    Object.assign(response, { sendDate: false })
      .writeHead(200, { ...MEMENTO, ...styles[n] })
      .end('hi');
  const { read } = await archive(t, () => [cdx(0), cdx(1)], replay);
  const heads = await read().pipe(
    loadPayloads(),
    map((record) => [...record.httpHeaders].map(String).sort()),
    collect(),
  );
  const wanted = Object.entries({ ...original, 'Content-Type': 'text/html', 'Content-Length': 2 })
    .map(String)
    .sort();
  t.same(heads, [wanted, wanted]);
});

t.test('commands take wayback: inputs, and pass --date on', async (t) => {
  const { server, seen } = await archive(t, () => [cdx(0), cdx(1, '20190601000000')]);
  const flags = ['--wayback-server', server, '--requests-per-second', '1000', '--fields', 'title'];
  const output = scratch(t)('out.jsonl');
  const dates = ['--date', '2018-3-5,2020..2021-06', '-o', output];
  const { code, stderr } = await warcflow(['extract', 'wayback:example.org/*?a=1&limit=2', ...flags, ...dates]);
  t.same([code, jsonLines(readFileSync(output))], [0, [{ title: '0' }]], stderr);
  t.match(seen.queries, [{ url: 'example.org/*?a=1&limit=2', from: /^20180305$/, to: /^202106$/ }]);
  t.match(await warcflow(['extract', output, ...flags]), { code: 2, stderr: /needs an input such as wayback:/ });
});

t.test('a local index takes its payloads from a replay server', async (t) => {
  const { server, seen } = await archive(t, () => []);
  const path = scratch(t, { 'a.cdx': cdx(0) + cdx(1), 'b.cdxj': cdxj(2) });
  const records = readCdx(path(), { replay: `${server}/web`, requestsPerSecond: 1000 });
  t.same(
    await records.pipe(
      map(async (record) => String(await record.bytes())),
      collect(),
    ),
    numbers(3).map((n) => `<title>${n}</title>`),
  );
  const { stdout } = await warcflow(['extract', path('b.cdxj'), '--replay', `${server}/web`, '--fields', 'title']);
  t.same([jsonLines(stdout), seen.queries], [[{ title: '2' }], []]);
  t.throws(() => readCdx(path(), { replay: server, archives: path() }), { code: 'USAGE' });
});

t.test("a page of the server's own is not taken for a capture, though its status is 200", async (t) => {
  const unmarked = (response, body) => response.writeHead(200, { 'Content-Type': 'text/html' }).end(body);
  const bodiesFrom = async (replay, list = () => numbers(3).map((n) => cdx(n))) => {
    const { read } = await archive(t, list, replay);
    const [damage, warnings] = [[], []];
    const bodies = await read()
      .pipe(
        loadPayloads(),
        map(async (record) => String(await record.bytes()).replace(/<.*?>/g, '')),
        collect(),
      )
      .run({ onDamage: ({ cause }) => damage.push(cause), onWarning: (line) => warnings.push(line) });
    return { bodies: bodies.join(), damage, warnings };
  };
  const none = { length: 0 };

  t.match(await bodiesFrom((n, response) => n === 0 && unmarked(response, '<title>Down for maintenance</title>')), {
    ...{ bodies: /^1,2$/, damage: [/200 with a page of its own/] },
  });
  let spell = 2;
  const late = (n, response) => n === 5 && spell-- > 0 && unmarked(response, 'Back soon');
  t.match(await bodiesFrom(late, () => numbers(6).map((n) => cdx(n))), { bodies: '0,1,2,3,4,5', damage: none });

  // With Memento turned off, pywb and OpenWayback mark nothing.
  const digest = createHash('sha1').update('<h1>Car maintenance').digest('hex');
  const listing = () => [cdx(0).replace(DIGEST, digest), cdx(1)];
  t.match(await bodiesFrom((n, response) => unmarked(response, n ? 'Other' : '<h1>Car maintenance'), listing), {
    ...{ bodies: 'Car maintenance,Other', damage: none, warnings: { length: 1, 0: /\/1 may not be the capture/ } },
  });
});

t.test("a page of the server's own is never taken for a listing", async (t) => {
  const notices = [
    '<html><title>Temporarily Offline</title>',
    'Down for maintenance',
    '# Maintenance\n',
    '\nMaintenance',
  ];
  const byKeys = ({ resumeKey }) => (resumeKey ? [cdx(1)] : [cdx(0), '\nnext\n']);
  const byPages = ({ showNumPages, page = 0 }) => [showNumPages ? '{"pages": 2}' : cdxj(page)];
  for (const [list, queries] of [
    [byKeys, 2],
    [byPages, 4],
  ]) {
    for (let spoilt = 0; spoilt < queries; spoilt++) {
      for (const notice of spoilt === 0 ? notices : ['<p>Back soon', '{"error": "down"}']) {
        let asked = 0;
        const { read } = await archive(t, (query) => (asked++ === spoilt ? [200, notice] : list(query)));
        t.same(await listed(read()), [0, 1], `${notice.trim()} for query ${spoilt}`);
      }
    }
  }
  const { read } = await archive(t, () => [200, notices[0]]);
  await t.rejects(listed(read()), /200 with a page of its own, not index lines; gave up/);
});
