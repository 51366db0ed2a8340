// One large file among several workers, and jobs that are killed on the way.
import { readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { run } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { pageRecords, pageUrl } from '../support/crawls.js';
import { fullOnly } from '../support/effort.js';
import { killableJob } from '../support/resume.js';
import { jobSource, scratch } from '../support/scratch.js';

const CRAWL = gzipEach(pageRecords(100));
const URLS = Array.from({ length: 100 }, (_, at) => pageUrl(at));
const SAVING = `return wf.readWarc('in', { splitSize: 4000 }).pipe(
  wf.map(({ url }) => (visit(url.split('/page/')[1]), url)), wf.saveAsJson('out'));`;
const saved = (job) =>
  readFileSync(job.at('out'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

t.test('one file keeps two workers busy, and each record comes once', async (t) => {
  // No record passes until both workers have one.
  const job = `return wf.readWarc(args.input, { splitSize: 4000 }).pipe(wf.map(async ({ url }) => {
    fs.writeFileSync(args.folder + '/' + process.pid, '');
    while (fs.readdirSync(args.folder).length < 3) await new Promise((resolve) => setTimeout(resolve, 10));
    return url;
  }), wf.collect());`;
  const at = scratch(t, { in: CRAWL, 'job.mjs': jobSource(job), 'busy/none': '' });
  const options = { args: { input: at('in'), folder: at('busy') }, workers: 2, signal: AbortSignal.timeout(60_000) };
  t.same(await run(at('job.mjs'), options), URLS);
});

t.test('a job that is killed again and again goes on inside its one file', fullOnly(), async (t) => {
  const job = killableJob(t, SAVING, { in: CRAWL });
  await job.kill(40);
  await job.kill(80, ['--resume']);
  const { code, visits } = await job.run(['--resume']);
  t.same([code, saved(job)], [0, URLS]);
  t.ok(Math.min(...visits) > 60, `resumed at record ${visits[0]}`);
});

t.test('a job resumes with another number of workers, but not with other code', fullOnly(), async (t) => {
  const job = killableJob(t, SAVING, { in: CRAWL });
  await job.kill(70);
  const code = readFileSync(job.at('job.mjs'), 'utf8');
  writeFileSync(job.at('job.mjs'), code.replace(', url))', ', url.length))'));
  t.match(await job.run(['--resume']), { code: 1, stderr: /code has changed/ });
  writeFileSync(job.at('job.mjs'), code);
  const { visits } = await job.run(['--resume', '--workers', '3']);
  t.same(saved(job), URLS);
  t.ok(Math.min(...visits) > 50, `resumed at record ${Math.min(...visits)}`);
});
