import { isDeepStrictEqual as same } from 'node:util';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { effort } from '../support/effort.js';
import { arcHeader, arcRecord, noise, readAll, resource, seededRandom } from './archive-support.js';

const RUNS = Number(process.env.WARCFLOW_RUNS ?? effort({ quick: 60, full: 400 }));

function randomArchive(random) {
  const isArc = random(3) === 0;
  const make = (name, body, slip = 0) => {
    const length = Math.max(0, body.length + slip);
    return isArc ? arcRecord(name, body, length) : resource(name, body, { 'Content-Length': length });
  };
  const inner = () => [0, 1, 2].map((i) => make(`inner${i}`, noise(random(300), i)));
  const bodies = [() => noise(random(900), 7), () => 'line\n'.repeat(random(99)), () => gzipEach(inner())];
  bodies.push(() => Buffer.concat(inner()));
  const slip = () => (random(8) === 0 ? [-2, 1, 300, 1e9][random(4)] : 0);
  const records = Array.from({ length: 2 + random(10) }, (_, i) => make(i, bodies[random(4)](), slip()));
  if (isArc) records.unshift(arcHeader);

  const plain = Buffer.concat(records);
  const pack = (bytes) => gzipSync(bytes, { level: random(2) * 6 });
  const pieces = () =>
    Array.from({ length: Math.ceil(plain.length / 500) }, (_, i) => plain.subarray(i * 500, i * 500 + 500));
  const padded = () => records.flatMap((record) => [pack(record), Buffer.alloc(random(3))]);
  const layouts = [() => [plain], () => records.map(pack), padded, () => [pack(plain)], () => pieces().map(pack)];
  let file = Buffer.concat(layouts[random(5)]());
  for (let faults = random(3); faults > 0; faults--) {
    const at = random(file.length);
    if (random(2)) file[at] ^= 1 + random(255);
    else file = Buffer.concat([file.subarray(0, at + 1), file.subarray(at + 1 + random(400))]);
  }
  return file;
}

/** Reads by ranges as the engine does: a guess that is not where the range before stopped is read again. */
async function readChained(file, splits) {
  const events = [];
  let next = 0;
  let redone = 0;
  for (const [i, from] of [0, ...splits].entries()) {
    const to = splits[i] ?? file.length;
    let range = await readAll(file, { from, to });
    if (range.start !== next) {
      range = await readAll(file, { from: next, to, exactStart: true });
      redone++;
    }
    events.push(...range.events);
    next = range.next;
  }
  return { events, next, redone };
}

t.test('chained ranges equal the serial read, however the bytes arrive', async (t) => {
  const wrong = [];
  let compared = 0;
  for (let seed = 0; seed < RUNS; seed++) {
    const random = seededRandom(seed);
    const file = randomArchive(random);
    const serial = await readAll(file).catch((error) => (error.code === 'NOT_ARCHIVE' ? null : Promise.reject(error)));
    if (!serial) continue;
    compared++;
    const splits = Array.from({ length: 1 + random(6) }, () => 1 + random(file.length)).sort((a, b) => a - b);
    const chained = await readChained(file, splits);
    if (!same(chained.events, serial.events) || chained.next !== file.length) wrong.push(`ranges ${seed}`);
    if (!same((await readAll(file, { step: 1 + random(200) })).events, serial.events)) wrong.push(`reads ${seed}`);
  }
  t.strictSame(wrong, []);
  t.ok(compared > RUNS * 0.9);
});

t.test('guesses are right in ordinary files', async (t) => {
  const warc = Array.from({ length: 300 }, (_, i) => resource(i, noise(2000, i)));
  const arc = [arcHeader, ...Array.from({ length: 300 }, (_, i) => arcRecord(i, noise(2000, i)))];
  for (const file of [Buffer.concat(warc), gzipEach(warc), Buffer.concat(arc), gzipEach(arc)]) {
    const { events, redone } = await readChained(file, [100_000, 250_000, 400_001]);
    t.strictSame([events.length >= 300, redone], [true, 0]);
  }
  const inside = await readAll(gzipSync(Buffer.concat(warc)), { from: 1000, to: 2000 });
  t.strictSame([inside.start, inside.events], [null, []]);
});
