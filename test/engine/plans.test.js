import t from '../support/tap.js';
import { Plan } from '../../build/lib/plan/plan.js';
import * as wf from '../../dist/index.js';
import { pageRecords, pageUrl } from '../support/crawls.js';
import { scratch } from '../support/scratch.js';
import { failureOf } from '../shuffle/support.js';

// With a walk upstream for each step, none of these would ever finish.
t.test('an iterative job builds, and runs', async (t) => {
  const edges = wf.parallelize([
    [1, 2],
    [2, 3],
  ]);
  const reach = (rounds) => {
    let pairs = edges;
    for (let round = 0; round < rounds; round++) {
      const further = pairs.pipe(
        wf.map(([a, b]) => [b, a]),
        wf.join(edges, 1),
        wf.map(([, pair]) => pair),
      );
      pairs = pairs.pipe(
        wf.union(further),
        wf.distinct(1),
        wf.dropDuplicates(String, { within: '1h' }),
        wf.filterExists('[0]'),
      );
    }
    return pairs;
  };
  t.equal(new Plan([reach(5000).pipe(wf.count()).node]).stages.length, 1 + 3 * 5000);
  t.same((await reach(40).pipe(wf.collect())).sort(), [
    [1, 2],
    [1, 3],
    [2, 3],
  ]);
});

t.test('branches that meet again make a plan of their own size', async (t) => {
  let items = wf.range(1);
  for (let round = 0; round < 100; round++) items = items.pipe(wf.union(items.pipe(wf.map((n) => n))));
  t.equal(new Plan([items.pipe(wf.count()).node]).nodes.length, 202);
});

t.test('what a step is, and not its name, decides whether a live source can feed it', async (t) => {
  const live = wf.watchWarc('crawl').pipe(wf.map((page) => page));
  const action = (more) => wf.defineAction({ open() {}, start() {}, ...more });
  t.doesNotThrow(() => live.pipe(action({ name: 'count' })));
  t.throws(() => live.pipe(action({ name: 'median', needsEnd: true })), /median\(\) needs the end of its input/);
  t.throws(() => wf.range(1).pipe(wf.union(live), wf.top(1)), /top\(\) needs the end.*window\(\)/);
});

t.test('an error in or after mapPartitions names the record that caused it', async (t) => {
  const pages = wf.readWarc(scratch(t, { 'a.warc': Buffer.concat(pageRecords(100)) })('a.warc'));
  const refuse = (url) => (url === pageUrl(3) ? JSON.parse('') : url);
  const each = (convert) =>
    wf.mapPartitions(async function* (items) {
      for await (const item of items) yield convert(item);
    });
  const [urlOf, later] = [({ url }) => url, async (item) => item];
  for (const [name, steps] of Object.entries({
    records: [each(({ url }) => refuse(url))],
    'other items': [wf.map(urlOf), each(refuse)],
    'a later step': [each(urlOf), wf.map(refuse)],
    'a later step that waits': [each(urlOf), wf.map(later), wf.map(refuse)],
    'a second one': [each(urlOf), each(later), each(refuse)],
    'after concurrent calls': [wf.map(async ({ url }) => url, { concurrency: 8 }), wf.map(later), wf.map(refuse)],
  })) {
    t.match((await failureOf(pages.pipe(...steps, wf.count()))).message, `(${pageUrl(3)}): `, name);
  }

  const inGroups = (size) =>
    wf.mapPartitions(async function* (items) {
      const group = [];
      for await (const { url } of items) if (group.push(url) === size) yield* group.splice(0).map(refuse);
      yield* group.map(refuse);
    });
  const messageWith = async (size) => (await failureOf(pages.pipe(inGroups(size), wf.count()))).message;
  t.match(await messageWith(10), `(${pageUrl(9)}), or on one of the 9 items that it took before: `);
  t.match(await messageWith(1000), /^mapPartitions failed: /, 'past the last item, none is named');
});

t.test('a chain of steps that is too long for the stack is refused', async (t) => {
  const maps = (length) => Array.from({ length }, () => wf.map((n) => n + 1));
  const firstAfter = async (...steps) => wf.range(1).pipe(...steps, wf.first());
  await t.rejects(firstAfter(...maps(2000)), { name: 'UsageError', message: /map is step 1501 in a row/ });
  t.equal(await firstAfter(...maps(1500), wf.cache(), ...maps(1500)), 3000);
});
