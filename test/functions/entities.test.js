import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { crawlOf } from '../operators/support.js';
import { responseRecord } from '../support/archives.js';
import { SAMPLE } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const { collect, enrich, Entities, flatMapValues } = wf;
const PAGE = `<p>Barack Obama visited the United Nations on March 3, 2015.
<p>"Angela Merkel" spoke in Berlin. It was Barack Obama's idea, said Microsoft.`;
const FOUND = {
  persons: ['Barack Obama', 'Angela Merkel'],
  organizations: ['United Nations', 'Microsoft'],
  locations: ['Berlin'],
  dates: ['March 3, 2015'],
};
const page = crawlOf(t, [responseRecord('http://a.test/', PAGE)]);

t.test('four lists of distinct names, which survive a shuffle', async (t) => {
  for (const steps of [[], [wf.repartition(1)], [wf.repartition(1), enrich(Entities), wf.repartition(1)]]) {
    const [record] = await page.pipe(enrich(Entities), ...steps, collect());
    t.strictSame(record.toJSON().payload, { string: { html: { body: { text: { entities: FOUND } } } } });
    t.strictSame(record.getValue(Entities), FOUND);
    t.strictSame(record.getValue(Entities, 'locations'), FOUND.locations);
  }
  t.strictSame(await page.pipe(flatMapValues(Entities, 'persons'), collect()), FOUND.persons);
});

t.test('on each item of a list', async (t) => {
  const Paragraphs = wf.HtmlText.ofEach(wf.Html.all('p'));
  for (const field of [
    [Entities.ofEach(Paragraphs), 'organizations'],
    [Entities.toMulti('organizations', 'all').on(Paragraphs)],
  ]) {
    t.strictSame(await page.pipe(flatMapValues(...field), collect()), [['United Nations'], ['Microsoft']]);
  }
});

t.test('a long text is read to its end, and no name is cut', async (t) => {
  const long = crawlOf(t, [
    responseRecord('http://a.test/', `${'it rained. '.repeat(908)}Angela Merkel left. So did Barack Obama.`),
  ]);
  t.strictSame(await long.pipe(flatMapValues(Entities, 'persons'), collect()), ['Angela Merkel', 'Barack Obama']);
});

t.test('without its package, the run fails with the install command', async (t) => {
  const root = fileURLToPath(new URL('../..', import.meta.url));
  const path = scratch(t, {
    'main.js': `import * as wf from './dist/index.js';
      const pages = wf.readWarc(process.argv[2]);
      console.log(await pages.pipe(wf.enrich(wf.HtmlText), wf.count()) > 0);
      await pages.pipe(wf.enrich(wf.Entities), wf.count()).run().catch((error) => console.log(error.code, error.message));`,
  });
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), path(name), { recursive: true, filter: (file) => !file.endsWith('.d.ts') });
  mkdirSync(path('node_modules'));
  for (const name of readdirSync(join(root, 'node_modules'))) {
    if (name !== 'compromise') symlinkSync(join(root, 'node_modules', name), path('node_modules', name));
  }
  const { stdout } = spawnSync(process.execPath, [path('main.js'), SAMPLE], {
    encoding: 'utf8',
    env: { ...process.env, NODE_PATH: '' },
  });
  t.match(stdout, /^true\nMISSING_PACKAGE .*not installed; run: npm install compromise\n$/);
});
