import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import t from '../support/tap.js';
import { warcRecord } from '../support/archives.js';
import { jsonLines, MAIN, SAMPLE, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { page } from './support.js';

t.jobs = 3;

const jitless = (...args) => promisify(execFile)(process.execPath, ['--jitless', MAIN, ...args]);

for (const name of ['x.warc.gz', 'x.wacz', 'x.warc.wet.gz']) {
  t.test(`filter writes ${name} without WebAssembly`, async (t) => {
    const file = scratch(t)(name);
    await jitless('filter', SAMPLE, '-o', file);
    const { code, stdout } = await warcflow(['records', file]);
    t.match([code, ...jsonLines(stdout)], [0, { type: 'warcinfo', mime: 'application/warc-fields' }, { url: 'http' }]);
  });
}

t.test('index makes the key of a POST without a type', async (t) => {
  const post = warcRecord({ type: 'request', url: 'http://site.test/a', block: 'POST /a HTTP/1.1\r\nA: b\r\n\r\nq=1' });
  const path = scratch(t, { 'a.warc': Buffer.concat([post, page('a')]) });
  await jitless('index', path('a.warc'), '--post-keys', '--keys', 'warcio.js', '-o', path('a.cdxj'));
  t.match(readFileSync(path('a.cdxj'), 'utf8'), '__wb_method=post&__wb_post_data=');
});

t.test('workers get --jitless', async (t) => {
  const job = `import { collect, job, map, range } from 'warcflow';
    export default job(() => range(1).pipe(map(() => [Boolean(process.send), typeof WebAssembly]), collect()));`;
  const { stdout } = await jitless('run', scratch(t, { 'job.mjs': job })('job.mjs'), '--workers', '2');
  t.same(JSON.parse(stdout), { result: [[true, 'undefined']] });
});
