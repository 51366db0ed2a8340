import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import t from '../support/tap.js';
import { SAMPLE } from '../support/cli.js';
import { fullOnly, sample } from '../support/effort.js';
import { COMMONJS_PROJECT, ES_PROJECT, prints, project } from './support.js';

const IMPORT = `import * as wf from 'warcflow';\n`;
/** Gives its argument twice, each with whether a worker saw it. */
const JOB = `wf.job(({ word }) => wf.parallelize([word, word], 2).pipe(wf.map((w) => [w, 'WARCFLOW_PARENT' in process.env]), wf.collect()))`;
const twice = (word) => [
  [word, true],
  [word, true],
];
const RUN = `wf.run(import.meta.url, { args: { word: process.argv[2].trim() }, workers: 2 })`;
const PRINT = 'const print = (value) => console.log(JSON.stringify(value));\n';
const ONE_FILE = `${IMPORT}${PRINT}export default ${JOB};\nconst other = wf.job(() => wf.range(1).pipe(wf.count()));\n`;

const ENDINGS = {
  'awaits it': `print(await ${RUN});`,
  'awaits it in a function': `async function main() { await null; return await ${RUN}; }\nprint(await main());`,
  'awaits it from a timer': `print(await new Promise((resolve) => setTimeout(() => resolve(${RUN}))));`,
  'runs it twice': `await ${RUN};\nprint((await Promise.all([${RUN}, ${RUN}]))[1]);`,
  'does not await it': `${RUN}.then(print);`,
};
for (const [name, ending] of sample(Object.entries(ENDINGS), 2)) {
  t.test(`a file exports a job and ${name}`, async (t) => {
    const { node } = project(t, { ...ES_PROJECT, 'a job.js': ONE_FILE + ending });
    t.same(await node(['a job.js', 'own']), prints(twice('own')));
  });
}

t.test('a CommonJS file runs its own job', fullOnly(), async (t) => {
  const { node } = project(t, {
    ...COMMONJS_PROJECT,
    'job.js': `const wf = require('warcflow');\n${PRINT}module.exports = ${JOB};\n${RUN.replace('import.meta.url', '__filename')}.then(print);`,
  });
  t.same(await node('job.js own'), prints(twice('own')));
});

for (const [manifest, file] of sample(
  [
    [ES_PROJECT, 'job.js'],
    [COMMONJS_PROJECT, 'job.ts'],
    [{}, 'job.ts'],
  ],
  1,
)) {
  t.test(`the run command takes the place of the run in ${file}`, async (t) => {
    const text = ONE_FILE + `print(await wf.run(import.meta.url, { args: { word: 'own' } }));`;
    const { warcflow } = project(t, { ...manifest, [file]: text });
    t.same(await warcflow(`run ${file} --arg word=given --workers 2 -q`), prints({ result: twice('given') }));
  });
}

t.test('a file that runs its job before it exports it is told so', async (t) => {
  const { node } = project(t, { ...ES_PROJECT, 'job.js': `${IMPORT}await ${RUN};\nexport default ${JOB};` });
  t.match(await node('job.js own'), { code: 1, stderr: /runs its job before it exports it/ });
});

t.test('a file exports a job and ingests with it', async (t) => {
  const { node } = project(t, {
    ...ES_PROJECT,
    'crawl/a.warc.gz': readFileSync(SAMPLE),
    'job.js': `${IMPORT}export default wf.job(({ input, output }) => wf.readWarc(input).pipe(wf.map((r) => r.url), wf.saveAsJson(output)));
      const { done } = wf.ingest(import.meta.url, { watch: 'crawl', state: 'state', output: 'out', once: true, workers: 2 });
      console.log((await done).records > 0);`,
  });
  t.same(await node('job.js'), prints(true));
});

const OUTSIDE = {
  'job.mjs': `${IMPORT}export default ${JOB};`,
  'job.js': `${IMPORT}export default ${JOB};`,
  'job.cjs': `const wf = require('warcflow');\nmodule.exports = ${JOB};`,
  'indirect.mjs': `export { default } from './job.mjs';`,
};
for (const file of sample(Object.keys(OUTSIDE), 1)) {
  t.test(`${file} outside any project imports the warcflow that runs it`, async (t) => {
    const { warcflow } = project(t, OUTSIDE);
    t.same(await warcflow(`run ${file} --arg word=w --workers 2 -q`), prints({ result: twice('w') }));
  });
}

t.test('a service bundled with esbuild', async (t) => {
  const { at, node } = project(t, {
    ...ES_PROJECT,
    'job.ts': `${IMPORT}export default ${JOB};`,
    'service.ts': `${IMPORT}${PRINT}wf.run(new URL('./job.js', import.meta.url), { args: { word: 'w' }, workers: 2 }).then(print);`,
  });
  const bundle = (options) =>
    buildSync({
      entryPoints: [at('service.ts'), at('job.ts')],
      bundle: true,
      platform: 'node',
      logLevel: 'silent',
      ...options,
    });
  bundle({ format: 'esm', outdir: at('out'), external: ['warcflow'] });
  t.same(await node('out/service.js'), prints(twice('w')), 'works with the package external');
  for (const [format, ending] of Object.entries({ esm: '.mjs', cjs: '.cjs' })) {
    bundle({ format, outdir: at(format), outExtension: { '.js': ending } });
    t.match(await node(`${format}/service${ending}`), { code: 1, stderr: /^Error: .*--external:warcflow/m }, format);
  }
});
