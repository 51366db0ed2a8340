// Every reader of text gives the same result however an editor has saved the file, and wherever the file lies.
import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { fullOnly, sample } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { indexedArchive } from '../support/indexed.js';
import { jobSource, scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const FOLDER = 'Données d’été (2) [new] #1 100%';
const ARCHIVE = 'relevé 1.warc.gz';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const FORMS = {
  plain: (text) => text,
  marked: (text) => `\ufeff${text}`,
  crlf,
  cr: (text) => text.replaceAll('\n', '\r'),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n\n \t\n')}`,
  'no last line end': (text) => text.trimEnd(),
  'UTF-16 from Windows': (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16 big-endian': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 unmarked': utf16,
};
const { bytes, entries, cdx } = indexedArchive(['zero', 'one'], { name: 'relevé%201.warc.gz' });
const gather = (items, convert = (item) => item) => items.pipe(wf.map(convert), wf.collect()).run({ onDamage: 'fail' });
const payloads = (records) => gather(records, async (record) => String(await record.bytes()));

function inEveryForm(name, text, read, expected, forms = Object.keys(FORMS)) {
  t.test(name, async (t) => {
    const files = Object.entries(FORMS).map(([form, save]) => [`${FOLDER}/${form} é`, save(text)]);
    const at = scratch(t, { ...Object.fromEntries(files), [`${FOLDER}/${ARCHIVE}`]: bytes });
    for (const form of forms) t.same(await read(at(FOLDER, `${form} é`), at(FOLDER)), expected, form);
  });
}

inEveryForm(
  'XML',
  '<?xml version="1.0"?>\n<all>\n<row>Café</row>\n<row\n>€5</row>\n</all>\n',
  (path) => gather(wf.readXml(path, { record: 'row' }), (row) => row.text()),
  ['Café', '€5'],
);

inEveryForm(
  'HTML',
  '<!DOCTYPE html>\n<title>Menu</title>\n<p\nclass=a>Café\nnoir</p>\n<p>€5</p>\n',
  (path) => gather(wf.readFiles(path).pipe(wf.enrich(wf.HtmlText)), (file) => file.value(wf.HtmlText)),
  ['Café noir\n€5'],
);

inEveryForm('CDX', cdx, (path) => payloads(wf.readCdx(path)), ['zero', 'one']);

inEveryForm(
  'CDXJ',
  entries
    .map(({ key, url, offset, length }) => `${key} ${JSON.stringify({ url, offset, length, filename: ARCHIVE })}\n`)
    .join(''),
  (path) => payloads(wf.readCdx(path)),
  ['zero', 'one'],
);

inEveryForm('JSON lines', '{"a":"Café"}\n["€5"]\n', (path) => gather(wf.readJson(path)), [{ a: 'Café' }, ['€5']]);

inEveryForm(
  'input lists',
  `# Relevés\n${ARCHIVE}\n`,
  async (path, folder) => (await warcflow(['check', '--input-list', path, '--base', folder])).stdout,
  '{"records":2,"damaged":0}\n',
  sample(Object.keys(FORMS), 2),
);

inEveryForm(
  'namespace files',
  '# Préfixes\na=urn:a\né = urn:é\n',
  async (path) => {
    wf.XPathProcessor.clear();
    await wf.XPathProcessor.init(path);
    return wf.evaluateString('<x xmlns="urn:a"><y xmlns="urn:é">found</y></x>', '/a:x/é:y', { method: 'text' });
  },
  'found',
);

t.test('an input list in a legacy encoding is refused at the entry that shows it', async (t) => {
  const legacy = (text) => Buffer.from(text, 'latin1');
  const cwd = scratch(t, { a: bytes, bad: legacy(`a\n${ARCHIVE}\n`), good: legacy('# Relevés\na\n') })();
  t.match(await warcflow(['check', '--input-list', 'bad'], { cwd }), {
    code: 1,
    stderr: /bad, line 2: .*not valid UTF-8/,
  });
  t.same((await warcflow(['check', '-q', '--input-list', 'good'], { cwd })).stderr, '');
});

t.test('our own CDX leads back to an archive with a space and an accent in its name, wherever it lies', async (t) => {
  const at = scratch(t, {
    [ARCHIVE]: bytes,
    [`deep/er/${ARCHIVE}`]: bytes,
    [`mac/${ARCHIVE.normalize('NFD')}`]: bytes,
    'a.wacz': await zipOf({ [`archive/${ARCHIVE}`]: bytes }),
  });
  await wf.readWarc(at(ARCHIVE)).pipe(wf.saveAsCdx(at('a.cdx')));
  const { url } = await startHttpServer(t, { [ARCHIVE]: bytes });
  for (const archives of [undefined, at('deep'), at('mac'), at('a.wacz'), url]) {
    t.same(await payloads(wf.readCdx(at('a.cdx'), { archives })), ['zero', 'one'], archives);
  }
});

t.test(
  'inputs, outputs, the spill folder and a job module may have spaces, accents and signs in their paths',
  fullOnly(),
  async (t) => {
    const pages = ['b', 'a'].map((name) => responseRecord(`http://${name}.test/`, 'x'));
    const at = scratch(t, {
      [`${FOLDER}/crawl é/${ARCHIVE}`]: gzipEach(pages),
      [`${FOLDER}/tâche 1.mjs`]: `\ufeff${crlf(
        jobSource(`return wf.readWarc(args.input, { splitSize: 100 })
      .pipe(wf.map((page) => page.host), wf.sortBy((host) => host), wf.saveAsJson(args.output));`),
      )}`,
    });
    const path = (...names) => at(FOLDER, ...names);
    const spill = ['--workers', '2', '--spill-dir', path('trop plein')];
    const hosts = '"a.test"\n"b.test"\n';

    const args = ['--arg', `input=${path('crawl é')}`, '--arg', `output=${path('résultat 1')}`];
    t.match(await warcflow(['run', path('tâche 1.mjs'), ...args, ...spill]), { code: 0 });
    t.equal(readFileSync(path('résultat 1'), 'utf8'), hosts);
    t.same(readdirSync(path('trop plein')), []);

    const input = pathToFileURL(path('crawl é', ARCHIVE)).href;
    await wf.run(pathToFileURL(path('tâche 1.mjs')), { workers: 2, args: { input, output: path('résultat 2') } });
    t.equal(readFileSync(path('résultat 2'), 'utf8'), hosts);

    t.match(await warcflow(['filter', 'crawl é/*.gz', '-o', 'tri é/sélection 1.warc.gz', ...spill], { cwd: path() }), {
      code: 0,
    });
    const { stdout } = await warcflow(['extract', path('tri é', 'sélection 1.cdxj'), '--fields', 'host,text']);
    t.same(jsonLines(stdout), [
      { host: 'a.test', text: 'x' },
      { host: 'b.test', text: 'x' },
    ]);
  },
);
