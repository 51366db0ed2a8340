import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { retryQuickly, startHttpServer } from '../support/http-server.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { PACKED_CRAWLS, SMALL_CRAWL, tarOf } from '../support/packed.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

retryQuickly();

const ARCHIVES = {
  'a.warc': SMALL_CRAWL,
  'a.warc.xz': PACKED_CRAWLS.xz,
  download: gzipSync(SMALL_CRAWL),
  'a.tar': tarOf({ 'b.warc': SMALL_CRAWL }),
  'a.zip': await zipOf({ 'c.warc': SMALL_CRAWL }),
};
const FILES = { ...ARCHIVES, 'a.csv': 'a\n1\n', 'a.jsonl': '{}\n', 'a.xml': '<a/>' };
const SERVERS = {
  'with ranges': {},
  'without ranges': { ignoreRange: true },
  'that compresses': { ignoreRange: true, noLength: true, encode: gzipSync, headers: { 'content-encoding': 'gzip' } },
};

for (const [kind, fault] of Object.entries(SERVERS)) {
  t.test(`each file of a short list costs one request to a server ${kind}`, async (t) => {
    const { url, requests } = await startHttpServer(t, FILES, () => fault);
    const spillDir = scratch(t)();
    const inputs = Object.keys(ARCHIVES).map((name) => `${url}/${name}`);
    const { stdout } = await warcflow(['check', ...inputs, '--workers', '2', '--spill-dir', spillDir]);
    t.same([JSON.parse(stdout).records, readdirSync(spillDir)], [15, []]);
    const sources = { 'a.csv': wf.readCsv, 'a.jsonl': wf.readJson, 'a.xml': wf.readXml };
    for (const [name, source] of Object.entries(sources)) t.equal(await source(`${url}/${name}`).pipe(wf.count()), 1);
    t.same(requests.map((request) => request.url.slice(1)).sort(), Object.keys(FILES).sort());
  });
}

t.test('so does an object on S3', async (t) => {
  const s3 = await startMemoryS3(t);
  s3.objects.set('a.warc', { bytes: SMALL_CRAWL });
  t.same([await wf.readWarc('s3://bucket/a.warc').pipe(wf.count()), s3.requests.length], [3, 1]);
});

t.test('a first answer that breaks off loses nothing', async (t) => {
  for (const fault of Object.values(SERVERS)) {
    const { url } = await startHttpServer(t, FILES, (_, index) => ({
      ...fault,
      ...(index === 0 && { dropAfter: 50 }),
    }));
    t.equal(await wf.readWarc(`${url}/a.warc`).pipe(wf.count()).run({ onDamage: 'fail' }), 3);
  }
});

t.test('a run that may stop early fetches no file ahead', async (t) => {
  const { url, requests } = await startHttpServer(t, FILES);
  await wf.readWarc([`${url}/a.warc`, `${url}/a.warc.xz`]).pipe(wf.first());
  t.same(
    requests.filter((request) => request.url === '/a.warc.xz').map(({ headers }) => headers.range),
    ['bytes=0-0'],
  );
});

t.test('resuming does not take the folder of its own listing for that of another run', async (t) => {
  const { url } = await startHttpServer(t, FILES);
  // Other tests run the same command, and the system's temporary folder is searched too.
  const env = { ...process.env, TMPDIR: scratch(t)() };
  const { stderr } = await warcflow(['check', `${url}/a.zip`, `${url}/a.warc`, '--resume'], { env });
  t.match(stderr, /nothing to resume: no earlier run/);
});
