import t from '../support/tap.js';
import { collect, derive, readWarc } from '../../dist/index.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';

// The expected values are those of the Archives Unleashed Toolkit's own tests.
const rowsOf = (file, table) => readWarc(corpusPath(file)).pipe(derive(table), collect());
const EXAMPLE = 'warc/aut-example.warc.gz';

async function checkCounts(t, file, expected) {
  const found = {};
  for (const table of Object.keys(expected)) found[table] = (await rowsOf(file, table)).length;
  t.strictSame(found, expected);
}

t.test("AUT's row counts", needsCorpus, async (t) => {
  await checkCounts(t, EXAMPLE, { webpages: 94, plaintext: 94, webgraph: 37_826, imagegraph: 788, images: 55 });
  await checkCounts(t, EXAMPLE, { html: 140, css: 4, js: 8, xml: 9, text: 34, domaingraph: 10 });
  await checkCounts(t, 'warc/aut-office-docs.warc.gz', { spreadsheets: 4, presentations: 2, documents: 3 });
});

t.test("AUT's values", needsCorpus, async (t) => {
  for (const file of [EXAMPLE, 'arc/aut-example.arc.gz']) {
    t.strictSame(await rowsOf(file, 'domains'), [
      { domain: 'archive.org', count: 91 },
      { domain: 'deadlists.com', count: 2 },
      { domain: 'hideout.com.br', count: 1 },
    ]);
  }
  const from = { crawl_date: '20080430', src_domain: 'archive.org' };
  t.strictSame((await rowsOf(EXAMPLE, 'domaingraph')).slice(0, 2), [
    { ...from, dest_domain: 'archive.org', count: 37_511 },
    { ...from, dest_domain: 'etree.org', count: 31 },
  ]);
  const [image] = await rowsOf(EXAMPLE, 'images');
  t.has(image, { filename: 'logoc.jpg', width: 70, height: 56, md5: '8211d1fbb9b03d8522a1ae378f9d1b24' });
  t.equal((await rowsOf('arc/aut-example.arc.gz', 'popular-images'))[0].count, 1);
});
