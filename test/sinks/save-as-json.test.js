import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { from, map, saveAsJson } from '../../dist/index.js';
import { scratch } from '../support/scratch.js';

const save = (items, path, options) => from(items).pipe(saveAsJson(path, options)).run();
const text = (path) => readFileSync(path, 'utf8');
const unzipped = (path) => gunzipSync(readFileSync(path)).toString();

t.test('one file, plain or gzipped, with its parent folders', async (t) => {
  const path = scratch(t);
  t.equal(await save([{ a: 'é\n' }, 2], path('new/er/a.jsonl')), 2);
  t.equal(text(path('new/er/a.jsonl')), '{"a":"é\\n"}\n2\n');
  t.strictSame(readdirSync(path('new/er')), ['a.jsonl']);

  const rows = Array.from({ length: 3000 }, (_, index) => `${index}`.padEnd(1000, 'x'));
  await save(rows, path('large.GZ'));
  t.ok(unzipped(path('large.GZ')) === rows.map((row) => `"${row}"\n`).join(''), 'several gzip members');

  await save([], path('empty.gz'));
  t.equal(readFileSync(path('empty.gz')).readUInt16BE(), 0x1f8b);
  t.equal(unzipped(path('empty.gz')), '');
});

t.test('a folder of parts', async (t) => {
  const path = scratch(t, { 'old/part-00007.jsonl': '7\n', 'old/notes.txt': 'mine' });
  await save([1], path('new.gz/'));
  t.strictSame(readdirSync(path('new.gz')).sort(), ['_SUCCESS', 'part-00000.jsonl.gz']);
  t.equal(unzipped(path('new.gz/part-00000.jsonl.gz')), '1\n');
  await t.rejects(save([1], path('old/')), /exists; set overwrite/);
  await t.rejects(save([1], path('old')), /is a folder/);
  await save([1], path('old/'), { overwrite: true });
  t.strictSame(readdirSync(path('old')).sort(), ['_SUCCESS', 'notes.txt', 'part-00000.jsonl']);
});

t.test('existing output survives a refusal and a failure, and a link survives overwriting', async (t) => {
  const path = scratch(t, { a: 'old' });
  await t.rejects(save([1], path('a')), /exists; set overwrite/);
  const failing = map((item) => item.toFixed());
  await t.rejects(
    from([1, null])
      .pipe(failing, saveAsJson(path('a'), { overwrite: true }))
      .run(),
    /toFixed/,
  );
  t.strictSame([text(path('a')), readdirSync(path())], ['old', ['a']]);
  symlinkSync(path('a'), path('link'));
  await save([1], path('link'), { overwrite: true });
  t.strictSame([text(path('a')), lstatSync(path('link')).isSymbolicLink()], ['1\n', true]);
});

t.throws(() => saveAsJson('http://127.0.0.1:1/out.jsonl'), /output is a local file/, 'an address is not a path');
