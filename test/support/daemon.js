import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { ingest, job, map, saveAsJson, watchWarc } from '../../dist/index.js';
import { httpResponse, responseRecord, warcRecord } from './archives.js';
import { jsonLines, startWarcflow, warcflow } from './cli.js';
import { scratch, until } from './scratch.js';

/** A page whose URL ends in `name`. */
export const page = (name, options) =>
  responseRecord(`http://site.example/${name}`, `<title>${name}</title><p>The text of ${name}.`, options);

export const archive = (names) => Buffer.concat(names.map((name) => page(name)));

export const numbered = (stem, count) => Array.from({ length: count }, (_, index) => stem + index);

export const setAsideIn = (path) =>
  existsSync(path('state/set-aside.jsonl')) ? jsonLines(readFileSync(path('state/set-aside.jsonl'))) : [];

/** The names of the pages that are set aside, sorted. */
export const namesOf = (listed) => listed.map(({ place }) => /site\.example\/([\w-]+)/.exec(place)[1]).sort();

export const partsIn = (folder) =>
  existsSync(folder) ? readdirSync(folder).filter((name) => !/^[._]/.test(name)) : [];

export function rowsIn(folder) {
  return partsIn(folder).flatMap((name) => {
    const bytes = readFileSync(join(folder, name));
    return jsonLines(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  });
}

/** Takes what is in `in/`, in this process, which is quick. `rows` makes the rows of a folder. Gives the complaints. */
export async function pass(path, rows = (folder) => watchWarc(folder).pipe(map(({ url }) => url)), options = {}) {
  const log = [];
  const saved = job(() => rows(path('in')).pipe(saveAsJson(`${path('out')}/`)));
  await ingest(saved, { ...options, state: path('state'), once: true, onLog: (entry) => log.push(entry) }).done;
  return log.filter(({ level, event }) => level !== 'info' && event !== 'left-pending').map(({ msg }) => msg);
}

/** A folder with `in/`, and ways to run a daemon there on `state/` and `out/`. */
export function site(t, files = {}) {
  const children = [];
  const path = scratch(t, files);
  t.teardown(() => Promise.all(children.map(({ child, finished }) => (child.kill('SIGKILL'), finished))));
  mkdirSync(path('in'), { recursive: true });
  const argsOf = (args) => [
    'ingest',
    '--state',
    'state',
    '-o',
    'out/',
    '--flush-interval',
    '50ms',
    '--workers',
    '1',
    ...args,
  ];
  const titles = () => rowsIn(path('out')).map((row) => row.title);

  return {
    path,
    titles,
    untilRows: (count) => until(() => titles().length >= count, `${count} rows`),
    run: (args, options) => warcflow(argsOf(args), { cwd: path(), ...options }),
    once: (...args) => warcflow(argsOf(['--watch', 'in', '--once', ...args]), { cwd: path() }),
    start(args, options) {
      const daemon = startWarcflow(argsOf(args), { cwd: path(), ...options });
      children.push(daemon);
      let text = '';
      daemon.child.stderr.on('data', (chunk) => (text += chunk));
      const log = () => jsonLines(text.slice(0, text.lastIndexOf('\n') + 1).replace(/^Write error: .*/gm, ''));
      return {
        ...daemon,
        log,
        logged: (event, count = 1) =>
          until(() => log().filter((entry) => entry.event === event)[count - 1], `${event} in the log`),
        stop: () => (daemon.child.kill('SIGTERM'), daemon.finished),
        kill: () => (daemon.child.kill('SIGKILL'), daemon.finished),
      };
    },
  };
}

/** The segments of a page. */
export function segmentsOf(name, count) {
  const [url, id] = [`http://site.example/${name}`, `<urn:x:${name}>`];
  const whole = Buffer.from(httpResponse(`<title>${name}</title><p>The text of ${name}.`));
  const size = Math.ceil(whole.length / count);
  return Array.from({ length: count }, (_, index) => {
    const own =
      index === 0
        ? { 'WARC-Record-ID': id, 'Content-Type': 'application/http; msgtype=response' }
        : { 'WARC-Segment-Origin-ID': id };
    const headers = {
      ...own,
      'WARC-Segment-Number': index + 1,
      ...(index === count - 1 && { 'WARC-Segment-Total-Length': whole.length }),
    };
    const block = whole.subarray(index * size, (index + 1) * size);
    return warcRecord({ type: index === 0 ? 'response' : 'continuation', url, headers, block });
  });
}
