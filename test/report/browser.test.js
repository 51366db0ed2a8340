import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { needsChromium, openReport, startBrowser } from '../support/browser.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';
import { ATTACK, crawl, HOSTILE_NAME, hostileArchive } from './support.js';

t.setTimeout(120_000);
t.test('in Chromium', needsChromium, async (t) => {
  const browser = await startBrowser(t);

  /** Opens the report, and checks what holds for every input. */
  async function open(t, ...args) {
    const file = scratch(t)('report.html');
    await warcflow(['report', ...args, '-o', file]);
    const page = await openReport(t, browser, file);
    t.equal(await page.getByRole('img', { name: /^Captures per/ }).count(), 1);
    return page;
  }

  async function agreesWithCount(t, input) {
    const page = await open(t, input);
    for (const by of ['domain', 'mime', 'status', 'language']) {
      const flags = by === 'language' ? ['--valid-pages'] : [];
      const counts = jsonLines((await warcflow(['count', input, '--by', by, ...flags])).stdout);
      const rows = await page.$$eval(`#${by} :is(tbody, tfoot) tr`, (rows) =>
        rows.map((row) => [
          row.querySelector('bdi')?.textContent ?? 'null',
          Number(row.cells[1].textContent.replaceAll(',', '')),
        ]),
      );
      const top = counts
        .slice(0, by === 'domain' || by === 'mime' ? 15 : 10)
        .map(({ key, count }) => [String(key), count]);
      const sum = (some) => ['null', some.reduce((total, { count }) => total + count, 0)];
      const others = counts.slice(top.length);
      t.same(rows, [...top, ...(others.length > 0 ? [sum(others)] : []), sum(counts)], by);
    }
  }

  await t.test('a generated crawl', (t) =>
    agreesWithCount(t, scratch(t, { 'a.warc.gz': gzipEach(crawl()) })('a.warc.gz')),
  );
  await t.test('a real crawl', needsCorpus, (t) => agreesWithCount(t, corpusPath('warc', 'aut-example.warc.gz')));
  await t.test('markup stays text, and long text fits', async (t) => {
    const path = scratch(t, { [HOSTILE_NAME]: hostileArchive() });
    const page = await open(t, path(), '--not-url', ATTACK);
    const places = ['header code', '#mime', '#digest .title', '#digest .url', '#url .title', '#url .url'];
    const lacking = [];
    for (const place of places)
      if (!(await page.locator(place).allTextContents()).join().includes(ATTACK)) lacking.push(place);
    t.same(lacking, []);
    t.match(await page.textContent('#damage'), '<img src=x onerror=alert(1)>&amp;');
    t.notMatch(await page.textContent('body'), /\u202e|W{200}/);
  });
});
