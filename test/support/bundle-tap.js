import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const inTests = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Joins tap's modules into one file for ./tap.js, and gives its path. */
export async function bundleTap() {
  // tap leaves the frames of such a path out of the stacks that it shows.
  const path = inTests('../../build/node_modules/@tapjs/bundle.cjs');
  const { outputFiles } = await build({
    stdin: { contents: `module.exports = require('tap');`, resolveDir: inTests('.') },
    alias: { 'async-hook-domain': fileURLToPath(import.meta.resolve('./process-domain.js')) },
    define: { __dirname: JSON.stringify(dirname(path)) },
    ...{ bundle: true, platform: 'node', minifyWhitespace: true, lineLimit: 120, logLevel: 'error', write: false },
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, outputFiles[0].text);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}
