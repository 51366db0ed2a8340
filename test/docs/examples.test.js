import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from '../support/tap.js';
import { warcflow } from '../support/cli.js';
import { rowsIn } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { ROOT, textOf, wordsOf } from './manual.js';

function project(t) {
  const path = scratch(t, { 'package.json': '{ "type": "module" }' });
  cpSync(join(ROOT, 'examples'), path('examples'), { recursive: true });
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/warcflow'));
  return path;
}

const commandOf = (name) => /^\/\/ +warcflow (.*)/m.exec(textOf(`examples/${name}`))[1];

const CHECKS = {
  'most-linked.js'(t, { stdout }) {
    const [first, ...others] = JSON.parse(stdout).result;
    t.same(first, { url: 'https://example.org/', title: 'Harbour Town Library', links: 6 });
    t.match(others, [{ links: 3 }, { links: 2 }]);
  },
  'recent-books.js'(t, { stdout }, path) {
    t.same(JSON.parse(stdout), { recent: 2, subjects: { Cooking: 1, History: 1, Navigation: 2 } });
    t.equal(
      readFileSync(path('books.csv'), 'utf8'),
      'id,title\nb2,Keeping the Light\nb3,"Soups, Stews and Chowders"\n',
    );
  },
  'crawl-monitor.js'(t, _result, path) {
    t.match(rowsIn(path('monitor/failures')), { length: 1, 0: { url: 'https://example.org/catalogue', status: 404 } });
    const hours = rowsIn(path('monitor/hours'));
    t.match(
      hours.filter(({ key }) => key === 'example.org'),
      { length: 1, 0: { value: 5 } },
      "March's hour is out, and July's is still open",
    );
  },
};

const jobs = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.js') && !name.includes('sample-'));

for (const name of jobs) {
  t.test(`${name} runs as its comment says`, async (t) => {
    const path = project(t);
    const result = await warcflow([...wordsOf(commandOf(name)), '--workers', '2'], { cwd: path() });
    t.equal(result.code, 0, 'exit code', { stderr: result.stderr });
    CHECKS[name](t, result, path);
  });
}

t.test('the sample crawl is what its script makes', async (t) => {
  const path = project(t);
  const pages = async () => (await warcflow(['extract', path('examples/sample-crawl.warc.gz')])).stdout;
  const shipped = await pages();
  rmSync(path('examples/sample-crawl.warc.gz'));
  execFileSync(process.execPath, [path('examples/make-sample-crawl.js')]);
  t.equal(await pages(), shipped);
});
