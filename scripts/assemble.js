// Compiles each folder of assembly/ to dist/wasm/<folder>.wasm, unless its sources are unchanged.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tablesSource } from './assembly-tables.js';

// --debug keeps function names for profiles. Warning 112 is about vectors in exports, which only other files call.
const FLAGS = '-O3 --runtime stub --enable simd --noAssert --use abort= --debug --disableWarning 112'.split(' ');

/** Node 20 inlines no WebAssembly calls itself, and the compiler's own limit suits small downloads. */
const INLINE_SIZE = 150;

const sourcesIn = (folder) =>
  readdirSync(folder, { recursive: folder !== 'assembly' })
    .sort()
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`${folder}/${name}`));

const sourcesOfMainText = () => [
  ...sourcesIn('lib/formats/html/main-text'),
  ...['assembly-dialect', 'assembly-sources'].map((script) => readFileSync(`scripts/${script}.js`)),
];

/** Joined into one function, its many loops would take V8 longer to optimize than to run. */
function keepMainTextApart(binaryen, module) {
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const { name, body } = binaryen.getFunctionInfo(module.getFunctionByIndex(index));
    const isStep = name.includes('/main-text/') && !name.includes('/page-search/');
    if (!isStep || !binaryen.emitText(body).includes('(loop')) continue;
    binaryen.setPassArgument('no-inline', name);
    module.runPasses(['no-inline']);
  }
}

async function compile(name, target) {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const inliner = {
    afterCompile(module) {
      if (name === 'html') keepMainTextApart(binaryen, module);
      module.optimize();
      const usualSize = binaryen.getAlwaysInlineMaxSize();
      binaryen.setAlwaysInlineMaxSize(INLINE_SIZE);
      module.runPasses(['inlining-optimizing']);
      // The setting is global, and a module must not depend on which were built before it.
      binaryen.setAlwaysInlineMaxSize(usualSize);
    },
  };
  const draft = `${target}.${process.pid}`;
  const { error } = await asc.main([`assembly/${name}/index.ts`, '--outFile', draft, ...FLAGS], {
    stderr: process.stderr,
    transforms: [inliner],
  });
  if (error) throw error;
  renameSync(draft, target);
}

export async function assemble() {
  mkdirSync('build/assembly', { recursive: true });
  mkdirSync('dist/wasm', { recursive: true });
  const tables = tablesSource();
  const shared = [tables, readFileSync(new URL(import.meta.url)), ...sourcesIn('assembly')];
  for (const entry of readdirSync('assembly', { withFileTypes: true })) {
    if (!entry.isDirectory()) continue;
    const { name } = entry;
    const [target, stamp] = [`dist/wasm/${name}.wasm`, `build/assembly/${name}.sha256`];
    const hash = createHash('sha256');
    for (const source of [...shared, ...sourcesIn(`assembly/${name}`)]) hash.update(source);
    if (name === 'html') for (const source of sourcesOfMainText()) hash.update(source);
    const digest = hash.digest('hex');
    if (existsSync(target) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) continue;
    writeFileSync('build/assembly/tables.ts', tables);
    if (name === 'html') await (await import('./assembly-sources.js')).writeSharedSources();
    await compile(name, target);
    writeFileSync(stamp, digest);
  }
}
