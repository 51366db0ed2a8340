import { createHash } from 'node:crypto';
import t from '../support/tap.js';
import { detectLanguage, identifyLanguage } from '../../build/lib/text/language/detect.js';
import { LONG_SAMPLE, Prose, SHORT_SAMPLE } from '../../build/lib/text/language/sample.js';
import { needsCorpus } from '../support/corpus.js';
import { declarations } from './declaration.js';
import { readRealPages } from './real-pages.js';
import { TEXTS } from './texts.js';

const MENU = 'Home\nAbout us\nLatest news\nSign in to your account\nTerms of service\n'.repeat(60);

t.test('two everyday sentences are enough, in either case', async (t) => {
  const wrong = Object.entries(TEXTS).flatMap(([language, texts]) =>
    texts
      .flatMap((text) => [text, text.toLocaleUpperCase(language)])
      .map((text) => ({ language, found: detectLanguage(text), text }))
      .filter(({ found }) => found !== language),
  );
  t.same(wrong, []);
});

t.test('smaller languages are found beside their larger kin, under their shortest code', async (t) => {
  // prettier-ignore
  const codes = {
    glg: 'gl', afr: 'af', fao: 'fo', nno: 'no', mkd: 'mk', slk: 'sk', slv: 'sl', hrv: 'hr', srp: 'sr', lvs: 'lv',
    als: 'sq', swh: 'sw', gle: 'ga', cym: 'cy', eus: 'eu', mlt: 'mt', ltz: 'lb', div: 'dv', dzo: 'dz', ceb: 'ceb',
    nds: 'nds', vec: 'vec', lat: 'la',
  };
  const found = declarations(Object.keys(codes)).map(({ language, text }) => [language, detectLanguage(text)]);
  t.same(new Set(found.map(String)), new Set(Object.entries(codes).map(String)));
});

t.test('too little text is und', async (t) => {
  const texts = [
    '',
    ' \n ',
    'OK',
    '404 Not Found',
    '你好',
    '12:30 - 14:45, 2024-05-01 (+49) 30 1234567',
    '😀'.repeat(3000),
  ];
  t.same(
    texts.map(detectLanguage),
    texts.map(() => 'und'),
  );
  t.equal(detectLanguage('ǂ'.repeat(40)), 'und', 'letters in no known trigram');
});

t.test('prose decides, not menus or a notice above it', async (t) => {
  const notice = `${TEXTS.en.join(' ')}\n`;
  t.equal(detectLanguage(MENU + `${TEXTS.de.join(' ')}\n`.repeat(3) + MENU), 'de');
  t.equal(detectLanguage(notice.repeat(5) + `${TEXTS.fr.join(' ')}\n`.repeat(40)), 'fr');
  t.equal(detectLanguage(MENU + `${TEXTS.ja.join('')}\n`.repeat(12)), 'ja');
  t.equal(detectLanguage(MENU), 'en', 'menus decide when there is nothing else');
});

t.test('a sample is the whole of a short text, and never longer than asked', async (t) => {
  for (const size of [SHORT_SAMPLE, LONG_SAMPLE]) {
    t.equal(new Prose(MENU.slice(0, size)).sample(size), MENU.slice(0, size));
    const lengths = [1, 39, 99, 255, 2047, 2048, 50_000].flatMap((width) =>
      [2049, 2056, 100_000].map((length) => new Prose(''.padEnd(length, `${'x'.repeat(width)}\n`)).sample(size).length),
    );
    t.same(
      lengths.filter((length) => length > size || length < size - 50),
      [],
    );
  }
});

t.test('every long line is prose, however many short ones stand before it', async (t) => {
  const line = `${'p'.repeat(99)}\n`;
  const text = Array.from({ length: 120 }, (_, count) => `${'m\n'.repeat(count)}${'h'.repeat(count % 99)}\n${line}`);
  t.equal(new Prose(text.join('')).sample(Infinity), line.repeat(120));
});

