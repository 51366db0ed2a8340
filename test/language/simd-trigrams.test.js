import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import t from '../support/tap.js';
import { loadModels } from '../../build/lib/text/language/models.js';
import { LONG_SAMPLE } from '../../build/lib/text/language/sample.js';
import { isSharedScript, scriptNames } from '../../build/lib/text/language/scripts.js';
import { SimdTrigrams } from '../../build/lib/text/language/simd-trigrams.js';
import { TrigramIndex } from '../../build/lib/text/language/trigram-index.js';

const NOISE = fc.sample(fc.string({ unit: 'binary', maxLength: 200, size: 'max' }), { seed: 3, numRuns: 50 });

for (const script of scriptNames().filter(isSharedScript)) {
  t.test(`${script} scores are those of the plain index`, (t) => {
    const models = loadModels(script);
    const [simd, plain] = [SimdTrigrams.start(models), new TrigramIndex(models)];
    // A model's own trigrams earn the highest totals, and one trigram over and over the lowest.
    const samples = models.flatMap(({ trigrams }) => [
      trigrams.replaceAll('|', ''),
      trigrams.toUpperCase(),
      trigrams.slice(0, 3).repeat(LONG_SAMPLE / 3),
    ]);
    samples.push('', ' ', 'a', '\ud800', 'İ'.repeat(LONG_SAMPLE), ...NOISE);
    t.same(
      samples.filter((sample) => !isDeepStrictEqual(simd.score(sample), plain.score(sample))),
      [],
    );
    t.ok(
      models.every(({ trigrams }) => trigrams.split('|').length <= 300),
      'totals fit in 16 bits',
    );
    t.end();
  });
}
