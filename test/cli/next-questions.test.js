import t from '../support/tap.js';
import { jsonLines, SAMPLE, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { scratch } from '../support/scratch.js';

t.jobs = 3;

const rowsOf = async (...args) => jsonLines((await warcflow(args)).stdout);

t.test('--drop-self-links leaves the edges between domains', async (t) => {
  const args = ['derive', 'domaingraph', SAMPLE, '--min-count', '1'];
  const all = await rowsOf(...args);
  const between = all.filter((edge) => edge.src_domain !== edge.dest_domain);
  t.ok(between.length > 0 && between.length < all.length);
  t.same(await rowsOf(...args, '--drop-self-links'), between);
});

t.test('count takes the days and hours that --partition-by writes', async (t) => {
  const path = scratch(t, { 'a.jsonl': '{"date":"2024-03-01T09:00:07Z","text":"x"}\n' });
  await warcflow(['grep', 'x', path('a.jsonl'), '-o', path('part/') + '/', '--partition-by', 'day,hour']);
  const wanted = [{ day: '2024-03-01', hour: '2024-03-01T09', count: 1 }];
  t.same(await rowsOf('count', path('part'), '--by', 'day,hour'), wanted);
  t.same(await rowsOf('count', path('part/day=2024-03-01/hour=2024-03-01T09'), '--by', 'day,hour'), wanted);
  t.match(await rowsOf('count', SAMPLE, '--by', 'day', '--date', '2024-03-01'), [{ key: '2024-03-01' }]);
});

t.test('xml --type gives typed columns, which grep --keep carries along', async (t) => {
  const xml = `<r><a id="9007199254740993" on="2024-05-01T12:00:00Z"><n>1.5</n><n>2e3</n><t>low tide</t></a>
    <a id="x" on=""><t>calm</t></a></r>`;
  const path = scratch(t, { 'a.xml': xml });
  const fields = { id: '/*/@id', on: '/*/@on', 'n[]': '//n', first: 'number(//n[1])', has: 'exists(//n)', text: '//t' };
  const types = { id: 'int64', on: 'timestamp', n: 'double', first: 'double', has: 'boolean' };
  const flags = (flag, pairs) => Object.entries(pairs).flatMap(([name, value]) => [flag, `${name}=${value}`]);
  const args = ['xml', path('a.xml'), '--record', 'a', ...flags('--field', fields)];
  const { stderr } = await warcflow([...args, ...flags('--type', types), '-o', path('a.parquet')]);
  t.match(stderr, /the field id failed on .*"x" is no int64/);
  const query = await openDuckDb(t);
  const cells = `concat_ws('|', id + 0, year("on"), list_sum(n), "first" * 2, has) AS cells, typeof(has) AS type`;
  t.same(await query(`SELECT ${cells} FROM read_parquet(?)`, path('a.parquet')), [
    { cells: '9007199254740993|2024|2001.5|3.0|true', type: 'BOOLEAN' },
    { cells: 'false', type: 'BOOLEAN' },
  ]);
  t.match(await rowsOf(...args), [{ first: '1.5', has: 'true' }, { id: 'x' }], 'text without the flag');
  t.match(await warcflow([...args, '--type', 'id=int']), { code: 2, stderr: 'int64' });
  t.match(await warcflow([...args, '--type', 'di=int64']), { code: 2, stderr: 'the name of a --field' });

  const grep = (...more) => warcflow(['grep', 'tide', path('a.parquet'), ...more]);
  t.equal(
    (await grep('--keep', 'id', '--format', 'csv')).stdout.replaceAll('\r', ''),
    'id,url,date,before,match,after\n9007199254740993,,,low ,tide,""\n',
  );
  await grep('--keep', 'has', '-o', path('b.parquet'));
  t.match(await query('FROM read_parquet(?)', path('b.parquet')), [{ has: true, match: 'tide' }]);
  t.match(await grep('--keep', 'di'), { code: 1, stderr: 'has no column di' });
  t.match(await warcflow(['grep', 'tide', SAMPLE, '--keep', 'id']), { code: 2, stderr: '--keep is for rows' });
});
