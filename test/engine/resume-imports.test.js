import { writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import { warcflow } from '../support/cli.js';
import { jobSource, scratch } from '../support/scratch.js';

const MODULES = {
  'lib/direct.json': '1',
  'lib/named.cjs': 'module.exports = 1;',
  'lib/exact.mjs': 'export default 1;',
  'lib/starred.mjs': 'export default 1;',
};
const IMPORTS = `
  import { createRequire } from 'node:module';
  import '#exact';
  import '#lib/starred';
  createRequire(new URL(import.meta.url))('../lib/direct');
  const $load = createRequire(import.meta.url);
  $load('../lib/named.cjs');
`;

t.test('a run is not resumed after a change behind createRequire or a #name', async (t) => {
  const body = `return wf.range(0, 4, 1, 4).pipe(
    wf.map((n) => (n === 2 && process.env.FAIL ? JSON.parse('') : n)), wf.saveAsJson('out.jsonl'));`;
  const imports = { '#exact': { node: './lib/exact.mjs', default: null }, '#lib/*': './lib/*.mjs' };
  const at = scratch(t, {
    ...MODULES,
    'package.json': JSON.stringify({ imports }),
    'jobs/job.mjs': IMPORTS + jobSource(body),
  });
  const run = (env) =>
    warcflow(['run', 'jobs/job.mjs', '--resume', '--workers', '1'], {
      cwd: at(),
      env: { ...process.env, TMPDIR: at(), ...env },
    });
  t.match(await run({ FAIL: '1' }), { code: 1, stderr: /JSON/ });
  for (const [name, text] of Object.entries(MODULES)) {
    writeFileSync(at(name), text.replace('1', '2'));
    t.match(await run(), { code: 1, stderr: name });
    writeFileSync(at(name), text);
  }
  t.equal((await run()).code, 0);
});
