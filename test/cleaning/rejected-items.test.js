import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { scratch } from '../support/scratch.js';
import { pageOf, prose, sidesOf } from './support.js';

t.test('keep and discard filters hand over what they drop, under their names', async (t) => {
  const urls = ['http://a.test/', 'http://b.test/'];
  const crawl = Buffer.concat(urls.map((url, at) => pageOf({ url, text: at ? 'Other' : prose(1) })));
  const records = wf.readWarc(scratch(t, { 'a.warc': crawl })('a.warc'));
  const filters = {
    keepDomains: wf.keepDomains('a.test'),
    discardUrls: wf.discardUrls(urls[1]),
    discardContent: wf.discardContent('Other'),
    keepLanguages: wf.keepLanguages('en'),
    filter: wf.filter(async ({ url }) => url === urls[0]),
  };
  for (const [name, filter] of Object.entries(filters)) {
    const { kept, rejected } = await sidesOf(records, filter);
    t.same(
      [kept.map(({ url }) => url), rejected.map(({ reason, item }) => [reason, item.url])],
      [[urls[0]], [[name, urls[1]]]],
    );
  }
});

t.test('the nearest filter is meant, and it runs once for both sides', async (t) => {
  let calls = 0;
  const steps = (numbers) =>
    numbers.pipe(
      wf.filter((n) => n > 1),
      wf.filter((n) => (calls++, n % 2)),
      wf.map((n) => -n),
    );
  const { kept, rejected } = await sidesOf([1, 2, 3, 4], steps);
  t.same([kept, rejected.map(({ item }) => item), calls], [[-3], [2, 4], 3]);
});

t.test('without a filter before it, it is refused', async (t) => {
  t.throws(() => wf.range(3).pipe(wf.rejectedItems()), /must follow a filter/);
  t.throws(() => wf.range(3).pipe(wf.filter(Boolean), wf.distinct(), wf.rejectedItems()), /no shuffle/);
});
