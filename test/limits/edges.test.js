// Each setting, at its value and one past it, as a run option and as a flag.
import t from '../support/tap.js';
import { run } from '../../dist/index.js';
import { responseRecord, warcRecord } from '../support/archives.js';
import { warcflow } from '../support/cli.js';
import { jobSource, scratch } from '../support/scratch.js';

const LIMIT = 300;
const PAYLOADS = 'wf.readWarc(args.input).pipe(wf.map((record) => record.bytes()), wf.count())';
const XML = "wf.readXml(args.input, { record: 'r' }).pipe(wf.count())";
const x = (count) => 'x'.repeat(count);
const url = 'http://a.test/';
const withPadding = (size) => warcRecord({ url, headers: { Pad: x(size) } });

const SETTINGS = {
  maxHeaderSize: ['--max-header-size', PAYLOADS, (size) => withPadding(size - (withPadding(0).length - 4))],
  maxPayloadSize: ['--max-payload-size', PAYLOADS, (size) => responseRecord(url, x(size))],
  maxLineLength: ['--max-line-length', 'wf.readLines(args.input).pipe(wf.count())', (size) => `${x(size)}\r\n`],
  maxXmlRecordSize: ['--max-xml-record-size', XML, (size) => `<all><r>${x(size - '<r></r>'.length)}</r></all>`],
  maxXmlDepth: ['--max-xml-depth', XML, (size) => `<r>${'<b>'.repeat(size - 1)}${'</b>'.repeat(size - 1)}</r>`],
  maxEntityExpansion: [
    '--max-entity-expansion',
    XML,
    (size) => `<!DOCTYPE r [<!ENTITY e "x">]><r>${'&e;'.repeat(size)}</r>`,
  ],
};

for (const [name, [flag, pipeline, inputOf]] of Object.entries(SETTINGS)) {
  t.test(name, async (t) => {
    const job = jobSource(`return { count: ${pipeline} };`);
    const at = scratch(t, { 'job.mjs': job, fits: inputOf(LIMIT), beyond: inputOf(LIMIT + 1) });

    const options = { limits: { [name]: LIMIT }, onDamage: 'fail', workers: 1 };
    const library = (input) => run(at('job.mjs'), { args: { input: at(input) }, ...options });
    t.same(await library('fits'), { count: 1 });
    await t.rejects(library('beyond'), { message: new RegExp(`beyond.*raise limits.${name} \\(${flag}\\)`) });

    const command = (input) => warcflow(['run', at('job.mjs'), '--arg', `input=${at(input)}`, flag, `${LIMIT}`]);
    const [fits, beyond] = await Promise.all(['fits', 'beyond'].map(command));
    t.same([fits.code, JSON.parse(fits.stdout)], [0, { count: 1 }]);
    t.equal(beyond.code, name === 'maxPayloadSize' ? 1 : 3);
    t.match(beyond.stderr, flag);
  });
}
