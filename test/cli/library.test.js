import { readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { page, site } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';

const rowsOf = async (...args) => jsonLines((await warcflow(args)).stdout);

t.test('the library gives the rows of the commands, from archives and from indexes', async (t) => {
  const at = scratch(t, { 'a.warc.gz': readFileSync(SAMPLE) });
  await wf.readWarc(at('a.warc.gz')).pipe(wf.saveAsCdx(at('a.cdxj')));
  const fromArchive = await wf.readArchives(at('a.warc.gz')).pipe(wf.keepPages(), wf.pageRows(), wf.collect());
  t.equal(fromArchive.length, 11);
  t.same(fromArchive, await rowsOf('extract', at('a.warc.gz')));

  const captures = wf.readArchives(new URL(`file://${at('a.cdxj')}`));
  const latest = await captures.pipe(
    wf.keepPages(),
    wf.pageRows({ fields: ['url', 'title'], distinct: 'url' }),
    wf.collect(),
  );
  t.same(latest, await rowsOf('extract', at('a.warc.gz'), '--fields', 'url,title', '--distinct', 'url'));
  t.same(
    await captures.pipe(wf.countCaptures('domain'), wf.collect()),
    await rowsOf('count', SAMPLE, '--by', 'domain'),
  );
  t.same(
    await wf.readArchives(SAMPLE, { types: 'all' }).pipe(wf.recordRows(), wf.collect()),
    await rowsOf('records', SAMPLE),
  );
});

t.test('wrong arguments are refused', async (t) => {
  t.throws(() => wf.pageRows({ fields: ['titel'] }), /field must be one of url, .*not 'titel'/);
  t.throws(() => wf.readWarc(SAMPLE).pipe(wf.pageRows({ distinct: 'url', within: '1h' })), /live source/);
  t.throws(() => wf.countCaptures('size'), /must be one of domain/);
  t.throws(() => wf.describeTable('nothing'), /must be one of webpages/);
  await t.rejects(
    wf
      .range(1)
      .pipe(wf.saveAsReport(scratch(t)('a.html')))
      .run(),
    /needs what summarize\(\) gives/,
  );
});

t.test('checkDigests reports a wrong digest, and passes the record on', async (t) => {
  const wrong = responseRecord('http://a.example/', 'x', {
    headers: { 'WARC-Payload-Digest': `sha1:${'A'.repeat(32)}` },
  });
  const at = scratch(t, { 'a.warc': Buffer.concat([page('sound'), wrong]) });
  const damage = [];
  t.equal(
    await wf
      .readWarc(at('a.warc'))
      .pipe(wf.checkDigests(), wf.count())
      .run({ onDamage: (place) => damage.push(place) }),
    2,
  );
  t.match(damage, [{ offset: page('sound').length, cause: /a\.example.*WARC-Payload-Digest/ }]);
});

t.test('the library writes the report of the command', async (t) => {
  const at = scratch(t);
  const { totals } = await wf
    .readArchives(SAMPLE)
    .pipe(wf.summarize(), wf.saveAsReport(at('a.html'), { inputs: [SAMPLE] }));
  t.equal(totals.captures, await wf.readWarc(SAMPLE).pipe(wf.count()));
  t.equal(readFileSync(at('a.html'), 'utf8'), (await warcflow(['report', SAMPLE])).stdout);
});

t.test('a token file is read in every encoding that editors save', async (t) => {
  const { path } = site(t);
  const job = wf.job(({ input, output }) => wf.readWarc(input).pipe(wf.pageRows(), wf.saveAsJson(output)));
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const [name, bytes] of Object.entries({
    'UTF-8 with a mark': Buffer.from('\ufeffsecret\r\n'),
    'UTF-16LE': utf16('\ufeffsecret\r\n'),
    'UTF-16BE': utf16('\ufeffsecret\r\n').swap16(),
    'UTF-16BE without a mark': utf16('secret\n').swap16(),
  })) {
    writeFileSync(path('token'), bytes);
    const daemon = wf.ingest(job, {
      state: path('state'),
      output: path('out'),
      listen: 0,
      tokenFile: path('token'),
      onLog() {},
    });
    const { ingestUrl } = await daemon.ready;
    const post = async (token) =>
      (await fetch(ingestUrl, { method: 'POST', body: page('a'), headers: { authorization: `Bearer ${token}` } })).ok;
    t.same([await post('secret'), await post('other')], [true, false], name);
    await daemon.stop();
  }
});
