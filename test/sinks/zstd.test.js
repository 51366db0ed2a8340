import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import {
  from,
  readJson,
  saveAsJson,
  saveAsParquet,
  saveAsWacz,
  saveAsWarc,
  saveAsWet,
  collect,
} from '../../dist/index.js';
import { SAMPLE, warcflow } from '../support/cli.js';
import { openDuckDb } from '../support/duckdb.js';
import { sample } from '../support/effort.js';
import { lacks } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

const needsZstd = { skip: lacks('zstd') };
const unpacked = (...paths) => execFileSync('zstd', ['-dc', ...paths], { maxBuffer: 1 << 26, encoding: 'utf8' });
const rows = Array.from({ length: 30_000 }, (_, id) => ({ id, kind: `k${id % 2}`, text: `row ${id} é `.repeat(9) }));

t.test('rows of several frames unpack to the plain file, and read back', needsZstd, async (t) => {
  const path = scratch(t);
  await from(rows).pipe(saveAsJson(path('a.jsonl')));
  await from(rows).pipe(saveAsJson(path('a.jsonl.ZST')));
  t.equal(unpacked(path('a.jsonl.ZST')), readFileSync(path('a.jsonl'), 'utf8'));
  t.strictSame(await readJson(path('a.jsonl.ZST')).pipe(collect()), rows);
});

t.test('no rows give a valid empty file', needsZstd, async (t) => {
  const path = scratch(t);
  await from([]).pipe(saveAsJson(path('a.jsonl.zst')));
  t.equal(unpacked(path('a.jsonl.zst')), '');
});

for (const [command, name] of sample(
  [
    ['extract', 'a.jsonl'],
    ['extract', 'a.csv'],
    ['records', 'a.tsv'],
    ['index', 'a.cdxj'],
  ],
  1,
)) {
  t.test(`${command} -o ${name}.zst holds what ${name} holds`, needsZstd, async (t) => {
    const path = scratch(t);
    await warcflow([command, SAMPLE, '-o', path(name)]);
    await warcflow([command, SAMPLE, '-o', path(`${name}.zst`), '--workers', '2']);
    t.equal(unpacked(path(`${name}.zst`)), readFileSync(path(name), 'utf8'));
  });
}

t.test('DuckDB reads partitioned parts and Parquet pages in Zstandard', async (t) => {
  const [path, query] = [scratch(t), await openDuckDb(t)];
  await from(rows).pipe(saveAsJson(path('out.zst') + '/', { partitionBy: ['kind'] }));
  await from(rows).pipe(saveAsParquet(path('a.parquet'), { compression: 'zstd' }));
  for (const table of [path('out.zst/*/*.jsonl.zst'), path('a.parquet')]) {
    const found = await query(`select kind, count(*)::int as n from '${table}' group by kind order by kind`);
    t.strictSame(found, [
      { kind: 'k0', n: 15_000 },
      { kind: 'k1', n: 15_000 },
    ]);
  }
  t.throws(() => saveAsParquet(path('a.parquet.zst')), /leave \.zst out/);
});

t.test('an ending whose compression a sink cannot write is refused', async (t) => {
  const refusal = (message) => ({ name: 'UsageError', message });
  for (const path of ['a.warc.zst', 'A.WARC.ZST', 's3://bucket/a.zst']) {
    for (const save of [saveAsWarc, saveAsWet, saveAsWacz]) {
      t.throws(() => save(path), refusal(`${save.name} cannot write Zstandard; leave that ending out of ${path}`));
    }
  }
  t.throws(() => saveAsWarc('parts.zst/'), refusal(/cannot write Zstandard/));
  t.throws(() => saveAsWarc('a.warc.zst', {}, { gzip: false }), refusal(/cannot write Zstandard/));
  for (const path of ['a.bz2', 'a.XZ', 'a.lz4']) {
    for (const save of [saveAsWarc, saveAsJson]) t.throws(() => save(path), refusal(/would not be compressed/));
  }
});

for (const flags of sample([[], ['--part-age', '1h'], ['--part-age', '1h', '--format', 'csv']], 1)) {
  t.test(`the daemon writes parts in Zstandard ${flags.join(' ')}`, needsZstd, async (t) => {
    const path = scratch(t, { 'in/a.warc.gz': readFileSync(SAMPLE) });
    const ingested = async (name) => {
      const places = ['--watch', path('in'), '--state', path(`state-${name}`), '-o', path(name) + '/'];
      await warcflow(['ingest', '--once', ...places, ...flags]);
      return readdirSync(path(name)).flatMap((part) => (part.startsWith('part-') ? [path(`${name}/${part}`)] : []));
    };
    const [[plain], [packed]] = [await ingested('plain'), await ingested('packed.zst')];
    t.match(packed, /\.(jsonl|csv)\.zst$/);
    t.equal(unpacked(packed), readFileSync(plain, 'utf8'));
  });
}
