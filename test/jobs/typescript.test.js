import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines, SAMPLE } from '../support/cli.js';
import { cluster, needsRedis } from '../support/cluster.js';
import { fullOnly, sample } from '../support/effort.js';
import { COMMONJS_PROJECT, ES_PROJECT, prints, project } from './support.js';

const HELPERS = {
  'a.ts': 'export enum Size { Small = 1, Large }\nexport interface Shape { size: Size }',
  'a.js': 'throw new Error("left by an earlier tsc");',
  'b.ts': 'export default class { constructor(readonly n: number) {} }',
  'c.ts': 'export namespace Units { export const ten: number = 10; }',
  'folder/index.ts':
    'export const place: string = typeof __dirname + typeof import.meta.url + typeof require("node:os");',
  'd.mts': `#!/usr/bin/env node
import { createRequire } from 'node:module';
const require = createRequire(import.meta.url);
const __filename: string = require('node:url').fileURLToPath(import.meta.url);
export const d = __filename.slice(-5, -4);`,
  'e.cts': 'import path = require("node:path");\nexport = path.basename("/e") as string;',
  'f.json': '{ "f": 6 }',
};
const JOB = `import { collect, job, map, parallelize, type Dataset } from 'warcflow';
import { Size, Shape } from './a.js';
import Box from './b.ts';
import { Units } from './c';
import { place } from './folder';
import { d } from './d.mjs';
import e from './e.cjs';
import data from './f.json';
const shape: Shape = { size: Size.Large };
export default job(() => {
  const numbers: Dataset<number> = parallelize([1, 2], 2);
  return numbers.pipe(map((n) => [new Box(n).n * shape.size * Units.ten, place, d, e, data.f].join()), collect());
});`;
const RESULT = { result: ['20,stringstringobject,d,e,6', '40,stringstringobject,d,e,6'] };

const PLACES = [
  ['an ES project', ES_PROJECT, 'job.ts'],
  ['a CommonJS project', COMMONJS_PROJECT, 'job.ts'],
  ['no project', {}, 'job.ts'],
  ['.mts in a CommonJS project', COMMONJS_PROJECT, 'job.mts'],
  ['.cts in an ES project', ES_PROJECT, 'job.cts'],
  ['.cts in no project', {}, 'job.cts'],
];
for (const [name, manifest, file] of sample(PLACES, 2)) {
  t.test(`a job and its imports on two workers: ${name}`, async (t) => {
    const { warcflow } = project(t, { ...manifest, ...HELPERS, [file]: JOB });
    t.same(await warcflow(`run ${file} --workers 2 -q`), prints(RESULT));
  });
}

t.test('a CommonJS project may use a top-level await, and a #name', fullOnly(), async (t) => {
  const { warcflow } = project(t, {
    'package.json': '{ "imports": { "#lib/*": "./lib/*.js" } }',
    'lib/late.ts': 'export default await Promise.resolve<number>(3);',
    'job.ts': `import * as wf from 'warcflow'; import n from '#lib/late'; export default wf.job(() => wf.range(n).pipe(wf.count()));`,
  });
  t.same(await warcflow('run job.ts -q'), prints({ result: 3 }));
});

t.test(
  'a worker agrees with a coordinator that compiled the job in another way, unless it was edited',
  fullOnly(),
  async (t) => {
    const { node } = project(t, {
      ...ES_PROJECT,
      // As Node 24 does, this leaves blanks where the types were.
      'blank.js': `import { readFileSync } from 'node:fs';
      export const load = (url, context, next) => url.endsWith('.ts')
        ? { format: 'module', shortCircuit: true, source: readFileSync(new URL(url), 'utf8').replaceAll(': number', '  ') }
        : next(url, context);`,
      'main.js': `import { appendFileSync } from 'node:fs'; import { register } from 'node:module'; import { run } from 'warcflow';
      register('./blank.js', import.meta.url);
      const first = await run('job.ts', { workers: 2 });
      appendFileSync('job.ts', '// edited');
      console.log(JSON.stringify([first, await run('job.ts', { workers: 2 }).catch(({ code }) => code)]));`,
      'job.ts': `import * as wf from 'warcflow';
      export default wf.job(() => wf.parallelize([1, 2], 2).pipe(wf.map((n: number) => n * 2), wf.collect()));`,
    });
    t.same(await node('main.js'), prints([[2, 4], 'JOB_MISMATCH']));
  },
);

t.test('a JavaScript job imports TypeScript', async (t) => {
  const { warcflow } = project(t, {
    ...ES_PROJECT,
    'n.ts': 'export enum N { Three = 3 }',
    'job.js': `import * as wf from 'warcflow'; import { N } from './n.ts'; export default wf.job(() => wf.range(N.Three).pipe(wf.count()));`,
  });
  t.same(await warcflow('run job.js -q'), prints({ result: 3 }));
});

