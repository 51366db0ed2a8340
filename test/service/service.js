// A service that runs waves of pipelines, and reports what is left of them. Run with --expose-gc.
import { getEventListeners } from 'node:events';
import { existsSync, lstatSync, readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const [folder, url, measured] = process.argv.slice(2);
const WARM_UP = 150;
const report = { warnings: [], exits: 0, processListeners: [] };

process.on('warning', ({ name, message }) => report.warnings.push(`${name}: ${message}`));
process.on('newListener', (name) => report.processListeners.push(name));
process.exit = () => void report.exits++;

const { createPipelines } = await import('./pipelines.js');
const { inProcess, withWorkers } = createPipelines(folder, url);
const lifetime = new AbortController();
const options = { spillDir: join(folder, 'spill'), memory: '64KB', onDamage: 'fail' };

/** Starts all at once. Those that wait for an abort share one signal, and the others one that outlives them. */
async function wave(pipelines) {
  const shared = new AbortController();
  const waits = [];
  const runs = pipelines.map((start) => {
    const { signal } = start.isAborted ? shared : lifetime;
    let running;
    waits.push(new Promise((ready, fail) => (running = start({ ...options, signal }, ready)).then(ready, fail)));
    return running;
  });
  await Promise.all(waits);
  report.spillFolders = readdirSync(options.spillDir).length;
  shared.abort(new Error('shutting down'));
  await Promise.all(runs);
  return getEventListeners(shared.signal, 'abort').length;
}

/** Empty where the system does not list them. */
function descriptors() {
  const paths = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`) : [];
  const targets = paths.flatMap((path) => (lstatSync(path, { throwIfNoEntry: false }) ? readlinkSync(path) : []));
  const files = targets.filter((target) => !target.startsWith('socket:'));
  return { files: files.sort(), sockets: targets.length - files.length };
}

async function snapshot() {
  for (let round = 0; round < 4; round++) {
    globalThis.gc();
    await sleep(25);
  }
  const { heapUsed, external } = process.memoryUsage();
  return {
    heapUsed,
    external,
    resources: process.getActiveResourcesInfo().sort(),
    ...descriptors(),
    listeners: [process, process.stdout, process.stderr].map((each) =>
      each.eventNames().reduce((sum, name) => sum + each.listenerCount(name), 0),
    ),
  };
}

const mix = (count) => Array.from({ length: count }, (_, at) => inProcess[at % inProcess.length]);

await wave([...mix(WARM_UP), withWorkers[0]]);
report.before = await snapshot();
report.sharedListeners = await wave([...mix(measured - withWorkers.length), ...withWorkers]);
report.after = await snapshot();
report.lifetimeListeners = getEventListeners(lifetime.signal, 'abort').length;
report.files = ['out', 'spill', 'tmp'].flatMap((name) => readdirSync(join(folder, name)));
writeFileSync(join(folder, 'report.json'), JSON.stringify(report));
