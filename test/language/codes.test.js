import t from '../support/tap.js';
import { detectableLanguages, normalizeLanguageCode } from '../../build/lib/text/language/codes.js';

t.test('every spelling of a language gives the code that detection returns', async (t) => {
  const spellings = {
    de: ['de', 'DE', 'ger', 'deu', 'de-AT', ' de '],
    pt: ['pt-BR', 'pt_br', 'POR'],
    zh: ['zh', 'chi', 'zho', 'cmn', 'zh-Hant-TW'],
    no: ['no', 'nb', 'nn', 'nor', 'nob', 'nno', 'nb-NO'],
    is: ['is', 'ice', 'isl'],
    et: ['et', 'est', 'ekk'],
    el: ['el', 'gre', 'ell'],
    fa: ['per', 'fas', 'pes', 'prs'],
    ms: ['may', 'msa', 'zlm', 'zsm'],
    he: ['he', 'iw'],
    tl: ['tgl', 'fil'],
    la: ['la', 'lat'],
    bs: ['bs', 'bos'],
    ceb: ['ceb'],
    vec: ['vec'],
    und: ['und', 'UND'],
  };
  const found = Object.entries(spellings).map(([code, list]) => [
    code,
    [...new Set(list.map(normalizeLanguageCode))].join(),
  ]);
  t.same(
    found,
    Object.keys(spellings).map((code) => [code, code]),
  );
});

t.test('a detected code is already normal', async (t) => {
  const codes = [...detectableLanguages()];
  t.ok(codes.length > 180);
  t.same(codes.map(normalizeLanguageCode), codes);
});

t.test('an unknown code is a usage error', async (t) => {
  for (const code of ['', 'xx', 'qqq', 'english', 'e', 'en,fr', 'en-', 'constructor']) {
    t.throws(() => normalizeLanguageCode(code), { code: 'USAGE', message: `Unknown language code "${code}"` });
  }
});

t.test('a real language that cannot be detected is named', async (t) => {
  for (const [code, name] of Object.entries({ sco: 'Scots', br: 'Breton', yue: 'Cantonese' })) {
    t.throws(() => normalizeLanguageCode(code), { code: 'USAGE', message: `"${code}" (${name}) cannot be detected` });
  }
});
