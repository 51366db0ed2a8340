import { readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { WARCParser } from 'warcio';
import { collect, readWarc, saveAsWarc } from '../../dist/index.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';
import { readByWarcio, strayEntriesOf } from '../support/written.js';

const quiet = { onDamage: () => {}, onWarning: () => {} };

/** The line ends of their HTTP headers are repaired, so their payloads are what must agree. */
const REPAIRED = /^(lf-only-odd-dates|bnf-1997|clueweb09-ja|wget-chunked-extra-bytes|version2-spec-example)\./;

async function whole(chunks) {
  const pieces = [];
  for await (const chunk of chunks) pieces.push(chunk);
  return Buffer.concat(pieces);
}

t.test(
  'warcio reads every archive that is written out again, and each index line leads to its record',
  needsCorpus,
  async (t) => {
    const at = scratch(t);
    const faults = [];
    let compared = 0;
    for (const folder of ['warc', 'arc']) {
      for (const name of readdirSync(corpusPath(folder))) {
        const source = readWarc(corpusPath(folder, name), { types: 'all' });
        const records = await source.pipe(collect()).run(quiet);
        await source.pipe(saveAsWarc(at(`${name}-out.warc.gz`))).run(quiet);
        const bytes = readFileSync(at(`${name}-out.warc.gz`));
        const [, ...written] = await readByWarcio(bytes);
        if (written.length !== records.length) faults.push(`${name}: ${written.length} of ${records.length} records`);
        const bodies = [];
        for await (const record of new WARCParser([bytes])) bodies.push(Buffer.from(await record.readFully(false)));
        for (const [index, { capture, place, type }] of records.entries()) {
          const { block } = capture.raw;
          const expected = Buffer.isBuffer(block) ? block : await whole(block.chunks());
          const isRepaired = REPAIRED.test(name) && capture.httpHeaders;
          if (!isRepaired && !written[index]?.block.equals(expected)) faults.push(`block of ${place}`);
          // warcio takes the start of any response for HTTP headers, that of a DNS answer too.
          if (type !== 'response' || !capture.httpHeaders) continue;
          if (!bodies[index + 1]?.equals(await whole(capture.storedChunks()))) faults.push(`payload of ${place}`);
          compared++;
        }
        faults.push(...(await strayEntriesOf(at(`${name}-out.cdxj`))));
      }
    }
    t.same(faults, []);
    t.ok(compared > 500);
  },
);
