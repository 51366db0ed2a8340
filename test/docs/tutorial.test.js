import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { SAMPLE } from '../support/cli.js';
import { comparable, follow, readersFolder, stepsOf } from './follow.js';
import { BLOCKS, textOf } from './manual.js';
import { onLoopback } from './on-loopback.js';

const stepsIn = (page) => stepsOf(BLOCKS.filter((block) => block.page === page));

t.jobs = 2;

t.test('the tutorial', async (t) => {
  await follow(t, stepsIn('docs/tutorial.md'), readersFolder(t));
  const { name, version } = JSON.parse(textOf('package.json'));
  t.match(textOf('docs/tutorial.md'), `${name}-${version}.tgz`, "the tarball's name");
});

t.test("the README's command", async (t) => {
  const steps = stepsIn('README.md').filter(({ shown }) => shown);
  t.not(steps.length, 0);
  await follow(t, steps, readersFolder(t, { 'examples/sample-crawl.warc.gz': readFileSync(SAMPLE) }));
});

t.test('a page may leave out lines of a summary, and nothing else', async (t) => {
  const printed = 'a\nb\nread 3 records (1 KB) in 0.2 s\n  --date: dropped 1 record\nwrote 2 rows\n';
  const isTrue = (shown, text = printed) => new Set(Object.values(comparable(text, shown)).map(String)).size === 1;
  for (const shown of ['a\nb\n', 'a\nb\nwrote 2 rows\n', printed.replace('0.2', '1.5')]) t.ok(isTrue(shown));
  for (const shown of ['', 'a\n', 'b\na\n', 'a\nb\nc\n', 'a\nb\nwrote 3 rows\n']) t.notOk(isTrue(shown));
  t.notOk(isTrue('a\nb\n', `warning: odd\n${printed}`));
});

t.test('a block that names a host without a stand-in is refused', async (t) => {
  const standIns = { 'https://a.example': 'http://127.0.0.1:1' };
  t.equal(onLoopback('curl https://a.example/x', standIns), 'curl http://127.0.0.1:1/x');
  for (const code of [
    'curl https://b.example/',
    'curl https://a.example.test/',
    'curl http://127.0.0.1:2/',
    'curl https://a.example/ example.org',
    'wget b.example',
    "connect('example.net')",
    'warcflow check s3://bucket/',
    'warcflow check wayback:example.org',
    "readWayback('b.example')",
  ]) {
    t.throws(() => onLoopback(code, standIns), /no stand-in/, code);
  }
});
