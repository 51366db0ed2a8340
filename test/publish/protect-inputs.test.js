import { closeSync, openSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { startWarcflow, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { scratch } from '../support/scratch.js';
import { INPUTS } from './outputs.js';

const REFUSED = { code: 2, stderr: /is an input/ };

function crawl(t) {
  const at = scratch(t, INPUTS);
  const save = (path) => wf.readWarc(at('old.warc')).pipe(wf.saveAsWarc(path));
  const overwrite = (line, options) => warcflow([...line.split(' '), '--overwrite'], { cwd: at(), ...options });
  return { at, save, overwrite };
}

t.test('the old parts of an output folder may not be inputs', async (t) => {
  const { at, save, overwrite } = crawl(t);
  await save(at('a/'));
  const before = readFileSync(at('a/part-00000.warc.gz'));
  for (const command of ['extract a/', 'extract a/part-00000.warc.gz', 'derive domains a', 'extract a/index.cdxj']) {
    t.match(await overwrite(`${command} -o a/`), REFUSED, command);
  }
  t.same(readFileSync(at('a/part-00000.warc.gz')), before);
  for (const run of ['first', 'second']) t.equal((await overwrite('extract old.warc . -o rows/')).code, 0, run);

  await startMemoryS3(t);
  await save('s3://bucket/a/');
  await t.rejects(wf.protectInputs('s3://bucket/a/', 's3://bucket/a/'), /part-00000.warc.gz is an input/);
});

t.test('an archive that is read through an index may not be replaced', async (t) => {
  const { at, save, overwrite } = crawl(t);
  await save(at('b/a.warc'));
  const before = readFileSync(at('b/a.warc'));
  for (const index of ['b/all.cdxj', 'indexes/all.cdx.gz']) await overwrite(`index b/a.warc -o ${index}`);
  const table = wf.from([{ filename: 'a.warc', offset: 0, length: 1 }]);
  await table.pipe(wf.saveAsCsv(at('b/all.csv')));
  await wf.readCsv(at('b/all.csv')).pipe(wf.saveAsParquet(at('b/all.parquet')));
  for (const input of sample(
    ['b/all.cdxj', 'b/all.csv', 'b/all.parquet', 'indexes/all.cdx.gz --archives .', 'indexes --archives b'],
    1,
  )) {
    t.match(await overwrite(`filter ${input} -o b/a.warc`), { code: 2, stderr: /a.warc is an input, through/ }, input);
  }
  const piped = await overwrite('filter - --archives b -o b/a.warc', { input: readFileSync(at('b/all.cdxj')) });
  t.match(piped, { code: 2, stderr: /may be an input/ });
  t.match(await overwrite('index indexes -o indexes/all.cdx.gz'), REFUSED, 'nor an index in an input folder');
  t.same(readFileSync(at('b/a.warc')), before);
  for (const run of ['first', 'second']) t.equal((await overwrite('filter b/all.cdxj -o b/subset.warc')).code, 0, run);

  await startMemoryS3(t);
  await save('s3://bucket/a.warc');
  await t.rejects(wf.protectInputs('s3://bucket/a.cdxj', 's3://bucket/a.warc'), /a.warc is an input, through/);
});

t.test('a file that standard input is redirected from may not be replaced', async (t) => {
  const { at } = crawl(t);
  const filter = (output) => {
    const fd = openSync(at('old.warc'));
    t.teardown(() => closeSync(fd));
    return startWarcflow(['filter', '-', '-o', at(output), '--overwrite'], { stdio: [fd, 'pipe', 'pipe'] }).finished;
  };
  t.match(await filter('old.warc'), REFUSED);
  t.same(readFileSync(at('old.warc')), INPUTS['old.warc']);
  t.equal((await filter('new.warc')).code, 0);
  t.equal(await wf.readWarc(at('new.warc')).pipe(wf.count()), 3, 'looking at it takes nothing from the run');
});
