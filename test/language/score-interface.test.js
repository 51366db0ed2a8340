import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { crawlOf, urlsOf } from '../operators/support.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { TEXTS } from './texts.js';

const PAGES = {
  'http://a.test/german': TEXTS.de.join(' '),
  'http://a.test/names': 'Marta Olsen, Ivan Keller, Lena Costa',
  'http://a.test/empty': '',
};
const [GERMAN, NAMES, EMPTY] = Object.keys(PAGES);
const records = () => Object.entries(PAGES).map(([url, text]) => responseRecord(url, `<p>${text}</p>`));

t.test('identifyLanguage gives a code and a score', async (t) => {
  t.match(wf.identifyLanguage(PAGES[GERMAN]), { language: 'de' });
  t.strictSame(wf.identifyLanguage('1 2 3'), { language: 'und', score: 0 });
  t.throws(() => wf.identifyLanguage(null), { code: 'USAGE', message: 'identifyLanguage takes a string, not null' });
});

t.test('a record matches only from minScore up', async (t) => {
  const crawl = crawlOf(t, records());
  const unsure = wf.identifyLanguage(PAGES[NAMES]);
  const codes = ['de', unsure.language, 'und'];
  t.strictSame(await urlsOf(crawl, wf.keepLanguages(codes)), [GERMAN, NAMES, EMPTY]);
  t.strictSame(await urlsOf(crawl, wf.keepLanguages(codes, { minScore: unsure.score })), [GERMAN, NAMES]);
  t.strictSame(await urlsOf(crawl, wf.keepLanguages(codes, { minScore: 0.9 })), [GERMAN]);
  t.strictSame(await urlsOf(crawl, wf.discardLanguages(codes, { minScore: 0.9 })), [NAMES, EMPTY]);
  t.strictSame(await urlsOf(crawl, wf.keepLanguageScore(0.9)), [GERMAN]);
  t.strictSame(await urlsOf(crawl, wf.discardLanguageScore(0.9)), [NAMES, EMPTY]);
});

t.test('a wrong score or argument is refused', async (t) => {
  for (const minScore of [65, -1, NaN, '0.5']) {
    t.throws(() => wf.keepLanguages('en', { minScore }), { code: 'USAGE', message: 'a number from 0 to 1' });
  }
  t.throws(() => wf.keepLanguageScore(), { code: 'USAGE', message: 'a number from 0 to 1' });
  t.throws(() => wf.keepLanguages('en', 'fr'), { code: 'USAGE', message: 'give an array' });
  t.match((await warcflow(['extract', SAMPLE, '--min-language-score', '65'])).stderr, 'from 0 to 1');
});

t.test('the field is the score of the text, and the flag splits the rows by it', async (t) => {
  const crawl = scratch(t, { 'crawl.warc.gz': gzipEach(records()) })('crawl.warc.gz');
  const rowsOf = async (...flags) =>
    jsonLines((await warcflow(['extract', crawl, '--fields', 'text,language,languageScore', ...flags])).stdout);
  const rows = await rowsOf();
  t.strictSame(
    rows.map(({ language, languageScore }) => ({ language, score: languageScore })),
    rows.map(({ text }) => wf.identifyLanguage(text)),
  );
  const best = Math.max(...rows.map((row) => row.languageScore));
  const others = rows.filter((row) => row.languageScore < best);
  t.ok(others.length > 0);
  t.strictSame(await rowsOf('--not-min-language-score', String(best)), others);
  t.equal((await rowsOf('--min-language-score', String(best))).length, rows.length - others.length);
});
