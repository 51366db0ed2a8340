import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import t from '../support/tap.js';
import * as api from '../../dist/index.js';
import { BLOCKS, isInGuide } from './manual.js';
import { workspace } from './workspace.js';

const project = await workspace(t);

/** A block without imports gets those that it uses. A line that ends in `// => value` becomes an assertion. */
function moduleOf(code) {
  const used = Object.keys(api).filter((name) => new RegExp(`\\b${name}\\b`).test(code));
  const whole = /^import /m.test(code) ? code : `import { ${used} } from 'warcflow'; {\n${code}}`;
  const checked = whole.replace(/^(.*); \/\/ => (.*)$/gm, 'deepStrictEqual($1, $2);');
  return `import { deepStrictEqual } from 'node:assert'; ${project.localize(checked)}`;
}

// The guides' TypeScript is only compiled here.
const isExample = (block) => block.language === 'ts' || (block.language === 'js' && !isInGuide(block));

const examples = BLOCKS.filter(isExample).map((block) => {
  const folder = project.folder();
  const source = moduleOf(block.code);
  writeFileSync(join(folder, `example.${block.language}`), source);
  if (block.language === 'ts') writeFileSync(join(folder, 'example.js'), transformSync(source, { loader: 'ts' }).code);
  return { ...block, folder };
});

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
const typed = examples.filter(({ language }) => language === 'ts').map(({ folder }) => join(folder, 'example.ts'));
const compiled = promisify(execFile)(process.execPath, [tsc, ...flags, ...typed]).catch((error) => error);

for (const { place, folder } of examples.filter((block) => !isInGuide(block))) {
  t.test(place, async (t) => {
    process.chdir(folder);
    t.teardown(() => process.chdir(project.path('..')));
    await t.resolves(import(pathToFileURL(join(folder, 'example.js'))), 'runs');
    t.same(project.emptyOutputs(folder), [], 'no output is empty');
  });
}

t.test('the TypeScript examples compile', async (t) => {
  const { code = 0, stdout } = await compiled;
  t.same({ code, stdout }, { code: 0, stdout: '' });
});
