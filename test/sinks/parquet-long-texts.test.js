import { isDeepStrictEqual as same } from 'node:util';
import t from '../support/tap.js';
import { from, saveAsParquet } from '../../dist/index.js';
import { openDuckDb } from '../support/duckdb.js';
import { scratch } from '../support/scratch.js';

t.test('long texts come back whole beside short ones, over several row groups', async (t) => {
  const sizes = [1, 5000, null, 90_000, 0, 400_000, 20];
  const rows = Array.from({ length: 42 }, (_, id) => {
    const size = sizes[id % sizes.length];
    return { id, text: size === null ? null : `é${id}港😀`.repeat(size >> 2) + (size ? 'ü' : '') };
  });
  const path = scratch(t)('texts.parquet');
  await from(rows).pipe(saveAsParquet(path, { rowGroupSize: '1MB' }));
  const query = await openDuckDb(t);
  t.ok(same(await query('select id::int as id, text from read_parquet(?)', path), rows));
  t.ok((await query('select distinct row_group_id from parquet_metadata(?)', path)).length > 2);
  for (const text of ['', 'ü', rows[13].text]) {
    const found = await query('select id from read_parquet(?) where text = ?', path, text);
    t.equal(found.length, rows.filter((row) => row.text === text).length, 'the statistics rule out no match');
  }
});
