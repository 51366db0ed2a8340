import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { collect, readWarc, resolveRevisits } from '../../dist/index.js';
import { gzipEach, httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';

const hex = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
const day = (number) => `2020-01-${String(number).padStart(2, '0')}T00:00:00Z`;
const original = (path, body, date, headers) => responseRecord(`http://a.example/${path}`, body, { date, headers });
const revisit = (path, headers, date = day(20)) =>
  warcRecord({ type: 'revisit', url: `http://a.example/${path}`, date, headers, block: httpResponse('') });

const originals = [
  original('dated', 'first', day(1)),
  original('dated', 'second', day(2)),
  original('dated', 'same second', day(2)),
  original('hashed', 'hashed', day(3), { 'WARC-Payload-Digest': `sha256:${hex('sha256', 'hashed')}` }),
  original('named', 'named', day(4), { 'WARC-Record-ID': '<urn:x:1>' }),
  original('bare', 'abc', day(5)),
  original('cached', 'then', day(6)),
  original('cached', 'too late', day(25)),
];
const refersTo = (date) => ({ 'WARC-Refers-To-Target-URI': '<http://a.example/dated>', 'WARC-Refers-To-Date': date });
const cases = [
  [revisit('by-date', refersTo(day(1))), 'first'],
  [
    revisit('by-both', { ...refersTo(day(2)), 'WARC-Payload-Digest': `sha1:${hex('sha1', 'same second')}` }),
    'same second',
  ],
  [revisit('by-spelling', { 'WARC-Payload-Digest': `SHA-256:${hex('sha256', 'hashed').toUpperCase()}` }), 'hashed'],
  [revisit('by-id', { 'WARC-Refers-To': '<urn:x:1>' }), 'named'],
  [
    revisit('by-base32', { ...refersTo(day(9)), 'WARC-Payload-Digest': 'sha1:VGMT4NSHA2AWVOR6EVYXQUGCNSONBWE5' }),
    'abc',
  ],
  [revisit('cached', { 'WARC-Profile': 'http://netpreserve.org/warc/1.1/revisit/server-not-modified' }), 'then'],
  [revisit('orphan', { 'WARC-Payload-Digest': `sha1:${hex('sha1', 'gone')}` }), ''],
];
const revisits = cases.map(([record]) => record);

async function resolve(dataset, ...args) {
  const outcome = { warnings: [] };
  const options = {
    memory: '4KB',
    onWarning: (text) => outcome.warnings.push(text),
    onProgress: ({ counters }) => (outcome.counters = counters),
  };
  outcome.records = await dataset.pipe(resolveRevisits(...args), collect()).run(options);
  return outcome;
}
const bodiesOf = (records) => Promise.all(records.map(async (record) => String(await record.bytes())));

t.test('each way of referring finds its original, across files and from a stream', async (t) => {
  const at = scratch(t, { 'a.warc.gz': gzipEach(revisits), 'b.warc': Buffer.concat(originals) });
  for (const input of [at(), Readable.from([gzipEach([...revisits, ...originals])])]) {
    const { records, counters, warnings } = await resolve(readWarc(input));
    const last = records.slice(originals.length);
    t.same(
      await bodiesOf(last),
      cases.map(([, body]) => body),
    );
    t.has(last[0], { url: 'http://a.example/by-date', timestamp: '20200120000000', type: 'response', status: 200 });
    t.equal(last.at(-1).type, 'revisit');
    t.has(counters, { resolvedRevisits: 6, unresolvedRevisits: 1 });
    t.match(warnings, [/orphan\): the original of this revisit was not found/]);
  }
});

t.test('originals may be another dataset, and orphans may be dropped', async (t) => {
  const at = scratch(t, { a: gzipEach(revisits), b: gzipEach(originals) });
  const { records } = await resolve(readWarc(at('a')), readWarc(at('b')), { dropUnresolved: true });
  t.same(
    await bodiesOf(records),
    cases.slice(0, -1).map(([, body]) => body),
  );
  t.throws(() => resolveRevisits('b.warc'), /takes a dataset of originals/);
});

t.test('--resolve-revisits gives the same rows from archives, from their index and with workers', async (t) => {
  const at = scratch(t, { 'a.warc.gz': gzipEach(revisits), 'b.warc.gz': gzipEach(originals) });
  const extract = (...args) => warcflow(['extract', '--resolve-revisits', '--fields', 'url,date,text', ...args]);
  const { stdout, stderr } = await extract(at());
  t.same(jsonLines(stdout).at(-1), { url: 'http://a.example/cached', date: day(20), text: 'then' });
  t.match(stderr, 'revisits: 6 resolved, 1 unresolved');
  t.equal((await extract(at(), '--workers', '2')).stdout, stdout);
  const index = scratch(t)('all.cdxj');
  await warcflow(['index', at(), '--no-sort', '-o', index]);
  // An index has no record ids.
  const expected = jsonLines(stdout).filter(({ url }) => !url.endsWith('by-id'));
  t.same(jsonLines((await extract(index, '--archives', at())).stdout), expected);
});

t.test('real revisits', needsCorpus, async (t) => {
  const files = [
    [['iana.warc.gz'], 123, 0],
    [['archivewebpage-1.1-revisits.warc'], 34, 0],
    [['heritrix3-dedup-revisit.warc.gz', 'heritrix3-dedup-original.warc.gz'], 1, 0],
    [['heritrix3-revisits.warc.gz'], 0, 10],
  ];
  for (const [names, found, orphans] of files) {
    const { records, counters } = await resolve(readWarc(names.map((name) => corpusPath('warc', name))));
    t.same([counters.resolvedRevisits ?? 0, counters.unresolvedRevisits ?? 0], [found, orphans], names[0]);
    t.equal(
      (await bodiesOf(records.slice(records.length - found))).filter(Boolean).length,
      found,
      'each has a payload',
    );
  }
});
