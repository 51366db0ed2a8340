import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import t from '../support/tap.js';
import { effort } from '../support/effort.js';

t.setTimeout(120_000);

t.test('a strict consumer compiles against the published declarations', async (t) => {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const project = fileURLToPath(new URL('.', import.meta.url));
  const args = [tsc, '--project', project, ...effort({ quick: ['--skipLibCheck'], full: [] })];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  t.same({ status, stdout }, { status: 0, stdout: '' });
});