for (const [name, manifest] of sample(PLACES.slice(0, 2), 1)) {
  t.test(`stacks and syntax errors give the true place: ${name}`, async (t) => {
    const { at, warcflow } = project(t, {
      ...manifest,
      'fail.ts':
        '\ufeffinterface A {\r\n  a: 1;\r\n}\r\nenum B { b }\r\nexport function fail(): B {\r\n  throw new Error("no");\r\n}',
      'job.ts': `import * as wf from 'warcflow';\nimport { fail } from './fail.js';\ntype T = 1;\n\nexport default wf.job(() =>\n  wf.range(2).pipe(wf.repartition(2), wf.map(() => fail()), wf.count()));`,
      'imports-bad.ts': `import './bad.js';`,
      'bad.ts': '// one\nconst é: number = ;',
    });
    for (const workers of [1, 2]) {
      const { code, stderr } = await warcflow(`run job.ts --workers ${workers}`);
      t.equal(code, 1);
      t.match(stderr, `${at('fail.ts')}:6:9`);
      t.match(stderr, `${at('job.ts')}:6:52`);
    }
    const stderr = `warcflow: ${at('bad.ts')}:2:19: Unexpected ";"\n`;
    t.same(await warcflow('run imports-bad.ts'), { code: 1, stdout: '', stderr });
  });
}

t.test('a syntax error in JavaScript, and a missing import, are one line', async (t) => {
  const { at, warcflow } = project(t, { ...ES_PROJECT, 'a.js': '\nexport default (;', 'b.ts': `import './gone';` });
  t.equal((await warcflow('run a.js')).stderr, `warcflow: ${at('a.js')}:2:17: Unexpected ";"\n`);
  t.match((await warcflow('run b.ts')).stderr, /^warcflow: Cannot find module '.*gone' imported from .*b\.ts\n$/);
});

t.test('--resume reuses tasks, unless an imported file was edited', async (t) => {
  const factor = 'export const factor: number = 2;';
  const { at, warcflow } = project(t, {
    ...ES_PROJECT,
    'factor.ts': factor,
    'factor.js': 'export const factor = 0;',
    'job.ts': `import * as wf from 'warcflow'; import { factor } from './factor.js';
      const step = (n: number) => { if (String(n) === process.env.FAIL_AT) throw new Error('no'); return n * factor; };
      export default wf.job(() => wf.parallelize([1, 2, 3], 3).pipe(wf.map(step), wf.saveAsJson('out.jsonl')));`,
  });
  const resume = (env) => warcflow('run job.ts --resume --workers 1', env);
  t.equal((await resume({ FAIL_AT: '3' })).code, 1);
  writeFileSync(at('factor.ts'), factor.replace('2', '5'));
  t.match(await resume(), { code: 1, stderr: /factor\.ts/ });
  writeFileSync(at('factor.ts'), factor);
  t.match(await resume(), { code: 0, stderr: /reused 2 of 3/ });
  t.equal(readFileSync(at('out.jsonl'), 'utf8'), '2\n4\n6\n');
});

t.test('ingest --job', async (t) => {
  const { at, warcflow } = project(t, {
    'crawl/a.warc.gz': readFileSync(SAMPLE),
    'job.ts': `import * as wf from 'warcflow'; enum Kind { Page = 'page' }
      export default wf.job(({ input, output }: { input: string; output: string }) =>
        wf.readWarc(input).pipe(wf.keepValidPages(), wf.map(() => Kind.Page), wf.saveAsJson(output)));`,
  });
  const outcome = await warcflow('ingest --job job.ts --watch crawl --state state -o out/ --once --workers 2 -q');
  t.same(outcome, { code: 0, stdout: '', stderr: '' });
  const parts = readdirSync(at('out')).filter((name) => name.startsWith('part-'));
  t.same(
    parts.flatMap((name) => jsonLines(readFileSync(at('out', name)))),
    Array(12).fill('page'),
  );
});

t.test('on a queue, where --workers has no effect', fullOnly(needsRedis), async (t) => {
  const { start, worker, url, path } = await cluster(t, {
    'n.ts': 'export enum N { Two = 2 }',
    'job.ts': `import * as wf from 'warcflow'; import { N } from './n';
      export default wf.job(() => wf.parallelize([1, 2], 2).pipe(wf.map((n: number) => n * N.Two), wf.collect()));`,
  });
  const { log } = await worker();
  const flags = ['--queue', url, '--work-dir', path('work'), '--workers', '4'];
  const { code, stdout, stderr } = await start(['run', 'job.ts', ...flags]).finished;
  t.same({ code, stdout }, { code: 0, stdout: '{"result":[2,4]}\n' });
  t.match(stderr, /^warning: workers \(--workers\) has no effect on a queue; .*warcflow worker --workers/);
  t.same(
    log().filter(({ level }) => level !== 'info'),
    [],
  );
});
