// Installs the package as users do, from a tarball and from a git URL, each in an empty folder, and uses it there.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'wf-install-'));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const SAMPLE_PAGES = 11;
const COPIES = 4;
/** The oldest Node that the package supports, and the later long-term releases. */
const OTHER_NODES = ['20.19.0', '22', '24'];

// `npm run` hands on settings that name this folder. An install script that wants a compiler finds none.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_(config_local_|package_)/.test(name))),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
  XDG_CACHE_HOME: join(scratch, 'cache'),
  CC: 'false',
  CXX: 'false',
};

const CONSUMER = `import { enrich, Html, HtmlText, keepValidPages, mapValues, readWarc, collect, type WebRecord } from 'warcflow';

const Title = HtmlText.of(Html.first('title'));
const pages = readWarc('crawl/0.warc.gz').pipe(keepValidPages(), enrich(Title));
const records: WebRecord[] = await pages.pipe(collect());
const titles: string[] = await pages.pipe(mapValues(Title), collect());
// @ts-expect-error: this would compile if the types had decayed to any.
const numbers: number[] = await pages.pipe(mapValues(Title), collect());
console.log(records.length, titles[0], numbers.length);
`;

const TYPESCRIPT_JOB = `import { collect, job, map, parallelize, run } from 'warcflow';
import { Step, lineOfCaller } from './helper.js';

export default job(() => parallelize([1, 2], 2).pipe(map((n: number) => [n * Step.Ten, lineOfCaller()]), collect()));
console.log(await run(import.meta.url));
`;
const TYPESCRIPT_HELPER = `export enum Step { Ten = 10 }
export const lineOfCaller = (): number => Number(/job\\.ts:(\\d+)/.exec(new Error().stack!)![1]);
`;

async function exec(cwd, program, ...args) {
  try {
    return await promisify(execFile)(program, args, { cwd, env, timeout: 600_000, killSignal: 'SIGKILL' });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

async function tarball() {
  await exec(root, 'npm', 'pack', '--pack-destination', scratch);
  return join(scratch, `${manifest.name}-${manifest.version}.tgz`);
}

/** A repository of the tree as it is now, with changes that are not committed yet. */
async function gitUrl() {
  const repository = join(scratch, 'repository');
  const skipped = new Set(['.git', 'node_modules', 'build', 'dist', join('bench', 'data')]);
  cpSync(root, repository, { recursive: true, filter: (path) => !skipped.has(relative(root, path)) });
  const settings = ['-c', 'user.name=check', '-c', 'user.email=check@example.org', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Check']]) {
    await exec(repository, 'git', ...settings, ...args);
  }
  return `git+${pathToFileURL(repository)}`;
}

async function install(folder, spec, flags) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  const typescript = `typescript@${manifest.devDependencies.typescript}`;
  const { stderr } = await exec(folder, 'npm', 'install', spec, typescript, ...flags);
  assert.doesNotMatch(stderr, /EBADENGINE|ERESOLVE/);
  // npm lists every install script. The tarball's check shows that none of the dependencies' is needed.
  process.stderr.write(stderr.replace(/^npm warn install-scripts.*\n/gm, ''));
}

async function checkCommands(folder) {
  const installed = join(folder, 'node_modules', manifest.name);
  const warcflow = async (line) =>
    (await exec(folder, join(folder, 'node_modules/.bin/warcflow'), ...line.split(' '))).stdout;
  const rowCount = (text) => text.split('\n').filter(Boolean).length;
  for (let copy = 0; copy < COPIES; copy++) {
    cpSync(join(installed, 'examples/sample-crawl.warc.gz'), join(folder, `crawl/${copy}.warc.gz`));
  }

  // Without these it would still work, on the slow path.
  for (const entry of readdirSync(join(root, 'assembly'), { withFileTypes: true })) {
    if (entry.isDirectory()) assert.ok(existsSync(join(installed, `dist/wasm/${entry.name}.wasm`)), entry.name);
  }

  const pages = await warcflow('extract crawl/ --workers 2');
  assert.equal(rowCount(pages), SAMPLE_PAGES * COPIES);
  assert.match(pages, /"title":"Bücherei der Hafenstadt".*"language":"de"/);

  await warcflow('ingest --watch crawl/ --state state/ -o live/ --once --workers 2');
  const parts = readdirSync(join(folder, 'live')).filter((name) => name.startsWith('part-'));
  const live = parts.map((name) => readFileSync(join(folder, 'live', name), 'utf8')).join('');
  assert.deepEqual(live.split('\n').sort(), pages.split('\n').sort());

  const domains = await warcflow('derive domains crawl/ --format csv --workers 2');
  assert.ok(domains.startsWith('domain,count\n') && domains.includes(`\nexample.net,${3 * COPIES}\n`), domains);
}

async function checkConsumer(folder) {
  writeFileSync(join(folder, 'consumer.ts'), CONSUMER);
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, skipLibCheck: false };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.ts'] }));
  await exec(folder, join(folder, 'node_modules/.bin/tsc'));
  const { stdout } = await exec(folder, process.execPath, 'consumer.js');
  // One more record is a revisit, which has no title.
  assert.equal(stdout, `${SAMPLE_PAGES + 1} Harbour Town Library ${SAMPLE_PAGES}\n`);
}

