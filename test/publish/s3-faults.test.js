import { rmSync } from 'node:fs';
import t from '../support/tap.js';
import { copy } from '../../build/lib/storage/s3-copy.js';
import * as wf from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { page } from '../support/daemon.js';
import { fullOnly, sample, sampleSteps } from '../support/effort.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { scratch } from '../support/scratch.js';
import { followAdvice, INPUTS, KINDS, visible, write } from './outputs.js';

process.env.WARCFLOW_RETRIES = '0';

const BUSY = { status: 503, code: 'SlowDown' };
const FAULTS = {
  'is refused': (step) => (request) => request === step && { status: 403, code: 'AccessDenied' },
  'loses its answer': (step) => (request) => request === step && { ...BUSY, isLate: true },
  'fails, and all later ones': (step) => (request) => request >= step && BUSY,
};

/** Seeds each sweep, so that their samples differ. */
let sweeps = 0;

const filesOf = ({ objects }) => [...objects].map(([key, { bytes }]) => [key, bytes]);

/** Runs `work` while `faultAt(number)` decides on each request. Gives their number and the error, if any. */
async function withFaults(s3, faultAt, work) {
  s3.requests.length = 0;
  s3.faultOf = () => faultAt(s3.requests.length);
  const error = await work().then(
    () => undefined,
    (failure) => failure,
  );
  s3.faultOf = () => {};
  return { requests: s3.requests.length, error };
}

async function failEachRequest(t, writeVersion, hasOld) {
  const s3 = await startMemoryS3(t);
  const writeNew = () => writeVersion('new', { overwrite: true });
  if (hasOld) await writeVersion('old');
  const old = new Map(s3.objects);
  const before = visible(filesOf(s3));
  const { requests } = await withFaults(s3, () => false, writeNew);
  const after = visible(filesOf(s3));
  t.not(after, before);
  t.notMatch([...s3.objects.keys()].join(), /warcflow/, 'nothing temporary is left');

  for (const [fault, failsAt] of Object.entries(FAULTS)) {
    const wrong = [];
    for (const step of sampleSteps(requests, 1, ++sweeps)) {
      s3.objects.clear();
      for (const entry of old) s3.objects.set(...entry);
      const { error } = await withFaults(s3, failsAt(step), writeNew);
      const found = visible(filesOf(s3));
      if (found === after || (error && found === before)) continue;
      const isAdvised = error && (await followAdvice(error, writeNew));
      if (!isAdvised || visible(filesOf(s3)) !== after) wrong.push(`${step}: ${error?.message}`);
    }
    t.same(wrong, [], `each of ${requests} requests ${fault}`);
  }
}

for (const kind of sample(Object.keys(KINDS), 2)) {
  for (const hasOld of [true, false]) {
    t.test(`${kind} ${hasOld ? 'replaces an old one' : 'is new'}`, (t) => {
      const at = scratch(t, INPUTS);
      return failEachRequest(t, (version, options) => write(kind, 's3://bucket/out/', version, at, options), hasOld);
    });
  }
}

t.test('a part that goes in several requests', fullOnly(), (t) => {
  const large = (version) => wf.parallelize([version.padEnd(9 << 20), version], 2);
  return failEachRequest(
    t,
    (version, options) => large(version).pipe(wf.saveAsJson('s3://bucket/out/')).run(options),
    true,
  );
});

t.test("a daemon's parts come exactly once", async (t) => {
  const s3 = await startMemoryS3(t);
  const at = scratch(t, { 'in/a.warc': page('a') });
  const urls = wf.job(() =>
    wf.watchWarc(at('in')).pipe(
      wf.map(({ url }) => url),
      wf.saveAsJson('s3://bucket/out/'),
    ),
  );
  const pass = () => wf.ingest(urls, { state: at('state'), once: true, outageTimeout: 1, onLog: () => {} }).done;
  const { requests } = await withFaults(s3, () => false, pass);
  const expected = visible(filesOf(s3));
  t.match(expected, 'site.example/a');
  for (const [fault, failsAt] of Object.entries(FAULTS)) {
    for (const step of sampleSteps(requests, 1, ++sweeps)) {
      s3.objects.clear();
      rmSync(at('state'), { recursive: true });
      await withFaults(s3, failsAt(step), pass);
      await pass();
      t.equal(visible(filesOf(s3)), expected, `request ${step} ${fault}`);
    }
  }
});

