import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { crc32 } from 'node:zlib';
import t from '../support/tap.js';
import { MAIN, SAMPLE } from '../support/cli.js';
import { fullOnly, sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

function withCache(t) {
  const at = scratch(t);
  const extract = ({ node = process.execPath, env } = {}) =>
    execFileSync(node, [MAIN, 'extract', SAMPLE, '-q'], {
      env: { ...process.env, XDG_CACHE_HOME: at('cache'), ...env },
      encoding: 'utf8',
    });
  const folder = at('cache/warcflow/bytecode');
  const files = () => (existsSync(folder) ? readdirSync(folder).map((name) => `${folder}/${name}`) : []);
  return { at, extract, files };
}

t.test('the build holds no bytecode', async (t) => {
  const built = readdirSync(new URL('../../dist', import.meta.url), { recursive: true });
  t.same(
    built.filter((name) => /\.(cache|bytecode)$/.test(name)),
    [],
  );
});

t.test('the first run saves bytecode, which V8 accepts in the second', async (t) => {
  const { extract, files } = withCache(t);
  const rows = extract();
  t.equal(files().length, 1);
  const { ino, mtimeMs } = statSync(files()[0]);
  t.equal(extract(), rows);
  t.match(statSync(files()[0]), { ino, mtimeMs }, 'it is not written again');
});

t.test('a file that is not whole, private and of this build is replaced', async (t) => {
  const { extract, files } = withCache(t);
  const rows = extract();
  const [path] = files();
  const sound = readFileSync(path);
  const ofAnotherNode = Buffer.from(sound.toString('latin1').replace(process.version, 'v0.0.0'), 'latin1');
  ofAnotherNode.writeUInt32LE(crc32(ofAnotherNode.subarray(4)));
  for (const [fault, spoil] of sample(
    Object.entries({
      empty: () => writeFileSync(path, ''),
      'cut short': () => writeFileSync(path, sound.subarray(0, sound.length >> 1)),
      'zeros after a power cut': () => writeFileSync(path, Buffer.from(sound).fill(0, 4096)),
      'of another Node': () => writeFileSync(path, ofAnotherNode),
      'writable by others': () => chmodSync(path, 0o666),
    }),
    1,
  )) {
    spoil();
    const { ino } = statSync(path);
    t.equal(extract(), rows, fault);
    t.not(statSync(path).ino, ino, `${fault}: replaced`);
  }
});

t.test('another binary of the same version has a cache of its own', fullOnly(), async (t) => {
  const { at, extract, files } = withCache(t);
  copyFileSync(process.execPath, at('node'));
  t.equal(extract({ node: at('node') }), extract());
  t.equal(files().length, 2);
});

t.test('it does without where it cannot write, or is told to', async (t) => {
  const { at, extract, files } = withCache(t);
  const rows = extract({ env: { NODE_DISABLE_COMPILE_CACHE: '1' } });
  t.same(files(), []);
  writeFileSync(at('cache'), 'a file is in the way');
  t.equal(extract(), rows);
});
