import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { evaluateString, filterString } from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';

const needsXmllint = { skip: needsCorpus.skip || (spawnSync('xmllint').error && 'xmllint is not installed') };
const SEPARATOR = '␞';
const MOST_COMPARED = 25;
const any = (name) => `*[local-name()='${name}']`;

/** A file, its record's name, and paths from the record's element. */
const CASES = [
  ['pubmed-citations.xml', 'PubmedArticle', 'MedlineCitation/PMID', '/ArticleTitle', '/Abstract', '/Author[last()]'],
  ['jats-plos-article.nxml', 'ref', '@id', '/article-title', '/name[2]/surname'],
  ['elsevier-xocs-article.xml', 'ce:bib-reference', '@id', `/${any('maintitle')}`, `/${any('date')}`],
  ['mediawiki-it.xml.gz', 'page', any('title'), `/${any('text')}`, `/${any('text')}/@xml:space`],
  ['oai-pmh-arxiv.xml', 'record', `/${any('identifier')}`, any('metadata')],
  ['sru-marcxml-nested-record.xml', 'datafield', '@tag', "*[@code='a']"],
  ['dblp.xml', 'incollection', '@key', 'author', 'title'],
  ['sitemap-news-site.xml', 'url', any('loc'), '*[last()]'],
  ['rss-latin1.xml', 'item', 'title', 'description'],
  ['atom-feedburner.xml', 'entry', any('title'), any('content'), `${any('link')}/@href`],
  ['fias-attributes-bom.xml', 'House', '@HOUSEGUID', '@HOUSENUM'],
];

function xmllint(file, expressions) {
  const joined = `concat(${expressions.map((expression) => `${expression},'${SEPARATOR}'`).join()})`;
  // xmllint refuses a doubled byte-order mark.
  const bytes = readFileSync(file);
  const input = bytes.toString('utf8', 0, 6) === '\ufeff\ufeff' ? bytes.subarray(3) : undefined;
  const flags = ['--nonet', '--noent', '--loaddtd', '--xpath', joined, input ? '-' : file];
  const output = execFileSync('xmllint', flags, { input, encoding: 'utf8', maxBuffer: 1 << 26, stdio: 'pipe' });
  return output.split(SEPARATOR).slice(0, -1);
}

t.test("counts and field values equal xmllint's", needsXmllint, async (t) => {
  for (const [name, record, ...paths] of CASES) {
    const file = corpusPath('xml', name);
    const flags = paths.flatMap((path, i) => ['--field', `f${i}=/*/${path}`]);
    const { code, stdout } = await warcflow(['xml', file, '--record', record, ...flags]);
    const rows = jsonLines(stdout);
    const all = `(//*[name()='${record}' or local-name()='${record}'])`;
    const step = Math.ceil(rows.length / MOST_COMPARED);
    const compared = [...rows.entries()].filter(([index]) => index % step === 0);
    const asked = compared.flatMap(([index]) => paths.map((path) => `${all}[${index + 1}]/${path}`));
    const [count, ...expected] = xmllint(file, [`count(${all})`, ...asked]);
    const values = compared.flatMap(([, row]) => Object.values(row).map((value) => value ?? ''));
    const differing = asked.filter((_, i) => values[i] !== expected[i]);
    t.same({ code, count: rows.length, differing }, { code: 0, count: Number(count), differing: [] }, name);
    t.ok(values.filter(Boolean).length > compared.length, 'the fields find text');
  }
});

t.test('the Elsevier example of spark-xml-utils', needsCorpus, async (t) => {
  const article = readFileSync(corpusPath('xml', 'elsevier-xocs-article.xml'), 'utf8');
  const options = { namespaces: { xocs: 'http://www.elsevier.com/xml/xocs/dtd' } };
  const kind = "xocs:content-type='JL' and xocs:item-stage='S300'";
  const before = (year) =>
    `xocs:doc[./xocs:meta[${kind} and xocs:cover-date-year > 2000 and xocs:cover-date-year < ${year}]]`;
  t.equal(filterString(article, before(2014), options), false);
  t.equal(filterString(article, before(2015), options), true);
  const meta = evaluateString(article, '/xocs:doc/xocs:meta', options);
  t.equal(evaluateString(meta, 'string(/xocs:meta/xocs:cover-date-year)', options), '2014');
});
