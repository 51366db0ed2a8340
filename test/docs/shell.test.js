import { exec } from 'node:child_process';
import { delimiter } from 'node:path';
import { promisify } from 'node:util';
import t from '../support/tap.js';
import { site } from '../support/daemon.js';
import { lacks } from '../support/programs.js';
import { freePort } from '../support/redis.js';
import { BLOCKS, commandsOf, isInGuide, textOf, wordsOf } from './manual.js';
import { DEFINITIONS, parser } from './parser.js';
import { workspace } from './workspace.js';

const PROGRAMS = ['warcflow', 'cat', 'grep', 'head'];
const { scripts } = JSON.parse(textOf('package.json'));
const project = await workspace(t);
const PATH = project.path('node_modules/.bin') + delimiter + process.env.PATH;
const env = { ...process.env, PATH, no_proxy: '*' };

const shell = (command, cwd) =>
  promisify(exec)(`set -o pipefail; ${command}`, { cwd, env, shell: 'bash', timeout: 60_000, killSignal: 'SIGKILL' });

function parses(t, command) {
  const args = wordsOf(command).slice(1);
  t.doesNotThrow(() => parser().parse(args, { from: 'user' }), `parses: ${command}`);
}

function namesScript(t, command) {
  const [, verb, script] = wordsOf(command);
  t.ok(['ci', 'install', 'pack'].includes(verb) || (verb === 'run' ? script : verb) in scripts, command);
}

async function uploads(t, command) {
  const [daemon, port] = [site(t), await freePort()];
  await daemon.start(['--listen', String(port)]).logged('started');
  await shell(command.replace(/\w+:\/\/[^/\s]*/g, `http://127.0.0.1:${port}`), project.folder());
  t.ok(await daemon.untilRows(1), command);
}

async function runs(t, command) {
  const programs = command.split(/ \| |&&|;/).map((part) => wordsOf(part)[0]);
  if (!programs.every((program) => PROGRAMS.includes(program))) return t.fail(`not known to be safe: ${command}`);
  const folder = project.folder();
  const { stderr } = await shell(project.localize(command).replace(/^warcflow ingest /, '$&--once '), folder);
  t.notMatch(stderr, /wrote 0 /i, command);
  t.same(project.emptyOutputs(folder), [], 'no output is empty');
}

t.jobs = 2;

for (const { place, code } of BLOCKS.filter((block) => block.language === 'sh' && !isInGuide(block))) {
  t.test(place, { skip: code.includes('curl ') && lacks('curl') }, async (t) => {
    for (const command of commandsOf(code).map((line) => line.replace(/^npx warcflow /, 'warcflow '))) {
      if (command.startsWith('npm ')) namesScript(t, command);
      else if (/--queue |^warcflow finish /.test(command)) parses(t, command);
      else if (command.startsWith('curl ')) await uploads(t, command);
      else await runs(t, command);
    }
  });
}

t.test('systemd units and the examples of --help', async (t) => {
  for (const { code } of BLOCKS) for (const [, command] of code.matchAll(/^ExecStart=(.*)/gm)) parses(t, command);
  for (const example of DEFINITIONS.flatMap(({ examples }) => examples)) {
    parses(t, `warcflow ${example.replace(/ [|<>] .*/, '')}`);
  }
});
