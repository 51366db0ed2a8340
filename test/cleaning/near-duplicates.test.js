import { tmpdir } from 'node:os';
import t from '../support/tap.js';
import { randomNumbers } from '../../build/lib/base/random.js';
import { Components } from '../../build/lib/spill/components.js';
import { plainMinima, simdMinima } from '../../build/lib/text/near-duplicates/minima.js';
import { bandKeys } from '../../build/lib/text/near-duplicates/signature.js';
import { collect, dropNearDuplicates, parallelize, run } from '../../dist/index.js';
import { observe } from '../shuffle/support.js';
import { fullOnly, sample } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';
import { asLines, prose, sidesOf, word, words } from './support.js';

const SIGNING = { bands: 14, rows: 8, shingleSize: 5 };
const idsOf = (rows) => rows.map(({ id }) => id);
const numbered = (texts) => texts.map((text, id) => ({ id, text }));

/** Two texts whose 100 shingles together have `common` in both. */
function pair(number, common) {
  const [first, own] = [number * 200, (100 - common) / 2];
  return [words(first, own + common + 4), words(first + own, own + common + 4)].map((list) => list.join(' '));
}

t.test('pairs are matched as often as the formula says, and never with another pair', async (t) => {
  const PAIRS = 2000;
  for (const [common, options, expected] of sample(
    [
      [50, {}, 0.053],
      [70, {}, 0.565],
      [80, {}, 0.924],
      [50, { threshold: 0.5 }, 0.632],
    ],
    1,
  )) {
    const rows = numbered(Array.from({ length: PAIRS }, (_, number) => pair(number, common)).flat());
    const { rejected } = await sidesOf(rows, dropNearDuplicates(options));
    const share = rejected.length / PAIRS;
    t.ok(Math.abs(share - expected) < 3.5 * Math.sqrt((expected * (1 - expected)) / PAIRS), `${share} at ${common}%`);
    t.same(
      rejected.filter(({ item, twin }) => item.id % 2 !== 1 || twin.id !== item.id - 1),
      [],
    );
  }
});

t.test('case, accents, punctuation and numbers do not tell texts apart, but tables of figures differ', async (t) => {
  const texts = [
    'Le café coûte 3,50 euros à Paris.',
    'LE CAFE — coute 12 euros, a paris!',
    'Too short to sign',
    'Too short to sign',
    '1 2 3 4 5 6 7',
    '9 8 7 6 5 4 3',
    null,
    '私は毎日図書館で本を読んでいます。',
    '私は、毎日図書館で本を読んでいます！',
  ];
  t.same(idsOf((await sidesOf(numbered(texts), dropNearDuplicates())).kept), [0, 2, 3, 4, 5, 6, 7]);
});

t.test('clusters are transitive, even where the links come last', async (t) => {
  const chain = Array.from({ length: 60 }, (_, at) => words(at * 2, 100).join(' '));
  const ends = [chain[0], chain.at(-1)];
  t.same(idsOf((await sidesOf(numbered(ends), dropNearDuplicates())).kept), [0, 1]);
  t.same(idsOf((await sidesOf(parallelize(numbered([...ends, ...chain]), 7), dropNearDuplicates())).kept), [0]);
});

t.test('choose picks the one that stays, in its own place, and the rejects name it', async (t) => {
  const rows = [1, 2, 1, 3, 1, 2].map((seed, id) => ({ id, rank: [0, 5, 9, 0, 3, 5][id], body: prose(seed) }));
  const choose = async (a, b) => (b.rank > a.rank ? b : a);
  const { kept, rejected } = await sidesOf(
    parallelize(rows, 3),
    dropNearDuplicates({ text: 'body', choose, twin: 'id' }),
  );
  t.same(kept, rows.slice(1, 4));
  t.same(
    rejected,
    [
      [0, 2],
      [4, 2],
      [5, 1],
    ].map(([id, twin]) => ({ reason: 'near_duplicate', item: rows[id], twin })),
  );
  await t.rejects(sidesOf(rows, dropNearDuplicates({ text: 'body', choose: () => true })), /one of its two arguments/);
});

t.test('workers, memory and partitions do not change the result', fullOnly(), async (t) => {
  const random = randomNumbers(1, 'originals');
  const originals = Array.from({ length: 12_000 }, (_, id) => (id % 2 ? 0 : Math.floor(random() * 4000)));
  const rows = numbered(originals.map((original) => words(original * 8, 8).join(' ')));
  const firsts = [...new Map(originals.map((original, id) => [original, id]).reverse()).values()].sort((a, b) => a - b);
  const small = await observe(parallelize(rows, 5).pipe(dropNearDuplicates(), collect()), { memory: '1MB' });
  t.same(idsOf(small.result), firsts);
  t.ok(small.counters.spills > 0);
  t.equal(small.counters.duplicates, rows.length - firsts.length);
  const body = `return wf.readJson(args.input, { splitSize: 50_000 }).pipe(wf.dropNearDuplicates(), wf.collect());`;
  const path = scratch(t, { 'rows.jsonl': asLines(rows), 'job.mjs': jobSource(body) });
  t.same(idsOf(await run(path('job.mjs'), { args: { input: path('rows.jsonl') }, workers: 2 })), firsts);
});

t.test('clustering in blocks on disk finds what a search in memory finds', async (t) => {
  for (const [nodes, count] of [
    [9000, 4000],
    [9000, 5000],
    [5000, 9000],
  ]) {
    const random = randomNumbers(count, 'links');
    const links = Array.from({ length: count }, () => [0, 1].map(() => Math.floor(random() * nodes))).filter(
      ([a, b]) => a !== b,
    );
    const roots = Array.from({ length: nodes }, (_, node) => node);
    while (
      links.filter(([a, b]) => roots[a] !== roots[b] && (roots[a] = roots[b] = Math.min(roots[a], roots[b])) >= 0)
        .length
    );
    let spills = 0;
    const task = {
      memory: 1,
      settings: { spillDir: tmpdir() },
      defer: (end) => t.teardown(end),
      pace() {},
      count: () => spills++,
    };
    const components = new Components(nodes, task);
    for (const link of links) components.link(...link);
    const found = [];
    for await (const block of components.roots()) found.push(...block);
    const linked = new Set(links.flat());
    t.equal(found.join(' '), [...roots.entries()].filter(([node]) => linked.has(node)).join(' '));
    t.ok(spills > 0);
  }
});

t.test('signatures are the same with and without WebAssembly', async (t) => {
  for (const length of [5, 2052, 2053, 5000]) {
    const text = Array.from({ length }, (_, at) => word(at)).join(' ');
    t.same(bandKeys(text, SIGNING, simdMinima()), bandKeys(text, SIGNING, plainMinima()));
  }
});

t.test('a long text has the same signature composed and decomposed', async (t) => {
  const text = words(0, 2000).join('é 한ガ ');
  t.same(bandKeys(text.normalize('NFD'), SIGNING), bandKeys(text, SIGNING));
});

t.test('wrong options are refused', async (t) => {
  t.throws(() => dropNearDuplicates({ threshold: 80 }), /from 0.1 to 1/);
  t.throws(() => dropNearDuplicates({ threshold: 0.8, bands: 3 }), /either/);
  t.throws(() => dropNearDuplicates({ bands: 1000, rows: 1000 }), /at most 16384/);
});
