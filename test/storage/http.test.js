import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { request } from '../../build/lib/storage/http-request.js';
import { splitFiles } from '../../build/lib/record/file-splits.js';
import { listInputs } from '../../build/lib/storage/inputs.js';
import { retryAfterOf } from '../../build/lib/storage/retry.js';
import { storageOf } from '../../build/lib/storage/storage.js';
import { readLines, readWarc } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { pageRecords } from '../support/crawls.js';
import { fullOnly, sample } from '../support/effort.js';
import { retryQuickly, startHttpServer } from '../support/http-server.js';
import { scratch, until } from '../support/scratch.js';

retryQuickly();
process.env.WARCFLOW_IDLE_TIMEOUT_MS = '1000';

const records = pageRecords(300, { size: 2000 });
const files = { 'a.warc': Buffer.concat(records), 'a.warc.gz': gzipEach(records), empty: '' };
const pathOf = scratch(t, files);

async function read(input, options) {
  const rows = [];
  for await (const record of readWarc(input, options))
    rows.push(`${record.location.offset} ${record.url} ${await record.bytes()}`);
  return rows.join('\n');
}
const readRange = (path, offset, length) => storageOf(path).readRange({ name: path, path }, offset, length);
const gzipped = { headers: { 'content-encoding': 'gzip' }, encode: gzipSync };

const SERVERS = {
  sound: () => {},
  'refusing HEAD': ({ method }) => method === 'HEAD' && { status: 405 },
  dropping: () => ({ dropAfter: 30_000 }),
  busy: (_, index) => index % 3 < 2 && { status: index % 3 ? 429 : 503 },
  'without lengths': () => ({ noLength: true }),
  'without ranges': () => ({ ignoreRange: true, noLength: true }),
  'without ranges, dropping': (_, index) => ({
    ignoreRange: true,
    dropAfter: index < 5 ? index * 20_000 + 1 : undefined,
  }),
  compressing: () => ({ ...gzipped, ignoreRange: true }),
  'compressing ranges': () => gzipped,
  redirecting: ({ url }) => !url.includes('?') && { status: 302, headers: { location: `${url}?moved` } },
};

for (const [kind, faultOf] of sample(Object.entries(SERVERS), 4)) {
  t.test(`a server: ${kind}`, async (t) => {
    for (const name of ['a.warc', 'a.warc.gz']) {
      const { url } = await startHttpServer(t, files, faultOf);
      t.ok((await read(`${url}/${name}`, { splitSize: 100_000 })) === (await read(pathOf(name))), name);
    }
  });
}

t.test('a .gz file that is labelled as gzip keeps its offsets', async (t) => {
  for (const ignoreRange of [false, true]) {
    const { url } = await startHttpServer(t, files, () => ({ headers: gzipped.headers, ignoreRange }));
    t.ok((await read(`${url}/a.warc.gz`)) === (await read(pathOf('a.warc.gz'))));
  }
});

t.test('a sequential read takes one long response, and resumes after a stall', async (t) => {
  const server = await startHttpServer(t, files, (_, index) => index === 1 && { stallAfter: 1000 });
  await read(`${server.url}/a.warc`);
  const last = files['a.warc'].length - 1;
  t.same(
    server.requests.map(({ headers }) => headers.range),
    ['0-0', `0-${last}`, `1000-${last}`].map((range) => `bytes=${range}`),
  );
  t.ok(server.requests[2].headers['if-range']);
  for await (const line of readLines(`${server.url}/empty`)) t.fail(line);
});

t.test('a file that changes is an error', async (t) => {
  for (const fault of [{}, { ignoreRange: true, noEtag: true }]) {
    const changing = { ...files };
    const { url } = await startHttpServer(t, changing, (_, index) => {
      if (index === 3) changing['a.warc'] = Buffer.concat(records.toReversed());
      return { ...fault, dropAfter: 70_000 };
    });
    await t.rejects(read(`${url}/a.warc`), { code: 'INPUT_CHANGED' });
  }
});

t.test('ranges', async (t) => {
  const bytes = files['a.warc'];
  const { url } = await startHttpServer(t, files, () => ({ dropAfter: 100 }));
  t.same(await readRange(`${url}/a.warc`, 1000, 450), bytes.subarray(1000, 1450));
  t.same(await readRange(`${url}/a.warc`, bytes.length - 5, 450), bytes.subarray(-5));
  t.equal((await readRange(`${url}/a.warc`, bytes.length, 450)).length, 0);
  for (const fault of [{ ignoreRange: true }, { shift: 1 }, gzipped]) {
    const faulty = await startHttpServer(t, files, () => fault);
    await t.rejects(readRange(`${faulty.url}/a.warc`, 1000, 450), { code: 'NO_RANGES' });
  }
});

