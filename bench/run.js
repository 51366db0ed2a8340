import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { writeCrawl } from './harness/crawl.js';
import { repeatFile } from './harness/files.js';
import { CLI, pinning } from './harness/processes.js';
import { describeHardware, formatTable } from './harness/report.js';

const SUITES = join(import.meta.dirname, 'suites');
const DATA = join(import.meta.dirname, 'data');
const suiteNames = readdirSync(SUITES).map((file) => basename(file, '.js'));

const USAGE = `Usage: npm run bench -- [SUITE...] [FILE] [options]

Suites: ${suiteNames.join(', ')} (default: all)

  --input FILE    the WARC to read (default: a generated crawl)
  --copies N      join N copies of the input (default: 1)
  --runs N        take the median of N runs (default: 3)
  --pages N       pages in the generated crawl (default: 4000)
  --rows N        rows in the shuffle suite, which also runs a tenth of them (default: 20000000)
  --documents N   texts in the near-duplicates suite, which also runs a tenth of them (default: 2000000)
  --record-mb N   size of the memory suite's large record (default: 2048)
  --xml FILE      the PubMed records that the xml suite repeats (default: generated ones)
  --wiki FILE     the MediaWiki pages that it repeats (default: generated ones)
  --xml-mb N      size of the xml suite's input; workers and memory are measured at 14 times that, or 4 in bzip2 (default: 150)
  --answers FILE  for the main-text suite: the input's main texts, as JSON lines of { url, text, kind }, gzipped or not;
                  for the metadata suite: lines of { url, published, author }
  --sentences FILE  for the language suite: JSON lines of { language, text }, gzipped or not

Exit codes: 0 every target met, 1 a target missed or a run failed, 2 wrong usage.`;

function parseOptions() {
  const text = (value) => ({ type: 'string', default: value });
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      input: { type: 'string' },
      copies: text('1'),
      runs: text('3'),
      pages: text('4000'),
      rows: text('20000000'),
      documents: text('2000000'),
      'record-mb': text('2048'),
      xml: { type: 'string' },
      wiki: { type: 'string' },
      'xml-mb': text('150'),
      answers: { type: 'string' },
      sentences: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const count = (name) => {
    if (!/^[1-9]\d*$/.test(values[name])) throw new Error(`--${name} takes a positive integer, not "${values[name]}".`);
    return Number(values[name]);
  };
  const suites = positionals.filter((word) => suiteNames.includes(word));
  const files = positionals.filter((word) => !suiteNames.includes(word)).concat(values.input ?? []);
  const unknown = files.find((file) => !statSync(file, { throwIfNoEntry: false })?.isFile());
  if (unknown !== undefined) throw new Error(`"${unknown}" is neither a suite nor a file.`);
  if (files.length > 1) throw new Error('Give one input file.');
  return {
    help: values.help,
    suites: suites.length > 0 ? suites : suiteNames,
    file: files[0],
    copies: count('copies'),
    runs: count('runs'),
    pages: count('pages'),
    rows: count('rows'),
    documents: count('documents'),
    recordMegabytes: count('record-mb'),
    answersFile: values.answers,
    sentencesFile: values.sentences,
    xmlFile: values.xml,
    wikiFile: values.wiki,
    xmlMegabytes: count('xml-mb'),
  };
}

async function prepareInput({ file, copies, pages }, scratch) {
  const source = file ?? (await writeCrawl(join(DATA, 'generated.warc.gz'), pages));
  const input = copies > 1 ? await repeatFile(source, copies, join(scratch, basename(source))) : source;
  const name = file ?? `${pages} generated pages`;
  console.log(`Input: ${name} × ${copies}, ${(statSync(input).size / 1e6).toFixed(1)} MB`);
  return input;
}

/** A suite's default export takes the options with `input` and `scratch`, and returns rows for the table. */
async function runSuites(options) {
  if (!existsSync(CLI)) throw new Error('Build first: npm run build');
  mkdirSync(DATA, { recursive: true });
  const scratch = mkdtempSync(join(DATA, 'run-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

  console.log(`Hardware: ${describeHardware()}`);
  console.log(`Timing: whole processes, interleaved, median of ${options.runs}; ${pinning.description}`);
  const input = options.suites.every((name) => ['language', 'near-duplicates', 'simulation', 'xml'].includes(name))
    ? undefined
    : await prepareInput(options, scratch);
  const rows = [];
  for (const name of options.suites) {
    console.error(`Running ${name}...`);
    try {
      const { default: suite } = await import(`./suites/${name}.js`);
      rows.push(...(await suite({ ...options, input, scratch })));
    } catch (error) {
      console.error(error.message);
      rows.push({ name, result: 'failed', met: false });
    }
  }
  console.log(`\n${formatTable(rows)}`);
  return rows.every((row) => row.met !== false);
}

let options;
try {
  options = parseOptions();
  if (options.help) console.log(USAGE);
  else process.exitCode = (await runSuites(options)) ? 0 : 1;
} catch (error) {
  console.error(options ? error.message : `${error.message}\n\n${USAGE}`);
  process.exitCode = options ? 1 : 2;
}