async function checkGuides(folder) {
  const tests = ['test/run.js', 'test/docs/tutorial.test.js', 'test/docs/recipes.test.js'];
  const installed = join(folder, 'node_modules', manifest.name);
  await exec(root, 'env', `WARCFLOW_PACKAGE=${installed}`, process.execPath, ...tests);
}

/** In no project, in a CommonJS one, and in one of ES modules. */
async function checkTypeScriptJob(node, main) {
  for (const manifest of [undefined, '{}', '{ "type": "module" }']) {
    const folder = mkdtempSync(join(scratch, 'job-'));
    if (manifest) writeFileSync(join(folder, 'package.json'), manifest);
    writeFileSync(join(folder, 'job.ts'), TYPESCRIPT_JOB);
    writeFileSync(join(folder, 'helper.ts'), TYPESCRIPT_HELPER);
    const { stdout, stderr } = await exec(folder, node, main, 'run', 'job.ts', '--workers', '2', '--quiet');
    assert.equal(stderr + stdout, '{"result":[[10,4],[20,4]]}\n');
  }
}

/** One install and one cache folder serve several Nodes in turn, as they do after an upgrade. */
async function checkOtherNodes(folder) {
  const installed = join(folder, 'node_modules', manifest.name);
  const bytecode = readdirSync(installed, { recursive: true }).filter((name) => /\.(cache|bytecode)$/.test(name));
  assert.deepEqual(bytecode, []);
  const extract = [join(installed, manifest.bin.warcflow), 'extract', 'crawl/', '--workers', '2'];
  const { stdout: expected } = await exec(folder, process.execPath, ...extract);
  for (const version of OTHER_NODES) {
    const home = join(scratch, `node-${version}`);
    mkdirSync(home);
    // The package fetches its binary from the registry in an install script.
    writeFileSync(join(home, 'package.json'), '{ "private": true, "allowScripts": { "node": true } }');
    await exec(home, 'npm', 'install', `node@${version}`);
    const node = join(home, 'node_modules/node/bin/node');
    assert.ok((await exec(home, node, '--version')).stdout.startsWith(`v${version}`));
    for (const cache of ['cold', 'warm']) {
      assert.equal((await exec(folder, node, ...extract)).stdout, expected, `Node ${version}, ${cache} cache`);
    }
    await checkTypeScriptJob(node, extract[0]);
    console.log(`ok   extract and a TypeScript job with two workers on Node ${version}`);
  }
}

async function check(name, makeSpec, flags, checks) {
  const started = Date.now();
  const folder = join(scratch, name);
  try {
    await install(folder, await makeSpec(), flags);
    for (const checkIn of checks) await checkIn(folder);
    console.log(`ok   install from ${name} (${Math.round((Date.now() - started) / 1000)} s)`);
  } catch (error) {
    console.log(`FAIL install from ${name}\n${error.stack}`);
    process.exitCode = 1;
  }
}

await Promise.all([
  check('tarball', tarball, ['--ignore-scripts'], [checkCommands, checkConsumer, checkGuides, checkOtherNodes]),
  check('git', gitUrl, [], [checkCommands, checkConsumer]),
]);
rmSync(scratch, { recursive: true, force: true });
