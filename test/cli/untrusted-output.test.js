import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { TerminalText } from '../../build/lib/publish/terminal-text.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { needs, onTerminal } from './support.js';

t.jobs = 3;

const NASTY = 'a\x1b[2J\x9b1m\x7fz';
const URL = `http://site.test/${NASTY}`;
const JOB = `import { job, from, first } from 'warcflow';
export default job(() => from([${JSON.stringify(NASTY)}]).pipe(first()));`;
const FILES = {
  'a.warc': responseRecord(URL, `<title>t</title>word ${NASTY}`, {
    http: { headers: { 'Content-Type': 'text/html' } },
  }),
  'a.xml': '<a>x\x9b\x7f</a>',
  'job.mjs': JOB,
};

for (const words of [
  'grep word a.warc --format csv',
  'extract a.warc',
  'count a.warc --by url --format tsv',
  'records a.warc -o /dev/tty',
  'filter a.warc',
  'index a.warc',
  'xml a.xml --format xml',
  'run job.mjs',
]) {
  t.test(`${words} sends a terminal no control character`, needs('script'), async (t) => {
    const path = scratch(t, FILES);
    const args = words.split(' ').map((word) => (word in FILES ? path(word) : word));
    const shown = await onTerminal([...args, '--quiet']);
    t.match(shown, /\\(x|u00)9b|%C2%9B/i);
    t.notMatch(shown, /ESC|[^\P{Cc}\t\r\n]/u);
  });
}

t.test('JSON on a terminal means the same, and pipes and files get the bytes', needs('script'), async (t) => {
  const path = scratch(t, FILES);
  t.equal(jsonLines(await onTerminal(['records', path('a.warc'), '--quiet']))[0].url, URL);
  t.match((await warcflow(['records', path('a.warc'), '--format', 'csv'])).stdout, NASTY);
  await warcflow(['filter', path('a.warc'), '-o', path('b.warc')]);
  t.ok(readFileSync(path('b.warc')).includes(`word ${NASTY}`));
});

t.test('a character or line end that is cut in two is judged whole', async (t) => {
  const screen = new TerminalText(false);
  const bytes = Buffer.concat([Buffer.from('é\x9b\r\na\rb\t'), Buffer.of(0x9b, 13)]);
  const pieces = [...bytes].map((byte) => screen.next(Buffer.of(byte)));
  t.equal(Buffer.concat([...pieces, screen.end()]).toString(), 'é\\x9b\na\\x0db\t\ufffd\\x0d');
});
