import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { PassThrough } from 'node:stream';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { forEach, ingest, job, readWarc } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { page, rowsIn, site } from '../support/daemon.js';
import { fullOnly, sample } from '../support/effort.js';
import { listen } from '../support/http-server.js';
import { lacks } from '../support/programs.js';
import { jobSource } from '../support/scratch.js';
import { until } from '../support/scratch.js';

t.test('piped records have their offsets in the stream, gzipped or not', fullOnly(), async (t) => {
  const job = jobSource(
    'return wf.readWarc(args.input).pipe(wf.map(({ location }) => location.offset), wf.saveAsJson(args.output));',
  );
  for (const pack of [(bytes) => Buffer.concat([bytes, Buffer.from('\r\n')]), gzipSync]) {
    const { path, run } = site(t, { 'job.mjs': job });
    const [a, b] = [pack(page('a')), pack(page('bb'))];
    await run(['-', '--job', 'job.mjs'], { input: Buffer.concat([a, b, a]) });
    t.same(rowsIn(path('out')), [0, a.length, a.length + b.length]);
  }
});

t.test('standard input: each record is published while the pipe stays open, and its end ends the daemon', async (t) => {
  const { path, start, titles, untilRows } = site(t);
  const { child, finished } = start(['-']);
  const second = page('b');
  child.stdin.write(Buffer.concat([page('a'), second.subarray(0, 60)]));
  await untilRows(1);
  child.stdin.write(second.subarray(60));
  await untilRows(2);
  child.stdin.end();
  t.equal((await finished).code, 0);
  t.same(titles(), ['a', 'b']);
  t.same(readdirSync(path('state/spool')), []);
});

t.test('standard input that is cut, gzipped as a whole, or no archive', fullOnly(), async (t) => {
  const { run, titles } = site(t);
  const cut = await run(['-'], { input: gzipEach([page('a'), page('b')]).subarray(0, -9) });
  t.match(cut, { code: 3, stderr: /"file":"stdin","offset":\d+/ });
  t.equal((await run(['-'], { input: gzipSync(Buffer.concat([page('c'), page('d')])) })).code, 0);
  t.match(await run(['-'], { input: '<html>an error page</html>' }), { code: 1, stderr: /stdin.*HTML/ });
  t.same(titles(), ['a', 'c', 'd']);
});

for (const ending of sample(['stop', 'kill'], 1)) {
  t.test(`what a pipe has brought outlasts a ${ending} before the flush`, async (t) => {
    const { path, start, once, titles } = site(t);
    const daemon = start(['-', '--flush-interval', '1h']);
    await daemon.logged('started');
    const sent = Buffer.concat([page('a'), page('b')]);
    daemon.child.stdin.write(sent);
    // The file is made before it is written to.
    const isWhole = (name) => statSync(path('state/spool', name), { throwIfNoEntry: false })?.size >= sent.length;
    await until(() => readdirSync(path('state/spool')).some(isWhole) || titles().length > 0);
    const { code } = await daemon[ending]();
    if (ending === 'stop') t.equal(code, 0);
    else await once();
    t.same(titles(), ['a', 'b']);
  });
}

t.test('a named pipe takes one writer after another', { skip: lacks('mkfifo') }, async (t) => {
  const { path, start, titles, untilRows } = site(t);
  execFileSync('mkfifo', [path('pipe')]);
  const daemon = start(['pipe']);
  await writeFile(path('pipe'), page('a'));
  await untilRows(1);
  await writeFile(path('pipe'), gzipEach([page('b')]));
  await untilRows(2);
  t.equal((await daemon.stop()).code, 0);
  t.same(titles(), ['a', 'b']);
});

t.test('a full spool makes the writer of a pipe wait', async (t) => {
  const { path } = site(t);
  const pipe = new PassThrough();
  let seen = 0;
  let largest = 0;
  const counting = job(({ input }) =>
    readWarc(input).pipe(forEach(() => void (seen++, (largest = Math.max(largest, daemon.status().spoolBytes))))),
  );
  const daemon = ingest(counting, { pipes: pipe, state: path('state'), maxSpoolSize: '20KB', flushInterval: 5 });
  for (let index = 0; index < 5000; index++) pipe.write(page(`p${index}`));
  pipe.end();
  await daemon.done;
  t.equal(seen, 5000);
  t.ok(largest < 400_000, `the spool held ${largest} of ${page('p').length * 5000} bytes`);
});

const COUNT = 25;
const NAMES = Array.from({ length: COUNT }, (_, index) => `p${index}`);

async function crawl(t, cwd, flags) {
  const url = await listen(t, (request, response) => {
    const index = Number(request.url.slice(1));
    if (Number.isNaN(index)) return response.writeHead(404).end();
    const next = index + 1 < COUNT ? `<a href="/${index + 1}">next</a>` : '';
    response.setHeader('Content-Type', 'text/html');
    setTimeout(() => response.end(`<title>p${index}</title>${next}<p>${'text '.repeat(index * 400)}`), 20);
  });
  await promisify(execFile)(
    'wget',
    ['-q', '--no-config', '--no-proxy', '-r', '-l', 'inf', '--delete-after', ...flags, `${url}/0`],
    { cwd },
  );
}

t.test('wget into a watched folder', { skip: lacks('wget') }, async (t) => {
  const { path, start, titles } = site(t);
  const daemon = start(['--watch', 'in', '--flush-interval', '10ms']);
  await daemon.logged('started');
  await crawl(t, path(), ['--warc-file=in/crawl', '--warc-max-size=10k', '--warc-cdx']);
  t.equal((await daemon.stop()).code, 0);
  t.same(titles(), NAMES);
  t.same(
    daemon.log().filter(({ level }) => level === 'error'),
    [],
  );
});

t.test('wget through a named pipe', fullOnly({ skip: lacks('wget') }), async (t) => {
  const { path, start, titles } = site(t);
  execFileSync('mkfifo', [path('crawl.warc')]);
  const daemon = start(['crawl.warc', '--once']);
  await crawl(t, path(), ['--warc-file=crawl', '--no-warc-compression']);
  t.equal((await daemon.finished).code, 0);
  t.same(titles(), NAMES);
});
