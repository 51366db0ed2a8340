import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { declarations } from '../language/declaration.js';
import { jsonLines } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';
import { pageOf, prose, sidesOf, verdictOf, words } from './support.js';

const { c4Quality, fineWebQuality, gopherQuality, gopherRepetition, measureText } = wf;

const GOOD = prose(1);
const eachLine = (change, text = GOOD) => text.split('\n').map(change).join('\n');
const some = (first, count) => words(first, count).join(' ');
const chain = (options) => (rows) =>
  rows.pipe(
    gopherRepetition(options),
    gopherQuality(options),
    c4Quality({ ...options, endPunctuation: false }),
    fineWebQuality(options),
  );

t.test('each rule drops for its reason, and its option lets the text past it', async (t) => {
  const cases = [
    [gopherRepetition, 'dup_para_frac', `${GOOD}\n\nMore\n\nMore\n\nMore`, { maxRepeatedParagraphs: 0.5 }],
    [gopherRepetition, 'dup_para_char_frac', `a\n\nb\n\n${GOOD}\n\n${GOOD}`, { maxRepeatedParagraphChars: 0.6 }],
    [gopherRepetition, 'dup_line_frac', GOOD + '\nMore'.repeat(8), { maxRepeatedLines: 0.35 }],
    [gopherRepetition, 'dup_line_char_frac', `a\nb\n${some(0, 50)}\n${some(0, 50)}`, { maxRepeatedLineChars: 0.5 }],
    [gopherRepetition, 'top_2_gram', words(0, 40).join(' buy now '), { maxTop2Gram: null }],
    [gopherRepetition, 'duplicated_5_n_grams', `${some(0, 200)} ${some(0, 60)}`, { maxRepeated5Grams: 0.3 }],
    [gopherQuality, 'gopher_short_doc', `the and ${some(0, 47)} . .`, { minWords: 49 }],
    [gopherQuality, 'gopher_long_doc', 'the and '.repeat(50_001), { maxWords: 100_002 }],
    [gopherQuality, 'gopher_below_avg_threshold', 'the to be a '.repeat(20), { minMeanWordLength: 2 }],
    [gopherQuality, 'gopher_above_avg_threshold', `the ${'w'.repeat(20)} `.repeat(30), { maxMeanWordLength: 11.5 }],
    [gopherQuality, 'gopher_too_many_hashes', GOOD + ' #tag'.repeat(30), { maxHashRatio: 0.2 }],
    [gopherQuality, 'gopher_too_many_ellipsis', GOOD + ' well… so...'.repeat(20), { maxEllipsisRatio: 0.2 }],
    [gopherQuality, 'gopher_too_many_bullets', eachLine((line) => ` • ${line}`), { maxBulletLines: 1 }],
    [gopherQuality, 'gopher_too_many_end_ellipsis', eachLine((line) => `${line}..`), { maxEllipsisLines: 1 }],
    [gopherQuality, 'gopher_below_alpha_threshold', GOOD + ' 1234'.repeat(50), { minLetterTokens: 0.5 }],
    [gopherQuality, 'gopher_enough_stop_words', `the ${some(0, 9)} `.repeat(6), { minStopWords: 1 }],
    [c4Quality, 'lorem_ipsum', `${GOOD}\nLorem Ipsum dolor sit.`, { loremIpsum: false }],
    [c4Quality, 'curly_bracket', `${GOOD}\nIt has a { in it.`, { curlyBracket: false }],
    [c4Quality, 'too_few_sentences', prose(1, 4), { minSentences: 4 }],
    [fineWebQuality, 'line_punct_ratio', GOOD.replaceAll('.', ''), { minPunctuatedLines: 0 }],
    [fineWebQuality, 'short_line_ratio', `${GOOD}\n${words(0, 30).join('.\n')}`, { shortLineLength: 3 }],
    [fineWebQuality, 'char_dup_ratio', `${GOOD}\n${prose(1, 1)}`, { maxCopiedChars: 0.1 }],
    [fineWebQuality, 'list_ratio', GOOD.replaceAll('\n', '\n'.repeat(8)), { maxNewlineRatio: 0.5 }],
  ];
  for (const [filter, reason, text, option] of cases) {
    t.equal(await verdictOf(text, filter()), reason);
    t.not(await verdictOf(text, filter(option)), reason, JSON.stringify(option));
  }
  for (const filter of [gopherRepetition, gopherQuality, c4Quality, fineWebQuality]) {
    t.equal(await verdictOf(GOOD, filter()), 'kept');
    t.equal(await verdictOf(GOOD.replaceAll('\n', '\r\n'), filter()), 'kept', 'with CRLF');
    t.not(await verdictOf('', filter()), 'kept');
    t.equal(await verdictOf(null, filter()), 'no_text');
  }
});

