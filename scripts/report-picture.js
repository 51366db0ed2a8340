// Makes docs/report.png: the top of `warcflow report` on a generated crawl. Needs a build, and chromium on PATH.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { randomNumbers } from '../build/lib/base/random.js';
import { PAGES } from '../examples/sample-pages.js';
import { gzipEach, responseRecord } from '../test/support/archives.js';
import { startBrowser } from '../test/support/browser.js';
import { MAIN } from '../test/support/cli.js';

const WIDTH = 1280;
const CAPTURES = 12_000;
const DOMAINS = 'library news council museum ferry school'.split(' ').map((name) => `${name}.example`);
const TYPES = ['text/html', 'image/jpeg', 'text/css', 'application/pdf', 'image/png', 'text/javascript'];
const [START, END] = [Date.UTC(2015, 0), Date.UTC(2025, 0)];

const random = randomNumbers(1, 'report');
/** Earlier entries come more often. */
const pick = (list, skew) => list[Math.floor(random() ** skew * list.length)];

function capture(_, number) {
  const { title, text } = pick(PAGES, 2);
  const url = `https://${pick(DOMAINS, 2)}/${Math.floor(random() * 3000)}`;
  const date = new Date(START + Math.sqrt(random()) * (END - START)).toISOString();
  const http = { status: pick([200, 301, 404], 12), headers: { 'Content-Type': `${pick(TYPES, 4)}; charset=utf-8` } };
  return responseRecord(url, `<title>${title}</title><p>${text}<!-- ${number} -->`, { date, http });
}

const folder = mkdtempSync(join(tmpdir(), 'wf-picture-'));
let closeBrowser;
try {
  writeFileSync(join(folder, 'harbour-town.warc.gz'), gzipEach(Array.from({ length: CAPTURES }, capture)));
  execFileSync(process.execPath, [MAIN, 'report', 'harbour-town.warc.gz', '-o', 'report.html'], { cwd: folder });
  const browser = await startBrowser({ teardown: (close) => (closeBrowser = close) });
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 800 } });
  await page.goto(pathToFileURL(join(folder, 'report.html')).href);
  const { y, height } = await page.locator('section', { hasText: 'Top domains' }).boundingBox();
  const path = fileURLToPath(new URL('../docs/report.png', import.meta.url));
  await page.screenshot({ path, fullPage: true, clip: { x: 0, y: 0, width: WIDTH, height: y + height + 12 } });
} finally {
  await closeBrowser?.();
  rmSync(folder, { recursive: true });
}
