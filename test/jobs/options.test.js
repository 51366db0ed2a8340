import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { SAMPLE, warcflow } from '../support/cli.js';
import { jobSource, scratch } from '../support/scratch.js';

const counting = () => wf.range(1).pipe(wf.count());

/** The warnings of a run whose job calls `make`. */
async function warningsOf(make, options) {
  const warnings = [];
  const job = wf.job((args) => (make(args), counting()));
  await wf.run(job, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

const same = (item) => item;
/** The arguments before each function's options. */
// prettier-ignore
const TAKERS = {
  readWarc: ['a'], readCdx: ['a'], readArchives: ['a'], readWayback: ['a.org'], readFiles: ['a'], readXml: ['a'],
  readLines: ['a'], readJson: ['a'], readCsv: ['a'], readParquet: ['a'], watchWarc: ['a'], watchXml: ['a'],
  fromWarcio: [[]], map: [same], filter: [same], flatMap: [same], forEach: [same], enrich: [wf.HtmlText],
  mapEnrich: [wf.HtmlText, 'a', same], dropDuplicates: [same], toCdxStrings: [], filterXPath: ['a'],
  evaluateXPath: ['a'], xmlRows: [[{ name: 'a', xpath: 'a' }]], keepPages: [], keepLanguages: ['en'], pageRows: [],
  summarize: [], grep: ['a'], Html: ['a', 0], XPath: ['a'], XQuery: ['a'], Json: ['a'], saveAsJson: ['a'], saveAsCsv: ['a'],
  saveAsParquet: ['a'], saveAsGraph: ['a.gexf'], saveAsFiles: ['a'], saveAsXml: ['a'], saveAsCdx: ['a.cdxj'],
  saveAsReport: ['a.html'], saveAsWarc: ['a.warc', {}], saveAsWet: ['a.wet', {}], saveAsWacz: ['a.wacz', {}],
};

t.test('each source, operator and sink warns once of an unknown option', async (t) => {
  for (const [name, args] of Object.entries(TAKERS)) {
    const warnings = await warningsOf(() => wf[name](...args, { nonsense: 1, unset: undefined }));
    t.same(
      warnings.map((warning) => warning.split(';')[0]),
      [`${name} ignores the option nonsense`],
    );
  }
});

t.test('the warning names the right option', async (t) => {
  const cases = [
    [() => wf.saveAsJson('a', { overwirte: true }), 'did you mean overwrite?'],
    [() => wf.readWarc('a', { split_size: 1 }), 'did you mean splitSize?'],
    [() => wf.readCsv('a', { sep: ';' }), 'did you mean delimiter?'],
    [() => wf.map(same, { workers: 4 }), 'did you mean concurrency?'],
    [() => wf.readWarc('a', { workers: 4 }), "run('job.js', { workers })"],
    [() => wf.readWarc('a', { onDamage: 'fail' }), 'action.run({ onDamage })'],
    [() => wf.readWarc('a', { colour: 1 }), 'it takes splitSize, types'],
    [() => wf.readWarc('a', 'b'), "readWarc ignores 'b', where it expects options"],
  ];
  for (const [make, advice] of cases) t.match(await warningsOf(make), [advice]);
  t.same(await warningsOf(() => ['a', 'b'].map(wf.readWarc)), []);
  t.same(await warningsOf(same, { overwirte: true }), ['run ignores the option overwirte; did you mean overwrite?']);
});

t.test('a run in this process says that it has no workers, and goes on', async (t) => {
  const warnings = [];
  const options = { workers: 4, onWarning: (message) => warnings.push(message) };
  t.equal(await counting().run(options), 1);
  t.same(await wf.range(1).toReadable(options).toArray(), [0]);
  t.match(warnings, [/^action.run ignores the option workers; .*run\('job.js'/, /^iterate ignores the option workers/]);
});

t.test('outside a job, it is a process warning', async (t) => {
  const heard = new Promise((resolve) => process.once('warning', resolve));
  wf.saveAsCsv('a', { heder: false });
  t.match(await heard, { code: 'WARCFLOW_WARNING', message: /did you mean header\?/ });
});

t.test('ingest logs its unknown and ineffective options', async (t) => {
  const at = scratch(t, { 'crawl/a.warc.gz': readFileSync(SAMPLE) });
  const job = wf.job(({ input }) => wf.readWarc(input).pipe(wf.forEach(same)));
  const warnings = [];
  const onLog = ({ level, msg }) => level === 'warn' && warnings.push(msg);
  await wf.ingest(job, { watch: at('crawl'), state: at('state'), once: true, onLog, resume: true, flushIntervall: 1 })
    .done;
  t.same(warnings, [
    'ingest ignores the option resume; it always goes on from its state',
    'ingest ignores the option flushIntervall; did you mean flushInterval?',
  ]);
});

const runJob = (t, body, ...flags) =>
  warcflow(['run', 'job.mjs', ...flags], { cwd: scratch(t, { 'job.mjs': jobSource(body) })() });

t.test('workers do not repeat the warning', async (t) => {
  const body = `return wf.parallelize([1, 2], 2).pipe(wf.saveAsJson('out.jsonl', { overwirte: true }));`;
  const { code, stderr } = await runJob(t, body, '--workers', '2');
  t.equal(code, 0);
  t.same(stderr.match(/.*overwirte.*/g), ['warning: saveAsJson ignores the option overwirte; did you mean overwrite?']);
});

t.test('a missing --arg is named', async (t) => {
  const named = /The job was not given the argument input \(--arg input=\.\.\./;
  const reading = 'return wf.readWarc(args.input).pipe(wf.count());';
  t.match(await runJob(t, reading), { code: 2, stderr: named });
  t.match(await runJob(t, reading, '--arg', 'inptu=a'), { code: 2, stderr: /--arg input=\.\.\.; it got inptu/ });
  t.match(await runJob(t, 'args.input.split();'), { code: 1, stderr: named });
  t.match(await runJob(t, 'return wf.readWarc(`${args.input}/a`).pipe(wf.count());'), { code: 1, stderr: named });
  t.match(await runJob(t, 'return wf.range(1).pipe(wf.saveAsJson(`${args.input}.jsonl`));'), {
    code: 0,
    stderr: named,
  });
});

t.test('an optional argument is not, unless it is misspelt', async (t) => {
  const optional = ({ limit = 3 }) => limit;
  t.same(await warningsOf(optional), []);
  t.match(await warningsOf(optional, { args: { limt: 1 } }), [/--arg limit=\.\.\.; it got limt/]);
  const failing = (args) => {
    throw new Error(`no ${optional(args)}`);
  };
  await t.rejects(warningsOf(failing), { message: /^no 3$/ });
});

t.test('the arguments stay plain data', async (t) => {
  const args = { a: [1] };
  await warningsOf((given) => t.strictSame(structuredClone(given), { a: [1] }), { args });
  t.equal(Object.getPrototypeOf(args), Object.prototype);
});

t.test("a command's wrong usage does not speak of arguments", async (t) => {
  const path = scratch(t, { 'in/a.warc': '' });
  for (const command of [
    ['extract', path('in')],
    ['ingest', '--once', '--watch', path('in'), '--state', path('state')],
  ]) {
    const { code, stderr } = await warcflow([...command, '-o', `${path('out')}/`, '--partition-by', 'langauge']);
    t.same([code, stderr.includes('langauge'), stderr.includes('--arg')], [2, true, false], stderr);
  }
});
