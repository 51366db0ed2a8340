import { rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { collect, enrich, HtmlText, map, readFiles, sortBy, WarcPayload } from '../../dist/index.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const latin = Buffer.from('<meta charset=iso-8859-1><p>café', 'latin1');
const files = { 'a.html': '<p>one', 'b/c.html': latin, empty: '' };

t.test('files and ZIP entries are enriched after a shuffle', async (t) => {
  const zips = scratch(t, { stored: await zipOf(files), deflated: await zipOf(files, { compress: true }) });
  for (const input of [scratch(t, files)(), zips('stored'), zips('deflated')]) {
    const rows = await readFiles(input, { unzip: true }).pipe(
      sortBy((file) => file.size),
      enrich([HtmlText, WarcPayload]),
      map((file) => [file.name, file.size, file.value(HtmlText) ?? '', file.lastException]),
      collect(),
    );
    t.strictSame(rows, [
      ['empty', 0, '', undefined],
      ['a.html', 6, 'one', undefined],
      ['c.html', latin.length, 'café', undefined],
    ]);
  }
});

t.test('a file is read when asked for, and streams past the limit', async (t) => {
  const path = scratch(t, files);
  const [small, large] = await readFiles(path())
    .pipe(collect())
    .run({ limits: { maxPayloadSize: 10 } });
  await t.rejects(large.bytes(), /c\.html is larger .* limits\.maxPayloadSize/);
  t.strictSame(Buffer.concat(await large.stream().toArray()), latin);
  rmSync(path('a.html'));
  await t.rejects(small.bytes(), /cannot read .*a\.html/);
});

t.test('a stream is one file, and a corrupt entry is refused', async (t) => {
  const [streamed] = await readFiles(Readable.from([latin])).pipe(collect());
  t.strictSame(await streamed.bytes(), latin);
  const zip = await zipOf(files);
  zip[zip.indexOf('one')] ^= 1;
  const [entry] = await readFiles(scratch(t, { zip })(), { unzip: true }).pipe(collect());
  await t.rejects(entry.bytes(), { code: 'DAMAGE', message: /a\.html.*CRC/ });
});
