import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { pick } from '../fuzz/mutate.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { effort, fullOnly, sample } from '../support/effort.js';
import { killableJob, takeOutput } from '../support/resume.js';
import { jobSource, scratch } from '../support/scratch.js';
import { fields, readAll, seeded } from './support.js';

const ROUNDS = Number(process.env.WARCFLOW_XML_ROUNDS ?? 2000) / 100;
const needsBzip2 = { skip: spawnSync('bzip2', ['--help']).error && 'bzip2 is not installed' };
const bzip2 = (input) => execFileSync('bzip2', ['-1'], { input });

const FAKE = '<r>fake</r>\n'.repeat(9);
const PARTS = [
  ...Array(8).fill('<r n="#">é #</r>\n'),
  '<r>#\r\n&e;\r</r>\r\n',
  `<!-- ${FAKE} -->`,
  `<r><![CDATA[${FAKE}]]></r>`,
  `<r>${FAKE}</r>`,
  `<?pi ${FAKE}?>`,
  `<g xmlns="urn:#" xmlns:p="urn:p#">${'<r>#</r><p:r/>\n'.repeat(9)}</g>`,
  '<r><u:b/></r>',
  '<r>a & b</r>\n',
  '<r><b></r>\n',
  '<r>unclosed\n',
  '</r>',
  '\0\0\0\0\0\n',
  '\n\x01',
  'n="#"/>\n',
  '<!-- open <r/>\n<!-- next -->',
  '<o>&held; &far;</o>',
  '<o>a/></o>',
];

function documentOf(count, random) {
  const parts = Array.from({ length: count }, (_, index) => pick(PARTS, random).replaceAll('#', index));
  return `<!DOCTYPE all [<!ENTITY e "x"><!ENTITY held "<r/>"><!ENTITY far SYSTEM "f.xml"><!ATTLIST r d CDATA "y">]>\n<all>${parts.join('')}${random(4) ? '</all>' : '<r>cu'}`;
}

async function read(path, options) {
  const { items, damage, warnings } = await readAll(path, { record: 'r', ...options });
  return { rows: items.map(({ location, xml }) => [location.line, xml]), damage, warnings };
}

t.test('ranges give the rows, lines and damage of one reading, whatever fakes a start', async (t) => {
  const [path, random] = [scratch(t)('a.xml'), seeded(1)];
  for (let round = 0; round < ROUNDS; round++) {
    writeFileSync(path, documentOf(40, random));
    const options = { record: pick(['r', 'r', 'all/r', 'r,g'], random), recover: random(4) === 0 };
    t.strictSame(await read(path, { ...options, splitSize: 30 + random(300) }), await read(path, options));
  }
});

t.test('so do the ranges of bzip2, in many streams or one, sound or not', needsBzip2, async (t) => {
  const [path, random] = [scratch(t), seeded(2)];
  const text = Buffer.from(documentOf(6000, random));
  const streams = [];
  for (let at = 0; at < text.length; at += 20_001) streams.push(bzip2(text.subarray(at, at + 20_001)));
  const [many, one] = [Buffer.concat(streams), bzip2(text)];
  const changed = many.map((byte, at) => (at === many.length >> 1 ? ~byte : byte));
  writeFileSync(path('a.xml'), text);
  const { rows } = await read(path('a.xml'));
  for (const [name, packed] of sample(Object.entries({ many, one, changed, cut: many.subarray(0, -900) }), 1)) {
    writeFileSync(path('a.xml.bz2'), packed);
    const whole = await read(path('a.xml.bz2'));
    if (packed === many || packed === one) t.equal(String(whole.rows), String(rows), name);
    else
      t.ok(
        whole.damage.some(({ cause }) => cause.includes('bzip2')),
        name,
      );
    t.equal(JSON.stringify(await read(path('a.xml.bz2'), { splitSize: 1500 })), JSON.stringify(whole), name);
  }
});

t.test('workers share a file, and guess their starts', needsBzip2, async (t) => {
  const text = documentOf(3000, seeded(3));
  const path = scratch(t, {
    'a.xml': text,
    'a.xml.bz2': Buffer.concat(text.match(/[^]{1,9000}/g).map(bzip2)),
    'job.mjs': jobSource(`return wf.readXml(args.input, { record: 'r', splitSize: args.size })
      .pipe(wf.map((r) => ({ line: r.location.line, xml: r.xml, pid: process.pid })), wf.saveAsJson('-'));`),
  });
  for (const input of effort({ quick: ['a.xml'], full: ['a.xml', 'a.xml.bz2'] })) {
    const run = async (size, workers) => {
      const args = ['run', 'job.mjs', '--arg', `input=${input}`, '--arg', `size=${size}`, '--workers', workers];
      const { stdout, stderr } = await warcflow(args, { cwd: path() });
      const rows = jsonLines(stdout);
      const told = [/^damaged.*/gm, /^warning.*/gm].map((pattern) => stderr.match(pattern));
      return {
        pids: new Set(rows.map(({ pid }) => pid)),
        result: [rows.map(({ line, xml }) => line + xml), told].join(),
      };
    };
    const [shared, alone] = await Promise.all([run('1KB', '2'), run('1GB', '1')]);
    t.equal(shared.result, alone.result, input);
    t.match(alone.result, /é 2\d\d\d<.*damaged/s);
    t.ok(shared.pids.size > 1);
  }
});

t.test('a job that asks for $parent has it in every range', async (t) => {
  const shelf = (code) => `<shelf code="${code}">${'<book/>\n'.repeat(50)}</shelf>`;
  const path = scratch(t, { 'a.xml': `<all>${shelf('A')}${shelf('B')}</all>` });
  const steps = [fields({ code: '$parent/@code' }), wf.map(({ code }) => code)];
  const { items } = await readAll(path('a.xml'), { record: 'book', splitSize: 100 }, steps);
  t.equal(items.join(''), 'A'.repeat(50) + 'B'.repeat(50));
});

t.test('a file without a record is warned of once', async (t) => {
  const path = scratch(t, { 'a.xml': `<all>${'<b/><!-- <r> -->\n'.repeat(99)}</all>` });
  const { rows, warnings } = await read(path('a.xml'), { splitSize: 100 });
  t.match([rows.length, warnings.length, warnings[0]], [0, 1, /has no <r> element.* b \(99\)/]);
});

t.test('a killed job goes on from its finished ranges', fullOnly(), async (t) => {
  const { at, run, kill } = killableJob(
    t,
    `return wf.readXml('a.xml', { record: 'r', splitSize: '1KB' })
      .pipe(wf.map((r) => [visit(r.text()), r.location.line, r.xml]), wf.saveAsJson('out.jsonl'));`,
    {
      'a.xml': `<all>${[0, 1, 2].map((g) => `<g xmlns="u${g}">${'<r>a</r>\n'.repeat(300)}<r>end${g}</r></g>`).join('')}</all>`,
    },
  );
  await run();
  const expected = takeOutput(at('out.jsonl'));
  await kill('end2', ['--workers', '2']);
  const { reused } = await run(['--resume']);
  t.ok(reused > 0);
  t.equal(takeOutput(at('out.jsonl')), expected);
});
