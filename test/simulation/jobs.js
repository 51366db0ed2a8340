// Draws jobs from the operators and sinks that a live source allows. A page's name holds its id.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { jobSource } from '../support/scratch.js';

export const idsIn = (text) => Array.from(text.matchAll(/site\.example\/([a-z]+\d+)/g), ([, id]) => id);

const OPERATORS = [
  'wf.map(async (record) => record, { concurrency: 3 })',
  'wf.filter(({ url }) => url !== undefined)',
  'wf.flatMap((record) => [record])',
  'wf.mapPartitions(async function* (records) { for await (const record of records) yield await record; })',
  'wf.mapPartitions(async (records) => { const all = []; for await (const record of records) all.push(record); return all; })',
  'wf.keyBy(({ url }) => url), wf.mapValues((record) => record), wf.map(([, record]) => record)',
  'wf.transform((all) => all.pipe(wf.filter(isEven), wf.union(all.pipe(wf.filter((record) => !isEven(record))))))',
  'wf.transform((all) => { const [a, b] = all.pipe(wf.randomSplit([1, 2], 5)); return a.pipe(wf.union(b)); })',
  'wf.sample(false, 1, 3)',
  'wf.enrich(wf.HtmlText), wf.filterExists(wf.HtmlText), wf.filterNoException()',
  "wf.keepDomains('site.example'), wf.keepValidPages()",
  'wf.loadPayloads()',
  'wf.through((stream) => stream.batch(3).flatten())',
  'wf.repartition(3)',
  'wf.coalesce(1)',
  // By whole URLs the bad pages would come last, in a row, which is an outage.
  'wf.sortWithinPartitions(({ url }) => url.slice(-2))',
  "wf.dropDuplicates('url')",
];

const FAULTS = `wf.map((record) => {
  if (fs.existsSync('down-plain')) throw new Error('HTTP 503');
  if (fs.existsSync('down-passing')) throw Object.assign(new Error('connect ECONNREFUSED'), { code: 'ECONNREFUSED' });
  if (fs.existsSync('mended')) return record;
  if (record.url.includes('throw')) throw new Error('a bad page');
  if (record.url.includes('crash')) process.kill(process.pid, 'SIGKILL');
  return record;
})`;

const ROWS = 'wf.map(({ url, timestamp }) => ({ url, timestamp, digit: url.at(-1) }))';
const linesLike = (pattern) => (text) => idsIn(text.match(pattern)?.join('\n') ?? '');
const inArchive = linesLike(/^WARC-Target-URI: .*/gm);

/** For each: its steps, given its folder, and how to find the ids in one of its files. */
const SINKS = {
  json: [(to) => `${ROWS}, wf.saveAsJson('${to}')`],
  'json.gz': [(to) => `${ROWS}, wf.saveAsJson('${to}', { partitionBy: ['day', 'digit'] })`],
  csv: [(to) => `${ROWS}, wf.saveAsCsv('${to}')`],
  parquet: [(to) => `${ROWS}, wf.saveAsParquet('${to}')`],
  'parquet-by-digit': [(to) => `${ROWS}, wf.saveAsParquet('${to}', { partitionBy: 'digit' })`],
  xml: [(to) => `wf.map(({ url }) => \`<a>\${url}</a>\`), wf.saveAsXml('${to}')`],
  cdx: [(to) => `wf.saveAsCdx('${to}')`],
  warc: [(to) => `wf.saveAsWarc('${to}')`, inArchive],
  wet: [(to) => `wf.saveAsWet('${to}')`, inArchive],
  files: [(to) => `wf.saveAsFiles('${to}')`, (text) => [/<title>(\w+)/.exec(text)[1]]],
  own: [
    (to) =>
      `wf.defineFileSink('${to}', {}, { name: 'own', extension: '.txt', write: ({ url }, out) => out.line(url) })`,
  ],
  windows: [
    (
      to,
    ) => `wf.withWatermark('time', '1 hour'), wf.window({ size: '1 minute', zero: [], add: (urls, { url }) => [...urls, url] }),
      wf.transform((all) => all.pipe(wf.map(({ value }) => value), wf.union(all.pipe(wf.lateItems(), wf.map(({ url }) => url))))),
      wf.saveAsJson('${to}')`,
  ],
  database: [(to) => `wf.forEach(({ url }) => fs.appendFileSync('database', \`\${url} ${to}\\n\`))`],
  // The pages that it passes over get through an outage, and break every row of failures.
  'picky-database': [
    (to) => `wf.forEach(({ url }) => {
      if (url.at(-1) % 3 === 0) return;
      if (fs.existsSync('down-plain') || fs.existsSync('down-database')) throw new Error('HTTP 503');
      fs.appendFileSync('picky-database', \`\${url} ${to}\\n\`);
    })`,
  ],
};

export const isDatabase = (sink) => sink.endsWith('database');

/** Whether a sink is meant to get the page. */
export const takes = (sink, id) => sink !== 'picky-database' || id.at(-1) % 3 !== 0;

export const PARTS_OF_JOBS = OPERATORS.length + Object.keys(SINKS).length;

/** Consecutive seeds go round all operators and sinks. The rest is drawn. */
export function drawJob(seed, random) {
  const some = (all, count) => {
    const inTurn = Array.from({ length: count }, (_, index) => all[(seed * count + index) % all.length]);
    return [...new Set([...inTurn, all[Math.floor(random() * all.length)]])];
  };
  const [operators, sinks] = [some(OPERATORS, 3), some(Object.keys(SINKS), 4)];
  const steps = operators.toSpliced(Math.floor(random() * (operators.length + 1)), 0, FAULTS);
  const source = jobSource(`
    const isEven = ({ url }) => url.at(-1) % 2 === 0;
    const records = wf.readWarc(args.input).pipe(${steps.join(', ')});
    return { ${sinks.map((name) => `'${name}': records.pipe(${SINKS[name][0](`disk/${name}/`)})`).join(', ')} };`);
  return { source, sinks, parts: [...operators, ...sinks] };
}

/** The ids that a sink has published. A `forEach` is at least once, so its repeats are left out. */
export async function publishedBy(sink, folder) {
  if (isDatabase(sink)) {
    const path = join(folder, sink);
    return [...new Set(existsSync(path) ? idsIn(readFileSync(path, 'utf8')) : [])];
  }
  const home = join(folder, 'disk', sink);
  const files = readdirSync(home, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => !/\/[._]|\.cdxj$/.test(path.slice(home.length)));
  if (sink.startsWith('parquet') && files.length > 0) return idsIn(await urlsInParquet(files));
  const textOf = (path) => String(path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path));
  return files.flatMap((path) => (SINKS[sink][1] ?? idsIn)(textOf(path)));
}

async function urlsInParquet(files) {
  const database = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  const rows = (
    await connection.runAndReadAll(`select url from read_parquet([${files.map((path) => `'${path}'`)}])`)
  ).getRows();
  connection.closeSync();
  database.closeSync();
  return rows.join('\n');
}
