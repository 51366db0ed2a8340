import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import t from '../support/tap.js';
import { WARCParser } from 'warcio';
import * as wf from '../../dist/index.js';
import { httpResponse, warcRecord } from '../support/archives.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { pass, rowsIn } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { indexEntries, strayEntries } from '../support/written.js';
import { at, QUIRKS, sha1 } from './quirks.js';

const QUIET = { onWarning() {}, onDamage() {} };
const quirks = scratch(t, QUIRKS);
const corpusFiles = () =>
  ['warc', 'arc'].flatMap((folder) => readdirSync(corpusPath(folder)).map((name) => corpusPath(folder, name)));
const collect = (dataset, pick) => dataset.pipe(wf.map(pick), wf.collect()).run(QUIET);

/** The headers are looked at first, so that they must be right before a payload is fetched. */
async function describe(record) {
  const { type, url, timestamp, status, mime, truncated, hasBody, httpHeaders, location } = record;
  const facts = [location.offset, type, url, timestamp, status, mime, truncated, hasBody, httpHeaders];
  return { facts: JSON.stringify([...facts, sha1(await record.bytes())]) };
}

async function compareWays(t, file) {
  const path = scratch(t);
  const factsOf = async (dataset) => (await collect(dataset, describe)).map(({ facts }) => facts).sort();
  const scanned = await factsOf(wf.readWarc(file));
  const ways = {
    shuffled: await factsOf(wf.readWarc(file).pipe(wf.repartition(2))),
    ranges: await factsOf(wf.readWarc(file, { splitSize: Math.max(200, statSync(file).size >> 2) })),
  };
  mkdirSync(path('in'));
  copyFileSync(file, path('in', basename(file)));
  await pass(path, (folder) => wf.watchWarc(folder).pipe(wf.map(describe)), { ...QUIET, idleTimeout: 1 });
  ways.daemon = rowsIn(path('out'))
    .map(({ facts }) => facts)
    .sort();
  const expected = { shuffled: scanned, ranges: scanned, daemon: scanned };

  const indexed = wf
    .readWarc(file)
    .pipe(
      wf.filter(
        (record) =>
          record.location.offset !== null &&
          record.timestamp !== null &&
          record.type !== 'conversion' &&
          record.url !== '',
      ),
    );
  await indexed.pipe(wf.saveAsCdx(path('a.cdxj'))).run(QUIET);
  ways.index = await factsOf(wf.readCdx(path('a.cdxj'), { archives: path('in') }).pipe(wf.loadPayloads()));
  expected.index = await factsOf(indexed);
  t.strictSame(ways, expected, basename(file));
}

async function archiveIn(wacz, name) {
  const files = await collect(wf.readFiles(wacz, { unzip: true }), async (file) => [file.name, await file.bytes()]);
  return Buffer.from(new Map(files).get(name));
}

/** The digests that do not hold. */
async function falseDigests(file) {
  const causes = [];
  const onDamage = ({ cause }) => causes.push(...(cause.match(/WARC-\w+-Digest \S+/g) ?? []));
  await wf
    .readWarc(file, { types: 'all' })
    .pipe(wf.checkDigests(), wf.count())
    .run({ ...QUIET, onDamage });
  return causes;
}

async function compareWritten(t, file) {
  const path = scratch(t);
  const falseBefore = await falseDigests(file);
  const sinks = { 'a.warc.gz': wf.saveAsWarc, 'a.wet': wf.saveAsWet, 'a.wacz': wf.saveAsWacz };
  for (const [name, save] of Object.entries(sinks)) {
    await wf
      .readWarc(file, { types: 'all' })
      .pipe(save(path(name)))
      .run(QUIET);
    const bytes = name === 'a.wacz' ? await archiveIn(path(name), 'data.warc.gz') : readFileSync(path(name));
    const theirs = [];
    for await (const record of new WARCParser([bytes])) theirs.push([record.warcType, sha1(await record.readFully())]);
    const ours = await collect(wf.readWarc(path(name), { types: 'all' }), async ({ type, capture }) => {
      // warcio.js takes the start of any response for HTTP headers, that of a DNS answer too.
      if (type === 'response' && !capture.httpHeaders) return null;
      const pieces = [];
      for await (const piece of capture.storedChunks()) pieces.push(piece);
      return [type, sha1(Buffer.concat(pieces))];
    });
    const newlyFalse = (await falseDigests(path(name))).filter((digest) => !falseBefore.includes(digest));
    t.strictSame(
      [theirs.map((each, n) => (ours[n] === null ? null : each)), newlyFalse],
      [ours, []],
      `${basename(file)} as ${name}`,
    );
  }
}

for (const [what, compare] of [
  ['a record is the same however it is reached', compareWays],
  ['warcio.js splits what we write as we do, and its digests hold', compareWritten],
]) {
  t.test(`${what}: quirks`, async (t) => {
    for (const name of Object.keys(QUIRKS)) await compare(t, quirks(name));
  });
  t.test(`${what}: real files`, needsCorpus, async (t) => {
    for (const file of corpusFiles()) await compare(t, file);
  });
}

t.test('the index of a WACZ tells POST requests apart', async (t) => {
  const exchange = (body) => [
    warcRecord({
      type: 'request',
      url: at('order'),
      block: `POST /order HTTP/1.1\r\nContent-Type: application/x-www-form-urlencoded\r\n\r\n${body}`,
    }),
    warcRecord({ url: at('order'), block: httpResponse(body) }),
  ];
  const path = scratch(t, { 'a.warc': Buffer.concat([...exchange('pot=2'), ...exchange('pot=1')]) });
  await wf.readWarc(path('a.warc'), { types: 'all' }).pipe(wf.saveAsWacz(path('a.wacz')));
  const [index, archive] = [
    await archiveIn(path('a.wacz'), 'index.cdx'),
    await archiveIn(path('a.wacz'), 'data.warc.gz'),
  ];
  t.strictSame(
    String(index).match(/^\S+/gm),
    [1, 2].map((n) => `test,pottery)/order?__wb_method=post&pot=${n}`),
  );
  t.match(
    indexEntries(index),
    [1, 2].map((n) => ({ method: 'POST', requestBody: `pot=${n}` })),
  );
  t.strictSame(await strayEntries(index, () => archive), []);
});