t.test('fifty characters are nearly always enough', async (t) => {
  const samples = Object.entries(TEXTS).flatMap(([language, texts]) =>
    texts.map((text) => [language, text.slice(0, 50)]),
  );
  const wrong = samples.filter(([language, text]) => detectLanguage(text) !== language);
  t.ok(wrong.length <= samples.length / 20, `${wrong.length} of ${samples.length} are wrong`, { wrong });
});

t.test('a paragraph scores high', async (t) => {
  const unsure = Object.entries(TEXTS).filter(([, texts]) => identifyLanguage(texts.join(' ')).score <= 0.65);
  t.same(unsure, []);
});

t.test('a short menu gets its language and a low score', async (t) => {
  const menus = {
    en: 'Privacy policy | Terms of service | Contact us',
    de: 'Impressum · Datenschutz · Kontakt · Über uns',
    fr: 'Accueil\nMentions légales\nContactez-nous',
    es: 'Inicio » Quiénes somos » Aviso legal',
  };
  for (const [code, menu] of Object.entries(menus)) {
    const { language, score } = identifyLanguage(menu);
    t.equal(language, code);
    t.ok(score > 0 && score < 0.65, `${score} for ${code}`);
  }
  t.ok(identifyLanguage(MENU).score > 0.65, 'a whole page of menus is evidence enough');
});

t.test('keys are und, and lists of numbers score low', async (t) => {
  const digests = (encoding) =>
    Array.from({ length: 40 }, (_, i) => createHash('sha256').update(`${i}`).digest(encoding));
  const letters = digests('base64').map((key) => key.replace(/[^a-z]+/g, '').slice(0, 8));
  for (const keys of [digests('hex'), digests('base64'), letters, ['asdf jkl qwerty uiop zxcv bnm asdfgh']]) {
    t.strictSame(identifyLanguage(keys.join(' ')), { language: 'und', score: 0 });
    t.same(
      keys.filter((key) => identifyLanguage(key).score > 0.5),
      [],
    );
  }
  const table = Array.from({ length: 200 }, (_, row) => `${1900 + row} total ${row * 7919} ${row * 104729}`);
  t.ok(identifyLanguage(table.join('\n')).score < 0.3);
});

t.test('neighbours of a common language are told from it', async (t) => {
  const texts = {
    la: 'Agricola cum filiis suis in agris laborabat, quod tempestas iam appropinquare videbatur.',
    gl: 'O concello abriu onte unha nova biblioteca, e moitos veciños xa foron coñecela.',
    af: 'Ons het gister saam met die kinders see toe gery, maar die water was baie koud.',
    id: 'Kami tidak bisa datang ke kantor karena jalan di depan rumah sedang diperbaiki.',
    ms: 'Kami tidak dapat hadir ke mesyuarat kerana kereta syarikat rosak selepas hujan.',
    ur: 'ہر شخص کو حق حاصل ہے کہ وہ اپنی رائے کا اظہار کرے',
    mk: 'Тој рече дека утре ќе дојде порано, бидејќи има многу работа.',
  };
  t.same(Object.values(texts).map(detectLanguage), Object.keys(texts));
});

t.test('accents as characters of their own, and Arabic vowels, change nothing', async (t) => {
  const french = TEXTS.fr.join(' ');
  t.strictSame(identifyLanguage(french.normalize('NFD')), identifyLanguage(french));
  const arabic = 'ذَهَبَ الْوَلَدُ إِلَى الْمَدْرَسَةِ فِي الصَّبَاحِ مَعَ أَخِيهِ الصَّغِيرِ';
  t.strictSame(identifyLanguage(arabic), identifyLanguage(arabic.replace(/\p{Mn}/gu, '')));
  t.equal(detectLanguage(arabic), 'ar');
});

t.test("a real page's language is that of its article", needsCorpus, async (t) => {
  const pages = await readRealPages();
  const differing = pages.filter(({ text, article }) => detectLanguage(text) !== detectLanguage(article));
  // That article is a table of drivers' names.
  t.same(
    differing.map(({ url }) => url).filter((url) => !url.includes('classificacao-nascar')),
    [],
  );
});
