import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import t from '../support/tap.js';
import { MAIN, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { jobSource, scratch } from '../support/scratch.js';

/** Four tasks of 200 kB each. */
const ROWS = `wf.parallelize(Array.from({ length: 800 }, (_, n) => n), 4).pipe(wf.map((n) => String(n).padEnd(1000)))`;
const SAVED_BESIDE = `small: wf.parallelize([1]).pipe(wf.saveAsJson('small'))`;

const CASES = {
  'an output file': `full: ${ROWS}.pipe(wf.saveAsJson('disk/out'))`,
  'an output folder': `full: ${ROWS}.pipe(wf.saveAsJson('disk/out/'))`,
  'a shuffle': `full: ${ROWS}.pipe(wf.sortBy((row) => row), wf.count())`,
  'the journal': `first: wf.parallelize([1]).pipe(wf.saveAsJson('disk/out')), full: ${ROWS}.pipe(wf.collect())`,
};

const mount = (folder) => spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=64k', 'tmpfs', folder]).status === 0;
const unmount = (folder) => spawnSync('umount', [folder]);

function canMount() {
  const folder = mkdtempSync(join(tmpdir(), 'wf-test-'));
  const mounted = mount(folder);
  if (mounted) unmount(folder);
  rmSync(folder, { recursive: true });
  return mounted;
}

const DISKS = {
  'a full disk': {
    skip: !canMount() && 'this user cannot mount a tmpfs',
    reason: 'the disk is full',
    mayPass: true,
    async run(at, args) {
      mount(at('disk'));
      try {
        return { ...(await warcflow(args, { cwd: at() })), left: readdirSync(at('disk')) };
      } finally {
        unmount(at('disk'));
      }
    },
  },
  'a file size limit': {
    skip: process.platform === 'win32' && 'Windows has no ulimit',
    reason: 'the file would be larger than the system allows',
    run(at, args) {
      const command = ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, MAIN, ...args];
      const { status, stdout, stderr } = spawnSync('sh', command, { cwd: at(), encoding: 'utf8' });
      return { code: status, stdout, stderr, left: readdirSync(at('disk')) };
    },
  },
};

for (const [disk, { skip, reason, mayPass, run }] of Object.entries(DISKS)) {
  const runJob = async (t, body, workers) => {
    const at = scratch(t, { 'job.mjs': jobSource(body) });
    mkdirSync(at('disk'));
    return { at, ...(await run(at, ['run', 'job.mjs', '--spill-dir', 'disk', '--workers', workers])) };
  };

  for (const [what, outputs] of sample(Object.entries(CASES), 2)) {
    t.test(`${disk} under ${what} names the folder and publishes nothing`, { skip }, async (t) => {
      for (const workers of ['1', '2']) {
        const { at, code, stderr, left } = await runJob(t, `return { ${outputs}, ${SAVED_BESIDE} };`, workers);
        t.match(stderr, new RegExp(`cannot write in ${at('disk')}\\S*: ${reason}`));
        // A full disk may pass, so the tasks that were finished stay.
        const kept =
          /kept \d+ of \d+ tasks in (.*);/
            .exec(stderr)?.[1]
            .split(' and ')
            .map((path) => basename(path)) ?? [];
        const unexplained = (names) => names.filter((name) => !(mayPass && kept.includes(name))).sort();
        t.same([code, unexplained(left), unexplained(readdirSync(at()))], [1, [], ['disk', 'job.mjs']]);
      }
    });
  }

  t.test(`${disk} does not fail a run that needs only the journal`, { skip }, async (t) => {
    const { code, stdout, stderr, left } = await runJob(t, `return { rows: ${ROWS}.pipe(wf.take(70)) };`, '1');
    t.same([code, JSON.parse(stdout).rows.length, left], [0, 70, []]);
    t.match(stderr, /warning: cannot write in .*cannot be resumed/);
  });
}

t.test('a full device is named', { skip: !existsSync('/dev/full') && 'there is no /dev/full' }, async (t) => {
  const at = scratch(t, { 'job.mjs': jobSource(`return ${ROWS}.pipe(wf.saveAsJson('/dev/full'));`) });
  const outcome = await warcflow(['run', at('job.mjs'), '--workers', '2']);
  t.match(outcome, { code: 1, stderr: /cannot write \/dev\/full: the disk is full/ });
});
