import { readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { KEPT } from '../cleaning/support.js';
import { SAMPLE } from '../support/cli.js';
import { startCommonCrawl } from '../support/common-crawl.js';
import { openDuckDb } from '../support/duckdb.js';
import { listen } from '../support/http-server.js';
import { lacks } from '../support/programs.js';
import { freePort } from '../support/redis.js';
import { follow, readersFolder, stepsOf } from './follow.js';
import { BLOCKS } from './manual.js';
import * as inputs from './recipe-inputs.js';

const sample = () => ({ 'crawl.warc.gz': readFileSync(SAMPLE) });
const crawl = (bytes) => () => ({ 'crawl/1.warc.gz': bytes });

/** By heading: the program that a recipe `needs`, its `files` and `standIns`, and a `check` of what it wrote. */
const RECIPES = {
  'Pages of one site from Common Crawl': {
    async standIns(t) {
      const { index, data } = await startCommonCrawl(t, inputs.COMMON_CRAWL);
      return { 'https://index.commoncrawl.org': index, 'https://data.commoncrawl.org': data.url };
    },
  },
  "A site's history from the Wayback Machine": {
    standIns: async (t) => ({ 'https://web.archive.org': await listen(t, inputs.waybackMachine) }),
  },
  'A keyword over time': { files: crawl(inputs.NEWS_CRAWL) },
  'A link graph for Gephi': {
    files: crawl(inputs.NEWS_CRAWL),
    check(t, path) {
      const graph = readFileSync(path('domains.gexf'), 'utf8');
      t.same(graph.match(/(?<=label=")[^"]+/g).sort(), ['example.com', 'example.org']);
      t.same(graph.match(/(?<=weight=")\d+/g).sort(), ['1', '1', '2']);
    },
  },
  'All PDFs': {
    files: crawl(inputs.PDF_CRAWL),
    check(t, path) {
      const names = readdirSync(path('pdfs')).filter((name) => name.endsWith('.pdf'));
      t.same(names.map((name) => readFileSync(path('pdfs', name), 'utf8')).sort(), Object.values(inputs.PDFS));
    },
  },
  'A training corpus': {
    files: crawl(inputs.TEXT_CRAWL),
    async check(t, path) {
      const rows = await (await openDuckDb(t))('FROM read_parquet(?)', path('corpus.parquet'));
      t.same(Object.keys(rows[0]), ['url', 'date', 'text', 'language', 'languageScore']);
      t.same([rows[0].text, rows.at(-1).text], KEPT);
    },
  },
  'Wikipedia and PubMed dumps to Parquet': {
    needs: 'bzip2',
    files: () => ({ 'enwiki-latest-pages-articles-multistream.xml.bz2': inputs.wikipediaDump(), ...inputs.PUBMED }),
    async check(t, path) {
      const query = await openDuckDb(t);
      t.same(await query('FROM read_parquet(?)', path('wikipedia.parquet')), [
        { title: 'Ferry', date: '2024-05-01T12:00:00Z', wikitext: 'A [[boat]].<ref/>' },
        { title: 'Tide', date: '2024-05-01T12:00:00Z', wikitext: 'The sea rises.' },
      ]);
      t.same(await query('FROM read_parquet(?)', path('pubmed.parquet')), [
        { pmid: '1', year: '1998', title: 'On E. coli', abstract: ['Why.', 'How.'] },
        { pmid: '2', year: '1998', title: 'On tides', abstract: ['What.'] },
        { pmid: '3', year: '2010', title: 'On seasickness', abstract: [] },
      ]);
    },
  },
  'A crawler into a database': {
    needs: 'wget',
    standIns: async (t) => ({ 'https://www.example.org': await listen(t, inputs.site) }),
  },
  'Inside a web service': {
    needs: 'curl',
    files: sample,
    async standIns() {
      const port = await freePort();
      return { 'http://127.0.0.1:8080': `http://127.0.0.1:${port}`, 'listen(8080': `listen(${port}` };
    },
  },
  'A damaged file': { files: sample },
};

const blocks = BLOCKS.filter(({ page }) => page === 'docs/recipes.md');
t.same([...new Set(blocks.map(({ section }) => section))], Object.keys(RECIPES), 'every recipe is followed');

// The first two mostly wait, to keep to the services' rates.
t.jobs = 3;

for (const [heading, { needs, files, standIns, check }] of Object.entries(RECIPES)) {
  t.test(heading, { skip: needs && lacks(needs) }, async (t) => {
    const steps = stepsOf(blocks.filter(({ section }) => section === heading));
    t.ok(
      steps.some(({ shown }) => shown),
      'shows its result',
    );
    const path = readersFolder(t, files?.());
    await follow(t, steps, path, await standIns?.(t));
    await check?.(t, path);
  });
}
