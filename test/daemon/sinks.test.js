import { appendFileSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { page, partsIn, rowsIn, site } from '../support/daemon.js';
import { startS3 } from '../support/s3.js';
import { jobSource } from '../support/scratch.js';

t.test('every sink that writes a folder gets parts from each batch', async (t) => {
  await startS3(t);
  const source = jobSource(`
    const records = wf.readWarc(args.input);
    const rows = records.pipe(wf.map(({ url }) => ({ url })));
    return {
      json: rows.pipe(wf.saveAsJson('json.gz/')),
      s3: rows.pipe(wf.saveAsJson('s3://bucket/rows/')),
      csv: rows.pipe(wf.saveAsCsv('csv/')),
      parquet: rows.pipe(wf.saveAsParquet('parquet/')),
      none: records.pipe(wf.filter(() => false), wf.saveAsWarc('none/')),
      warc: records.pipe(wf.dropDuplicates('url'), wf.saveAsWarc('warc/')),
      cdx: records.pipe(wf.saveAsCdx('cdx/')),
      files: records.pipe(wf.saveAsFiles('files/', { name: () => 'page.html' })),
    };`);
  const { path, once } = site(t, { 'job.mjs': source });
  for (const names of [['b', 'a'], ['c']]) {
    for (const name of names) appendFileSync(path('in/a.warc'), page(name));
    t.match(await once('--job', 'job.mjs'), { code: 0 });
  }
  const urls = ['b', 'a', 'c'].map((name) => ({ url: `http://site.example/${name}` }));
  t.same(rowsIn(path('json.gz')), urls);
  t.same(await wf.readJson('s3://bucket/rows/').pipe(wf.collect()), urls);
  const duck = await (await DuckDBInstance.create()).connect();
  for (const pattern of ['csv/*.csv', 'parquet/*.parquet']) {
    t.same((await duck.runAndReadAll(`select url from '${path(pattern)}'`)).getRowObjects(), urls);
  }
  t.same(partsIn(path('none')), []);
  t.equal(partsIn(path('files')).length, 3);
  t.match(
    readFileSync(path('cdx', partsIn(path('cdx'))[0]), 'utf8'),
    /^ CDX .*\nexample,site\)\/a .*\nexample,site\)\/b /,
  );
  const bodies = await wf.readCdx(path('warc/*.cdxj')).pipe(
    wf.map(async (record) => String(await record.bytes())),
    wf.collect(),
  );
  t.match(bodies, [/text of a/, /text of b/, /text of c/]);
});

t.test('watchXml takes a file once it is finished', async (t) => {
  const whole = '<set><item>3</item><item>4</item></set>';
  const { path } = site(t, {
    'in/a.xml': '<set><item>1</item></set>',
    'in/sub/b.xml.gz': gzipSync('<set><item>2</item></set>'),
    'in/c.xml': whole.slice(0, 25),
    'in/d.xml.part': '<set><item>unfinished</item></set>',
    'in/e.xml': '<set><item>5</item><item>',
    'in/f.xml': whole.replace(/\d/g, 'x').replace('</set>', ''),
    'in/notes.txt': 'no XML',
  });
  const job = wf.job(() =>
    wf.watchXml(path('in'), { record: 'item' }).pipe(
      wf.map((item) => item.text()),
      wf.saveAsJson(path('out/')),
    ),
  );
  const pass = () => wf.ingest(job, { state: path('state'), once: true, onLog: () => {} }).done;
  t.match(await pass(), { damaged: 0 });
  t.same(rowsIn(path('out')), ['1', '2']);
  writeFileSync(path('in/c.xml'), whole);
  utimesSync(path('in/e.xml'), new Date(0), new Date(0));
  t.match(await pass(), { damaged: 1 });
  t.match(await pass(), { records: 0, damaged: 0 });
  t.same(rowsIn(path('out')), ['1', '2', '3', '4', '5']);
});
