import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { jsonLines, SAMPLE, startWarcflow, warcflow } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { pageRecords, pageUrl } from '../support/crawls.js';
import { fullOnly, sample } from '../support/effort.js';
import { startHttpServer } from '../support/http-server.js';
import { killableJob } from '../support/resume.js';
import { jobSource, scratch } from '../support/scratch.js';

const { collect, count, limit, map, parallelize, readWarc, union } = wf;

t.jobs = 3;

const upTo = (length) => Array.from({ length }, (_, at) => at);
const numbers = (length, partitions) => parallelize(upTo(length), partitions);

t.test('the first items, wherever it stands', async (t) => {
  for (const n of [0, 1, 5, 6, 19, 20, 21])
    t.same(await numbers(20, 4).pipe(limit(n), collect()), upTo(Math.min(n, 20)));
  const [early, late] = [numbers(3, 2), numbers(9, 3)];
  t.same(await late.pipe(limit(2), union(early, late), limit(6), collect()), [0, 1, 0, 1, 2, 0]);
  t.same(
    await late.pipe(
      wf.sortBy((n) => -n),
      limit(2),
      collect(),
    ),
    [8, 7],
  );
  t.throws(() => limit(-1), /whole number/);
  t.throws(() => wf.watchWarc('crawl').pipe(limit(1)), /limit\(\) needs the end of its input/);
});

t.test('it stops the reading, unless another output needs the rest', async (t) => {
  let seen = 0;
  t.equal(
    await numbers(100, 10).pipe(
      map(() => seen++),
      limit(3),
      count(),
    ),
    3,
  );
  t.equal(seen, 3);
  const records = readWarc(scratch(t, { 'a.warc.gz': gzipEach(pageRecords(200)) })(), { splitSize: 5000 });
  let progress;
  await records.pipe(limit(2), count()).run({ onProgress: (latest) => (progress = latest) });
  t.equal(progress.records, 2);
  const both = wf.job(() => ({ some: records.pipe(limit(2), count()), all: records.pipe(count()) }));
  t.same(await wf.run(both), { some: 2, all: 200 });
});

t.test('a stream need not end, and an index fetches few records', async (t) => {
  const { child, finished } = startWarcflow(['extract', '-', '--limit', '2']);
  t.teardown(() => child.kill('SIGKILL'));
  child.stdin.write(gzipEach(pageRecords(3)));
  t.match(await finished, { code: 0, stderr: 'wrote 2 rows' });

  const files = { 'a.warc.gz': gzipEach(pageRecords(500)) };
  const [path, server] = [scratch(t, files), await startHttpServer(t, files)];
  await warcflow(['index', path('a.warc.gz'), '--no-sort', '-o', path('a.cdxj')]);
  const { stdout } = await warcflow(['extract', path('a.cdxj'), '--archives', server.url, '--limit', '2']);
  t.same(
    jsonLines(stdout).map(({ url }) => url),
    upTo(2).map(pageUrl),
  );
  t.ok(server.bytesSent < files['a.warc.gz'].length / 10);
});

// The tasks that are not needed never end by themselves.
const FILES = {
  'a.warc.gz': gzipEach(pageRecords(200)),
  'job.mjs': jobSource(`return wf.readWarc(args.input, { splitSize: 5000 }).pipe(
    wf.map(({ url }) => (/\\d{3}$/.test(url) ? new Promise(() => setInterval(() => {}, 1000)) : url)),
    wf.limit(75), wf.collect());`),
};

t.test('the same on workers, whose needless tasks are ended', async (t) => {
  const path = scratch(t, FILES);
  t.same(await wf.run(path('job.mjs'), { args: { input: path('a.warc.gz') }, workers: 3 }), upTo(75).map(pageUrl));
});

t.test('the same on a queue', fullOnly(needsRedis), async (t) => {
  const { path, url, ownWorker, jobKeys } = await cluster(t, FILES);
  await ownWorker({ workers: 3 });
  const options = { args: { input: path('a.warc.gz') }, queue: url, workDir: path('shared') };
  t.same(await wf.run(path('job.mjs'), options), upTo(75).map(pageUrl));
  t.same(await jobKeys(), []);
});

t.test('the same when resumed', fullOnly(), async (t) => {
  const body = `return wf.parallelize([...Array(20).keys()], 10).pipe(wf.map(visit), wf.limit(7), wf.saveAsJson('out.jsonl'));`;
  const { at, kill, run } = killableJob(t, body);
  await kill(5);
  t.match(await run(['--resume']), { code: 0, reused: 2, visits: ['4', '5', '6', '7'] });
  t.same(jsonLines(readFileSync(at('out.jsonl'))), upTo(7));
});

t.test('each command has --limit', async (t) => {
  const path = scratch(t, { 'a.xml': '<r><a>1</a><a>2</a><a>3</a></r>' });
  const lines = async (...args) => (await warcflow(args)).stdout.trimEnd().split('\n');
  for (const command of sample(
    [
      ['records', SAMPLE],
      ['extract', SAMPLE, '--distinct', 'url'],
      ['derive', 'webgraph', SAMPLE],
      ['index', SAMPLE, '--no-sort'],
      ['xml', path('a.xml'), '--record', 'a'],
    ],
    2,
  )) {
    const [all, some] = await Promise.all([lines(...command), lines(...command, '--limit', '2')]);
    t.same(some, all.slice(0, 2), command[0]);
  }
  t.same(await lines('check', SAMPLE, '--limit', '2'), ['{"records":2,"damaged":0}']);
  t.match(await warcflow(['report', SAMPLE, '--limit', '2']), { stderr: 'a report on 2 captures' });
  t.match(await warcflow(['clean', SAMPLE, '--limit', '2']), { code: 0, stderr: '2 documents went in' });
  const input = readFileSync(SAMPLE);
  await warcflow(['filter', '-', '--limit', '2', '-o', path('two.warc.gz')], { input });
  const payloads = (file) =>
    readWarc(file).pipe(
      map((record) => record.bytes()),
      wf.take(3),
    );
  t.same(await payloads(path('two.warc.gz')), (await payloads(SAMPLE)).slice(0, 2));
});