t.test('errors name the file and keep secrets', async (t) => {
  const cases = [
    [{ status: 503 }, 'REMOTE', /503.*gave up after 5 tries/],
    [{ status: 404 }, 'NOT_FOUND', /404/],
    [{ silent: true }, 'REMOTE', /silent/],
    [{ status: 429, headers: { 'retry-after': '3600' } }, 'REMOTE', /3600 s/],
    [{ status: 302, headers: { location: '/a.warc' } }, 'REMOTE', /redirects more/],
  ];
  for (const [fault, code, message] of cases) {
    const { url } = await startHttpServer(t, files, () => fault);
    const error = await read(`${url.replace('//', '//me:hush@')}/a.warc?X-Amz-Signature=hush`).catch((error) => error);
    t.match(error, { code, message });
    t.ok(error.message.includes(`${url}/a.warc`) && !error.message.includes('hush'));
  }
});

t.test('credentials stay with their origin', async (t) => {
  const other = await startHttpServer(t, files);
  const first = await startHttpServer(t, {}, () => ({ status: 307, headers: { location: `${other.url}/empty` } }));
  await request(first.url.replace('//', '//me:hush@'), { headers: { Cookie: 'a=b' } });
  t.ok(first.requests[0].headers.authorization);
  t.notOk(other.requests[0].headers.authorization ?? other.requests[0].headers.cookie);
});

t.test('Retry-After is waited for, until an abort', async (t) => {
  t.equal(retryAfterOf({ 'retry-after': '7' }), 7000);
  t.equal(
    retryAfterOf({ 'retry-after': 'Wed, 01 May 2024 12:00:09 GMT', date: 'Wed, 01 May 2024 12:00:00 GMT' }),
    9000,
  );
  const server = await startHttpServer(t, files, () => ({ status: 503, headers: { 'retry-after': '100' } }));
  const controller = new AbortController();
  const answer = request(server.url, { signal: controller.signal });
  await until(() => server.requests.length > 0);
  await new Promise((resolve) => setTimeout(resolve, 100));
  controller.abort(new Error('enough'));
  await t.rejects(answer, /enough/);
  t.equal(server.requests.length, 1);
});

t.test('a long list is not asked about, and remote splits are large', fullOnly(), async (t) => {
  const server = await startHttpServer(t, files);
  const listed = await listInputs(
    Array.from({ length: 100_000 }, (_, index) => `${server.url}/${index}`),
    () => true,
  );
  t.same([splitFiles(listed).length, server.requests.length], [100_000, 0]);
  const splitsAt = (path) => splitFiles([{ name: path, path, size: 128 << 20, version: '' }]).length;
  t.same([splitsAt('/a'), splitsAt(`${server.url}/a`)], [32, 2]);
});

t.test('each file of a long list costs one request', fullOnly(), async (t) => {
  const names = Array.from({ length: 257 }, (_, index) => `${index}.warc`);
  const crawl = Object.fromEntries(names.map((name, index) => [name, index < 3 ? files['a.warc'] : records[index]]));
  const server = await startHttpServer(t, crawl, (_, index) => ({ ignoreRange: index % 2 === 1 }));
  t.equal((await read(names.map((name) => `${server.url}/${name}`))).split('\n').length, 3 * 300 + 254);
  t.equal(server.requests.length, names.length);
});

t.test('--input-list', async (t) => {
  const names = Array.from({ length: 260 }, (_, index) => `crawl/${index} #%é.warc`);
  const crawl = Object.fromEntries(names.map((name, index) => [name, records[index]]));
  const list = `\ufeff# paths\r\n${names.join('\r\n')}\r\n\r\n`;
  const lists = {
    'paths.gz': gzipSync(list),
    'utf16.txt': Buffer.from(list, 'utf16le'),
    'cut.gz': gzipSync(list).subarray(0, -20),
  };
  const cwd = scratch(t, { ...crawl, ...lists })('.');
  const { url } = await startHttpServer(t, { ...crawl, ...lists });
  const [local, remote, cut, baseless, none] = await Promise.all(
    [
      ['--input-list', 'utf16.txt', '--base', cwd],
      ['--input-list', `${url}/paths.gz`, '--base', url, '--workers', '2'],
      ['--input-list', 'cut.gz'],
      ['--input-list', `${url}/paths.gz`],
      [],
    ].map((args) => warcflow(['records', ...args], { cwd, env: { ...process.env, WARCFLOW_IDLE_TIMEOUT_MS: '' } })),
  );
  t.same([local.code, remote.code, cut.code, baseless.code, none.code], [0, 0, 1, 2, 2], remote.stderr);
  t.equal(local.stdout.trim().split('\n').length, 260);
  t.ok(remote.stdout === local.stdout);
});
