// Small inputs that unpack to far more than the default limits. Each is read by a process whose peak memory is known.
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, constants, crc32, createBrotliCompress, deflateRawSync, gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { httpResponse, responseRecord, warcRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { fullOnly } from '../support/effort.js';
import { lacks } from '../support/programs.js';
import { jobSource, scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';
import { zstdFrame } from '../support/zstd.js';

const MB = 1 << 20;
const BOMB_MB = 512;
/** Holding any bomb whole would pass this. */
const MOST_MB = 400;
const REPORT_PEAK = "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS >> 10))";
const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(REPORT_PEAK)}` };

const FILLER = Buffer.alloc(MB, 'x');
const repeated = (bytes, count) => Buffer.concat(Array(count).fill(bytes));

/** A deflate stream of `before`, the filler many times and `after`, made without packing all of that. */
function deflateBomb(before = '', after = '') {
  const flushed = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  const packed = Buffer.concat([flushed(before), repeated(flushed(FILLER), BOMB_MB), deflateRawSync(after)]);
  const crc = [before, ...Array(BOMB_MB).fill(FILLER), after].reduce((sum, part) => crc32(part, sum), 0);
  return { packed, crc, size: before.length + BOMB_MB * MB + after.length };
}

function gzipBomb(before, after) {
  const { packed, crc, size } = deflateBomb(before, after);
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc);
  trailer.writeUInt32LE(size, 4);
  return Buffer.concat([gzipSync('').subarray(0, 10), packed, trailer]);
}

/** Stores the stream, and then relabels the entry in the directory as deflated. */
async function zipBomb(name) {
  const { packed, crc, size } = deflateBomb();
  const zip = await zipOf({ [name]: packed });
  const entry = zip.lastIndexOf('PK\x01\x02');
  zip.writeUInt16LE(8, entry + 10);
  zip.writeUInt32LE(crc, entry + 16);
  zip.writeUInt32LE(size, entry + 24);
  return zip;
}

async function measured(t, input, command, job = '') {
  const at = scratch(t, { input, 'job.mjs': jobSource(`return { count: ${job} };`) });
  const args = job ? [command[0], 'job.mjs', ...command.slice(1)] : [command[0], 'input', ...command.slice(1)];
  const result = await warcflow([...args, '--workers', '1'], { env, cwd: at() });
  const peak = Number(/peak (\d+)/.exec(result.stderr)[1]);
  t.ok(peak < MOST_MB, `a peak of ${peak} MB`);
  return result;
}

const NEXT = responseRecord('http://a.test/next', '<p>next');
const coded = (coding, body) =>
  responseRecord('http://a.test/', body, {
    http: { headers: { 'Content-Type': 'text/html', 'Content-Encoding': coding } },
  });

t.test('HTTP bodies', async (t) => {
  const gzip = gzipBomb();
  const packer = createBrotliCompress({ params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
  const brotli = await buffer(Readable.from(Array(BOMB_MB).fill(FILLER)).pipe(packer));
  const bodies = {
    gzip,
    deflate: deflateBomb().packed,
    br: brotli,
    zstd: zstdFrame(Buffer.from('<p>'), 16_000 * MB),
    'gzip, gzip, br': brotliCompressSync(gzipSync(repeated(gzip, 20)), {
      params: { [constants.BROTLI_PARAM_QUALITY]: 4 },
    }),
  };
  const records = Object.entries(bodies).map(([coding, body]) => coded(coding, body));
  const { stdout } = await measured(t, Buffer.concat([...records, NEXT]), ['extract']);
  t.match(jsonLines(stdout), [...records.map(() => ({ text: null, error: '--max-payload-size' })), { text: 'next' }]);
});

t.test('a payload in a gzip member', fullOnly(), async (t) => {
  const head = httpResponse('');
  const headers = { 'Content-Length': head.length + BOMB_MB * MB };
  const opening = warcRecord({ url: 'http://a.test/', headers, block: head }).subarray(0, -4);
  const { stdout } = await measured(t, Buffer.concat([gzipBomb(opening, '\r\n\r\n'), gzipSync(NEXT)]), ['extract']);
  t.match(jsonLines(stdout), [{ text: null, error: '--max-payload-size' }, { text: 'next' }]);
});

t.test('a header in a gzip member', fullOnly(), async (t) => {
  const input = Buffer.concat([gzipBomb('WARC/1.1\r\nPad: ', '\r\n\r\n'), gzipSync(NEXT)]);
  t.match(await measured(t, input, ['extract']), { code: 3, stdout: '"next"', stderr: '--max-header-size' });
});

t.test('a ZIP entry', async (t) => {
  const job = "wf.readFiles('input', { unzip: true }).pipe(wf.map((file) => file.bytes()), wf.count())";
  t.match(await measured(t, await zipBomb('a.txt'), ['run'], job), { code: 1, stderr: /a\.txt.*--max-payload-size/ });
});

t.test('a gzipped line', async (t) => {
  const result = await measured(t, gzipBomb('a\n', '\nb\n'), ['run'], "wf.readLines('input').pipe(wf.count())");
  t.match(result, { code: 3, stdout: /"count": ?2/, stderr: '--max-line-length' });
});

const XML = ['xml', '--record', 'r'];

t.test('an XML record in bzip2', fullOnly({ skip: lacks('bzip2') }), async (t) => {
  const [opening, filler] = ['<all><r>', repeated(FILLER, 4)].map((input) => execFileSync('bzip2', { input }));
  const result = await measured(t, Buffer.concat([opening, repeated(filler, 4000)]), [...XML, '--on-damage', 'fail']);
  t.match(result, { code: 1, stderr: '--max-xml-record-size' });
});

t.test('a billion laughs, and a million levels', async (t) => {
  const entities = Array.from({ length: 10 }, (_, at) => `<!ENTITY e${at} "${at ? `&e${at - 1};`.repeat(10) : 'ha'}">`);
  const input = `<!DOCTYPE all [${entities.join('')}]><all><r>&e9;</r><r>${'<b>'.repeat(MB)}</r><r>next</r></all>`;
  const stderr = /--max-entity-expansion[^]*--max-xml-depth/;
  t.match(await measured(t, input, XML), { code: 3, stdout: 'next', stderr });
});