t.test('the commands', async (t) => {
  const s3 = await startMemoryS3(t, { isDirectoryBucket: true });
  const at = scratch(t, INPUTS);
  const extract = (input, ...flags) =>
    warcflow(['extract', at(input), '--fields', 'url', '-o', "s3://bucket/it's out/", ...flags]);
  await extract('old.warc');
  s3.objects.set("it's out/part-00007.jsonl", { bytes: Buffer.from('stale') });
  t.equal((await extract('old.warc', '--overwrite')).code, 0, 'a directory bucket can be overwritten');
  t.same([...s3.objects.keys()].sort(), ["it's out/_SUCCESS", "it's out/part-00000.jsonl"]);

  const before = visible(filesOf(s3));
  s3.faultOf = ({ method }) => method === 'DELETE' && { status: 403, code: 'AccessDenied' };
  t.match(await extract('new.warc', '--overwrite'), { code: 1, stderr: /403 AccessDenied/ });
  t.equal(visible(filesOf(s3)), before, 'keys that may not delete leave the old output');
  s3.objects.forEach((_, key) => key.includes('.warcflow') && s3.objects.delete(key));

  s3.faultOf = ({ method, key }) => method === 'PUT' && key.endsWith('_SUCCESS') && BUSY;
  const failed = await extract('new.warc', '--overwrite');
  t.match(failed, { code: 1, stderr: '\nNothing is lost' });
  t.match(failed.stderr, `warcflow finish 's3://bucket/it'\\''s out/'\n`);
  s3.faultOf = () => {};
  t.match(await extract('new.warc'), { code: 1, stderr: /an earlier run stopped while it published.*warcflow finish/ });
  t.match(await warcflow(['finish', "s3://bucket/it's out"]), { code: 0, stderr: /^published/ });
  t.same([...s3.objects.keys()].sort(), ["it's out/_SUCCESS", "it's out/part-00000.jsonl"]);
  t.match(visible(filesOf(s3)), 'new.example/1');
  t.match(await warcflow(['finish', "s3://bucket/it's out/"]), { code: 0, stderr: /^nothing waits/ });
});

t.test('an object over 5 GB is copied in ranges', async (t) => {
  const s3 = await startMemoryS3(t);
  s3.objects.set('from', { bytes: Buffer.from('content') });
  await copy({ url: 's3://bucket/from', size: 5 * 2 ** 30 + 1 }, 's3://bucket/to');
  const ranges = s3.requests.flatMap(({ headers }) => headers['x-amz-copy-source-range'] ?? []);
  t.equal(ranges.length, 6);
  t.ok(ranges.includes('bytes=0-1073741823') && ranges.includes('bytes=5368709120-5368709120'));
  t.equal(String(s3.objects.get('to').bytes), 'content');
});

t.test('an object whose write is in doubt is taken back, or named', async (t) => {
  const s3 = await startMemoryS3(t);
  const at = scratch(t);
  const write = (version) => {
    const actions = [at('a.jsonl'), 's3://bucket/b.jsonl'].map((path) =>
      wf.parallelize([version]).pipe(wf.saveAsJson(path)),
    );
    return wf.run(
      wf.job(() => ({ ...actions })),
      { overwrite: true },
    );
  };
  const loseAnswers = () => {
    let isSent = false;
    s3.faultOf = ({ method }) => (isSent ||= method === 'PUT') && method !== 'DELETE' && { ...BUSY, isLate: true };
  };
  loseAnswers();
  await t.rejects(write('new'), { code: 'REMOTE' });
  t.equal(s3.objects.size, 0);
  s3.faultOf = () => {};
  await write('old');
  loseAnswers();
  await t.rejects(write('new'), {
    code: 'UNFINISHED',
    message: /a.jsonl is as it was.*\n.*b.jsonl may have been replaced/,
  });
});
