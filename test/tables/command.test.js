import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from '../support/tap.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { CRAWL, LOGO } from './fixture.js';

const cwd = scratch(t, { 'a.warc.gz': CRAWL })();
const derive = (line) => warcflow(['derive', ...line.split(' ')], { cwd });
const rows = async (line) => jsonLines((await derive(line)).stdout);
const read = (name) => readFileSync(join(cwd, name), 'utf8');

t.test('filters and revisits', async (t) => {
  t.strictSame(await rows('domains a.warc.gz --not-domain other.co.uk'), [{ domain: 'example.com', count: 2 }]);
  t.match(await rows('webgraph a.warc.gz --status 404'), { length: 1, 0: { anchor: 'Back' } });
  const { stdout, stderr } = await derive('webgraph a.warc.gz --date 2024-06');
  t.equal(stdout, '');
  t.match(stderr, 'revisits without a body: dropped 1 record');
  t.equal((await rows('webgraph a.warc.gz --date 2024-06 --resolve-revisits')).length, 3);
});

t.test('an index gives the same rows', async (t) => {
  await warcflow(['index', 'a.warc.gz', '--no-sort', '-o', 'a.cdxj'], { cwd });
  for (const table of sample(['webgraph', 'images', 'text'], 1)) {
    const direct = await rows(`${table} a.warc.gz`);
    t.ok(direct.length);
    t.strictSame(await rows(`${table} a.cdxj --workers 2`), direct, table);
  }
});

t.test('formats', async (t) => {
  await derive('domains a.warc.gz --domain none.test -o empty.csv');
  t.equal(read('empty.csv').trim(), 'domain,count');
  t.match((await derive('domaingraph a.warc.gz --min-count 1 -o d.gexf')).stderr, 'wrote 2 edges');
  t.equal(read('d.gexf').match(/<edge /g).length, 2);
  await derive('imagegraph a.warc.gz -o i.graphml');
  t.match(read('i.graphml'), 'http://www.example.com/site/logo.gif');
  await derive('webgraph a.warc.gz -o w.graphml');
  t.match(read('w.graphml'), 'https://www.other.co.uk/');
});

t.test('--files and --bytes', async (t) => {
  const found = await rows('images a.warc.gz --files out --bytes');
  t.equal(found[0].bytes, LOGO.toString('base64'));
  const names = new Set(found.map(({ md5, extension }) => `${md5}.${extension}`));
  t.strictSame(new Set(readdirSync(join(cwd, 'out')).filter((name) => name !== '_SUCCESS')), names);
  t.strictSame(readFileSync(join(cwd, 'out', `${found[0].md5}.gif`)), LOGO);
});

t.test('an unreadable record is warned of and counted', async (t) => {
  const { code, stdout, stderr } = await derive('webpages a.warc.gz --max-payload-size 100');
  t.strictSame([code, jsonLines(stdout).length], [0, 2]);
  t.match(stderr, /warning: webpages failed on .*www\.example\.com.*\n[^]*1 error in reading/);
});

t.test('wrong usage', async (t) => {
  t.match(await derive('a.warc.gz'), { code: 2, stderr: /The tables are webpages/ });
  t.match(await derive('domains a.warc.gz --files x'), { code: 2, stderr: /--files is for images/ });
  t.match(await derive('pdfs a.warc.gz -o x.gexf'), { code: 2, stderr: /webgraph, imagegraph/ });
});
