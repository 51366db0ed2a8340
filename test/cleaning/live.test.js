import { cpSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { addFunnels } from '../../build/lib/writers/funnel/funnel.js';
import { dropNearDuplicates, watchWarc } from '../../dist/index.js';
import { jsonLines } from '../support/cli.js';
import { rowsIn, site } from '../support/daemon.js';
import { DOCUMENTS, ENDS, endsOf, KEPT, pageOf, prose } from './support.js';

const crawlOf = (documents) => Buffer.concat(documents.map(pageOf));

t.test('ingest --clean gives what clean gives, across a restart', async (t) => {
  const { path, once } = site(t, { 'in/a.warc': crawlOf(DOCUMENTS.slice(0, 4)), 'block.txt': 'blocked.test\n' });
  const flags = ['--clean', '--language', 'en', '--block-list', 'block.txt', '--rejects', 'no/'];
  t.match(await once(...flags), { code: 0 });
  writeFileSync(path('in/b.warc'), crawlOf(DOCUMENTS.slice(4)));
  t.match(await once(...flags), { code: 0, stderr: '"duplicates":1' });
  t.same(
    rowsIn(path('out')).map(({ text }) => text),
    KEPT,
  );
  t.same(endsOf(rowsIn(path('no'))), ENDS);
  t.equal(rowsIn(path('no')).at(-1).twin, 'http://first.test/');
  t.match(await once(...flags, '--steps', 'pii'), { code: 1, stderr: '--steps' });
});

t.test('the log has the funnel of each batch and of all, and counts rejects apart', async (t) => {
  const { once } = site(t, { 'in/a.warc': crawlOf(DOCUMENTS) });
  const log = jsonLines((await once('--clean', '--language', 'en', '--rejects', 'no/')).stderr);
  const [batch, end] = ['committed', 'stopped'].map((name) => log.find(({ event }) => event === name));
  t.match(batch.msg, 'read 9 records and wrote 3 rows and 6 rejects');
  for (const entry of [batch, end]) t.has(entry, { rows: 3, rejects: 6, funnel: { documents: 9, kept: 3 } });
  t.same(end.funnel.steps[1], { step: 'language', dropped: 1, left: 8, reasons: [['other_language', 1]] });
  const twice = addFunnels(batch.funnel, batch.funnel);
  t.has(twice, { documents: 18, kept: 6, masked: { emails: 2 } });
  t.same(twice.steps[1], { step: 'language', dropped: 2, left: 16, reasons: [['other_language', 2]] });
});

t.test('a state with signatures of format 1 still knows its texts', async (t) => {
  const documents = [1, 2].map((seed) => ({
    url: `http://later.test/${seed}`,
    text: `${prose(seed)}\nÉtude 42, 図書館.`,
  }));
  const { path, once } = site(t, { 'in/later.warc': crawlOf(documents) });
  cpSync(new URL('fixtures/signatures-1', import.meta.url), path(), { recursive: true });
  t.match(await once('--clean', '--steps', 'near-duplicates', '--rejects', 'no/'), { code: 0 });
  t.match(rowsIn(path('no')), [{ url: 'http://later.test/1', twin: 'http://first.test/' }]);
  t.same(
    rowsIn(path('out')).map(({ url }) => url),
    ['http://first.test/', 'http://later.test/2'],
  );
});

t.test('what a daemon cannot do is refused', async (t) => {
  const { once } = site(t);
  t.throws(() => watchWarc('in').pipe(dropNearDuplicates({ choose: (a) => a })), /takes no choose/);
  t.match(await once('--rejects', 'no/'), { code: 2, stderr: 'need --clean' });
  t.match(await once('--clean', '--distinct', 'url'), { code: 2, stderr: 'takes no --distinct' });
});
