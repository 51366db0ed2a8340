import { chmodSync, readdirSync, statSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { scratch } from '../support/scratch.js';
import { INPUTS } from './outputs.js';

const archive = (input, path, options) => wf.readWarc(input).pipe(wf.saveAsWarc(path, {}, options));

t.test('files with a date after the stem are not part of a numbered series', async (t) => {
  const dated = ['x-202401.warc', 'x-20240101.warc', 'x-20240101120000.warc'];
  const at = scratch(t, { ...INPUTS, ...Object.fromEntries(dated.map((name) => [`out/${name}`, 'precious'])) });
  await archive(at('old.warc'), at('out/x.warc'), { maxSize: 1 });
  await archive(at('new.warc'), at('out/x.warc'), { maxSize: 1, overwrite: true });
  t.same(readdirSync(at('out')), ['x-00000.warc', 'x-00001.warc', ...dated, 'x.cdxj']);
});

t.test('an old index goes with the archives that it describes, and only with those', async (t) => {
  const at = scratch(t, INPUTS);
  const warnings = [];
  const options = { overwrite: true, onWarning: (message) => warnings.push(message) };
  const unindexed = (path) => archive(at('new.warc'), path, { generateCdx: false });

  await archive(at('old.warc'), at('a/x.warc'));
  await unindexed(at('a/x.warc.gz')).run(options);
  t.same(readdirSync(at('a')), ['x.cdxj', 'x.warc', 'x.warc.gz']);
  t.match(warnings.splice(0), [/x.cdxj is left as it is/]);
  const both = {
    archive: unindexed(at('a/x.warc')),
    index: wf.readWarc(at('new.warc')).pipe(wf.saveAsCdx(at('a/x.cdxj'))),
  };
  await wf.run(
    wf.job(() => both),
    options,
  );
  t.same(readdirSync(at('a')), ['x.cdxj', 'x.warc', 'x.warc.gz'], 'another output may write it');

  await archive(at('old.warc'), at('b/x.warc'));
  await unindexed(at('b/x.warc')).run(options);
  t.same([readdirSync(at('b')), warnings], [['x.warc'], []]);

  const rows = wf.range(1).pipe(wf.saveAsJson(at('c/')));
  await archive(at('old.warc'), at('c/'));
  await rows.run(options);
  t.same(readdirSync(at('c')), ['_SUCCESS', 'part-00000.jsonl']);
  await wf.readWarc(at('old.warc')).pipe(wf.saveAsCdx(at('c/index.cdxj')));
  await rows.run(options);
  t.same(readdirSync(at('c')), ['_SUCCESS', 'index.cdxj', 'part-00000.jsonl']);

  const s3 = await startMemoryS3(t);
  await archive(at('old.warc'), 's3://bucket/x.warc');
  await unindexed('s3://bucket/x.warc').run(options);
  t.same([...s3.objects.keys()], ['x.warc']);
  s3.faultOf = ({ method }) => method !== 'PUT' && { status: 403, code: 'AccessDenied' };
  t.equal(await unindexed('s3://bucket/x.warc').run(options), 2, 'the right to write is enough for one object');
});

t.test('a new file keeps the permissions of the old one', async (t) => {
  const modes = { 'a.jsonl': 0o600, 'parts/part-00000.jsonl': 0o664 };
  const at = scratch(t, { 'a.jsonl': 'old', 'parts/part-00000.jsonl': 'old' });
  for (const [name, mode] of Object.entries(modes)) chmodSync(at(name), mode);
  for (const path of ['a.jsonl', 'parts/']) await wf.range(1).pipe(wf.saveAsJson(at(path), { overwrite: true }));
  for (const [name, mode] of Object.entries(modes))
    t.match(statSync(at(name)), { mode: 0o100000 | mode, size: 2 }, name);
});
