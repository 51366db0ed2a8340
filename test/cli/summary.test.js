import { statSync } from 'node:fs';
import t from '../support/tap.js';
import { responseRecord, warcRecord } from '../support/archives.js';
import { SAMPLE, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { page } from './support.js';

t.jobs = 3;

const summaryOf = async (...args) => (await warcflow(args)).stderr;
const request = (name) => warcRecord({ type: 'request', url: `http://site.test/${name}`, block: 'GET /\r\n\r\n' });
const INFO = warcRecord({ type: 'warcinfo', block: 'software: x\r\n' });

t.test('filter --with-requests has a line for every record that it does not write', async (t) => {
  const records = [INFO, request('a'), page('a'), request('lost'), request('b'), page('b')];
  const path = scratch(t, { 'a.warc': Buffer.concat(records) });
  const summary = await summaryOf('filter', path('a.warc'), '--with-requests', '--not-url', 'http://site.test/b');
  t.match(summary, /^read 6 records/);
  t.match(summary, 'captures and their requests only: dropped 1 record\n    warcinfo: 1\n');
  t.match(summary, 'requests and metadata without a kept capture: dropped 2 records\n');
  t.match(summary, /--not-url.*: dropped 1 record\n[^]*wrote 2 records\n$/);
  t.match(await summaryOf('filter', path('a.warc'), '--with-requests', '--limit', '1'), '--limit: dropped 1 record\n');
});

t.test('filter --with-requests keeps all of a capture that was written in segments', async (t) => {
  const segment = (number, block, more) =>
    warcRecord({
      type: number === 1 ? 'resource' : 'continuation',
      url: 'http://site.test/a',
      block,
      headers: { 'WARC-Record-ID': `<urn:test:${number}>`, 'WARC-Segment-Number': number, ...more },
    });
  const last = { 'WARC-Segment-Origin-ID': '<urn:test:1>', 'WARC-Segment-Total-Length': 8 };
  const path = scratch(t, { 'a.warc': Buffer.concat([request('a'), segment(1, 'low '), segment(2, 'tide', last)]) });
  t.match((await warcflow(['filter', path('a.warc'), '--with-requests'])).stdout, /GET \/[^]*low tide/);
});

t.test('records that --limit leaves unread are not counted as dropped', async (t) => {
  const path = scratch(t, { 'a.warc': Buffer.concat([INFO, page('a'), request('a'), page('b'), request('b')]) });
  t.match(await summaryOf('extract', path('a.warc'), '--limit', '1'), /^read 2 records.*\n.*dropped 1 record of other/);
  t.match(await summaryOf('extract', path('a.warc'), '--limit', '9'), /^read 5 records.*\n.*dropped 3 records of/);
});

t.test('Parquet that is read in part counts the bytes of its rows', async (t) => {
  const file = scratch(t)('a.parquet');
  await warcflow(['extract', SAMPLE, '-o', file]);
  const [, kilobytes] = /\(([\d.]+) KB\)/.exec(await summaryOf('grep', 'e', file, '--limit', '1'));
  t.ok(kilobytes * 1024 > statSync(file).size / 2 && kilobytes * 1024 < statSync(file).size);
});

t.test('a page that grep could not search is not one without a match', async (t) => {
  const large = responseRecord('http://site.test/large', 'word '.repeat(1000));
  const path = scratch(t, { 'a.warc': Buffer.concat([large, page('a')]) });
  const summary = await summaryOf('grep', 'word', path('a.warc'), '--max-payload-size', '1KB');
  t.match(summary, 'wrote 0 rows; 1 page had no match; 1 page could not be searched\n');
});

t.test('a least count that nothing can miss has no line', async (t) => {
  t.notMatch(await summaryOf('derive', 'domaingraph', SAMPLE, '--min-count', '1'), 'pairs of domains');
  t.match(await summaryOf('derive', 'domaingraph', SAMPLE, '--min-count', '2'), 'pairs of domains with under 2 links');
});
