import t from '../support/tap.js';
import { exists, list, readWhole, remove, uploadFile } from '../../build/lib/storage/objects.js';
import { from, readJson, readWarc, saveAsJson } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { pageRecords, pageUrl } from '../support/crawls.js';
import { retryQuickly } from '../support/http-server.js';
import { startS3 } from '../support/s3.js';
import { scratch } from '../support/scratch.js';

retryQuickly();
const s3 = await startS3(t, { pageSize: 2 });
const { url } = s3;
t.afterEach(() => void (s3.faultOf = () => {}));

const records = pageRecords(250, { size: 2000 });
const keys = ['a.warc.gz', 'b [1]+é.warc.gz', 'c.warc.gz', 'deep/d.warc.gz', 'deep/e.warc.gz'];
for (const [index, key] of keys.entries())
  await s3.put(`crawl/${key}`, gzipEach(records.slice(index * 50, index * 50 + 50)));
await s3.put('crawl/_SUCCESS', '');

async function all(items, pick = (item) => item) {
  const picked = [];
  for await (const item of items) picked.push(pick(item));
  return picked;
}
const urlsIn = (input, options) => all(readWarc(`${url}/${input}`, options), (record) => record.url);
const pages = (first, end) => Array.from({ length: end - first }, (_, index) => pageUrl(first + index));
const namesUnder = async (prefix) => (await list(prefix)).map((object) => object.url.slice(prefix.length));

t.test('keys, prefixes and globs', async (t) => {
  t.same(await urlsIn(`crawl/${keys[1]}`), pages(50, 100));
  t.same(await urlsIn('crawl/'), pages(0, 250));
  t.same(await urlsIn('crawl/deep'), pages(150, 250));
  t.same(await urlsIn('crawl/*.gz'), pages(0, 150));
  t.same(await urlsIn('cr*/d*/'), pages(150, 250));
  t.same(await urlsIn('**/e.warc.gz'), pages(200, 250));
  await t.rejects(urlsIn('crawl/none.warc'), { code: 'NOT_FOUND' });
  await t.rejects(urlsIn('crawl/*.arc'), /no file matches/);
});

t.test('reading through faults', async (t) => {
  let count = 0;
  s3.faultOf = ({ headers }) =>
    count++ % 3 === 0 ? { status: 503, code: 'SlowDown' } : headers.range && { dropAfter: 9000 };
  t.same(await urlsIn('crawl/a.warc.gz', { splitSize: 20_000 }), pages(0, 50));
  s3.faultOf = () => ({ status: 403, code: 'AccessDenied' });
  await t.rejects(urlsIn('crawl/'), { code: 'REMOTE', message: /s3:\/\/bucket\/crawl\/.*403 AccessDenied/ });
});

t.test('one object, in parts', async (t) => {
  const rows = Array.from({ length: 9 }, (_, index) => String(index).repeat(1 << 20));
  const save = (options) => from(rows).pipe(saveAsJson(`${url}/big.jsonl`, options));
  s3.faultOf = (request) => request.url.includes('partNumber=2') && { status: 500, code: 'InternalError' };
  await t.rejects(save().run(), { code: 'REMOTE' });
  t.match(s3.requests.at(-1), /^DELETE .*uploadId=/);
  t.notOk(await exists(`${url}/big.jsonl`));
  s3.faultOf = () => {};
  t.equal(await save(), 9);
  t.ok((await all(readJson(`${url}/big.jsonl`))).join() === rows.join());
  await t.rejects(save().run(), { code: 'OUTPUT', message: /exists/ });
  await from([1]).pipe(saveAsJson(`${url}/big.jsonl`, { overwrite: true }));
  t.equal(String(await readWhole(`${url}/big.jsonl`)), '1\n');
});

t.test('a prefix of parts', async (t) => {
  const out = `${url}/out/`;
  const cwd = scratch(t, { list: keys.join('\n') })('.');
  const done = await warcflow(
    ['records', '--input-list', 'list', '--base', `${url}/crawl`, '-o', out, '--workers', '2'],
    { cwd },
  );
  t.equal(done.code, 0, done.stderr);
  t.notMatch(done.stderr, /warning/i);
  t.match(s3.requests.at(-1), /^PUT \/bucket\/out\/_SUCCESS/);
  t.same(await all(readJson(out), (row) => row.url), pages(0, 250));
  await t.rejects(from([1]).pipe(saveAsJson(out)).run(), { code: 'OUTPUT' });
  await s3.put('out/notes', 'kept');
  await from([1]).pipe(saveAsJson(out, { overwrite: true }));
  t.same(await namesUnder(out), ['_SUCCESS', 'notes', 'part-00000.jsonl']);

  s3.faultOf = (request) => request.url.includes('_SUCCESS') && { status: 403, code: 'AccessDenied' };
  await t.rejects(
    from([1])
      .pipe(saveAsJson(`${url}/failed/`))
      .run(),
    { code: 'REMOTE' },
  );
  t.same(await namesUnder(`${url}/failed/`), []);
});

t.test('an input is not overwritten', async (t) => {
  t.match(await warcflow(['records', `${url}/crawl/`, '-o', `${url}/crawl/a.warc.gz`, '--overwrite']), { code: 2 });
});

t.test('whole objects', async (t) => {
  const pathOf = scratch(t, { full: 'text', empty: '' });
  for (const name of ['full', 'empty']) await uploadFile(pathOf(name), `${url}/whole/${name}`);
  t.same([String(await readWhole(`${url}/whole/full`)), String(await readWhole(`${url}/whole/empty`))], ['text', '']);
  await remove(`${url}/whole/full`);
  await t.rejects(readWhole(`${url}/whole/full`), { code: 'NOT_FOUND' });
  s3.faultOf = ({ headers }) => headers['if-none-match'] === '*' && { status: 412, code: 'PreconditionFailed' };
  await t.rejects(uploadFile(pathOf('full'), `${url}/whole/empty`, { overwrite: false }), { code: 'OUTPUT' });
});