t.test('c4Quality removes lines and citation marks from a copy of the item', async (t) => {
  const removed = [
    'Two words.',
    'Please enable JavaScript { here.',
    'See our Privacy Policy.',
    `A ${'x'.repeat(1001)} b.`,
  ];
  const text = [GOOD, ...removed, 'A heading of five words', '  It is so.[12][citation needed]'].join('\n');
  const row = { id: 1, page: { body: text } };
  const rewritten = async (options, item = row) => (await sidesOf([item], c4Quality(options))).kept[0];
  const expected = { id: 1, page: { body: `${GOOD}\nIt is so.` } };
  t.same(await rewritten({ text: 'page.body' }), expected);
  t.same(await rewritten({ text: async ({ page }) => page.body }), expected);
  t.equal(row.page.body, text);
  t.equal(await rewritten({ endPunctuation: false }, text), `${GOOD}\nA heading of five words\nIt is so.`);
});

t.test('records are judged, and rewritten, through an enrich function', async (t) => {
  const pages = [`${GOOD}\nThis site uses cookies for you.`, prose(2, 2)].map((text, at) =>
    pageOf({ url: `http://a.test/${at}`, text }),
  );
  const records = wf.readWarc(scratch(t, { 'a.warc': Buffer.concat(pages) })('a.warc'));
  const texts = records.pipe(c4Quality({ text: wf.MainText }), wf.mapValues(wf.MainText));
  t.same(await texts.pipe(wf.collect()), [GOOD]);
  const measured = await records.pipe(wf.enrich(wf.TextQuality), wf.mapValues(wf.TextQuality), wf.collect());
  t.match(measured[1], { language: 'en', sentences: 2, punctuatedLines: 1, repeatedLines: 0 });
  await t.rejects(async () => records.pipe(gopherQuality(), wf.count()), /gopherQuality\(\{ text: MainText \}\)/);
});

t.test('contractions, numbers, abbreviations and addresses are one word each', async (t) => {
  for (const token of ["don't", '1,234.56', 'e.g.', 'Dr.', 'U.S.', '10:30', 'a@b.org', 'https://a.org/b?c=d', 'café']) {
    t.match(measureText(`(${token} )`), { words: 1, meanWordLength: token.length }, token);
  }
  t.equal(measureText('Dr. Smith came at 3.30 today. He left.').sentences, 2);
  t.equal(measureText("don't", { tokenize: (text) => text.match(/\w+/g) }).words, 2);
  t.equal(measureText('私は学生です。').words, 4);
  t.equal(measureText('𝒜𝒜 𝒜𝒜').meanWordLength, 2, 'lengths count code points');
});

t.test('prose in other languages passes by rules of its own', async (t) => {
  const languages = {
    deu: 'de',
    rus: 'ru',
    jpn: 'ja',
    cmn: 'zh',
    kor: 'ko',
    tha: 'th',
    arb: 'ar',
    hin: 'hi',
    fin: 'fi',
  };
  for (const [language, code] of Object.entries(languages)) {
    const text = declarations([language])[0].text.split('\n').slice(-22).join('\n');
    t.equal(measureText(text).language, code);
    t.equal(await wf.from([text]).pipe(chain(), wf.count()), 1, code);
    t.equal(await wf.from([text]).pipe(chain({ language: 'en' }), wf.count()), 0, 'and not by those of English');
  }
});

t.test('wrong options are refused', async (t) => {
  t.throws(() => gopherQuality({ minWord: 3 }), /minWord/);
  t.throws(() => gopherQuality({ minWords: '3' }), /minWords must be a number/);
  t.throws(() => c4Quality({ endPunctuation: 'no' }), /true or false/);
  t.throws(() => wf.from([]).pipe(fineWebQuality), /must be called first/);
  await t.rejects(verdictOf(GOOD, gopherQuality({ tokenize: (text) => text })), /list of strings/);
});

t.test("datatrove's verdicts on real texts", needsCorpus, async (t) => {
  const read = (name) => gunzipSync(readFileSync(corpusPath('..', 'bench', name))).toString();
  const rows = jsonLines(read('mixed-labels.jsonl.gz')).filter(({ text }) => text);
  const [header, ...verdicts] = read('mixed-verdicts.tsv.gz')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split('\t'));
  t.same(rows.map(({ url }) => url).sort(), verdicts.map(([url]) => url).sort());
  const options = { tokenize: (text) => text.match(/[\p{L}\p{N}_]+|[^\p{L}\p{N}_\s]/gu) };
  const c4 = { ...options, endPunctuation: false };
  const filters = {
    gopher_repetition: gopherRepetition(options),
    gopher_quality: gopherQuality(options),
    c4: c4Quality(c4),
    c4_default: c4Quality(options),
    fineweb: fineWebQuality(options),
    fineweb_chain: wf.cleanCorpus({
      steps: ['repetition', 'quality', 'c4', 'fineweb'],
      ...{ repetition: options, quality: options, c4, fineweb: options },
    }),
  };
  for (const [name, filter] of Object.entries(filters)) {
    const reasons = new Map((await sidesOf(rows, filter)).rejected.map(({ item, reason }) => [item.url, reason]));
    const same = verdicts.filter((cells) => cells[header.indexOf(name)] === (reasons.get(cells[0]) ?? 'kept')).length;
    t.ok(same >= 0.99 * rows.length, `${name}: ${same} of ${rows.length}`);
  }
});
