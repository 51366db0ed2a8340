import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { WARCParser, WARCRecord } from 'warcio';
import { collect, count, fromWarcio, map, readWarc, take, UsageError } from '../../dist/index.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { until } from '../support/scratch.js';
import { newState, readWhenStill } from './support.js';

const rowsOf = (dataset) =>
  dataset.pipe(
    map(async (record) => [
      record.type,
      record.url,
      record.timestamp,
      record.status,
      record.mime,
      (await record.bytes()).toString('latin1'),
    ]),
    collect(),
  );
const parse = (bytes) => new WARCParser(Readable.from([bytes]));
const RECORDS = [
  warcRecord({ type: 'warcinfo', block: 'software: test\r\n' }),
  warcRecord({
    url: 'dns:a.test',
    headers: { 'Content-Type': 'text/dns' },
    block: '20240501120000\na.test. 60 IN A 192.0.2.1\n',
  }),
  responseRecord('http://a.test/é', gzipSync('zipped'), { http: { headers: { 'Content-Encoding': 'gzip' } } }),
  responseRecord('http://a.test/chunks', '2\r\nab\r\n0\r\n\r\n', {
    http: { headers: { 'Transfer-Encoding': 'chunked' } },
  }),
  responseRecord('http://a.test/empty', ''),
  responseRecord('http://a.test/last', 'x'.repeat(500)),
];

t.test('a parser gives what readWarc gives', async (t) => {
  for (const bytes of [Buffer.concat(RECORDS), gzipEach(RECORDS)]) {
    for (const options of [{}, { types: 'all' }]) {
      t.strictSame(
        await rowsOf(fromWarcio(parse(bytes), options)),
        await rowsOf(readWarc(Readable.from([bytes]), options)),
      );
    }
  }
});

t.test('so it does on a real crawl', needsCorpus, async (t) => {
  const path = corpusPath('warc', 'aut-example.warc.gz');
  const [ours, theirs] = await Promise.all(
    [readWarc(path), fromWarcio(new WARCParser(createReadStream(path)))].map(rowsOf),
  );
  t.same([theirs.length, ours.filter((row, at) => String(row) !== String(theirs[at])).map((row) => row[1])], [299, []]);
});

t.test('created records', async (t) => {
  const fields = {
    url: 'http://a.test/',
    date: '2020-01-02T03:04:05Z',
    type: 'response',
    httpHeaders: { 'Content-Type': 'text/plain' },
  };
  const records = [WARCRecord.create(fields, [Buffer.from('he'), Buffer.from('llo')]), WARCRecord.create(fields)];
  const head = ['response', 'http://a.test/', '20200102030405', 200, 'text/plain'];
  t.strictSame(await rowsOf(fromWarcio(records)), [
    [...head, 'hello'],
    [...head, ''],
  ]);
  t.equal(
    await fromWarcio([])
      .pipe(count())
      .run({ onWarning() {} }),
    0,
  );
  t.throws(() => fromWarcio('crawl.warc'), UsageError);
});

t.test('a cut file gives its whole records, and reports the rest', async (t) => {
  const damage = [];
  const cut = fromWarcio(parse(Buffer.concat(RECORDS).subarray(0, -100)));
  t.same([await cut.pipe(count()).run({ onDamage: (found) => damage.push(found) }), damage.length], [4, 1]);
});

t.test("stopping, failing and aborting each release the parser's input", async (t) => {
  const large = responseRecord('http://a.test/', 'x'.repeat(100_000));
  const controller = new AbortController();
  const endings = [
    async (dataset, state) => {
      const items = dataset.iterate();
      await items.next();
      t.ok((await readWhenStill(state, 300)) <= 300, 'a slow reader slows the parser');
      await items.return();
    },
    (dataset) => dataset.pipe(take(1)),
    (dataset) =>
      t.rejects(
        dataset
          .pipe(
            map(() => Promise.reject(new Error('boom'))),
            count(),
          )
          .run(),
        /boom/,
      ),
    (dataset) =>
      t.rejects(
        dataset
          .pipe(
            map(() => controller.abort()),
            count(),
          )
          .run({ signal: controller.signal }),
        /abort/i,
      ),
  ];
  for (const end of endings) {
    const state = newState();
    const input = new Readable({ read: () => (state.read++, input.push(large)) });
    await end(fromWarcio(new WARCParser(input)), state);
    await until(() => input.destroyed, 'the release of the input');
  }
});
