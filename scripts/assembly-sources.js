// Writes the main text's TypeScript to build/assembly/, as AssemblyScript.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { toAssemblyScript } from './assembly-dialect.js';

const ENTRY = 'lib/formats/html/main-text/choice';
/** A file here takes the place of its namesake. */
const STAND_INS = 'assembly/html/main-text';
/** These are run now, and only their numbers and arrays are kept. */
const TABLES = ['automaton', 'characters', 'roles', 'rows', 'tag-tables', 'tags', 'trees'];
const ARRAYS = { Int32Array: 'i32', Uint16Array: 'u16', Uint8Array: 'u8', Buffer: 'u8' };

export async function writeSharedSources() {
  const paths = new Set([ENTRY]);
  for (const path of paths) {
    const target = `build/assembly/${path}.ts`;
    const standIn = (name) => posix.relative(posix.dirname(target), `${STAND_INS}/${name}`);
    const name = posix.basename(path);
    let code = `import { ${Object.keys(ARRAYS)}, Float32Array, Text } from '${standIn('arrays')}';\n`;
    if (existsSync(`${STAND_INS}/${name}.ts`)) code = `export * from '${standIn(name)}';`;
    else if (TABLES.includes(name)) code += valuesOf(await import(`../build/${path}.js`));
    else {
      const shared = toAssemblyScript(readFileSync(`${path}.ts`, 'utf8'));
      code += shared.code;
      for (const imported of shared.imports) paths.add(posix.join(path, '..', imported.replace(/\.js$/, '')));
    }
    mkdirSync(posix.dirname(target), { recursive: true });
    writeFileSync(target, code);
  }
}

/** A function without parameters stands for an array that is made when first asked for. */
function valuesOf(module) {
  const declarations = Object.entries(module).map(([name, value]) => {
    if (typeof value === 'number') return `export const ${name} = ${value};`;
    if (ArrayBuffer.isView(value)) return `export const ${name} = ${arrayOf(value)};`;
    if (typeof value !== 'function' || value.length > 0) return '';
    return `export function ${name}(): ${value().constructor.name} { return ${arrayOf(value())}; }`;
  });
  return declarations.join('\n');
}

/** The length comes first, in four bytes. */
function arrayOf(values) {
  const type = values.constructor.name;
  const length = new globalThis[type === 'Buffer' ? 'Uint8Array' : type](Int32Array.of(values.length).buffer);
  return `changetype<${type}>(memory.data<${ARRAYS[type]}>([${[...length, ...values]}], 4) + 4)`;
}
