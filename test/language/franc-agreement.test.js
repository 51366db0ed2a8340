import { franc } from 'franc';
import { data } from 'franc/data.js';
import { franc as francOfAll, francAll } from 'franc-all';
import { data as allData } from 'franc-all/data.js';
import t from '../support/tap.js';
import { shortestCode } from '../../build/lib/text/language/codes.js';
import { detectLanguage } from '../../build/lib/text/language/detect.js';
import { loadModels } from '../../build/lib/text/language/models.js';
import { LONG_SAMPLE, Prose } from '../../build/lib/text/language/sample.js';
import { dominantScript, isSharedScript, scriptNames } from '../../build/lib/text/language/scripts.js';
import { TrigramIndex } from '../../build/lib/text/language/trigram-index.js';
import { needsCorpus } from '../support/corpus.js';
import { declarations } from './declaration.js';
import { readRealPages } from './real-pages.js';
import { TEXTS } from './texts.js';

const scripts = scriptNames().filter(isSharedScript);
const indexes = new Map(scripts.map((script) => [script, new TrigramIndex(loadModels(script))]));
const candidates = scriptNames().flatMap((script) => indexes.get(script)?.languages ?? script);

/** Whether every candidate's place in the ranking is franc's. Ties are ordered by code on both sides. */
function ranksAsFranc(sample) {
  const index = indexes.get(dominantScript(sample).name);
  const order = (pairs) => pairs.sort((a, b) => b[1] - a[1] || a[0].localeCompare(b[0])).map(([code]) => code);
  const ours = Array.from(index.score(sample), (score, i) => [index.languages[i], score]);
  return order(ours).join() === order(francAll(sample, { only: index.languages })).join();
}

const needsTrigrams = (sample) => indexes.has(dominantScript(sample)?.name);

t.test('the models are those that the packages export', async (t) => {
  const loaded = scripts.flatMap((script) => loadModels(script).map((model) => ({ script, ...model })));
  const changed = loaded.filter((model) => model.trigrams !== allData[model.script][model.language]);
  t.same(changed, []);
  const missing = Object.values(data)
    .flatMap(Object.keys)
    .filter((language) => !candidates.includes(language));
  t.same(new Set(missing), new Set(['rmn', 'sco']));
  t.same(
    ['isl', 'twi', 'dzo', 'ike'].filter((language) => !candidates.includes(language)),
    [],
  );
});

t.test('ranks every candidate as franc does', async (t) => {
  const samples = [
    ...Object.values(TEXTS).flat(),
    ...declarations(candidates).map(({ text }) => text.slice(0, 700)),
    'İSTANBUL VE İZMİR İÇİN YENİ TREN SEFERLERİ BAŞLIYOR',
    '  \t(Brackets) [and] {braces}, 12 digits\u00a0and\u2003odd\ufeffspaces 😀 under_scores!  ',
    'la '.repeat(600),
  ].filter(needsTrigrams);
  t.ok(samples.length > 200);
  t.same(
    samples.filter((sample) => !ranksAsFranc(sample)),
    [],
  );
});

t.test('agrees with franc on real pages', needsCorpus, async (t) => {
  const samples = (await readRealPages()).map(({ text }) => new Prose(text).sample(LONG_SAMPLE));
  t.equal(samples.length, 181);
  t.same(
    samples.filter(needsTrigrams).filter((sample) => !ranksAsFranc(sample)),
    [],
  );
  const differing = samples.filter(
    (sample) => detectLanguage(sample) !== shortestCode(francOfAll(sample, { only: candidates })),
  );
  t.ok(differing.length <= 2, `the other clues change ${differing.length} of franc's answers`);
});

t.test('gives English where plain franc gives Scots', async (t) => {
  const text = 'Is there a train that goes straight to the airport in the morning?';
  t.equal(franc(text), 'sco');
  t.equal(detectLanguage(text), 'en');
});
