import { readdirSync, readFileSync, statSync } from 'node:fs';
import t from '../support/tap.js';
import { collect, readFiles, run } from '../../dist/index.js';
import { SAMPLE } from '../support/cli.js';
import { startS3 } from '../support/s3.js';
import { jobSource, scratch } from '../support/scratch.js';

const at = scratch(t, {
  'job.mjs': jobSource(`
    const items = Array.from({ length: 600 }, (_, n) => ({ src: 'a' + (n % 7), dest: 'b' + (n % 5), ...(n > 500 && { n }) }));
    const rows = wf.parallelize(items, 4);
    const schema = { src: 'string', dest: 'string', n: 'int32' };
    return {
      csv: rows.pipe(wf.saveAsCsv(args.to + 'a.csv.gz')),
      csvParts: rows.pipe(wf.saveAsCsv(args.to + 'csv/')),
      inferred: rows.pipe(wf.saveAsParquet(args.to + 'inferred.parquet', { rowGroupSize: 4096 })),
      declared: rows.pipe(wf.saveAsParquet(args.to + 'declared.parquet', { schema, rowGroupSize: 4096 })),
      parts: rows.pipe(wf.saveAsParquet(args.to + 'parquet/', { schema })),
      graph: rows.pipe(wf.saveAsGraph(args.to + 'a.gexf')),
      files: wf.readWarc(args.input).pipe(wf.saveAsFiles(args.to + 'files/')),
    };`),
});

const saveTo = (to, workers) => run(at('job.mjs'), { args: { to, input: SAMPLE }, workers });

function filesIn(folder) {
  const names = readdirSync(at(folder), { recursive: true }).filter((name) => statSync(at(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(at(folder, name), 'base64')]));
}

t.test('the same bytes from any number of workers, on disk and on S3', async (t) => {
  const counts = await saveTo(at('one/'), 1);
  t.has(counts, { csv: 600, csvParts: 600, inferred: 600, declared: 600, parts: 600, graph: 35 });
  t.strictSame(await saveTo(at('two/'), 2), counts);
  const expected = filesIn('one');
  t.strictSame(filesIn('two'), expected);

  const s3 = await startS3(t);
  await saveTo(`${s3.url}/out/`, 1);
  const objects = {};
  for (const file of await readFiles(`${s3.url}/out/**`).pipe(collect())) {
    objects[file.path.slice(`${s3.url}/out/`.length)] = (await file.bytes()).toString('base64');
  }
  const withoutMarks = (files) => Object.fromEntries(Object.entries(files).filter(([, bytes]) => bytes !== ''));
  t.strictSame(withoutMarks(objects), withoutMarks(expected));
});
