import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { ATTACK } from '../report/support.js';
import { needsChromium, openReport, startBrowser } from '../support/browser.js';
import { warcflow } from '../support/cli.js';
import { fullOnly } from '../support/effort.js';
import { scratch } from '../support/scratch.js';
import { asLines, DOCUMENTS } from './support.js';

const MARKUP = {
  url: `http://a.test/${ATTACK}${'W'.repeat(5000)}`,
  text: `${ATTACK} anna@mail.test ${'W'.repeat(5000)}`,
};

function reporter(t, rows) {
  const path = scratch(t, { 'rows.jsonl': asLines(rows) });
  return async (name, ...flags) => (
    await warcflow(['clean', 'rows.jsonl', '--report', name, ...flags], { cwd: path() }),
    path(name)
  );
}

t.test('the page has the same bytes for any workers, and says when nothing went in', async (t) => {
  const report = reporter(t, DOCUMENTS);
  const [one, two] = [await report('1.html'), await report('2.html', '--workers', '2')];
  t.equal(readFileSync(one, 'utf8'), readFileSync(two, 'utf8'));
  t.match(readFileSync(await reporter(t, [])('0.html', '--input-format', 'jsonl'), 'utf8'), 'No page or row went in.');
});

t.setTimeout(120_000);
t.test('in Chromium', fullOnly(needsChromium), async (t) => {
  const browser = await startBrowser(t);

  await t.test('the funnel, the measures and the examples', async (t) => {
    const page = await openReport(t, browser, await reporter(t, DOCUMENTS)('r.html', '--language', 'en'));
    const rows = await page.$$eval('#funnel tbody tr', (rows) =>
      rows.map(({ cells }) => [0, 2, 3].map((at) => cells[at].textContent).join()),
    );
    t.same(rows, [
      'Went in,,9',
      'language,1,8',
      'repetition,1,7',
      'quality,1,6',
      'c4,1,5',
      'fineweb,1,4',
      'near-duplicates,1,3',
    ]);
    t.equal(await page.getByRole('img').count(), 27);
    t.match(await page.textContent('#words'), 'Must be at least 50, and at most 100,000. Outside: 1 of 7.');
    const boxOf = (part) => page.locator(`#punctuatedLines ${part}`).first().boundingBox();
    const [failing, line, last] = [await boxOf('.failing'), await boxOf('.threshold'), await boxOf('g:last-of-type')];
    t.ok(failing.x + failing.width < line.x && line.x < last.x, 'the threshold lies between the dropped and the kept');
    await page.click('#near-duplicates summary');
    t.match(await page.innerText('#near-duplicates li'), /copy\.test.*kept instead: http:\/\/first\.test/s);
  });

  await t.test('markup stays text, long text fits, and addresses are masked', async (t) => {
    const page = await openReport(t, browser, await reporter(t, [MARKUP])('r.html', '--steps', 'quality'));
    t.match(await page.textContent('.url'), ATTACK);
    t.match(await page.textContent('blockquote'), `${ATTACK} email@example.com`);
  });
});
